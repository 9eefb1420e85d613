"""A second process's worth, and a worker's memory over many jobs: `python -m benchmarks.service_batch`."""

import time

from benchmarks.serving import serving, stock_with
from cardumen_service.client import Client
from tests.harness.fishery import fishery_csv, fit, posterior

STOCKS = 200
JOBS = 1000


def finish_batch(client: Client, stocks: list[str]) -> None:
    jobs = [client.submit(stock, posterior(seed=1)) for stock in stocks]
    # The last first: by its end nearly all have ended, and no time goes to watching each.
    states = {client.finish(job)["state"] for job in jobs[:-9:-1]}
    if states != {"succeeded"} or client.get("/v1/assessments", state="failed")["items"]:
        raise SystemExit("A job of the batch failed.")


def seconds_for_batch(processes: int) -> float:
    with serving(quick_processes=processes, long_processes=0, job_threads=1) as server:
        stocks = [stock_with(server.client, fishery=fishery_csv(seed=seed)) for seed in range(STOCKS)]
        finish_batch(server.client, stocks[:8])
        started = time.perf_counter()
        finish_batch(server.client, stocks)
        return time.perf_counter() - started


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
    one, two = seconds_for_batch(1), seconds_for_batch(2)
    print(f"{STOCKS} stocks: {one:.1f} s on one process, {two:.1f} s on two: {one / two:.2f} times as fast")
    print_memory_over_jobs()


if __name__ == "__main__":
    main()
