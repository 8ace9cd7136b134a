"""Hard spheres of unit diameter, after Verlet and Weis (1972)."""

from functools import cache

import numpy as np

from sqentropy.estimators.bridge.grid import Array, RadialGrid
from sqentropy.estimators.bridge.reference import Reference, log_cavity

DENSEST = 0.56

_STEPS = 256  # in a diameter
_GRID = RadialGrid(1, _STEPS, 32 * _STEPS)


@cache
def hard_spheres(packing: float) -> Reference:
    density, g = 6 * packing / np.pi, _pair_distribution(packing)
    s = 1 + density * _GRID.to_q(g - 1)
    indirect = _GRID.to_r((s - 1) ** 2 / s) / density
    entropy = -packing * (4 - 3 * packing) / (1 - packing) ** 2  # Carnahan and Starling's
    chemical_potential = (8 * packing - 9 * packing**2 + 3 * packing**3) / (1 - packing) ** 3
    cavity = log_cavity(_GRID.r, g, chemical_potential, fall_per_contact=6 * packing)
    return Reference.of(packing, entropy, _GRID, g, s, cavity - indirect)


def _pair_distribution(packing: float) -> Array:
    """Percus and Yevick's for slightly smaller spheres, with a correction near contact."""
    w, r = packing - packing**2 / 16, _GRID.r
    direct = _percus_yevick(_GRID.q * (w / packing) ** (1 / 3), w)
    g = 1 + _GRID.to_r(direct**2 / (1 - direct)) * np.pi / (6 * packing)
    height = 0.75 * w**2 * (1 - 0.7117 * w - 0.114 * w**2) / (1 - w) ** 4
    phase = 24 * height * (1 - w) ** 2 / (w * (1 + w / 2)) * np.maximum(r - 1, 0)
    return np.where(r > 1, g + height / r * np.exp(-phase) * np.cos(phase), 0)


def _percus_yevick(q: Array, packing: float) -> Array:
    """The density times the transform of the direct correlation function, which is a cubic."""
    a, b = (1 + 2 * packing) ** 2, -6 * packing * (1 + packing / 2) ** 2
    sin, cos, q2 = np.sin(q), np.cos(q), q**2
    constant = (sin - q * cos) / (q * q2)
    linear = (2 * q * sin + (2 - q2) * cos - 2) / q2**2
    cubic = ((4 * q2 - 24) * q * sin - (q2**2 - 12 * q2 + 24) * cos + 24) / (q2 * q2**2)
    return (
        -24 * packing * (a * constant + b * linear + packing * a / 2 * cubic) / (1 - packing) ** 4
    )
