"""One description of each periodic box, so that a result does not depend on how it was skewed."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import reduced_cell
from sqentropy.core.frames import Batch

# The product of the edges over the volume. The shortest edges never give more than sqrt(2).
_MOST_SKEWED = 1.5


def with_compact_cells(batches: Iterable[Batch]) -> Iterator[Batch]:
    stated = compact = None
    for batch in batches:
        if compact is None or stated is None or not np.array_equal(batch.cell, stated):
            stated, compact = batch.cell, _compact(batch, compact)
        yield batch if compact is batch.cell else replace(batch, cell=compact)


def _compact(batch: Batch, previous: NDArray[np.float64] | None) -> NDArray[np.float64]:
    cell = batch.cell
    if np.count_nonzero(cell) == len(cell):
        return cell
    if previous is not None and all(batch.periodic):
        # Staying near the last cell lets each mode keep its identity from frame to frame.
        change = np.rint(previous @ np.linalg.inv(cell))
        near = change @ cell
        skew = np.linalg.norm(near, axis=1).prod() / batch.volume
        if round(abs(np.linalg.det(change))) == 1 and skew < _MOST_SKEWED:
            return near
    return reduced_cell(cell, batch.periodic)
