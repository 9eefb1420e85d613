"""The biomass models and their advice, posted over HTTP: `python -m benchmarks.biomass`."""

import tempfile
import time
from statistics import median

from benchmarks.effective import chains_of, least_ess
from benchmarks.serving import cpu_seconds, serving, stock_with, timed
from benchmarks.stocks import FIT, ONE_WAY, example
from benchmarks.tables import header, row
from cardumen_service.client import Client, Json
from tests.harness.processes import Server

_SEEDS = range(1, 8)
STATE_SPACE = FIT | {"error": "state_space", "estimator": {"type": "mcmc"}}
PEELED = STATE_SPACE | {"diagnostics": ["retrospective", "hindcast"]}
CATCH_MSY = {"method": "catch_msy", "catch": "fishery.catch", "resilience": "medium"}


def risk(source: str, policies: int = 50) -> Json:
    ladder = [1_500 * rung / policies for rung in range(policies)]
    return {
        "method": "risk",
        "source": source,
        "years": 20,
        "policies": [{"type": "constant_catch", "value": ladder}],
    }


def yearly_plan() -> Json:
    models = ("schaefer", "fox", "pella_tomlinson")
    average = {"method": "model_average", "sources": [f"@{model}" for model in models]}
    fits = {model: PEELED | {"model": model} for model in models}
    return {"steps": {**fits, "average": average, "quota": risk("@average")}}


def print_job(server: Server, stock: str, name: str, request: Json) -> None:
    """Medians over seeds. The processor time is that of the whole service."""
    clock, processor, rates = [], [], []
    for seed in _SEEDS:
        before = cpu_seconds(server)
        started = time.perf_counter()
        job = server.client.submit(stock, request | {"seed": seed}, wait=True)
        result = server.client.result(job)
        clock.append(time.perf_counter() - started)
        processor.append(cpu_seconds(server) - before)
        if result.diagnostics.min_ess and "diagnostics" not in request:
            ess = least_ess(chains_of(server.client, job))
            rates.append((ess / result.provenance.cpu_seconds, ess / processor[-1]))
    per_second = [f"{median(own):,.0f}" for own in zip(*rates, strict=True)] or ["", ""]
    row(name, f"{median(clock):.2f}", f"{median(processor):.2f}", *per_second)


def seconds_for_plan(client: Client, stock: str) -> float:
    started = time.perf_counter()
    run = client.call("POST", f"/v1/stocks/{stock}/plans/yearly/runs", headers={"Prefer": "wait=100"}).json()
    if run["state"] != "succeeded":
        raise SystemExit(f"The plan did not succeed: {run['details']}")
    client.get(f"/v1/assessments/{run['steps']['quota']}/result")
    return time.perf_counter() - started


def print_compilation() -> None:
    header("With an empty cache, in this order", "Seconds")
    with tempfile.TemporaryDirectory() as cache, serving(cache_dir=cache, quick_processes=1) as server:
        stock = stock_with(server.client, fishery=example().csv())
        for name, request in (
            ("mle", FIT),
            ("mcmc", FIT | {"estimator": {"type": "mcmc"}}),
            ("state-space", STATE_SPACE),
        ):
            row(name, f"{timed(server.client, stock, request)[1]:.0f}")


def main() -> None:
    with serving() as server:
        client = server.client
        stock = stock_with(client, fishery=example(sigma_process=0.03).csv())
        draws = FIT | {"estimator": {"type": "mcmc", "draws": 10_000}}
        jobs = {
            "mle, with profile intervals": FIT,
            "mcmc": FIT | {"estimator": {"type": "mcmc"}},
            "mcmc, `min_ess` 20,000": FIT | {"estimator": {"type": "mcmc", "min_ess": 20_000}},
            "mcmc, `min_ess` 50,000": FIT | {"estimator": {"type": "mcmc", "min_ess": 50_000}},
            "State-space": STATE_SPACE,
            "State-space, shape estimated": STATE_SPACE | {"model": "pella_tomlinson"},
            "State-space, 5 peels and hindcast": PEELED,
            "2,000 bootstrap refits": FIT | {"estimator": {"type": "bootstrap"}},
            "Catch-MSY, both passes": CATCH_MSY,
            "Risk: 10,000 draws, 50 policies, 20 years": risk(client.submit(stock, draws, wait=True)["id"]),
        }
        header(
            "25 years, POST to result",
            "Seconds",
            "CPU seconds",
            "Draws a CPU second: the job",
            "The whole service",
        )
        for name, request in jobs.items():
            print_job(server, stock, name, request)
        trip = stock_with(client, fishery=example(pressure=ONE_WAY, sigma_process=0.03).csv())
        print_job(server, trip, "State-space, on a one-way trip", STATE_SPACE)
        client.call("PUT", f"/v1/stocks/{stock}/plans/yearly", json=yearly_plan())
        row("The yearly plan", f"{median(seconds_for_plan(client, stock) for _ in range(5)):.2f}", "", "", "")
    print_compilation()


if __name__ == "__main__":
    main()
