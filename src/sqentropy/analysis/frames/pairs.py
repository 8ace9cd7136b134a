"""Pair distances in any box, periodic or not."""

import math

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import ball_volume, box_widths
from sqentropy.core.frames import Batch
from sqentropy.core.jit import kernel
from sqentropy.estimators.formulas.blocks import Sums

# Distances are in mean spacings. The reach is for 1, 2 and 3 dimensions.
_REACH = (40, 20, 6)
_BINS_PER_SPACING = 400
_DIRECTIONS = 1000


@kernel
def _count_pairs(
    fractions: NDArray[np.float64],
    cell: NDArray[np.float64],
    wraps: NDArray[np.float64],
    kinds: NDArray[np.intp],
    window: float,
    counts: NDArray[np.int64],
) -> None:
    """Add each pair once. `cell` is in bins. Pairs `window` apart along x are too far."""
    frames, n, dim = fractions.shape
    gaps = np.zeros(dim)
    for frame in range(frames):
        order = np.argsort(fractions[frame, :, 0])
        points, species = fractions[frame][order], kinds[order]
        for i in range(n):
            for later in range(i + 1, i + n if wraps[0] else n):
                j, turn = (later, 0.0) if later < n else (later - n, 1.0)
                gaps[0] = points[j, 0] + turn - points[i, 0]
                if gaps[0] >= window:
                    break
                for axis in range(1, dim):
                    gap = points[j, axis] - points[i, axis]
                    gaps[axis] = gap - wraps[axis] * np.rint(gap)
                square = 0.0
                for axis in range(dim):
                    component = 0.0
                    for edge in range(dim):
                        component += gaps[edge] * cell[edge, axis]
                    square += component * component
                if square < len(counts) ** 2:
                    counts[
                        min(int(math.sqrt(square)), len(counts) - 1), species[i], species[j]
                    ] += 1


def _directions(dim: int) -> NDArray[np.float64]:
    """Unit vectors spread evenly over a half space."""
    share = (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS
    if dim < 3:
        circle = np.column_stack([np.cos(np.pi * share), np.sin(np.pi * share)])
        return np.ones((1, 1)) if dim == 1 else circle
    turn, radius = np.pi * (3 - math.sqrt(5)) * np.arange(_DIRECTIONS), np.sqrt(1 - share**2)
    return np.column_stack([radius * np.cos(turn), radius * np.sin(turn), share])


class Pairs:
    """Turns frames into counts of ordered pairs, beside those of an ideal gas in the same box."""

    def __init__(self, first: Batch, species: int) -> None:
        self._species, self._dim = species, len(first.cell)
        self.spacing = (first.volume / first.positions.shape[1]) ** (1 / self._dim)
        reach = min(box_widths(first.cell).min() / 2, _REACH[self._dim - 1] * self.spacing)
        self.edges = np.linspace(0, reach, math.ceil(reach / self.spacing * _BINS_PER_SPACING) + 1)

    def sums(self, batch: Batch, fractions: NDArray[np.float64], kinds: NDArray[np.intp]) -> Sums:
        thickness, width = box_widths(batch.cell), self.edges[1]
        # A box that has shrunk no longer holds the outer shells whole.
        bins = min(int(thickness.min() / (2 * width) + 1e-6), len(self.edges) - 1)
        counts = np.zeros((len(self.edges) - 1, self._species, self._species), dtype=np.int64)
        wraps = np.array(batch.periodic, dtype=float)
        wrapped = fractions - wraps * np.floor(fractions)
        window = bins * width / thickness[0]
        _count_pairs(wrapped, batch.cell / width, wraps, kinds, window, counts[:bins])
        volumes = np.diff(ball_volume(self.edges, self._dim)) * self._share_inside(batch)
        volumes[bins:] = 0
        sizes = np.bincount(kinds, minlength=self._species)
        partners = (np.outer(sizes, sizes) - np.diag(sizes)) * len(fractions) / batch.volume
        return {
            "pairs": counts + counts.transpose(0, 2, 1),
            "ideal_pairs": volumes[:, None, None] * partners,
            "bulk_pairs": np.diff(ball_volume(self.edges, self._dim)) * partners.sum(),
        }

    def _share_inside(self, batch: Batch) -> NDArray[np.float64] | float:
        """How much of each shell around a random point lies within the open edges."""
        if all(batch.periodic):
            return 1.0
        slopes = np.abs(_directions(self._dim) @ np.linalg.inv(batch.cell))
        nodes = np.linspace(0, self.edges[-1], 4)  # the share is a cubic in r at most
        shares = (1 - nodes[:, None, None] * slopes[:, ~np.array(batch.periodic)]).prod(axis=2)
        cubic = np.polynomial.Polynomial.fit(nodes, shares.mean(axis=1), 3)
        return cubic((self.edges[:-1] + self.edges[1:]) / 2)
