"""The box in which a model of some frames is simulated: their own, or a small cube."""

import math
from dataclasses import dataclass

import numpy as np

from sqentropy.core.boxes import box_widths
from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat
from sqentropy.estimators.maxent.basis import REACH
from sqentropy.estimators.maxent.observed import Observed
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.estimators.maxent.rigid import choice
from sqentropy.estimators.maxent.rigid.particles import RigidBodies
from sqentropy.estimators.maxent.solver import MAX_SIMULATED, STAND_IN_MOLECULES, stand_in

_LARGEST_STRAIN = 0.03
# Molecules keep their own box up to this number, since it saves bringing a cube to equilibrium.
# That takes longer in a mixture, which has the second number.
_MOST_OWN_MOLECULES = (160, 256)


@dataclass(frozen=True)
class Setting:
    n: int
    cell: Array
    cutoff: float
    is_own: bool
    warnings: tuple[str, ...]


def setting_for(data: Observed) -> Setting:
    rigid, dim = isinstance(data.particles, RigidBodies), data.dim
    cell, warnings = _mean_cell(data.cells)
    density = data.n / abs(float(np.linalg.det(cell)))
    spacing, half_width = density ** (-1 / dim), float(box_widths(data.cells).min()) / 2
    reach = (choice.REACH if rigid else REACH[dim]) * spacing
    if data.n > (_MOST_OWN_MOLECULES[len(data.particles.shares) > 1] if rigid else MAX_SIMULATED):
        least = STAND_IN_MOLECULES if rigid else None
        n, cube, _ = stand_in(density, dim, data.particles.shares, least)
        if n < data.n and half_width >= reach:
            return Setting(n, cube, reach, False, warnings)
        if data.n > MAX_SIMULATED:
            raise InputError(
                f"the box is only {2 * half_width:.4g} across, too thin for a cube to stand in for "
                f"its {data.n:,} particles: use a thicker box, or at most {MAX_SIMULATED} particles"
            )
    # On a ring every distance is affordable, and hyperuniform systems need them all.
    return Setting(data.n, cell, min(math.inf if dim == 1 else reach, half_width), True, warnings)


def _mean_cell(cells: Array) -> tuple[Array, tuple[str, ...]]:
    """The mean shape of the second half of the frames, at their mean volume."""
    held_out = cells[len(cells) // 2 :]
    cell = held_out.mean(axis=0)
    strain = np.sqrt(np.mean((cells - cell) ** 2, axis=0)).max() / np.abs(cell).max()
    if strain < 1e-9:
        return cell, ()
    if strain > _LARGEST_STRAIN:
        raise InputError(
            f"the box changes by {strain:.0%} (rms) between frames, and the model allows "
            f"{_LARGEST_STRAIN:.0%}: analyse a part of the run at one density and shape"
        )
    volume = np.abs(np.linalg.det(held_out)).mean()
    changing = Caveat(
        "changing_box",
        "the box changes between frames and the model has the mean box: "
        "the bound holds only to within terms of order 1/N",
    )
    return cell * (volume / abs(np.linalg.det(cell))) ** (1 / len(cell)), (changing,)
