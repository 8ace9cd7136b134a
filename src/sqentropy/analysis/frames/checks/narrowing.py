"""Particles that are only a part of the system that was simulated."""

from collections.abc import Iterator

from sqentropy.analysis.frames.checks.advice import Advice
from sqentropy.core.frames import Narrowing
from sqentropy.core.wording import Caveat


def check_narrowing(narrowing: Narrowing, advice: Advice) -> Iterator[Caveat]:
    if narrowing.part_of_mixture:
        yield Caveat(
            "part_of_mixture",
            "the particles were chosen from a mixture, and the other particles were left out. "
            "Those shape the structure, so this is not the entropy of the mixture, nor this "
            f"species' share of it: {advice.for_whole_system()}",
        )
    if narrowing.stands_for_molecules:
        kept = "centres" if narrowing.centres else "one site of each"
        yield Caveat(
            "positions_alone",
            f"this is the entropy of the molecules' positions alone ({kept}). Their orientations "
            f"are left out, and may hold more: {advice.for_whole_system()}",
        )
