"""What a table's rows cost in entropy by their noise, their gaps and their ends.

Lengths are in mean spacings. Each cost is to lowest order in the table's closed formula, whose
response to a local fault is near enough that of the true entropy.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import median_filter

from sqentropy.analysis.tabulated.integral import closed_curve
from sqentropy.core.boxes import ball_volume
from sqentropy.estimators.bridge.grid import Array
from sqentropy.estimators.bridge.solution import REACH
from sqentropy.io.structure_table import StructureTable
from sqentropy.structure.radial import middles

_ORDER = 6  # of the differences that show noise: a smooth function leaves nothing of them
_WINDOW = 31  # rows, over which the noise is taken as constant
_MEDIAN_OF_GAUSSIAN = 0.6745
_UNDERSTATED = 2.0  # a median over so few rows is seldom off by this factor
# Rows this far apart leave a spline no better than a chord: a third of an oscillation.
_WIDE = {"gr": 0.3, "sq": 2.0}
# Rows of g may be values, or means over bins, which differ by a third of the chord's error. Half
# of that is lost by a wrong guess.
_BINNING = {"gr": 1 / 6, "sq": 0.0}
# What simulated fluids lost of the terms past either end of S(q). Beyond the last row, hard cores
# lose all. Soft ones, whose terms fall as a higher power, lose less, and least if they are dense.
_GUESSED_BELOW, _HARD_AND_SOFT, _LOST_IF_SOFT = 0.3, (2.1, 2.6), (0.1, 0.6)


def in_spacings(table: StructureTable, density: float, dim: int) -> StructureTable:
    """The table at density 1, with repeated rows averaged."""
    table = table.rows(table.y > 0) if table.kind == "sq" else table
    x, rows, repeats = np.unique(table.x, return_inverse=True, return_counts=True)
    errors = None if table.errors is None else np.sqrt(np.bincount(rows, table.errors**2)) / repeats
    spacing = density ** (-1 / dim)
    x = x / spacing if table.kind == "gr" else x * spacing
    return replace(table, x=x, y=np.bincount(rows, table.y) / repeats, errors=errors)


class Rows:
    """A table at density 1, as the root of g or the logarithm of S, in which noise is even."""

    def __init__(self, table: StructureTable, dim: int) -> None:
        self.kind, self.x, self._dim = table.kind, table.x, dim
        self._weights, y = closed_curve(table, 1, dim).weights, np.maximum(table.y, 0)
        errors = np.zeros(len(y)) if table.errors is None else table.errors
        if self.kind == "gr":
            self._values = np.sqrt(y)
            self._stated = errors / (2 * np.sqrt(y + errors + 1e-300)) * (y > 0)
        else:
            self._values, self._stated = np.log(y), errors / y
        seen = _scatter(self.x, self._values)
        self._scatter = np.where(seen > _UNDERSTATED * self._stated, seen, self._stated)

    def noise_bias(self, reach: float, is_cut: bool) -> float:
        """How far noise lowers the entropy. `is_cut` says that pairs count only nearby."""
        variance = self._scatter**2
        if self.kind == "gr":
            return float(2 * (self._weights * variance)[self.x <= reach].sum())
        # The noise of one row spreads over all r up to pi over the step. Pairs count up to
        # twice the reach, and the noise that enters the core costs as much again.
        share = np.minimum(4 * REACH * np.gradient(self.x) / np.pi, 1) if is_cut else 1
        s = np.exp(self._values)
        return float(self._weights @ (variance * np.maximum(share, (1 - s.clip(max=1)) ** 2)) / 2)

    def unstated_noise(self) -> float:
        """The standard error from the scatter that a column of errors does not account for."""
        variance = self._scatter**2 - self._stated**2
        return math.sqrt((self._weights * self._slopes(self._values)) ** 2 @ variance)

    def gaps(self) -> float:
        """From how far a spline lies from the chords between the rows."""
        x, steps = middles(self.x), np.diff(self.x)
        spline, chord = CubicSpline(self.x, self._values)(x), middles(self._values)
        share = np.minimum(_BINNING[self.kind] + (steps / _WIDE[self.kind]) ** 2, 1)
        unit = 1 if self.kind == "gr" else 2 * np.pi
        weights = np.diff(ball_volume(self.x / unit, self._dim)) / 2
        slopes = np.abs(self._slopes(self._values))
        # A chord is 2/3 as far from a parabola on average as in the middle.
        off = 2 / 3 * np.maximum(np.abs(spline - chord) - middles(self._scatter), 0)
        return float(weights @ (np.maximum(slopes[1:], slopes[:-1]) * off * share))

    def missing(self, level: float, has_tail: bool) -> float:
        """The cost of guessing S(q) below its first row, and beyond its last unless `has_tail`."""
        q, s = self.x, np.exp(self._values)
        below = ball_volume(q[0] / (2 * np.pi), self._dim) / 2 * (s[0] - 1 - self._values[0])
        width = min(2 * np.pi, q[-1] / 4)
        swings = self._weights * ((s - level) ** 2 - (s * self._scatter) ** 2)
        centres = q[-1] - width * np.array([[2], [1]])
        before, last = np.cos(np.pi / 2 * ((q - centres) / width).clip(-1, 1)) ** 2 @ swings
        if has_tail or last <= 0:
            return _GUESSED_BELOW * float(below)
        # The swings go on falling as a power of q, at least as fast as those of hard cores.
        fall = max(math.log(max(before / last, 1)) / math.log(centres[1, 0] / centres[0, 0]), 2)
        beyond = last / width * (centres[1, 0] / q[-1]) ** fall * q[-1] / (fall - 1)
        lost = np.interp(fall, _HARD_AND_SOFT, (1, np.clip(2 * s.min(), *_LOST_IF_SOFT)))
        return math.hypot(_GUESSED_BELOW * below, lost * beyond)

    def _slopes(self, values: Array) -> Array:
        if self.kind == "gr":
            return 4 * values * np.log(np.where(values > 0, values, 1))
        return np.expm1(values)


def _scatter(x: Array, y: Array) -> Array:
    """Each row's noise, from divided differences, which allow for an uneven grid."""
    count = len(x) - _ORDER
    if count < _WINDOW // 2:
        return np.zeros(len(x))
    places = [slice(first, first + count) for first in range(_ORDER + 1)]
    span = x[places[-1]] - x[places[0]]
    factors = np.array(
        [1 / math.prod((x[a] - x[b]) / span for b in places if b != a) for a in places]
    )
    differences = (factors * [y[place] for place in places]).sum(axis=0)
    sizes = np.abs(differences) / np.linalg.norm(factors, axis=0)
    return np.pad(median_filter(sizes, _WINDOW), _ORDER // 2, "edge") / _MEDIAN_OF_GAUSSIAN
