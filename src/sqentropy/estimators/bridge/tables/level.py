"""The level at which a table of g(r) should have been 1.

Programs divide by N^2 or by N(N - 1), and measurements are less sure still. In a dense liquid an
error of 1% would move the entropy by 5% or more.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from sqentropy.estimators.bridge.continuation import Continued, continued
from sqentropy.estimators.bridge.grid import Array
from sqentropy.estimators.bridge.limits import FIRST_CHECK, not_covered
from sqentropy.estimators.formulas.level import LONG, level_beyond
from sqentropy.structure.radial import middles

# What a usual table's level is off by, and a usual liquid's c where such a table ends.
_LEVEL_SPREAD, _OUTER_SPREAD = 0.01, 0.05
_STRIDES = 0.004 * 1.6 ** np.arange(12)
_PERIOD = 1.2  # mean spacings, a little over one oscillation of g
_LEAST_LEVEL = 0.2
_PRECISION = 3e-4


def level_of(
    r: Array, g: Array, edges: Array, fine: Array, dim: int, step: float
) -> tuple[float, float]:
    """The level and its error. `fine` is the same g, in narrow bins between the `edges`."""
    if r[-1] >= LONG:
        return level_beyond(r[-1] / 2, r, g), 0
    last: Continued | None = None

    @cache
    def outer_direct(level: float) -> float:
        """A wrong level shows as a direct correlation that does not die away."""
        nonlocal last
        whole = continued(edges, fine / level, dim, step, last)
        last = whole or last
        return -1e3 if whole is None else whole.outer_direct

    def surprise(error: float) -> float:
        return (outer_direct(1 + error) / _OUTER_SPREAD) ** 2 + (error / _LEVEL_SPREAD) ** 2

    level, error = _tail(edges, fine)
    if root := _root(outer_direct, level - 3 * error, level + 3 * error):
        # An attraction that outreaches the table moved the root of simulated fluids this far.
        level, error = root, 0.001 + 0.01 * (1.6 / edges[-1]) ** 5
    if abs(level - 1) < 2 * _LEVEL_SPREAD:
        # A level nearer to 1 is likelier, as far as the table allows it.
        bounds = (-4 * _LEVEL_SPREAD, 4 * _LEVEL_SPREAD)
        likely = 1 + minimize_scalar(surprise, bounds=bounds, options={"xatol": _PRECISION}).x
        level = float(likely) if abs(likely - level) < error else level
    return level, float(error)


def _root(outer_direct: Callable[[float], float], low: float, high: float) -> float | None:
    """c falls as the level rises, but only near the root. So the search spreads out from 1."""
    start = inner = float(np.clip(1, low, high))
    sign = np.sign(outer_direct(start)) or 1
    for outer in np.clip(start * np.exp(sign * _STRIDES), low, high):
        if sign * outer_direct(outer) <= 0:
            root = float(brentq(outer_direct, inner, outer, xtol=_PRECISION))
            # Otherwise it is only the last level that has a solution.
            return root if abs(outer_direct(root)) < _OUTER_SPREAD else None
        inner = outer
    return None


def _tail(edges: Array, g: Array) -> tuple[float, float]:
    """The mean of the last oscillation, and its error, from the size of that oscillation."""
    r = middles(edges)
    parts = np.array_split(g[r > r[-1] - _PERIOD], 8)  # wide enough to average noise away
    level = level_beyond(r[-1] - _PERIOD, r, g)
    if level < _LEAST_LEVEL:
        raise not_covered(f"finds g(r) near 0 where it should have levelled off. {FIRST_CHECK}")
    swing = min(float(np.std([part.mean() for part in parts])), level)
    return level, swing / 4 + 0.002 * level
