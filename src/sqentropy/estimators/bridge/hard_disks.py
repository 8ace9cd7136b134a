"""Hard disks of unit diameter.

No formula gives their g. So it comes from Verlet's closure, B = -t^2 / 2 (1 + a t) with t = h - c,
where a is set so that the contact value is that of Henderson's (1975) equation of state.
"""

import math
from functools import cache

import numpy as np

from sqentropy.estimators.bridge.grid import Array, PlaneGrid
from sqentropy.estimators.bridge.reference import Reference, log_cavity

DENSEST = 0.70

_STEPS = 48  # in a diameter
_SIZE = 1024
_RUNG = 0.05  # each packing starts from the solution at the multiple of this below it
_TOLERANCE = 1e-6
_MOST_ROUNDS, _MEMORY, _MIXING = 1000, 12, 0.3


def _contact(packing: float) -> float:
    return (1 - 7 * packing / 16) / (1 - packing) ** 2


def _entropy(packing: float) -> float:
    return 7 / 8 * math.log1p(-packing) - 9 / 8 * packing / (1 - packing)


@cache
def _grid() -> PlaneGrid:
    return PlaneGrid(1, _STEPS, _SIZE)


@cache
def hard_disks(packing: float) -> Reference:
    density, grid, indirect = 4 * packing / np.pi, _grid(), _indirect(packing)
    g = _closed(indirect, packing)
    chemical_potential = 2 * packing * _contact(packing) - _entropy(packing)
    cavity = log_cavity(grid.r, g, chemical_potential, fall_per_contact=2 * density)
    s = 1 / (1 - density * grid.to_q(g - 1 - indirect))
    return Reference.of(packing, _entropy(packing), grid, g, s, cavity - indirect)


def _closed(indirect: Array, packing: float) -> Array:
    """g, from h - c."""
    near = slice(_STEPS, _STEPS + 3)
    at_contact = np.polyfit(_grid().r[near] - 1, indirect[near], 2)[-1]
    bridge = min(math.log(_contact(packing)) - at_contact, -1e-12)
    softening = np.clip(-at_contact / (2 * bridge) - 1 / at_contact, 0, 10)
    g = np.exp(indirect - indirect**2 / (2 + 2 * softening * np.maximum(indirect, 0)))
    return np.where(_grid().r > 1, g, 0)


@cache
def _indirect(packing: float) -> Array:
    """Ornstein and Zernike's equation, by Anderson's mixing."""
    grid, density = _grid(), 4 * packing / np.pi
    below = round(_RUNG * math.ceil(packing / _RUNG - 1 - 1e-9), 9)
    if below > 0:
        indirect = _indirect(below)
    else:
        indirect = density * grid.to_r(grid.to_q((grid.r < 1).astype(float)) ** 2)
    tried: list[tuple[Array, Array]] = []
    for _ in range(_MOST_ROUNDS):
        direct = density * grid.to_q(_closed(indirect, packing) - 1 - indirect)
        change = grid.to_r(direct**2 / np.maximum(1 - direct, 0.05)) / density - indirect
        if np.abs(change).max() < _TOLERANCE:
            return indirect
        tried = [*tried[-_MEMORY:], (indirect + _MIXING * change, change)]
        guesses, changes = np.diff(tried, axis=0).reshape(-1, 2, _SIZE).transpose(1, 2, 0)
        indirect = tried[-1][0] - guesses @ np.linalg.lstsq(changes, change)[0]
    raise ArithmeticError(f"the hard disks of packing {packing} did not converge")
