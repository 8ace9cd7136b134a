"""Signs, in a solution itself, that hard cores are no guide to the fluid."""

from collections.abc import Iterator

import numpy as np

from sqentropy.core.wording import Caveat, method
from sqentropy.estimators.bridge.grid import Array
from sqentropy.estimators.bridge.likeness import shoulder
from sqentropy.estimators.bridge.solution import Solution
from sqentropy.estimators.crystals import CRYSTAL_PEAK

# The share of an ideal gas's neighbours that a core may let in, within this part of its diameter.
_OVERLAP, _INNER = 0.05, 0.6
_FREEZING = {2: 0.68, 3: 0.52}
# A liquid denser than this is far too stiff to have S(0) above 1.
_DENSE = {2: 0.55, 3: 0.38}
_CLEAR_PEAK = 1.15
_PEAK_SHIFT, _PEAK_HEIGHT = 0.08, 0.25
_LEAST_CORE = 0.1  # in mean spacings: chance may leave a gas without pairs any closer
# Simple fluids stay under 0.03, and silicon and the oxygens of water lie over 0.15.
_SHOULDER = 0.07


def doubts(solution: Solution, dim: int) -> Iterator[Caveat]:
    reference = solution.reference
    if not has_core(solution, dim):
        yield Caveat(
            "no_core",
            "the particles have no repulsive core, so hard cores are no guide to them, and the "
            "value may be far off",
        )
        return
    if reference.packing > _DENSE[dim] and solution.s[0] > 1:
        yield Caveat(
            "compressible",
            f"S(0) comes out at {solution.s[0]:.2g}, which no dense liquid has: check the "
            "normalisation and the density, and look for voids",
        )
    (place, height), (own_place, own_height) = (
        _peak(solution.q, solution.s),
        _peak(reference.q, reference.s),
    )
    if height > CRYSTAL_PEAK[dim]:
        yield Caveat(
            "bragg_peaks",
            f"S(q) peaks at {height:.2g}, as in a crystal and in no simple liquid, so the value "
            "cannot be trusted",
        )
    elif reference.packing > _FREEZING[dim]:
        yield Caveat(
            "near_freezing",
            f"the reference has a packing of {reference.packing:.2f}, near or past freezing, where "
            "it is not known well",
        )
    elif bonds := list(directional_bonds(solution, dim)):
        yield from bonds
    elif max(height, own_height) > _CLEAR_PEAK and (
        abs(place / own_place - 1) > _PEAK_SHIFT or abs(height / own_height - 1) > _PEAK_HEIGHT
    ):
        yield Caveat(
            "unlike_hard_cores",
            "the first peak of S(q) is unlike that of the hard cores: it lies at "
            f"{place / own_place:.2f} times their q, and is {height / own_height:.2f} times as "
            f"high. This is no simple liquid",
        )


def directional_bonds(solution: Solution, dim: int) -> Iterator[Caveat]:
    if shoulder(solution, dim) > _SHOULDER and has_core(solution, dim):
        yield Caveat(
            "directional_bonds",
            "the first peak of S(q) has a shoulder or is split. That is the mark of directional "
            "bonding, as in silicon, germanium, gallium and water, unless the forces have two "
            "lengths. Pairs do not show the order of bond angles, so the entropy may be far too "
            f"high: use {method('maxent')} on frames",
        )


def has_core(solution: Solution, dim: int) -> bool:
    volumes = np.diff(solution.edges**dim)
    inner = solution.r < max(_INNER * solution.reference.diameter, _LEAST_CORE)
    return bool(volumes[inner] @ solution.g[inner] <= _OVERLAP * volumes[inner].sum())


def _peak(q: Array, s: Array) -> tuple[float, float]:
    """The highest point after a dip, which leaves out any rise at small q."""
    first = int(np.argmax(np.diff(s) * (q[1:] > np.pi) > 0))
    index = first + int(np.argmax(s[first:]))
    return float(q[index]), float(s[index])
