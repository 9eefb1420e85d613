"""Writes the simulated sardine: python examples/sardine/simulate.py

Recruits follow a Ricker curve. The fleet finds the schools however few they are, so its catchability rises
as the stock falls. Numbers are in thousands, weights in kilograms, biomass in tonnes and lengths in mm.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm

SEED = 1
NATURAL_MORTALITY, L_INF, K = 0.6, 235.0, 0.25
ALPHA, BETA, SIGMA_RECRUITS = 90.0, 1 / 60_000, 0.3
IOTA, KAPPA = 0.1, 0.4
AGE_50, AGE_95 = 1.2, 2.0

YEARS = np.arange(1990, 2025)
FULL_F = np.interp(YEARS, [1990, 1996, 2003, 2009, 2014, 2024], [0.2, 0.4, 1.7, 1.7, 0.3, 0.5])
# Fish are followed to age 20, and reported with 6 as a plus group.
AGES, PLUS = np.arange(1, 21), 6
WEIGHTS = np.array([0.015, 0.030, 0.046, 0.062, 0.077, 0.095])[np.minimum(AGES, PLUS) - 1]
MATURITY = np.array([0.2, 0.8, 1.0])[np.minimum(AGES, 3) - 1]
SELECTIVITY = 1 / (1 + 19 ** (-(AGES - AGE_50) / (AGE_95 - AGE_50)))
LENGTHS = np.arange(80, 200, 10)


def numbers_at_age(rng: np.random.Generator) -> np.ndarray:
    """At the start of each year."""
    numbers = np.zeros((len(YEARS), len(AGES)))
    total = NATURAL_MORTALITY + FULL_F[0] * SELECTIVITY
    numbers[0] = 2e6 * np.exp(total - np.cumsum(total))
    for year, f in enumerate(FULL_F[:-1]):
        spawners = numbers[year] @ (WEIGHTS * MATURITY)
        numbers[year + 1, 0] = ALPHA * spawners * np.exp(-BETA * spawners + rng.normal(0, SIGMA_RECRUITS))
        numbers[year + 1, 1:] = (numbers[year] * np.exp(-NATURAL_MORTALITY - f * SELECTIVITY))[:-1]
    return numbers


def shares_at_length() -> np.ndarray:
    """Ages by classes. Recruits measure 110 ± 12 mm, and each then grows towards L∞."""
    left = np.exp(-K * (AGES - 1))[:, None]
    edges = np.concatenate([[-np.inf], LENGTHS[1:], [np.inf]])
    return np.diff(norm.cdf(edges, L_INF - (L_INF - 110) * left, 12 * left))


def by_age(values: np.ndarray) -> pd.DataFrame:
    pooled = np.column_stack([values[:, : PLUS - 1], values[:, PLUS - 1 :].sum(axis=1)])
    return pd.DataFrame(pooled, columns=[*range(1, PLUS), f"{PLUS}+"])


def main(folder: Path = Path(__file__).parent) -> None:
    rng = np.random.default_rng(SEED)
    numbers, fishing = numbers_at_age(rng), np.outer(FULL_F, SELECTIVITY)
    total = fishing + NATURAL_MORTALITY
    catch = numbers * fishing / total * (1 - np.exp(-total))
    effort = FULL_F / (IOTA * (numbers @ WEIGHTS) ** -KAPPA)

    # Each file's exact values, and the log-scale error with which they are measured.
    files = {
        "catch": (by_age(catch), 0.1),
        "survey": (by_age(0.01 * numbers * np.exp(-0.5 * total)), 0.15),
        "lengths": (pd.DataFrame(0.001 * numbers @ shares_at_length(), columns=LENGTHS), 0.05),
        "fleet": (pd.DataFrame({"effort (trips)": effort}), 0.05),
    }
    for name, (exact, sigma) in files.items():
        measured = (exact * rng.lognormal(0, sigma, exact.shape)).set_axis(pd.Index(YEARS, name="year"))
        measured.to_csv(folder / f"{name}.csv", float_format="%.7g", lineterminator="\n")


if __name__ == "__main__":
    main()
