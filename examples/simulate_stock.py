"""Writes the simulated stock of `make demo`: python examples/simulate_stock.py

A Schaefer stock is fished down, and then allowed to recover in part. That contrast is what lets an
assessment tell r from K.
"""

from pathlib import Path

import numpy as np

R, K, Q, SIGMA = 0.4, 10_000.0, 0.002, 0.1
YEARS = np.arange(2000, 2025)
HARVEST_RATES = np.interp(YEARS, [2000, 2009, 2013, 2016, 2021, 2024], [0.03, 0.33, 0.34, 0.11, 0.11, 0.17])
TARGET = Path(__file__).parent.parent / "core/cardumen/examples/simulated.csv"


def main() -> None:
    rng = np.random.default_rng(3)
    biomass, lines = K, ["year,catch (t),cpue (t/day)"]
    for year, rate in zip(YEARS, HARVEST_RATES, strict=True):
        catch = round(rate * biomass)
        lines.append(f"{year},{catch},{Q * biomass * rng.lognormal(0, SIGMA):.2f}")
        biomass += R * biomass * (1 - biomass / K) - catch
    TARGET.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
