"""How well the data tell each quantity, by the delta method."""

from dataclasses import dataclass

import numpy as np

from cardumen.arrays import Floats
from cardumen.cohorts.catch_at_age.objective import Misfit, Objective
from cardumen.inference.gaussian import ROUNDING
from cardumen.inference.summary import critical_value
from cardumen.result import Quantity

# A direction with less curvature than this share of the most is one that the data do not see.
_FLAT = 1e-13
_UNSEEN_SD = 1e4
# Past this standard error of a logarithm, an interval is open.
_OPEN = 5.0


@dataclass(frozen=True)
class Precision:
    """By source, the maximum-likelihood `sigmas` and the unbiased ones. `errors` is by reported quantity."""

    sigmas: Floats
    unbiased_sigmas: Floats
    errors: Floats


def precision_of(objective: Objective, misfit: Misfit, weights: Floats, reported_slopes: Floats) -> Precision:
    """The sandwich H⁻¹·JᵀW·diag(σ²)·WJ·H⁻¹, with H = JᵀWJ.

    Each source has the variance of its own residuals, so it holds whatever weights the user chose.
    """
    by_q = np.zeros((len(misfit.residuals), len(objective.q_names)))
    by_q[objective.n_catches + np.arange(len(objective.groups)), objective.groups] = 1
    roots = np.sqrt(weights[objective.sources])
    jacobian = np.hstack([misfit.slopes, by_q]) * (roots * objective.scales(misfit.predicted))[:, None]
    curvatures, directions = np.linalg.eigh(jacobian.T @ jacobian)
    seen = curvatures > _FLAT * curvatures[-1]
    whitening = directions[:, seen] / np.sqrt(curvatures[seen])
    basis = jacobian @ whitening

    # The fit bends towards each observation by its leverage, and that much of its error leaves no residual.
    ssq = objective.by_source(misfit.residuals**2) + ROUNDING * objective.counts
    degrees = objective.counts - objective.by_source((basis**2).sum(axis=1))
    unbiased = np.sqrt(ssq / np.maximum(degrees, 1e-9))

    noise = basis * (roots * unbiased[objective.sources])[:, None]
    loads = reported_slopes @ whitening
    variances = ((loads @ (noise.T @ noise)) * loads).sum(axis=1)
    variances += ((_UNSEEN_SD * reported_slopes @ directions[:, ~seen]) ** 2).sum(axis=1)
    return Precision(np.sqrt(ssq / objective.counts), unbiased, np.sqrt(variances))


def delta_interval(value: float, error: float, is_linear: bool, confidence: float) -> Quantity:
    """Symmetric on the log scale, unless the quantity `is_linear`."""
    if not error < _OPEN:
        return Quantity(estimate=value)
    half = critical_value(confidence) * error
    if is_linear:
        return Quantity(estimate=value, lower=value - half, upper=value + half)
    return Quantity(estimate=value, lower=value * np.exp(-half), upper=value * np.exp(half))
