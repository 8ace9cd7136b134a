"""The level at which a table of g(r) should have been 1.

Programs divide by N^2 or by N(N - 1), and measurements are less sure still. In a dense liquid an
error of 1% would move the entropy by 5% or more.
"""

from scipy.optimize import minimize_scalar

from sqentropy.analysis.tabulated.checks import level_beyond
from sqentropy.estimators.bridge.continuation import continued
from sqentropy.estimators.bridge.grid import Array

# The last half of a table this long, in mean spacings, averages its oscillation away.
_LONG = 5.0
_LEVEL_SPREAD, _OUTER_SPREAD = 0.01, 0.05
_LARGEST_ERROR = 0.04


def level_of(r: Array, g: Array, edges: Array, fine: Array, dim: int, step: float) -> float:
    """`fine` is the same g, in narrow bins between the `edges`."""
    if r[-1] >= _LONG:
        return level_beyond(r[-1] / 2, r, g)

    def surprise(error: float) -> float:
        """A wrong level shows as a direct correlation that does not die away."""
        whole = continued(edges, fine / (1 + error), dim, step)
        outer = 1e3 if whole is None else whole.outer_direct
        return (outer / _OUTER_SPREAD) ** 2 + (error / _LEVEL_SPREAD) ** 2

    bounds = (-_LARGEST_ERROR, _LARGEST_ERROR)
    return 1 + float(minimize_scalar(surprise, bounds=bounds, options={"xatol": 3e-4}).x)
