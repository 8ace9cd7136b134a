"""How far a fluid's structure is from that of its hard cores, and what error that means.

`python -m benchmarks.calibrate_error` tests the constants here.
"""

import numpy as np

from sqentropy.core.boxes import ball_volume
from sqentropy.estimators.bridge.grid import Array
from sqentropy.estimators.bridge.solution import Solution

# Fluids with pair forces miss by up to this share of the entropy, and by this more for each nat
# of `distance`.
_LEAST_ERROR, _ERROR_PER_NAT = 0.005, 0.05
_FIRST_PEAK_ENDS = 10.0  # q times the diameter
# Fluids with one length have a `shoulder` under the first. Silicon's is the second, and its bonds
# hide this share of what is found.
_NO_SHOULDER, _SILICON_SHOULDER, _SILICON_ERROR = 0.03, 0.17, 0.4
# The hole in S(q) at small q, in q times the diameter. Attraction acts mostly below it.
_HOLE = (1.5, 4.0)
_STIFF = 0.3  # S in the hole is below this in any liquid, and above it in a gas


def method_error(solution: Solution, entropy: float, dim: int) -> float:
    """One standard error of the method, on exact data."""
    share = _LEAST_ERROR + _ERROR_PER_NAT * distance(solution, dim) + hidden_share(solution, dim)
    return abs(entropy) * share


def hidden_share(solution: Solution, dim: int) -> float:
    """The share of the entropy that may lie in bond angles, which no pair structure shows."""
    excess = max(shoulder(solution, dim) - _NO_SHOULDER, 0)
    return _SILICON_ERROR * excess / (_SILICON_SHOULDER - _NO_SHOULDER)


def distance(solution: Solution, dim: int) -> float:
    """The relative entropy of the two fluids' modes, as Gaussians, up to the first trough."""
    q, ratio = solution.q, solution.s / _own_s(solution)
    modes = np.gradient(ball_volume(q / (2 * np.pi), dim)) / 2
    near = q * solution.reference.diameter < _FIRST_PEAK_ENDS
    return float(modes[near] @ (ratio - 1 - np.log(ratio))[near])


def shoulder(solution: Solution, dim: int) -> float:
    """By what share a liquid's S exceeds the hard cores' on the far side of their first peak.

    Directional bonds set a second length, which puts a shoulder or a second peak there.
    """
    reference = solution.reference
    if dim != 3 or hole(solution)[0] > _STIFF:  # in 2D, that peak varies too much by chance
        return 0.0
    peak = reference.q[reference.s.argmax()]
    return _mean(np.log(solution.s / _own_s(solution)), solution.q / peak, (1.1, 1.4))


def hole(solution: Solution) -> tuple[float, float]:
    """The geometric mean of S in its hole at small q, and that of the hard cores."""
    scaled = solution.q * max(solution.reference.diameter, 0.1)  # so that it lies on the grid
    mine, own = (np.exp(_mean(np.log(s), scaled, _HOLE)) for s in (solution.s, _own_s(solution)))
    return float(mine), float(own)


def _own_s(solution: Solution) -> Array:
    return np.interp(solution.q, solution.reference.q, solution.reference.s)


def _mean(values: Array, x: Array, window: tuple[float, float]) -> float:
    weights = np.sin(np.pi * np.interp(x, window, (0, 1))) ** 2
    return float(weights @ values / weights.sum())
