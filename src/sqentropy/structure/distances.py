"""Counts of the distances between particles, in any cell, in a time linear in their number.

Positions become 32-bit fractions of the cell, whose differences wrap to the nearest image by
themselves. A distance is good to 3e-7 of itself, plus 4e-10 of the cell's size.
"""

from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sqentropy.core.boxes import box_widths
from sqentropy.core.configurations import FULL_TURN
from sqentropy.structure.distances_kernel import MOST_TYPES, sweep

Array = NDArray[np.float64]

# The search reaches this much further than asked, so that single precision loses no pair.
_MARGIN = 1 + 1e-5
# Emptier compartments than this cost more to visit than they save.
_LEAST_PER_COMPARTMENT = 4


class Binning(Protocol):
    """Types a and b at distance r lie in bin `int(r * scale[a, b] + offset[a, b])`.

    They count only if that is below `last[a, b]`. All three are symmetric, and not negative.
    """

    @property
    def scale(self) -> Array: ...
    @property
    def offset(self) -> Array: ...
    @property
    def last(self) -> Array: ...


class PairBins(NamedTuple):
    """The plainest `Binning`."""

    scale: Array
    offset: Array
    last: Array


def count_pairs(
    fractions: Array,
    cells: Array,
    bins: Binning,
    kinds: ArrayLike | None = None,
    *,
    groups: ArrayLike | None = None,
    periodic: bool | tuple[bool, ...] = True,
    each_frame: bool = False,
) -> NDArray[np.int64]:
    """One flat histogram of the pairs, each counted once. It ends with the empty bin max(last).

    `fractions` (K, N, d) are of the edges of `cells`, (K, d, d) or one (d, d), and need not lie
    inside. `kinds` numbers the type of each particle from 0. Pairs that share a number in `groups`
    are left out. With `each_frame` there is a row for each frame, in place of their sum.
    The bins may reach half way across the periodic cell at most.
    """
    if not (np.all(bins.scale > 0) and np.all(bins.offset >= 0)) or np.any(bins.last % 1):
        raise ValueError("bins need a positive scale, no negative offset, and a whole last bin")
    types = len(bins.scale)
    reach = float(np.max((bins.last - bins.offset) / bins.scale))
    counts = np.zeros((len(fractions) if each_frame else 1, int(np.max(bins.last)) + 1), np.int64)
    if reach > 0:
        table = np.zeros((3, MOST_TYPES, MOST_TYPES))
        labels = _labels(fractions.shape[1], kinds, types, groups)
        table[:, :types, :types] = bins.scale * (reach * _MARGIN), bins.offset, bins.last
        layout = _layout(fractions, cells, reach, periodic)
        sweep(*layout, labels, types, table.reshape(3, -1), counts, np.empty(0))
    return counts if each_frame else counts[0]


def count_in_shells(
    fractions: Array,
    cells: Array,
    width: float,
    shells: int,
    kinds: ArrayLike | None = None,
    types: int = 1,
    **options: Any,
) -> NDArray[np.int64]:
    """Ordered pairs in even shells from r = 0, with the shape (..., shells, types, types).

    A pair of like particles thus counts twice. The options are those of `count_pairs`.
    """
    bins, places, orders = _shells(width, shells, types)
    return count_pairs(fractions, cells, bins, kinds, **options)[..., places] * orders


@lru_cache(maxsize=8)
def _shells(width: float, shells: int, types: int) -> tuple[PairBins, Any, Any]:
    """The bins, each shell's place among them, and how many orders each pair of types has."""
    first, second = np.triu_indices(types)
    place = np.empty((types, types), dtype=int)
    place[first, second] = place[second, first] = np.arange(len(first))
    bins = PairBins(np.full(place.shape, 1 / width), place * float(shells), (place + 1.0) * shells)
    return bins, np.arange(shells)[:, None, None] + place * shells, 1 + np.eye(types, dtype=int)


def closest_approach(
    fractions: Array,
    cells: Array,
    reach: float,
    kinds: ArrayLike | None = None,
    types: int = 1,
    *,
    groups: ArrayLike | None = None,
    periodic: bool | tuple[bool, ...] = True,
) -> Array:
    """The least distance in any frame for each two types, or `reach` if that is less.

    The arguments are those of `count_pairs`, which finds the same distances to 1e-6 of themselves.
    """
    least = np.full((MOST_TYPES, MOST_TYPES), np.inf)
    labels = _labels(fractions.shape[1], kinds, types, groups)
    layout = _layout(fractions, cells, reach, periodic)
    sweep(*layout, labels, types, np.empty((3, 0)), np.empty((1, 0), np.int64), least.reshape(-1))
    return np.minimum(np.minimum(least, least.T)[:types, :types] * (reach * _MARGIN), reach)


def _labels(
    n: int, kinds: ArrayLike | None, types: int, groups: ArrayLike | None
) -> NDArray[np.uint32]:
    """The group and the type of each particle, in one number."""
    if types > MOST_TYPES:
        raise ValueError(f"pairs are counted for {MOST_TYPES} types at most, not {types}")
    if any(values is not None and np.shape(values) != (n,) for values in (kinds, groups)):
        raise ValueError(f"kinds and groups need a number for each of the {n} particles")
    numbers = np.arange(n) if groups is None else np.unique(groups, return_inverse=True)[1]
    labels = (numbers * MOST_TYPES).astype(np.uint32)
    if kinds is not None and n:
        if np.min(kinds) < 0 or np.max(kinds) >= types:
            raise ValueError(f"kinds must be numbered from 0 to {types - 1}")
        labels += np.asarray(kinds, dtype=np.uint32)
    return labels


def _layout(
    fractions: Array, cells: Array, reach: float, periodic: bool | tuple[bool, ...]
) -> tuple[Array, NDArray[np.float32], NDArray[np.int64]]:
    """The fractions, metrics and numbers of compartments that `sweep` takes."""
    frames, n, dim = fractions.shape
    cells = np.reshape(cells, (-1, dim, dim))
    if len(cells) not in (1, frames):
        raise ValueError(f"there are {len(cells)} cells for {frames} frames")
    wraps = np.broadcast_to(periodic, dim)
    shares = reach * _MARGIN / box_widths(cells)
    if np.any(shares[:, wraps] > _MARGIN**2 / 2):
        raise ValueError(f"a reach of {reach:g} is more than half the thickness of the cell")
    if fractions.size and not wraps.all():
        # An open axis is a periodic one with a vacuum that no pair reaches across.
        extents = np.array([np.ptp(fractions[..., axis]) for axis in range(dim)])
        widest = shares.max(axis=0) * _MARGIN
        periods = np.where(wraps, 1, np.maximum(extents, widest) + widest)
        fractions, cells, shares = fractions / periods, cells * periods[:, None], shares / periods
    metrics = np.zeros((len(cells), 3, 3), np.float32)
    triangles = np.linalg.cholesky(cells @ cells.transpose(0, 2, 1))
    metrics[:, :dim, :dim] = triangles / (reach * _MARGIN * FULL_TURN)
    grid = np.ones(3, np.int64)
    grid[:dim] = np.clip(1 / shares.max(axis=0, initial=1 / max(n, 1)), 1, None)
    while grid.prod() > max(n / _LEAST_PER_COMPARTMENT, 1):
        grid[grid.argmax()] *= 0.8
    grid[grid < 4] = 1  # of three or fewer compartments in a ring, each touches all the others
    return np.require(fractions, float, ["C", "A", "W"]), metrics, grid
