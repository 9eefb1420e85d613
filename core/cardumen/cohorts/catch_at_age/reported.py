"""The quantities that get intervals, as functions of the unknowns."""

import numpy as np

from cardumen.arrays import Floats
from cardumen.cohorts.catch_at_age.dynamics import ALIVE, SELECTED
from cardumen.cohorts.catch_at_age.model import joined, probes
from cardumen.cohorts.catch_at_age.objective import Objective

ALL_FISH = "all_fish"


class Reported:
    """In order: totals by year, selectivity by age, all fish in the last year, and `parameters`.

    `parameters` are the selectivity's and the catchabilities. All but those in `is_linear` are positive.
    """

    def __init__(self, objective: Objective) -> None:
        self._model = model = objective.model
        stock = objective.data.stock
        rows, ages = np.arange(len(stock.years)), len(stock.ages)
        self.totals = {name: [f"{name}_{year}" for year in stock.years] for name in stock.loadings}
        self.selectivity = [f"v_{age:g}" for age in stock.ages]
        self._probes = joined(
            [
                *(model.total(name, rows) for name in self.totals),
                probes(SELECTED, np.zeros(ages, np.int64), np.eye(ages)),
                probes(ALIVE, rows[-1:], np.ones((1, ages))),
            ]
        )
        shape = model.unknowns[model.first_selectivity :]
        self.parameters = [unknown.name for unknown in shape] + objective.q_names
        by_year = [name for names in self.totals.values() for name in names]
        self.names = [*by_year, *self.selectivity, ALL_FISH, *self.parameters]
        self._is_log = np.array([unknown.is_log for unknown in shape] + [True] * len(objective.q_names), bool)
        self.is_linear = np.append(np.zeros(len(self._probes.rows), bool), ~self._is_log)

    def values(self, theta: Floats, log_q: Floats) -> Floats:
        totals, _ = self._model.stock_at(theta, with_slopes=False).measure(self._probes)
        searched = np.append(theta[self._model.first_selectivity :], log_q)
        return np.append(totals, np.where(self._is_log, np.exp(searched), searched))

    def slopes(self, theta: Floats) -> Floats:
        """Of each logarithm, or linear value, by the unknowns and then by each ln q."""
        _, slopes = self._model.stock_at(theta).measure(self._probes)
        first = self._model.first_selectivity
        own = np.eye(first + len(self.parameters))[first:]
        return np.vstack([np.pad(slopes, ((0, 0), (0, own.shape[1] - len(theta)))), own])
