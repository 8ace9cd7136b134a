"""The convex problem behind every fit: tilt a sample until its mean features meet a target."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_MAX_STEPS = 50
_MAX_HALVINGS = 30
_TOLERANCE = 1e-9
_CHUNK = 1 << 15


@dataclass(frozen=True)
class Weights:
    """Normalised weights, and the logarithm of their mean before normalising."""

    shares: Array
    log_mean: float

    @classmethod
    def from_logarithms(cls, logarithms: Array) -> "Weights":
        largest = logarithms.max()
        raw = np.exp(logarithms - largest)
        return cls(raw / raw.sum(), float(largest + np.log(raw.mean())))

    @property
    def effective_size(self) -> float:
        return float(1 / (self.shares @ self.shares))

    @property
    def log_mean_stderr(self) -> float:
        """Holds for independent samples."""
        return float(np.sqrt(max(1 / self.effective_size - 1 / len(self.shares), 0)))


@dataclass(frozen=True)
class Tilt:
    """Multipliers and their weights. `converged` is false if the sample could not reach further."""

    multipliers: Array
    weights: Weights
    converged: bool


def tilt(
    residuals: Array, start: Array, stiffness: Array, pull: Array, least_size: float = 0
) -> Tilt:
    """Minimise ln mean(exp(-residuals @ l)) + l @ stiffness @ l / 2 + pull @ l by Newton's method.

    `residuals` holds each sample's features less their target, shape (K, M). No step takes the
    effective sample size below `least_size`.
    """

    def evaluate(multipliers: Array) -> tuple[Weights, float]:
        weights = Weights.from_logarithms(-(residuals @ multipliers))
        return weights, weights.log_mean + float(multipliers @ (stiffness @ multipliers / 2 + pull))

    current = start
    weights, value = evaluate(current)
    for _ in range(_MAX_STEPS):
        mean, covariance = _moments(residuals, weights.shares)
        gradient = stiffness @ current + pull - mean
        step = -np.linalg.lstsq(covariance + stiffness, gradient, rcond=1e-14)[0]
        decrement = -gradient @ step
        if decrement < _TOLERANCE:
            return Tilt(current, weights, converged=True)
        at_limit = False
        for _ in range(_MAX_HALVINGS):
            trial_weights, trial_value = evaluate(current + step)
            if trial_value < value + gradient @ step / 10:
                if trial_weights.effective_size >= least_size:
                    break
                at_limit = True
            step = step * (0.8 if at_limit else 0.25)
        else:
            break
        current, weights, value = current + step, trial_weights, trial_value
        if at_limit:
            break
    return Tilt(current, weights, converged=False)


def _moments(residuals: Array, shares: Array) -> tuple[Array, Array]:
    mean = shares @ residuals
    covariance = np.zeros((len(mean), len(mean)))
    # Most rows of a strongly tilted sample weigh nothing.
    rows = np.flatnonzero(shares > 1e-9 / len(shares))
    for first in range(0, len(rows), _CHUNK):
        chunk = rows[first : first + _CHUNK]
        scaled = (residuals[chunk] - mean) * np.sqrt(shares[chunk])[:, None]
        covariance += scaled.T @ scaled
    return mean, covariance
