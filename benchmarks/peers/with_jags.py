"""The model in JAGS, with relative biomass as the state, as Meyer and Millar and JABBA have it."""

import resource
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.peers.problem import CHAINS, K_SIGMA, OBSERVATION, PROCESS, Problem, R, Sampled, with_msy

_WARM_UP = 5_000
_THIN = 10


def _model(problem: Problem) -> str:
    guess = problem.log_scale - np.log(problem.k_median)
    return f"""model {{
  r ~ dlnorm(log({R[0]}), {R[1] ** -2})
  k ~ dlnorm(log({problem.k_median}), {K_SIGMA**-2})
  log_q ~ dunif({guess - 15}, {guess + 15})
  process ~ dgamma{PROCESS}
  observation ~ dgamma{OBSERVATION}
  p[1] ~ dlnorm(0, process)
  for (t in 1:n) {{
    p[t + 1] ~ dlnorm(log(max(p[t] + r * p[t] * (1 - p[t]) - catch[t] / k, 1.0E-9)), process)
    cpue[t] ~ dlnorm(log_q + log(k * p[t]), observation)
  }}
  depletion <- p[n]
}}"""


def _dump(**values: object) -> str:
    """In the format of R's `dump`."""

    def written(value: object) -> str:
        if isinstance(value, np.ndarray):
            return f"c({', '.join(map(repr, value.tolist()))})"
        return f'"{value}"' if isinstance(value, str) else str(value)

    return "".join(f'"{name}" <- {written(value)}\n' for name, value in values.items())


def sample(problem: Problem, iterations: int) -> Sampled:
    """`iterations` of each chain, after its warm-up."""
    monitored, k = ("r", "k", "depletion"), 1.5 * problem.k_median
    start = {"r": R[0], "k": k, "log_q": problem.log_scale - np.log(k), "process": 100, "observation": 100}
    start["p"] = np.append(problem.cpue, problem.cpue[-1]) / problem.cpue[0]
    chains = range(1, CHAINS + 1)
    script = [
        "model in model.bug",
        "data in data.R",
        f"compile, nchains({CHAINS})",
        *(f"parameters in start{chain}.R, chain({chain})" for chain in chains),
        "initialize",
        f"update {_WARM_UP}",
        *(f"monitor {name}, thin({_THIN})" for name in monitored),
        f"update {iterations}",
        "coda *",
        "exit",
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.bug").write_text(_model(problem))
        (folder / "data.R").write_text(_dump(n=len(problem.catch), catch=problem.catch, cpue=problem.cpue))
        for chain in chains:
            generator = {".RNG.name": "base::Mersenne-Twister", ".RNG.seed": chain}
            (folder / f"start{chain}.R").write_text(_dump(**start, **generator))
        (folder / "script").write_text("\n".join(script) + "\n")
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run(["jags", "script"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        values = np.array([np.loadtxt(folder / f"CODAchain{chain}.txt")[:, 1] for chain in chains])
        spans = (line.split() for line in (folder / "CODAindex.txt").read_text().splitlines())
        draws = {name: values[:, int(first) - 1 : int(last)] for name, first, last in spans}
    return Sampled(with_msy(**draws), seconds)
