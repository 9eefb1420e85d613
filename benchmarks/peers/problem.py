"""The one problem that every sampler is given: Meyer and Millar's (1999) state-space Schaefer model."""

from dataclasses import dataclass

import numpy as np

CHAINS = 4
# Their priors: lognormals as (median, sigma), and inverse gammas of the variances as (shape, scale).
R = (0.251579, 0.509979)
K_SIGMA = 0.515686
PROCESS = (3.785518, 0.010223)
OBSERVATION = (1.708603, 0.008613854)


@dataclass(frozen=True)
class Problem:
    catch: np.ndarray
    cpue: np.ndarray
    k_median: float

    @property
    def log_scale(self) -> float:
        """A first guess of ln qK. Its prior is flat, and reaches far to either side of this."""
        return float(np.log(self.cpue[0]))


@dataclass(frozen=True)
class Sampled:
    """Each quantity's draws, as chains by draws, and all the processor time that they took."""

    draws: dict[str, np.ndarray]
    cpu_seconds: float


def with_msy(r: np.ndarray, k: np.ndarray, depletion: np.ndarray) -> dict[str, np.ndarray]:
    return {"r": r, "k": k, "msy": r * k / 4, "depletion": depletion}
