"""A few frames from all along a run, whose length is not known until it ends."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sqentropy.core.frames import Batch

# More would slow the checks of a run that is itself analysed in half a second.
POSITIONS = 24_000
_FEWEST_FRAMES, _MOST_FRAMES = 4, 64


def one_frame(batch: Batch, index: int) -> Batch:
    rows = slice(index, index + 1)
    return replace(batch, positions=batch.positions[rows].copy(), numbers=batch.numbers[rows])


class EvenSample:
    """Keeps every frame, and then every second, fourth and so on."""

    def __init__(self) -> None:
        self.frames: list[Batch] = []
        self._seen, self._stride = 0, 1

    def add(self, batch: Batch) -> None:
        count, n, _ = batch.positions.shape
        room = min(max(POSITIONS // n, _FEWEST_FRAMES), _MOST_FRAMES)
        while self._seen + count > room * self._stride:
            self.frames, self._stride = self.frames[::2], 2 * self._stride
        kept = range(-self._seen % self._stride, count, self._stride)
        self.frames += [one_frame(batch, index) for index in kept]
        self._seen += count


def independent_share(frames: Sequence[Batch]) -> float:
    """What each frame is worth, from 1 / len(frames) to 1, by how alike they fill the box.

    It compares the counts in compartments of about one particle, so the order of the particles
    does not matter, and a run that comes back to an earlier state is seen.
    """
    _, n, dim = frames[0].positions.shape
    lengths = np.linalg.norm(frames[0].cell, axis=1)
    grid = np.ceil(lengths * (n / lengths.prod()) ** (1 / dim)).astype(int)
    patterns = np.zeros(grid.prod())
    for frame in frames:
        places = np.floor(frame.fractions()[0] * grid).astype(np.intp)
        counts = np.bincount(np.ravel_multi_index(places.T, grid, "wrap"), minlength=len(patterns))
        patterns += (counts - counts.mean()) / (np.linalg.norm(counts - counts.mean()) or np.inf)
    return len(frames) / max(float(patterns @ patterns), len(frames))
