"""The size of a region with open edges, guessed from the extent of its particles.

Edges fitted to each frame's own outermost particles would pass for order where particles are few.
So frames share one size, for as long as they agree with it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import cell_matrix
from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch
from sqentropy.core.wording import Caveat, option
from sqentropy.io.geometry import check_scale

_ENOUGH_POINTS = 20_000
# The span of n uniform points falls short by more than this over n once in 100,000 frames.
_SHORTFALL = 15


class OpenRegion:
    """Stretches the open edges of each cell, which come as unit vectors, to fit the particles."""

    def __init__(self, name: str) -> None:
        self.warnings: dict[str, str] = {}
        self._name = name
        self._settled: NDArray[np.float64] | None = None
        self._waiting: list[Batch] = []
        self._sum, self._weight, self._points = np.zeros(1), 0, 0

    def fit(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        for batch in batches:
            if all(batch.periodic):
                yield from self._release()
                yield batch
            else:
                yield from self._take(batch)
        yield from self._release()

    def _take(self, batch: Batch) -> Iterator[Batch]:
        frames, n, _ = batch.positions.shape
        # The outermost of n uniform points fall short of the edges by 1/(n + 1) each.
        spans = np.ptp(batch.fractions(), axis=1).mean(axis=0) * (n + 1) / max(n - 1, 1)
        lengths = np.where(batch.periodic, 1, spans)
        if self._weight and not _agree(lengths, self._sum / self._weight, n):
            yield from self._release()
        if not self._waiting and self._settled is not None and _agree(lengths, self._settled, n):
            yield self._sized(batch, self._settled)
            return
        weight = frames * (n - 1) * (n + 2)  # as the inverse of the estimate's variance
        self._waiting.append(batch)
        self._sum, self._weight = self._sum + weight * lengths, self._weight + weight
        self._points += frames * n
        if self._points >= _ENOUGH_POINTS:
            yield from self._release()

    def _release(self) -> list[Batch]:
        if not self._waiting:
            return []
        if not self._weight:
            cause = f"one particle cannot show the size of an open region: give {option('box')}"
            raise InputError(f"{self._name}: {cause}")
        self._settled = lengths = self._sum / self._weight
        ready = [self._sized(batch, lengths) for batch in self._waiting]
        self._waiting, self._sum, self._weight, self._points = [], np.zeros(1), 0, 0
        size = " by ".join(f"{length:.5g}" for length in np.linalg.norm(ready[0].cell, axis=1))
        sentence = (
            f"the box was guessed from the extent of the particles, at first {size}, and the "
            f"density with it. They must fill it evenly: give {option('box')} if it is known"
        )
        self.warnings.setdefault("guessed", Caveat("box_guessed", sentence))
        return ready

    def _sized(self, batch: Batch, lengths: NDArray[np.float64]) -> Batch:
        try:
            cell = cell_matrix(batch.cell * np.where(batch.periodic, 1, lengths)[:, None])
            check_scale(cell, float(np.abs(batch.positions).max()))
        except InputError as error:
            raise InputError(f"{self._name}: frame {batch.numbers[0]}: {error}") from error
        return replace(batch, cell=cell)


def _agree(lengths: NDArray[np.float64], others: NDArray[np.float64], n: int) -> bool:
    return bool(np.all(np.abs(lengths - others) <= _SHORTFALL / n * others))
