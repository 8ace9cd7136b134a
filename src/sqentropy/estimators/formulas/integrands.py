"""The integrands of the closed formulas, shared by mode sums, shells and tables."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def structure_term(s: ArrayLike) -> NDArray[np.float64]:
    """ln S - S + 1. Its sum over all nonzero wavevectors, divided by 2N, is the excess entropy."""
    deviation = np.asarray(s, dtype=float) - 1
    return np.log1p(deviation) - deviation


def ring_term(s: ArrayLike) -> NDArray[np.float64]:
    """ln S - S + 1 + (S - 1)^2 / 2, which Hernando adds to Green's entropy."""
    return structure_term(s) + (np.asarray(s, dtype=float) - 1) ** 2 / 2


def green_term(g: ArrayLike) -> NDArray[np.float64]:
    """g ln g - g + 1. Its integral over space, times -density / 2, is Green's excess entropy."""
    g = np.asarray(g, dtype=float)
    return g * np.log(np.where(g > 0, g, 1)) - g + 1
