"""Simulated fish whose truth is known. The curves are written here apart from the product's."""

import numpy as np

from tests.core.bench import Bench

GROWTH = {"method": "growth", "age": "fish.age", "length": "fish.length"}
TRUTH = {"l_inf": 80, "k": 0.3, "t0": -0.5}
SCHNUTE_MODELS = [f"schnute_{case}" for case in range(1, 6)]
ERRORS = ["additive", "multiplicative"]


def von_bertalanffy(age, l_inf, k, t0):
    return l_inf * (1 - np.exp(-k * (age - t0)))


def schnute(age, y1, y2, a=0.0, b=0.0):
    """His four equations, between the youngest and the oldest of `age`."""
    since = age - age.min()
    share = (1 - np.exp(-a * since)) / (1 - np.exp(-a * since.max())) if a else since / since.max()
    return (y1**b + (y2**b - y1**b) * share) ** (1 / b) if b else y1 * np.exp(np.log(y2 / y1) * share)


def ages(count=200, whole=True, seed=0):
    drawn = np.random.default_rng([seed, 1]).uniform(1, 13, count)
    return np.floor(drawn) if whole else drawn


def measured(values, error="multiplicative", sigma=0.08, seed=0):
    errors = sigma * np.random.default_rng(seed).standard_normal(len(values))
    return values * np.exp(errors) if error == "multiplicative" else values + errors


def fish(**columns):
    return Bench().add("fish", "table", **columns)
