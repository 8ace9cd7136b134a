"""The part of an entropy integral that lies beyond its cutoff."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_OCTAVE = math.log(2)
_STEEPEST = 20.0  # a power of q; a steeper tail is nothing, and this keeps it from overflowing
_TOLERATED_SHARE = 0.05  # a choice: the closed formula's own error is larger
_NEGLIGIBLE = 0.001  # nats per particle, the last digit that is usually quoted
_SIGNIFICANT = 3.0  # standard errors, which chance passes about once in 1,000


@dataclass(frozen=True)
class Tail:
    value: float
    converged: bool
    may_revive: bool
    """Whether the fall at the cutoff could be only a node of a hard core's oscillation."""
    within_noise: bool = False


def estimate_tail(
    grid: NDArray[np.float64],
    terms: NDArray[np.float64],
    cutoff: float,
    variances: NDArray[np.float64] | None = None,
) -> Tail:
    """Continue the terms as a power law, fitted to two windows that each span an octave.

    The tail is taken to fall at least as 1/cutoff, as that of hard cores does. The windows are
    smooth so that the oscillation of the terms averages out.
    """
    last, noise = _octave_sum(grid, terms, cutoff, variances)
    before, inner_noise = _octave_sum(grid, terms, cutoff / math.sqrt(2), variances)
    tolerated = max(_TOLERATED_SHARE * abs(float(terms.sum())), _NEGLIGIBLE)
    # What hard cores would leave beyond the cutoff, going by the inner window alone.
    may_revive = -before * math.sqrt(2) > tolerated and -before > _SIGNIFICANT * inner_noise
    within_noise = -last < _SIGNIFICANT * noise
    total_noise = 0.0 if variances is None else math.sqrt(max(float(variances.sum()), 0))
    # Where nothing at all stands out of the noise, there is no law to continue.
    if last >= 0 or (within_noise and -terms.sum() < _SIGNIFICANT * total_noise):
        return Tail(0.0, True, may_revive)
    # A faster fall than that of hard cores must show through the noise.
    fall = (before + _SIGNIFICANT / 2 * inner_noise) / (last - _SIGNIFICANT / 2 * noise)
    exponent = min(math.log(max(fall, math.sqrt(2))) / (_OCTAVE / 2), _STEEPEST)
    steps = (np.arange(100) + 0.5) * _OCTAVE / 100
    value = last / (exponent * _OCTAVE * float(np.mean(_window(steps) * np.exp(exponent * steps))))
    return Tail(value, -value <= tolerated, may_revive, within_noise)


def _octave_sum(
    grid: NDArray[np.float64],
    terms: NDArray[np.float64],
    top: float,
    variances: NDArray[np.float64] | None,
) -> tuple[float, float]:
    """The terms under a window from top / 2 to top, and their standard error."""
    window = _window(np.log(top / np.maximum(grid, top * 1e-9)))
    variance = 0.0 if variances is None else float(window**2 @ variances)
    return float(window @ terms), math.sqrt(max(variance, 0))


def _window(depth: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.sin(np.pi * np.clip(depth / _OCTAVE, 0, 1)) ** 2
