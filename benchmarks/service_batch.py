"""A second process's worth, and a worker's memory over many jobs: `python -m benchmarks.service_batch`."""

import io
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from multiprocessing import get_context

import pandas as pd

import cardumen
from benchmarks.serving import serving, stock_with
from benchmarks.tables import header, row
from cardumen_service.client import Client, Json
from tests.harness.fishery import fishery_csv, fit, posterior

STOCKS = 200
# The sides take turns on parts of the batch, so that a machine whose speed drifts favours none.
PART = 50
JOBS = 1000


def through_service(client: Client, stocks: list[str], request: Json, part: range) -> None:
    jobs = [client.submit(stocks[number], request) for number in part]
    # The last first: by its end nearly all have ended, and no time goes to watching each.
    states = {client.finish(job)["state"] for job in jobs[:-9:-1]}
    if states != {"succeeded"} or client.get("/v1/assessments", state="failed")["items"]:
        raise SystemExit("A job of the batch failed.")


def assess(request: Json, number: int) -> None:
    cardumen.assess(request, {"fishery": pd.read_csv(io.BytesIO(fishery_csv(seed=number)))}, threads=1)


def without_service(pool: ProcessPoolExecutor, request: Json, part: range) -> None:
    list(pool.map(partial(assess, request), part))


def print_batches() -> None:
    """Bare processes show the most that this machine's second core can give."""
    with ExitStack() as stack:
        sides = []
        for count in (1, 2):
            server = stack.enter_context(serving(quick_processes=count, long_processes=0, job_threads=1))
            stocks = [stock_with(server.client, fishery=fishery_csv(seed=seed)) for seed in range(STOCKS)]
            pool = stack.enter_context(ProcessPoolExecutor(count, get_context("spawn")))
            sides += [partial(through_service, server.client, stocks), partial(without_service, pool)]
        header(f"{STOCKS} stocks", "One process, s", "Two, s", "Gain", "Gain with no service")
        for name, error in (("mcmc", "observation"), ("State-space", "state_space")):
            request, seconds = posterior(seed=1, error=error), [0.0] * len(sides)
            for side in sides:
                side(request, range(16))
            for first in range(0, STOCKS, PART):
                for i, side in enumerate(sides):
                    started = time.perf_counter()
                    side(request, range(first, first + PART))
                    seconds[i] += time.perf_counter() - started
            one, bare_one, two, bare_two = seconds
            row(name, f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}", f"{bare_one / bare_two:.2f}")


def print_memory_over_jobs() -> None:
    with serving(quick_processes=1, long_processes=0) as server:
        stock = stock_with(server.client, fishery=fishery_csv())
        for number in range(1, JOBS + 1):
            server.client.assess(stock, posterior() if number % 2 else fit())
            if number == 10 or number % (JOBS // 4) == 0:
                family = server.family()
                youngest = max(family, key=lambda process: process.create_time())
                worker, api = (process.memory_info().rss / 1e6 for process in (youngest, family[0]))
                print(f"After {number:>5,} jobs: worker {youngest.pid} {worker:.0f} MB, API {api:.0f} MB")


def main() -> None:
    print_batches()
    print_memory_over_jobs()


if __name__ == "__main__":
    main()
