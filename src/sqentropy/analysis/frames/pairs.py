"""Pair distances in any box, periodic or not."""

import math

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import ball_volume, box_widths
from sqentropy.core.frames import Batch
from sqentropy.estimators.formulas.blocks import Sums
from sqentropy.structure.distances import count_in_shells
from sqentropy.structure.radial import middles

Array = NDArray[np.float64]

# Distances are in mean spacings. The reach is for 1, 2 and 3 dimensions.
_REACH = (40, 20, 6)
_BINS_PER_SPACING = 400
_DIRECTIONS = 1000
_EXPANSION = 1.06  # of the mean spacing over the first frame's, which is 19% in volume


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

    def shorten(self, reach: float) -> None:
        """Count only as far as a method reads, in mean spacings. Call it before any `sums`."""
        self.edges = self.edges[self.edges <= reach * _EXPANSION * self.spacing]

    def sums(
        self, fractions: Array, cells: Array, kinds: NDArray[np.intp], periodic: tuple[bool, ...]
    ) -> Sums:
        """Over frames (K, N, d), each in its own cell."""
        width, shells, types = self.edges[1], len(self.edges) - 1, self._species
        counts, visible = np.zeros((shells, types, types), dtype=np.int64), np.zeros(shells)
        densities = 1 / np.abs(np.linalg.det(cells))
        # A box that has shrunk no longer holds the outer shells whole.
        whole = np.minimum(box_widths(cells).min(axis=1) / (2 * width) + 1e-6, shells).astype(int)
        for bins in set(whole.tolist()) - {0}:
            rows = slice(None) if np.all(whole == bins) else whole == bins
            counts[:bins] += count_in_shells(
                fractions[rows], cells[rows], width, bins, kinds, types, periodic=periodic
            )
            visible[:bins] += self._share_inside(cells[rows], densities[rows], periodic)[:bins]
        sizes = np.bincount(kinds, minlength=types)
        partners = np.outer(sizes, sizes) - np.diag(sizes)
        volumes = np.diff(ball_volume(self.edges, self._dim))
        return {
            "pairs": counts,
            "ideal_pairs": (volumes * visible)[:, None, None] * partners,
            "bulk_pairs": volumes * (partners.sum() * densities.sum()),
        }

    def _share_inside(self, cells: Array, weights: Array, periodic: tuple[bool, ...]) -> Array:
        """How much of each shell around a random point lies within the open edges, summed."""
        r = middles(self.edges)
        if all(periodic):
            return np.full(len(r), weights.sum())
        cells, places = np.unique(cells, axis=0, return_inverse=True)
        slopes = np.abs(_directions(self._dim) @ np.linalg.inv(cells))[..., ~np.array(periodic)]
        nodes = np.linspace(0, self.edges[-1], 4)  # the share is a cubic in r at most
        shares = np.array([(1 - node * slopes).prod(axis=2).mean(axis=1) for node in nodes])
        return np.polynomial.Polynomial.fit(nodes, shares @ np.bincount(places, weights), 3)(r)
