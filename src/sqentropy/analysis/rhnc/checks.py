"""What the hard-core bridge does not cover, and where it should not be trusted."""

from collections.abc import Iterator

from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat, method
from sqentropy.estimators.bridge.doubts import SHORTEST_REACH, doubts
from sqentropy.estimators.bridge.solution import Solution


def check_particles(pooled: bool) -> Iterator[Caveat]:
    if pooled:
        yield Caveat(
            "pooled_types",
            "the particles are of several types, and were taken as one. Unless the types are only "
            f"labels, the entropy is too high: {method('bound', 'by_type')} tells them apart",
        )


def not_covered(cause: str) -> InputError:
    joint = " " if cause.endswith("else") else ": "
    return InputError(f"{method('rhnc')} {cause}{joint}use {method('bound')}")


def check_reach(reach: float) -> None:
    if reach < SHORTEST_REACH:
        raise not_covered(
            f"needs g(r) out to {SHORTEST_REACH} mean spacings, and it is known only to "
            f"{reach:.2g}. Check the density, or else"
        )


def check_solution(solution: Solution, dim: int) -> Iterator[Caveat]:
    for doubt in doubts(solution, dim):
        needs_model = doubt.code in ("no_core", "near_freezing", "unlike_hard_cores")
        yield (
            Caveat(doubt.code, f"{doubt}: check it with {method('bound')}")
            if needs_model
            else doubt
        )
