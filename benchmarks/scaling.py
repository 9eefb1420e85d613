"""Time and memory at ten times the usual size: `python -m benchmarks.scaling`.

Each job runs on one thread, in a new process whose kernels are already loaded. Linux only.
"""

import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

import cardumen
from benchmarks.biomass import STATE_SPACE, risk
from benchmarks.stocks import CONTRAST, FIT, example
from benchmarks.tables import header, row

Job = Callable[[], cardumen.Assessment]
MCMC = FIT | {"estimator": {"type": "mcmc"}}


def job(request: dict, **series: pd.DataFrame) -> Job:
    return partial(cardumen.assess, request | {"seed": 1}, series, threads=1)


def of_years(request: dict, years: int) -> Job:
    """The same cycle of fishing, again and again."""
    noise = 0.05 if request.get("error") else 0.0
    stock = example(years=years, pressure=CONTRAST * max(1, years // 25), sigma_process=noise)
    return job(request, fishery=pd.DataFrame(stock.columns).assign(year=1750 + np.arange(years)))


def of_indices(request: dict, count: int) -> Job:
    stock, rng = example(), np.random.default_rng(1)
    indices = {f"index_{j}": stock.biomass[:-1] * rng.lognormal(0, 0.2, 25) for j in range(count)}
    named = [{"values": f"fishery.{name}"} for name in indices]
    return job(request | {"indices": named}, fishery=pd.DataFrame(stock.columns | indices))


def of_draws(draws: int) -> Job:
    return of_years(FIT | {"estimator": {"type": "mcmc", "draws": draws}}, 25)


def of_fish(count: int) -> Job:
    rng = np.random.default_rng(1)
    age = rng.uniform(0.5, 15, count)
    length = 80 * -np.expm1(-0.25 * (age + 0.3)) * rng.lognormal(0, 0.08, count)
    request = {"method": "growth", "age": "fish.age", "length": "fish.length"}
    return job(request, fish=pd.DataFrame({"age": age, "length": length}))


def of_policies(count: int) -> Job:
    return job(risk(of_draws(10_000)(), count))


def of_projected_draws(draws: int) -> Job:
    return job(risk(of_draws(draws)(), 50))


# What grows, the job at a size, and the usual size.
SIZES: dict[str, tuple[Callable[[int], Job], int]] = {
    "Years, mle": (partial(of_years, FIT), 25),
    "Years, mcmc": (partial(of_years, MCMC), 25),
    "Years, state-space": (partial(of_years, STATE_SPACE), 25),
    "Indices, mle": (partial(of_indices, FIT), 2),
    "Indices, state-space": (partial(of_indices, STATE_SPACE), 2),
    "Draws, mcmc": (of_draws, 20_000),
    "Draws, risk": (of_projected_draws, 10_000),
    "Policies, risk": (of_policies, 20),
    "Fish, growth": (of_fish, 10_000),
}


def _megabytes(field: str) -> float:
    return int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0]) / 1_000


def measure(name: str, size: int) -> tuple[float, float, float]:
    """Processor seconds; the most memory that the job added, and that the process held, in MB."""
    make, usual = SIZES[name]
    make(max(usual // 10, min(usual, 12)))()
    work = make(size)
    # This resets the high-water mark.
    Path("/proc/self/clear_refs").write_text("5")
    before, started = _megabytes("VmRSS"), time.process_time()
    work()
    return time.process_time() - started, _megabytes("VmHWM") - before, _megabytes("VmHWM")


def main() -> None:
    header("What grows", "Size", "CPU seconds", "Times", "MB added", "MB of the process")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for name, (_, usual) in SIZES.items():
            small, large = (pool.submit(measure, name, size).result() for size in (usual, 10 * usual))
            row(
                name,
                f"{usual:,} → {10 * usual:,}",
                f"{small[0]:.2f} → {large[0]:.2f}",
                f"{large[0] / small[0]:.1f}",
                *(f"{small[j]:.0f} → {large[j]:.0f}" for j in (1, 2)),
            )


if __name__ == "__main__":
    main()
