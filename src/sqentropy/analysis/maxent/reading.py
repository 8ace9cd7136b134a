"""Reading a trajectory into a sample of bounded size that the solver can use."""

from dataclasses import dataclass, replace

import numpy as np

from sqentropy.analysis.frames.opening import OpenFrames
from sqentropy.analysis.request import Request
from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat, option
from sqentropy.estimators.maxent.basis import REACH
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.io.trajectory import Trajectory

MAX_PARTICLES = 200_000

_MOST_POSITIONS = 10_000_000
_MOST_FRAMES = 1_000_000
_MOST_PAIRS = 4e9


@dataclass(frozen=True)
class FrameSample:
    """Positions as fractions of the box, shape (K, N, d), and each frame's cell, (K, d, d).

    If `types` are told apart, the particles stand in their order, and `shares` is the composition.
    """

    fractions: Array
    cells: Array
    warnings: tuple[str, ...]
    types: tuple[str, ...]
    shares: Array


def frames_worth_using(n: int, dim: int) -> int:
    neighbours_ahead = min(n / 2, REACH[dim] * n ** (1 - 1 / dim))
    affordable = min(_MOST_POSITIONS / n, _MOST_PAIRS / (n * neighbours_ahead), _MOST_FRAMES)
    return max(int(affordable), 4)


def sample_of(frames: OpenFrames) -> FrameSample:
    """Keep every frame, or every second, fourth and so on if there are too many."""
    _, n, dim = frames.first.positions.shape
    if not 2 <= n <= MAX_PARTICLES:
        raise InputError(f"the bound takes 2 to {MAX_PARTICLES:,} particles, not {n:,}")
    species = frames.species
    counts = np.bincount(species.numbers(frames.first))
    fractions: list[Array] = []
    cells: list[Array] = []
    seen, stride = 0, 1
    for batch in frames.batches:
        numbers = species.numbers(batch)
        if not np.array_equal(np.bincount(numbers), counts):
            raise InputError(
                "the bound needs a fixed number of each type, but the composition changes between "
                f"frames: choose some with {option('frames')}, or drop {option('by_type')}"
            )
        kept = batch.fractions()[-seen % stride :: stride, np.argsort(numbers, kind="stable")]
        if len(kept):
            fractions.append(kept.copy())
            cells.append(np.tile(batch.cell, (len(kept), 1, 1)))
        seen += len(batch.positions)
        while seen > stride * frames_worth_using(n, dim):
            fractions, cells = ([np.concatenate(p)[::2].copy()] for p in (fractions, cells))
            stride *= 2
    pooled = Caveat(
        "pooled_types",
        "the particles' types were ignored: for a mixture the bound holds, but is loose. "
        f"{option('by_type', True)} tells them apart",
    )
    types = species.names if species.by_type else ()
    return FrameSample(
        np.concatenate(fractions),
        np.concatenate(cells),
        (pooled,) * frames.pooled,
        types,
        counts / n,
    )


def sample_frames(trajectory: Trajectory, progress: bool, by_type: bool = False) -> FrameSample:
    """The same, for frames that are not open yet."""
    request = Request("frames", {"method": "bound", "progress": progress, "by_type": by_type})
    frames = OpenFrames(trajectory, request)
    sample = sample_of(frames)
    found = (*trajectory.warnings, *frames.watcher.warnings(), *sample.warnings)
    return replace(sample, warnings=found)
