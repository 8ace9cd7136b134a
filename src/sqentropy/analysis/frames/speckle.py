"""How much of one frame's speckle survives in the mean over frames.

In one frame |rho(q)|^2 scatters about its mean by as much as that mean. Over K independent frames
its relative variance, called the noise here, falls to 1/K. Over K copies of a frame it stays 1.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sqentropy.estimators.formulas.noise import FOURTH_DIFFERENCE_GAIN, TINY, Noise
from sqentropy.structure.modes import Modes

_LEAST_BAND = 64  # modes
# The contrast of two independent powers has this mean and deviation.
_CONTRAST, _CONTRAST_DEVIATION = 1 / 3, math.sqrt(4 / 45)
_CORRELATION_PER_CONTRAST = 15 / 4
_SIGNIFICANT = 4.0  # standard errors
_RECURRENCE_MODES = 256
_RECURRENCE_CONTRAST = 0.2  # seven standard errors below chance
_LEAST_DIFFERENCES = 8
# The mean square of n overlapping differences has this relative variance, over n.
_SCATTER_VARIANCE = 5.3
_OUTLIER = 7.0  # medians, or about five standard deviations
_NEIGHBOURS = np.repeat([1.0, 0.0, 1.0], [12, 5, 12])


def _contrast(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.float64]:
    return ((a - b) / (a + b)) ** 2


class Speckle:
    """One species' power in each mode, and how alike it is in consecutive frames."""

    def __init__(self, modes: Modes, stands_for: float = 0) -> None:
        """A sample of the modes gets the bands of the number that it `stands_for`."""
        self.modes = modes
        self.particles = 0
        self.frames = 0
        bands = max(int(math.log2((stands_for or len(modes)) / _LEAST_BAND)) + 1, 1)
        self._edges = modes.q.max() * 2.0 ** (np.arange(1 - bands, 0) / modes.dim)
        self._band = np.searchsorted(self._edges, modes.q).astype(np.uint8)
        self._power = np.zeros(len(modes))
        self._previous: NDArray[np.float64] | None = None
        self._contrast = np.zeros(bands)
        self._comparisons = 0
        self._first: NDArray[np.float64] | None = None
        self._recurs = self._has_left = self._returns = False

    @property
    def mean(self) -> NDArray[np.float64]:
        """S(q) in each mode."""
        return self._power / self.particles + TINY

    def add(self, power: NDArray[np.float64], frames: int, n: int) -> None:
        """Take the power summed over the next frames. Only single frames can be compared."""
        if not n:
            return
        self._power += power
        self.particles += frames * n
        self.frames += frames
        current = power / n + TINY if frames == 1 else None
        if current is not None and self._previous is not None:
            contrast = _contrast(current, self._previous)
            self._contrast += np.bincount(self._band, contrast, len(self._contrast))
            self._comparisons += 1
        if current is not None and len(current) >= _RECURRENCE_MODES:
            self._look_for_recurrence(current[:: len(current) // _RECURRENCE_MODES].copy())
        self._previous = current

    def _look_for_recurrence(self, sample: NDArray[np.float64]) -> None:
        """Interleaved runs, as in replica exchange, are correlated though neighbours are not."""
        if self._first is None:
            self._first = sample
            return
        contrast = _contrast(sample, self._first).mean()
        self._recurs |= contrast < _RECURRENCE_CONTRAST
        self._returns |= self._has_left and contrast < _RECURRENCE_CONTRAST / 2
        self._has_left |= contrast > _RECURRENCE_CONTRAST

    def noise(self) -> Noise:
        """1/K where consecutive frames are unrelated, and elsewhere what the modes' scatter shows.

        The scatter needs no model of the dynamics, and sees a glass's frozen speckle too.
        """
        values = np.full(len(self._contrast), 1 / self.frames)
        doubts = np.zeros_like(values)
        if not self._comparisons:
            return Noise(self._edges, values, doubts)
        held = np.bincount(self._band, minlength=len(values))
        sizes = np.maximum(held, 1)
        contrast = np.where(held, self._contrast / (sizes * self._comparisons), _CONTRAST)
        correlation = (_CONTRAST - contrast) * _CORRELATION_PER_CONTRAST
        chance = (
            _CONTRAST_DEVIATION * _CORRELATION_PER_CONTRAST / np.sqrt(sizes * self._comparisons)
        )
        # The amplitudes of few particles are not quite Gaussian, which mimics a correlation.
        mimicked = min(4 * self.frames / self.particles, 0.3)
        threshold = np.minimum(_SIGNIFICANT * chance + mimicked, 0.9)
        # Slow long waves must not hide a return to the first frame, which the short ones show.
        if (correlation < threshold).all() or self._returns:
            if not self._recurs:
                return Noise(self._edges, values, doubts)
            correlation[:] = 1
        scatter, counts = self._scatter()
        for band in np.flatnonzero(correlation > np.minimum(threshold, 2 * chance)):
            # Frames cannot drift apart faster than step by step, or be more alike than neighbours.
            least = max(values[band], 1 - contrast[band] * self.frames**2)
            most = max(min(values[band] + correlation[band], 1), least)
            seen = scatter[band] if counts[band] >= _LEAST_DIFFERENCES else most
            values[band] = min(max(seen, least), most)
            doubts[band] = _SCATTER_VARIANCE * (1 + values[band]) / max(counts[band], 1)
            doubts[band] = min(doubts[band], ((most - least) / values[band]) ** 2 / 4 + TINY)
        return Noise(self._edges, values, doubts)

    def _scatter(self) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
        """By band, the noise that shows along rows of the lattice, and the modes that show it.

        It is read from fourth differences, which a smooth S hardly enters.
        """
        s, bands = self.mean, len(self._contrast)
        if len(s) < len(_NEIGHBOURS):
            return np.ones(bands), np.zeros(bands, dtype=np.intp)
        steps = self.modes.indices[4:] - self.modes.indices[:-4]
        used = (steps[:, -1] == 4) & ~steps[:, :-1].any(axis=1)
        band, jumps = self._band[2:-2], np.abs(np.diff(np.log(s), 4))
        for index in np.unique(band[used]):  # sharp peaks are structure, not noise
            inside = used & (band == index)
            used[inside] = jumps[inside] <= _OUTLIER * np.median(jumps[inside])
        # A scale taken from the modes themselves would bias the ratio.
        scale = np.convolve(s, _NEIGHBOURS, "same")[2:-2] ** -2
        squares, products = (
            np.bincount(band[used], (values * scale)[used], bands)
            for values in (np.diff(s, 4) ** 2 / FOURTH_DIFFERENCE_GAIN, s[1:-3] * s[3:-1])
        )
        return squares / (products + TINY), np.bincount(band[used], minlength=bands)
