"""From an estimate of a recruitment curve to the envelope."""

import numpy as np

from cardumen.arrays import Floats
from cardumen.inference.estimate import Estimate
from cardumen.inference.summary import summarise
from cardumen.recruitment import slots
from cardumen.recruitment.checks import (
    is_density_independent,
    recruitment_checks,
    reference_point_warnings,
)
from cardumen.recruitment.data import RecruitmentData
from cardumen.recruitment.model import CURVE_NAMES, curve_spawners, log_curves, log_expected
from cardumen.result import Outcome, Quantity, Result, Table, table

_RESIDUAL_DRAWS = 2_000


def outcome_of(found: Estimate, data: RecruitmentData, confidence: float) -> Outcome:
    predicted = _predicted(found, data)
    points = _reference_points(found, data)
    result = Result(
        parameters=found.parameters(),
        reference_points=points,
        fit=found.fit,
        diagnostics=found.diagnostics,
        units=data.units | {"msy": data.units["spawners"], "f": "harvest_rate"},
        warnings=[*data.warnings, *found.warnings, *reference_point_warnings(found, data, points)],
    )
    result.diagnostics.checks += recruitment_checks(found, data, np.log(data.recruits / predicted))
    result.tables = {
        "residuals": _residuals(found, data, predicted),
        "curve": _curve(found, data),
        **({"decision": _decision(found, data, confidence)} if data.spawner_options else {}),
        **found.tables,
    }
    return Outcome(result, found.draws())


def _reference_points(found: Estimate, data: RecruitmentData) -> dict[str, Quantity | None]:
    """Where β runs to zero, the numbers that its bound gives would be the bound's and not the curve's."""
    known = {} if is_density_independent(found, data) else found.quantities
    return {
        name: known[name] if name in known and known[name].estimate is not None else None
        for name in slots.REFERENCE_POINTS
    }


def _predicted(found: Estimate, data: RecruitmentData) -> Floats:
    values = found.thinned(_RESIDUAL_DRAWS) if found.is_bayesian else found.centre[:, None]
    logs = log_expected(values[: len(data.parameters)].T, found.model.data, data, data.spawners)
    return np.exp(np.median(logs, axis=0))


def _residuals(found: Estimate, data: RecruitmentData, predicted: Floats) -> Table:
    """An error in the spawners reaches the recruits through the slope of the curve."""
    theta, nudge = found.centre[None, : len(data.parameters)], 1e-4
    up, down = log_curves(theta, found.model.data, np.outer(np.exp([nudge, -nudge]), data.spawners))
    spread = np.hypot(found.at("sigma_process"), found.at("sigma_observation") * (up - down) / (2 * nudge))
    residuals = np.log(data.recruits / predicted)
    return table(
        **{"year" if data.is_dated else "row": data.places},
        spawners=data.spawners,
        observed=data.recruits,
        predicted=predicted,
        residual=residuals,
        standardised=residuals / spread,
        **{f"covariate_{name}": values for name, values in data.covariates.items()},
    )


def _curve(found: Estimate, data: RecruitmentData) -> Table:
    spawners = np.concatenate([[0], curve_spawners(data)])
    points = [Quantity(estimate=0, lower=0, upper=0), *(found.quantities[name] for name in CURVE_NAMES)]
    return table(
        spawners=spawners,
        recruits=[point.estimate for point in points],
        lower=[point.lower for point in points],
        upper=[point.upper for point in points],
        replacement=spawners / data.spawners_per_recruit,
    )


def _decision(found: Estimate, data: RecruitmentData, confidence: float) -> Table:
    thetas, options = (
        np.array(found.values[: len(data.parameters)].T, order="C"),
        np.array(data.spawner_options),
    )
    means, intervals = np.empty(len(options)), []
    for i in range(len(options)):
        recruits = np.exp(log_curves(thetas, found.model.data, options[i : i + 1]))[:, 0]
        means[i] = recruits.mean()
        intervals.append(summarise(recruits, confidence))
    return table(
        spawners=options,
        median_recruits=means,
        lower=[interval.lower for interval in intervals],
        upper=[interval.upper for interval in intervals],
        relative=means / means.max(),
        surplus=data.spawners_per_recruit * means - options,
    )
