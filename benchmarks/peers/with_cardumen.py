"""The model as a request, posted over HTTP."""

import numpy as np
import pandas as pd

from benchmarks.effective import chains_of
from benchmarks.peers.problem import K_SIGMA, OBSERVATION, PROCESS, Problem, R, Sampled
from benchmarks.serving import cpu_seconds, serving, stock_with
from benchmarks.stocks import FIT


def sample(problem: Problem, min_ess: int, seeds: range) -> list[Sampled]:
    """The time is that of every process of the service, from the POST until the result was read."""
    request = FIT | {
        "error": "state_space",
        "parameters": {
            "r": {"prior": "lognormal", "median": R[0], "sigma": R[1]},
            "k": {"prior": "lognormal", "median": problem.k_median, "sigma": K_SIGMA},
            "sigma_process": {"prior": "inverse_gamma", "shape": PROCESS[0], "scale": PROCESS[1]},
            "sigma_cpue": {"prior": "inverse_gamma", "shape": OBSERVATION[0], "scale": OBSERVATION[1]},
        },
        "estimator": {"type": "mcmc", "min_ess": min_ess},
    }
    data = pd.DataFrame({"year": 2000 + np.arange(len(problem.catch)), "catch": problem.catch})
    runs = []
    with serving(quick_processes=1) as server:
        client = server.client
        stock = stock_with(client, fishery=data.assign(cpue=problem.cpue).to_csv(index=False).encode())
        client.assess(stock, request)
        for seed in seeds:
            before = cpu_seconds(server)
            job = client.submit(stock, request | {"seed": seed}, wait=True)
            client.result(job)
            seconds = cpu_seconds(server) - before
            runs.append(Sampled(chains_of(client, job), seconds))
    return runs
