"""What the hard-core bridge does not cover, and where it should not be trusted."""

from collections.abc import Iterator

from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat
from sqentropy.estimators.bridge.choice import DIMENSIONS
from sqentropy.estimators.bridge.doubts import SHORTEST_REACH, doubts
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


def not_covered(cause: str) -> InputError:
    joint = " " if cause.endswith("else") else ": "
    return InputError(f"--method rhnc {cause}{joint}use `sqentropy bound`")


def check_dimension(dim: int) -> None:
    if dim not in DIMENSIONS:
        raise not_covered("does not cover one dimension")


def check_reach(reach: float) -> None:
    if reach < SHORTEST_REACH:
        raise not_covered(
            f"needs g(r) out to {SHORTEST_REACH} mean spacings, and it is known only to "
            f"{reach:.2g}. Check the density, or else"
        )


def check_solution(solution: Solution, dim: int) -> Iterator[Caveat]:
    for doubt in doubts(solution, dim):
        needs_model = doubt.code in ("no_core", "near_freezing", "unlike_hard_cores")
        yield Caveat(doubt.code, f"{doubt}: {CHECK_WITH_BOUND}") if needs_model else doubt
