"""Looking closely at a few frames of a run as it streams past."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from sqentropy.analysis.frames.checks.box import check_folding, check_gaps
from sqentropy.analysis.frames.checks.neighbours import Neighbours
from sqentropy.analysis.frames.checks.rounding import check_pixels
from sqentropy.analysis.frames.checks.sites import check_bonds, check_coincidence, check_radii
from sqentropy.analysis.frames.checks.starts import Glance, check_starts
from sqentropy.core.frames import Batch

# The first frames are all looked at, and later ones ever more rarely.
_GROWTH = 1.25
_MOST_RESTARTS = 32
_POOLED_POINTS = 100_000
_FEWEST_PARTICLES = 4


class Watcher:
    def __init__(self, by_type: bool = False) -> None:
        self._by_type = by_type
        self._found: dict[str, str | None] = {}
        self._glances: list[Glance] = []
        self._pool: list[tuple[NDArray[np.float64], NDArray[np.float64]]] = []
        self._seen = self._next = self._restarts = self._since_start = 0

    def watch(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        for batch in batches:
            count = len(batch.positions)
            if not self._seen:
                self._found["radii"] = check_radii(batch, self._by_type)
                self._found["coincidence"] = next(check_coincidence(batch), None)
            # A file of one frame is no new run.
            restart = batch.starts_file and self._since_start > 1
            self._since_start = count + (0 if batch.starts_file else self._since_start)
            if restart and self._restarts < _MOST_RESTARTS:
                self._restarts += 1
                self._look(batch, 0, restart)
                self._next = max(self._next, self._seen + 1)
            while self._next < self._seen + count:
                self._look(batch, self._next - self._seen, False)
                self._next = max(math.ceil(self._next * _GROWTH), 1)
            self._seen += count
            yield batch

    @property
    def bonded(self) -> bool:
        return bool(self._found.get("bonds"))

    def warnings(self) -> tuple[str, ...]:
        found = dict(self._found)
        if self._pool:
            fractions, points = (np.concatenate(part) for part in zip(*self._pool, strict=True))
            first = self._pool[0][0]
            # A gap that drifts shows only in a single frame.
            gaps = (check_gaps(each, self._cell, len(first)) for each in (fractions, first))
            found["gap"] = next(filter(None, gaps), None)
            found["pixels"] = check_pixels(points, len(first), self._glances[0].spacing)
        found["starts"] = check_starts(self._glances)
        return tuple(filter(None, found.values()))

    def _look(self, batch: Batch, index: int, restart: bool) -> None:
        if batch.positions.shape[1] < _FEWEST_PARTICLES:
            return
        frame, number = Neighbours(batch, index), batch.numbers[index]
        nearest = np.minimum(frame.distances[:, 0], frame.reach)
        self._glances.append(Glance(number, restart, nearest, frame.spacing))
        if not self._pool:
            self._cell = batch.cell
        if sum(len(points) for _, points in self._pool) < _POOLED_POINTS:
            self._pool.append((frame.fractions, frame.positions.copy()))
        if not self._found.get("box"):
            self._found["box"] = check_folding(frame, number)
        if not self.bonded:
            self._found["bonds"] = check_bonds(frame, batch.sites.molecules)
