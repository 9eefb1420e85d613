"""Cardumen beside JAGS and NumPyro, on the same data and priors. It exits with 1 if the posteriors differ.

It needs `jags` on the PATH and `.venv/bin/uv pip install numpyro`.
"""

import argparse
import sys

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from benchmarks.effective import QUANTITIES, least_ess
from benchmarks.peers import with_cardumen, with_jags, with_numpyro
from benchmarks.peers.problem import Problem, Sampled
from benchmarks.stocks import example
from benchmarks.tables import header, row

_SHARES = (0.5, 0.025, 0.975)
# In Monte Carlo standard errors. Two dozen differences are looked at, and their errors are estimates.
_MOST_APART = 4


def rate(run: Sampled) -> float:
    return least_ess(run.draws) / run.cpu_seconds


def errors_apart(one: Sampled, other: Sampled) -> float:
    """The largest difference of a median or of an interval's end, in Monte Carlo standard errors."""
    distances = []
    for name in QUANTITIES:
        pair = one.draws[name], other.draws[name]
        for share in _SHARES:
            error = np.hypot(*(array_stats.mcse(own, method="quantile", prob=share) for own in pair))
            distances.append(abs(np.quantile(pair[0], share) - np.quantile(pair[1], share)) / error)
    return float(max(distances))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--file", help="a CSV of catch and cpue, with no gaps; by default a simulated stock")
    parser.add_argument("--k-median", type=float, default=10_000, help="the median of the prior of K")
    parser.add_argument("--ess", type=int, default=8_000, help="effective draws to ask of Cardumen")
    parser.add_argument("--jags-iterations", type=int, default=100_000, help="of each chain")
    options = parser.parse_args()
    data = pd.read_csv(options.file) if options.file else pd.DataFrame(example(sigma_process=0.05).columns)
    problem = Problem(data["catch"].to_numpy(float), data["cpue"].to_numpy(float), options.k_median)

    ours = sorted(with_cardumen.sample(problem, options.ess, range(1, 6)), key=rate)[2]
    runs = {
        "Cardumen": ours,
        "JAGS": with_jags.sample(problem, options.jags_iterations),
        "NumPyro": with_numpyro.sample(problem, ours.draws["r"].size),
    }
    header("", "Effective draws", "CPU s", "Per CPU s", "Cardumen's gain", *QUANTITIES, "Errors apart")
    for name, run in runs.items():
        summaries = ("{:.3g} ({:.3g}–{:.3g})".format(*np.quantile(run.draws[q], _SHARES)) for q in QUANTITIES)
        speeds = f"{least_ess(run.draws):,.0f}", f"{run.cpu_seconds:.2f}", f"{rate(run):,.0f}"
        row(name, *speeds, f"{rate(ours) / rate(run):.0f}×", *summaries, f"{errors_apart(ours, run):.1f}")
    return int(any(errors_apart(ours, run) > _MOST_APART for run in runs.values()))


if __name__ == "__main__":
    sys.exit(main())
