"""Reading a trajectory into a sample of bounded size that the solver can use."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sqentropy.analysis.checks.frames.watcher import Watcher
from sqentropy.analysis.frames.species import Species
from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch
from sqentropy.core.progress import progress_bar
from sqentropy.estimators.maxent.basis import REACH
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.io.compact_cells import with_compact_cells
from sqentropy.io.trajectory import Trajectory

MAX_PARTICLES = 200_000
MAX_TYPES = 4

_MOST_POSITIONS = 10_000_000
_MOST_FRAMES = 1_000_000
_MOST_PAIRS = 4e9
_POOLED = (
    "the particles' types were ignored: for a mixture the bound holds, but is loose. "
    "--by-type tells them apart"
)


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


def sample_frames(trajectory: Trajectory, progress: bool, by_type: bool = False) -> FrameSample:
    """Keep every frame, or every second, fourth and so on if there are too many."""
    fractions: list[Array] = []
    cells: list[Array] = []
    seen, stride, n, mixed = 0, 1, 0, False
    watcher, sorter = Watcher(by_type), _Sorter(by_type, trajectory.name)
    with progress_bar("reading", None, "frame", progress) as bar:
        for batch in watcher.watch(with_compact_cells(trajectory.batches())):
            count, particles, dim = batch.positions.shape
            n = n or particles
            _check(batch, n, trajectory.name)
            mixed = mixed or (batch.types is not None and len(np.unique(batch.types)) > 1)
            kept = batch.fractions()[-seen % stride :: stride, sorter.order(batch)]
            if len(kept):
                fractions.append(kept.copy())
                cells.append(np.tile(batch.cell, (len(kept), 1, 1)))
            seen += count
            while seen > stride * frames_worth_using(n, dim):
                fractions, cells = ([np.concatenate(p)[::2].copy()] for p in (fractions, cells))
                stride *= 2
            bar.update(count)
    warnings = (*trajectory.warnings, *watcher.warnings(), *[_POOLED] * (mixed and not by_type))
    return FrameSample(
        np.concatenate(fractions), np.concatenate(cells), warnings, sorter.types, sorter.counts / n
    )


class _Sorter:
    """Puts the particles in order of type, and sees that the composition stays the same."""

    def __init__(self, by_type: bool, name: str) -> None:
        self._by_type, self._name = by_type, name
        self._species: Species | None = None
        self.types: tuple[str, ...] = ()
        self.counts = np.zeros(0, np.intp)

    def order(self, batch: Batch) -> NDArray[np.intp]:
        if self._species is None:
            self._species = Species(batch, self._by_type, MAX_TYPES)
            self.types = self._species.names if self._by_type else ()
            self.counts = np.bincount(self._species.numbers(batch))
        numbers = self._species.numbers(batch)
        if not np.array_equal(np.bincount(numbers), self.counts):
            raise InputError(
                f"{self._name}: the bound needs a fixed number of each type, but the composition "
                "changes between frames: choose some with --frames, or drop --by-type"
            )
        return np.argsort(numbers, kind="stable")


def _check(batch: Batch, n: int, name: str) -> None:
    if not all(batch.periodic):
        raise InputError(
            f"{name}: the bound needs a box that is periodic along every axis: give --box and "
            "--boundary periodic if it is, or else use `sqentropy trajectory`"
        )
    if batch.positions.shape[1] != n:
        raise InputError(
            f"{name}: the bound needs a fixed number of particles, but frames hold {n} and "
            f"{batch.positions.shape[1]}: choose some with --frames, or use `sqentropy trajectory`"
        )
    if not 2 <= n <= MAX_PARTICLES:
        raise InputError(f"{name}: the bound takes 2 to {MAX_PARTICLES:,} particles, not {n:,}")
