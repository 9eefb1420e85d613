"""Writes the simulated abalone: python examples/abalone/simulate.py

A Schaefer stock is fished down, rested, and fished again. Divers report their catch per hour every year,
and a survey of the beds runs every other year from 2000.
"""

from pathlib import Path

import numpy as np
import pandas as pd

SEED = 1
R, K = 0.25, 4_000.0
YEARS = np.arange(1985, 2025)
HARVEST_RATES = np.interp(YEARS, [1985, 1994, 2002, 2006, 2016, 2024], [0.04, 0.22, 0.24, 0.05, 0.06, 0.14])


def biomass() -> np.ndarray:
    """At the start of each year, in tonnes."""
    stock = [K]
    for rate in HARVEST_RATES[:-1]:
        stock.append(stock[-1] * (1 + R * (1 - stock[-1] / K) - rate))
    return np.array(stock)


def main(folder: Path = Path(__file__).parent) -> None:
    rng, stock = np.random.default_rng(SEED), biomass()
    survey = 0.005 * stock * rng.lognormal(0, 0.3, len(YEARS))
    columns = {
        "year": YEARS,
        "catch (t)": HARVEST_RATES * stock,
        "cpue (kg/h)": 0.02 * stock * rng.lognormal(0, 0.25, len(YEARS)),
        "survey (kg/transect)": np.where((YEARS >= 2000) & (YEARS % 2 == 0), survey, np.nan),
    }
    pd.DataFrame(columns).to_csv(
        folder / "fishery.csv", index=False, float_format="%.1f", lineterminator="\n"
    )


if __name__ == "__main__":
    main()
