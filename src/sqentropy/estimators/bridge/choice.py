"""Choosing the hard cores whose bridge function suits a fluid best."""

import numpy as np

from sqentropy.core.boxes import ball_volume
from sqentropy.estimators.bridge import hard_disks, hard_spheres
from sqentropy.estimators.bridge.grid import Array
from sqentropy.estimators.bridge.limits import not_covered
from sqentropy.estimators.bridge.reference import Reference

_FAMILIES = {
    2: (hard_disks.hard_disks, hard_disks.DENSEST),
    3: (hard_spheres.hard_spheres, hard_spheres.DENSEST),
}
DIMENSIONS = tuple(_FAMILIES)

# The packings tried are these many steps from 0 to the densest, and then a parabola's top.
_STEPS, _COARSE = 112, 8


def best_reference(edges: Array, g: Array, dim: int) -> Reference:
    """The one that gives the largest entropy, which is Lado's criterion."""
    family, densest = _FAMILIES[dim]

    def entropy(step: int) -> float:
        return family(densest * step / _STEPS).bridge_entropy(edges, g) if step else 0.0

    # Climbing from the dilute side finds the first maximum, which is the physical one.
    best = _COARSE
    for stride in (_COARSE, 2, 1):
        for move in (stride, -stride):
            while 0 < best + move <= _STEPS and entropy(best + move) > entropy(best):
                best += move
    if best == _STEPS:
        raise not_covered(
            f"finds no fluid of hard cores as ordered as this, up to a packing of {densest}. It "
            "may be a crystal or a glass. First check the density and the normalisation. Or else"
        )
    if best == 1 and entropy(1) <= 0:
        # A gas this dilute has no bridge to speak of, so its own core is taken.
        core = edges[np.argmax(g > 0.5)]
        packing = min(float(ball_volume(core / 2, dim)), densest / _STEPS)
        return family(max(round(packing, 4), 1e-4))
    below, middle, above = map(entropy, (best - 1, best, best + 1))
    shift = np.clip((above - below) / (2 * (2 * middle - below - above)), -0.5, 0.5)
    return family(round(densest * (best + float(shift)) / _STEPS, 4))
