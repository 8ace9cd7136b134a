"""Closed forms for the partitioned gas: one particle, uniformly placed, in each unit cell."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import quad

from sqentropy.estimators.formulas.integrands import green_term, ring_term, structure_term

# The integrands fall as 1/q^4, so what lies beyond this many periods is below 1e-9.
_PERIODS = 200


def partitioned_structure_factor(q: ArrayLike) -> NDArray[np.float64]:
    """S(q) = 1 - 4 sin^2(q/2) / q^2, exact at every nonzero wavevector of the box for every N."""
    half = np.asarray(q, dtype=float) / 2
    series = half**2 / 3 - 2 * half**4 / 45  # where the subtraction below would cancel
    return np.where(np.abs(half) < 1e-3, series, 1 - np.sinc(half / np.pi) ** 2)


def _over_wavenumbers(term: Callable[[ArrayLike], NDArray[np.float64]]) -> float:
    def integrand(q: float) -> float:
        return float(term(partitioned_structure_factor(q)))

    period = 2 * math.pi
    pieces = (quad(integrand, i * period, (i + 1) * period)[0] for i in range(_PERIODS))
    return math.fsum(pieces) / period


def infinite_partitioned_gas() -> dict[str, float]:
    """H/N that each closed formula gives as N grows without limit, where H_id/N is 1."""
    green = -quad(lambda x: float(green_term(x)), 0, 1)[0]  # g(x) = min(|x|, 1)
    return {
        "structure_factor": 1 + _over_wavenumbers(structure_term),
        "green": 1 + green,
        "hernando": 1 + green + _over_wavenumbers(ring_term),
    }
