"""What the embedded service costs beside the computation: `python -m benchmarks.service_overhead`."""

import time
from datetime import datetime
from statistics import median

from benchmarks.serving import serving, stock_with, timed
from cardumen_service.client import Client
from tests.harness.fishery import endless_fit, fishery_csv, fit, posterior
from tests.harness.processes import Server
from tests.harness.waiting import wait_for


def print_memory(server: Server, when: str) -> None:
    usage = [process.memory_full_info() for process in server.family()]
    resident, shared_once = (
        sum(getattr(used, kind, used.rss) for used in usage) / 1e6 for kind in ("rss", "pss")
    )
    print(
        f"Memory {when}: {shared_once:.0f} MB; {resident:.0f} MB if each process counts the pages it shares"
    )


def print_latency(client: Client, stock: str) -> None:
    for name, request in (("mle", fit()), ("mcmc", posterior())):
        runs = [timed(client, stock, request) for _ in range(30)]
        whole = median(seconds for _, seconds in runs)
        overhead = median(seconds - result.provenance.compute_seconds for result, seconds in runs)
        print(
            f"{name}, POST to result: {1000 * whole:.0f} ms, of which {1000 * overhead:.0f} ms is the service"
        )


def seconds_to_cancel(server: Server, stock: str) -> float:
    """From the request until the worker has let go of the job."""
    job = server.client.submit(stock, endless_fit())
    wait_for(lambda: server.client.get(job["links"]["self"])["progress"] > 0, "the job to advance")
    asked = time.time()
    server.client.call("POST", job["links"]["cancel"])
    stopped = f"Job {job['id']} was stopped"
    (line,) = wait_for(lambda: [r for r in server.records() if stopped in r["message"]], "the work to stop")
    return datetime.fromisoformat(line["time"]).timestamp() - asked


def print_drawing(server: Server, stock: str) -> None:
    path = server.client.submit(stock, posterior(), wait=True)["links"]["self"]
    for name, route in (
        ("The first picture", "plots/kobe?format=svg"),
        ("The Kobe plot as SVG", "plots/kobe?format=svg"),
        ("The Kobe plot as PNG", "plots/kobe?format=png"),
        ("The report", "report"),
    ):
        started = time.perf_counter()
        size = len(server.client.call("GET", f"{path}/{route}").content)
        print(f"{name}: {time.perf_counter() - started:.1f} s, {size / 1000:.0f} kB")
    print_memory(server, "with the process that draws")


def main() -> None:
    started = time.perf_counter()
    with serving() as server:
        server.client.get("/readyz")
        print(f"Ready after {time.perf_counter() - started:.1f} s")
        stock = stock_with(server.client, fishery=fishery_csv())
        first, _ = timed(server.client, stock, fit())
        computing = first.provenance.compute_seconds
        print(f"First result after {time.perf_counter() - started:.1f} s, {computing:.2f} s of it in the job")
        print_memory(server, "when idle after one job")
        print_latency(server.client, stock)
        print(f"Cancel, the slowest of 5: {max(seconds_to_cancel(server, stock) for _ in range(5)):.2f} s")
        print_memory(server, "when idle after every process has worked")
        print_drawing(server, stock)


if __name__ == "__main__":
    main()
