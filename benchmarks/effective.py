"""Effective draws, by ArviZ, so that no sampler is its own judge."""

import io

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from cardumen_service.client import Client, Json

QUANTITIES = ("r", "k", "msy", "depletion")
# Each quantity's draws, as chains by draws.
Chains = dict[str, np.ndarray]


def chains_of(client: Client, job: Json) -> Chains:
    content = io.BytesIO(client.call("GET", job["links"]["draws"]).content)
    chains = [own for _, own in pd.read_csv(content, usecols=["chain", *QUANTITIES]).groupby("chain")]
    return {name: np.array([chain[name] for chain in chains]) for name in QUANTITIES}


def least_ess(draws: Chains) -> float:
    return min(float(array_stats.ess(draws[name], method="bulk")) for name in QUANTITIES)
