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
from sqentropy.estimators.bridge.limits import not_covered
from sqentropy.estimators.formulas.level import LONG, level_beyond

# What a usual table's level is off by, and a usual liquid's c where such a table ends.
_LEVEL_SPREAD, _OUTER_SPREAD = 0.01, 0.05
_FARTHEST = 0.004 * 2.0 ** np.arange(8)  # the logarithms of the levels tried, up to 1.7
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

    level = _root(outer_direct)
    # An attraction that outreaches the table moves the root by about this, in simulated fluids.
    error = 0.001 + 0.01 * (1.6 / edges[-1]) ** 5
    if abs(level - 1) < 2 * _LEVEL_SPREAD:
        # A level nearer to 1 is likelier, as far as the table allows it.
        bounds = (-4 * _LEVEL_SPREAD, 4 * _LEVEL_SPREAD)
        likely = 1 + minimize_scalar(surprise, bounds=bounds, options={"xatol": _PRECISION}).x
        level = float(likely) if abs(likely - level) < error else level
    return level, float(error)


def _root(outer_direct: Callable[[float], float]) -> float:
    """c falls as the level rises, since g is divided by it."""
    inner, sign = 1.0, np.sign(outer_direct(1.0)) or 1
    for outer in np.exp(sign * _FARTHEST):
        if sign * outer_direct(outer) <= 0:
            root = float(brentq(outer_direct, inner, outer, xtol=_PRECISION))
            if abs(outer_direct(root)) < _OUTER_SPREAD:  # and not the last level with a solution
                return root
            break
        inner = outer
    raise not_covered(
        "finds no level at which this g(r) settles. First check the normalisation and the "
        "density. Or else"
    )
