"""Where the hard-core bridge should not be trusted."""

from collections.abc import Iterator

from sqentropy.core.wording import Caveat, method
from sqentropy.estimators.bridge.doubts import doubts
from sqentropy.estimators.bridge.solution import Solution


def check_particles(pooled: bool) -> Iterator[Caveat]:
    if pooled:
        yield Caveat(
            "pooled_types",
            "the particles are of several types, and were taken as one. Unless the types are only "
            f"labels, the entropy is too high: {method('maxent')} tells them apart",
        )


def check_solution(solution: Solution, dim: int) -> Iterator[Caveat]:
    for doubt in doubts(solution, dim):
        needs_model = doubt.code in ("no_core", "near_freezing", "unlike_hard_cores")
        yield (
            Caveat(doubt.code, f"{doubt}: check it with {method('maxent')}")
            if needs_model
            else doubt
        )
