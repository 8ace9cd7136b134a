"""Looking closely at a few frames of a run as it streams past."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property, partial

import numpy as np

from sqentropy.analysis.frames.checks.advice import Advice
from sqentropy.analysis.frames.checks.angles import check_angles
from sqentropy.analysis.frames.checks.box import check_folding, check_gaps
from sqentropy.analysis.frames.checks.narrowing import check_narrowing
from sqentropy.analysis.frames.checks.neighbours import Neighbours
from sqentropy.analysis.frames.checks.rounding import check_pixels
from sqentropy.analysis.frames.checks.sample import (
    POSITIONS,
    EvenSample,
    independent_share,
    one_frame,
)
from sqentropy.analysis.frames.checks.seams import check_seams
from sqentropy.analysis.frames.checks.sites import Bonds, check_coincidence, check_radii, find_bonds
from sqentropy.analysis.frames.checks.starts import Glance, check_starts
from sqentropy.analysis.frames.checks.states import Densities
from sqentropy.core.frames import Batch
from sqentropy.core.parallel import in_parallel

# The first frames are all glanced at, and later ones ever more rarely.
_GROWTH = 1.25
_MOST_RESTARTS = 32
_FEWEST_PARTICLES = 4
_GLANCED_PARTICLES = 1000  # enough to see the least difference that `check_starts` reports
_PARTICLES_FOR_BONDS = 2000
_POOLED_POINTS = 100_000
# How many neighbours are found. A molecule's atoms have their own among the nearest.
_NEIGHBOURS, _BONDED_NEIGHBOURS = 6, 12


class Watcher:
    """Its findings may be read once `watch` has passed on the last batch."""

    def __init__(self, by_type: bool = False, advice: Advice | None = None) -> None:
        self._by_type, self._advice = by_type, advice or Advice()
        self._sample, self._densities = EvenSample(), Densities()
        self._glances: list[Glance] = []
        self._seen = self._next = self._restarts = self._since_start = 0

    def watch(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        for batch in batches:
            count = len(batch.positions)
            self._sample.add(batch)
            self._densities.add(batch)
            # A file of one frame is no new run.
            restart = batch.starts_file and self._since_start > 1
            self._since_start = count + (0 if batch.starts_file else self._since_start)
            if restart and self._restarts < _MOST_RESTARTS:
                self._restarts += 1
                self._glance(batch, 0, restart)
                self._next = max(self._next, self._seen + 1)
            while self._next < self._seen + count:
                self._glance(batch, self._next - self._seen, False)
                self._next = max(math.ceil(self._next * _GROWTH), 1)
            self._seen += count
            yield batch

    @property
    def sample(self) -> list[Batch]:
        """Single frames from all along the run."""
        return self._sample.frames

    @property
    def bond_advice(self) -> str:
        """What to do about the bonds, if there are any."""
        return self._bonds.advice if self._bonds else ""

    def warnings(self, is_fluid: bool = True) -> tuple[str, ...]:
        """Unless it `is_fluid`, a lattice's planes would pass for seams and for bonds."""
        first, advice = self.sample[0], self._advice
        narrowed = list(check_narrowing(first.narrowing, advice))
        found: list[str | None] = [
            *narrowed,
            check_radii(first, self._by_type, advice),
            *check_coincidence(first, advice),
            self._densities.check(self.sample),
        ]
        if frames := self._ample:
            _, n, dim = frames[0].positions.shape
            ends = frames[:: max(len(frames) - 1, 1)] if n < POSITIONS else frames[:1]
            box, gap = next(filter(None, map(check_folding, ends)), None), self._check_gaps()
            points = np.concatenate([frame.positions[0, :POSITIONS] for frame in frames])
            pixels = check_pixels(points, min(n, POSITIONS), (frames[0].volume / n) ** (1 / dim))
            found += [box, self._bonds.warning if self._bonds else None, gap, pixels]
            found.append(check_starts(self._glances))
            if is_fluid and not (box or gap):
                count = _BONDED_NEIGHBOURS if self._bonds else _NEIGHBOURS
                most = POSITIONS // len(frames)
                near = in_parallel(partial(Neighbours, count=count, most=most), frames)
                worth = independent_share(frames)
                found.append(seams := check_seams(near, worth))
                if not (seams or narrowed or pixels or self._bonds):
                    found.append(check_angles(near, worth, advice))
        return tuple(filter(None, found))

    @property
    def _ample(self) -> list[Batch]:
        return [frame for frame in self.sample if frame.positions.shape[1] >= _FEWEST_PARTICLES]

    @cached_property
    def _bonds(self) -> Bonds | None:
        looked = 0
        for frame in reversed(self._ample):  # the first may be a start from a lattice
            near = Neighbours(frame, _BONDED_NEIGHBOURS, _PARTICLES_FOR_BONDS)
            if bonds := find_bonds(near, self._advice):
                return bonds
            if (looked := looked + len(near.centres)) >= _PARTICLES_FOR_BONDS:
                break
        return None

    def _check_gaps(self) -> str | None:
        first = self._ample[0]
        _, n, dim = first.positions.shape
        flat = dim == 3 and not self._advice.was_given("dim")
        # A gap that drifts shows only in a single frame.
        enough = self._ample[: math.ceil(_POOLED_POINTS / n)]
        choices = (enough, enough[:1]) if len(enough) > 1 else (enough,)
        pools = (np.concatenate([frame.fractions()[0] for frame in each]) for each in choices)
        return next(filter(None, (check_gaps(pool, first.cell, n, flat) for pool in pools)), None)

    def _glance(self, batch: Batch, index: int, restart: bool) -> None:
        if batch.positions.shape[1] >= _FEWEST_PARTICLES:
            frame = Neighbours(one_frame(batch, index), 1, _GLANCED_PARTICLES)
            nearest = np.minimum(frame.distances[:, 0], frame.reach)
            self._glances.append(Glance(batch.numbers[index], restart, nearest, frame.spacing))
