"""The core of a table's g(r), which must be empty if its amplitude and its density agree."""

import math
from typing import NamedTuple

import numpy as np

from sqentropy.core.boxes import ball_volume
from sqentropy.estimators.bridge.solution import Solution
from sqentropy.io.structure_table import StructureTable
from sqentropy.structure.radial import radial_transform

# Out of a core, g rises from the first value to the second within a fifth of its radius. Where
# particles overlap, as in a plasma or a soft Gaussian core, it takes over a third.
_RISE, _STEEP = (0.45, 0.85), 0.8
_INSIDE = 0.7  # of that radius, where even a soft core is empty
# Likewise over the place of the first peak of S(q), if it is as high as only cores make it.
_INSIDE_BY_PEAK, _LIQUID_PEAK = 4.5, 1.8
_RESOLVED = 10.4  # q times the radius, at the second zero of the weight's transform
_SETTLED = 36.0  # half of an S(q) this long holds three oscillations, so its level is known


class Core(NamedTuple):
    mean: float = 0
    """Of g, under a smooth weight."""
    ripple: float = 0
    """How much of that may come from where S(q) was cut off."""
    unevenness: float = 0
    """How far the mean of the inner part differs, which no wrong scale explains."""
    is_resolved: bool = True
    """Whether S(q) reaches far enough to show a core so small."""

    @property
    def fault(self) -> float:
        """The error in the amplitude that these suggest."""
        # The inner part ripples about four times as much.
        return math.hypot(
            max(abs(self.mean) - self.ripple, 0), max(self.unevenness - 4 * self.ripple, 0)
        )


def core_of(table: StructureTable, solution: Solution | None, level: float, dim: int) -> Core:
    """`table` is at density 1. `level` is its tail's, whose error is counted apart."""
    x, y = table.x, table.y
    if not (radius := _radius(solution) if solution else _radius_by_peak(table, dim)):
        return Core()
    r = (np.arange(32) + 0.5) / 32 * radius
    weights = r ** (dim - 1) * (1 - (r / radius) ** 2) ** 2
    weights /= weights.sum()
    if table.kind == "gr":
        return Core(float(weights @ np.interp(r, x, y, left=0)))
    q = np.linspace(0, min(x[-1], 60 / radius), 2000)  # the weight has no waves beyond
    deviation = np.interp(q, x, y) / (level if x[-1] > _SETTLED else 1) - 1
    terms = np.gradient(ball_volume(q / (2 * np.pi), dim)) * deviation
    whole, inner = (terms * radial_transform(weights, r * part, q, dim) for part in (1, _INSIDE))
    ends = 1 + np.cumsum(whole)[q > q[-1] - np.pi * _INSIDE / radius]  # half a wave
    return Core(
        float(ends.mean()),
        float(np.ptp(ends)),
        float(abs(whole.sum() - inner.sum())),
        q[-1] * radius > _RESOLVED,
    )


def _radius(solution: Solution) -> float:
    outer = int(np.argmax(solution.g > _RISE[1]))
    inner = solution.r[:outer][solution.g[:outer] < _RISE[0]].max(initial=0)
    return _INSIDE * float(inner) if inner > _STEEP * solution.r[outer] else 0.0


def _radius_by_peak(table: StructureTable, dim: int) -> float:
    q, s = table.x, table.y
    peak = int(np.argmax(s * (np.minimum.accumulate(s) < 0.5)))
    is_liquid = table.kind == "sq" and s[peak] > _LIQUID_PEAK and q[-1] > 2 * q[peak] > 0
    return _INSIDE_BY_PEAK / float(q[peak]) if is_liquid and dim > 1 else 0.0
