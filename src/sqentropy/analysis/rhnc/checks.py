"""What the hard-core bridge does not cover, and where it should not be trusted."""

from collections.abc import Iterator

import numpy as np

from sqentropy.core.errors import InputError
from sqentropy.estimators.bridge.choice import DIMENSIONS
from sqentropy.estimators.bridge.grid import Array
from sqentropy.estimators.bridge.solution import Solution

CHECK_WITH_BOUND = "check it with `sqentropy bound`"
POOLED = (
    "the particles are of several types, and were taken as one. Unless the types are only labels, "
    "the entropy is too high: `sqentropy bound --by-type` tells them apart"
)
CENTRES = (
    "this is the entropy of the molecules' positions alone: their orientations are left out, and "
    "may hold more"
)

_SHORTEST = 1.5
# The share of an ideal gas's neighbours that a core may let in, within this part of its diameter.
_OVERLAP, _INNER = 0.05, 0.6
_FREEZING = {2: 0.68, 3: 0.52}
_CRYSTAL_PEAK = {2: 6.0, 3: 4.5}
# A liquid denser than this is far too stiff to have S(0) above 1.
_DENSE = {2: 0.55, 3: 0.38}
_CLEAR_PEAK = 1.15
_PEAK_SHIFT, _PEAK_HEIGHT = 0.08, 0.25


def not_covered(cause: str) -> InputError:
    joint = " " if cause.endswith("else") else ": "
    return InputError(f"--method rhnc {cause}{joint}use `sqentropy bound`")


def check_dimension(dim: int) -> None:
    if dim not in DIMENSIONS:
        raise not_covered("does not cover one dimension")


def check_reach(reach: float) -> None:
    if reach < _SHORTEST:
        raise not_covered(
            f"needs g(r) out to {_SHORTEST} mean spacings, and it is known only to {reach:.2g}. "
            "Check the density, or else"
        )


def check_solution(solution: Solution, dim: int) -> Iterator[str]:
    reference = solution.reference
    if not _has_core(solution, dim):
        yield (
            "the particles have no repulsive core, so hard cores are no guide to them, and the "
            f"value may be far off: {CHECK_WITH_BOUND}"
        )
        return
    if reference.packing > _DENSE[dim] and solution.s[0] > 1:
        yield (
            f"S(0) comes out at {solution.s[0]:.2g}, which no dense liquid has: check the "
            "normalisation and the density, and look for voids"
        )
    (place, height), (own_place, own_height) = (
        _peak(solution.q, solution.s),
        _peak(reference.q, reference.s),
    )
    if height > _CRYSTAL_PEAK[dim]:
        yield (
            f"S(q) peaks at {height:.2g}, as in a crystal and in no simple liquid, so the value "
            "cannot be trusted"
        )
    elif reference.packing > _FREEZING[dim]:
        yield (
            f"the reference has a packing of {reference.packing:.2f}, near or past freezing, where "
            f"it is not known well: {CHECK_WITH_BOUND}"
        )
    elif max(height, own_height) > _CLEAR_PEAK and (
        abs(place / own_place - 1) > _PEAK_SHIFT or abs(height / own_height - 1) > _PEAK_HEIGHT
    ):
        yield (
            "the first peak of S(q) is unlike that of the hard cores: it lies at "
            f"{place / own_place:.2f} times their q, and is {height / own_height:.2f} times as "
            f"high. This is no simple liquid, so {CHECK_WITH_BOUND}"
        )


def _has_core(solution: Solution, dim: int) -> bool:
    volumes = np.diff(solution.edges**dim)
    inner = solution.r < _INNER * solution.reference.diameter
    return bool(volumes[inner] @ solution.g[inner] <= _OVERLAP * volumes[inner].sum())


def _peak(q: Array, s: Array) -> tuple[float, float]:
    """The highest point, apart from any rise at small q."""
    index = int(np.argmax(s * (q > np.pi)))
    return float(q[index]), float(s[index])
