"""One pass over the frames, which keeps sums of a fixed size.

The frames are cut into tasks by their number and size alone, and the sums are added in order.
So the result is the same on any number of cores.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sqentropy.analysis.frames.pairs import Pairs
from sqentropy.analysis.frames.powers import Power, Powers
from sqentropy.analysis.frames.species import Species
from sqentropy.analysis.frames.spectrum import Spectrum
from sqentropy.core.frames import Batch
from sqentropy.core.pipeline import Pipeline
from sqentropy.estimators.formulas.blocks import Blocks, Sums

# The first frames of each block go singly, so that consecutive frames can be compared.
_SINGLE_FRAMES = 2
_TASK_POSITIONS = 50_000  # about 20 ms of work
_TASK_FRAMES = 2000
_POSITIONS_IN_THREADS = 4_000_000  # each costs some 150 bytes


class _Piece(NamedTuple):
    """Consecutive frames of one block."""

    fractions: NDArray[np.float64]
    cells: NDArray[np.float64]
    kinds: NDArray[np.intp]
    periodic: tuple[bool, ...]
    place: int
    """Of the first of them, in the block."""


_Task = list[list[_Piece]]  # the pieces of each inner list are measured as one
_Measured = list[tuple[_Piece, list[Power], Sums]]


class Survey:
    def __init__(self, species: Species, spectrum: Powers, pairs: Pairs | None = None) -> None:
        self.species, self.spectrum, self.pairs = species, spectrum, pairs
        self.blocks = Blocks()
        self._planned = Blocks()  # runs ahead of `blocks`, and holds no sums

    @property
    def shells(self) -> Spectrum:
        """The spectrum, for a method that said that it needs S(q)."""
        assert isinstance(self.spectrum, Spectrum)
        return self.spectrum

    def add(self, batch: Batch) -> None:
        deque(self.passing([batch]), maxlen=0)

    def passing(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """The same batches. The sums are complete once all have been drawn."""
        batches = iter(batches)
        first = next(batches)
        is_serial = isinstance(self.spectrum, Spectrum) and not self.pairs
        threads = 1 if is_serial else max(_POSITIONS_IN_THREADS // first.positions.shape[1], 2)
        with Pipeline(self._measure, self._take, threads) as pipeline:
            task: _Task = []
            load = 0.0
            for batch in chain([first], batches):
                yield batch
                for piece in self._pieces(batch):
                    if not (task and piece.place and self._alike(task[-1][-1], piece)):
                        task.append([])
                    task[-1].append(piece)
                    frames, n, _ = piece.fractions.shape
                    load += frames * max(n / _TASK_POSITIONS, 1 / _TASK_FRAMES)
                    if load >= 1 or is_serial:
                        pipeline.add(task)
                        task, load = [], 0.0
            pipeline.add(task)

    def _pieces(self, batch: Batch) -> Iterator[_Piece]:
        fractions, kinds = batch.fractions(), self.species.numbers(batch)
        most = _TASK_POSITIONS // len(kinds) + 1 if self.spectrum.is_sample else len(fractions)
        while len(fractions):
            filled = self._planned.filled
            room = 1 if filled < _SINGLE_FRAMES else min(self._planned.room, most)
            part, fractions = fractions[:room], fractions[room:]
            self._planned.add(len(part), {})
            cells = batch.cell[None].repeat(len(part), axis=0)
            yield _Piece(part, cells, kinds, batch.periodic, filled)

    def _alike(self, a: _Piece, b: _Piece) -> bool:
        """Files give frames one by one, and small frames cost less when they are joined."""
        same = a.periodic == b.periodic and np.array_equal(a.kinds, b.kinds)
        return same and self.spectrum.is_sample

    def _measure(self, task: _Task) -> _Measured:
        measured = []
        for piece, *others in task:
            if others:
                fractions = np.concatenate([each.fractions for each in (piece, *others)])
                cells = np.concatenate([each.cells for each in (piece, *others)])
                piece = piece._replace(fractions=fractions, cells=cells)
            frames = len(piece.fractions)
            sums = self.pairs.sums(*piece[:4]) if self.pairs else {}
            sums["frames"] = np.array(frames)
            sums["particles"] = np.bincount(piece.kinds, minlength=len(self.species)) * frames
            sums["volume"] = np.array(np.abs(np.linalg.det(piece.cells)).sum())
            singles = range(1, min(_SINGLE_FRAMES - piece.place + 1, frames))
            runs = np.split(piece.fractions, singles)
            powers = [power for run in runs for power in self.spectrum.measure(run, piece.kinds)]
            measured.append((piece, powers, sums))
        return measured

    def _take(self, measured: _Measured) -> None:
        for piece, powers, sums in measured:
            self.spectrum.add(powers)
            if isinstance(self.spectrum, Spectrum):
                sums |= self.spectrum.sums(piece.fractions, piece.cells[0], piece.kinds)
            self.blocks.add(len(piece.fractions), sums)
