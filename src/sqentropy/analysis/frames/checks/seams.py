"""Whether the pairs that owe their distance to the box are distributed as the others are.

A box that is slightly wrong leaves the pairs inside it alone, and shifts or blurs those that reach
across its boundary or between images. That shows best among the closest pairs, where g(r) is steep.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, chdtrc

from sqentropy.analysis.frames.checks.neighbours import MOST_KINDS, Neighbours
from sqentropy.core.wording import Caveat, option

Array = NDArray[np.float64]

_CHANCE = 1e-7  # for each of a few dozen comparisons
# The factor in the odds that is worth a warning. In a liquid the first is a shift of about 0.01
# spacings. The second is larger, as the particles that travel far may be the small ones.
_ODDS, _ODDS_OF_TRAVELLERS = 1.3, 2.0
_FEWEST_PAIRS = 8
_EXCESS_VARIANCE = 2.0  # pairs share particles, so their counts are only nearly binomial
_FAR_IMAGES = (0.02, 0.1, 0.5)  # quantiles of the number of boxes between two particles
# Particles this close in the file may be bonded, and so be kept in one image.
_ROWS_APART = 3


class _Pairs(NamedTuple):
    frame: NDArray[np.intp]
    r: Array
    kinds: NDArray[np.intp]
    crosses: NDArray[np.bool_]
    """For each axis, whether it reaches across that seam, once the positions are wrapped."""
    crosses_middle: NDArray[np.bool_]
    """Where the seams lie if the positions were wrapped again, about the other usual origin."""
    exposure: Array
    """In proportion to the chance of that."""
    images: Array
    """The square of the number of boxes between the two positions as they were given."""
    stretched: NDArray[np.bool_]
    """Whether a larger box would move them apart."""
    may_be_bonded: NDArray[np.bool_]


def check_seams(frames: Sequence[Neighbours], worth: float) -> Caveat | None:
    """Each frame is `worth` this share of an independent one."""
    frames = [frame for frame in frames if any(frame.batch.periodic)]
    frames = [frame for frame in frames if frame.batch.periodic == frames[0].batch.periodic]
    if not frames:
        return None
    pairs = _Pairs(*map(np.concatenate, zip(*map(_pairs_of, frames, count()), strict=True)))
    pairs = _closest_first(pairs)
    # One wrong edge shows too weakly among the pairs that cross any, so each is also tried alone.
    edges = list(zip(pairs.crosses.T, pairs.crosses_middle.T, pairs.exposure.T, strict=True))
    seams, middles, exposures = zip(*edges, strict=True)
    exposure = 1 - reduce(np.multiply, (1 - each for each in exposures))
    pairs = pairs._replace(crosses=reduce(np.logical_or, seams), exposure=exposure)
    signs: set[str] = set()
    for *both, exposure in [
        (pairs.crosses, reduce(np.logical_or, middles), pairs.exposure),
        *edges,
    ]:
        for crosses in filter(np.any, both):
            signs = signs or _across(crosses, exposure, pairs.kinds, worth)
    if not signs and _varies_by_frame(pairs, worth):
        signs = {"now more and now less"}
    where = "reach across the boundary"
    if not signs and np.any((pairs.images > 0) != pairs.crosses):
        where, signs = "lie in different images of the box", _between_images(pairs, worth)
    if not signs:
        return None
    return Caveat(
        "wrong_box",
        f"the box does not fit the positions, so the result may be far off: pairs that {where} "
        f"come close {max(signs)} often than the others do. Look for a rounded {option('box')}, "
        "one box (such as one CRYST1) for a run at constant pressure, frames that a fit has "
        "turned, or a system that is not periodic and uniform",
    )


def _across(
    crosses: NDArray[np.bool_], exposure: Array, kinds: NDArray[np.intp], worth: float
) -> set[str]:
    signs = set(_departures(crosses, exposure, kinds, worth, _ODDS))
    # Where each particle keeps to a compartment, a seam on a wall is crossed at any r alike.
    if signs and "more" not in _departures(crosses, np.ones(len(crosses)), kinds, worth, 1):
        signs.discard("more")
    return signs


def _varies_by_frame(pairs: _Pairs, worth: float) -> bool:
    """Whether the closest third cross more often in some frames, as if the true box breathed."""
    frames, third = pairs.frame.max(initial=0) + 1, len(pairs.r) // 3
    crossing, exposure, close_crossing, close_exposure = (
        np.bincount(pairs.frame[:end], values[:end], frames)
        for end in (None, third)
        for values in (pairs.crosses, pairs.exposure)
    )
    share = close_exposure / np.maximum(exposure, 1e-300)
    share *= close_crossing.sum() / max(crossing @ share, 1e-300)  # leaves what varies
    variance = crossing * share * (1 - share)
    used = variance > _FEWEST_PAIRS / 2
    squares = ((close_crossing - crossing * share)[used] ** 2 / variance[used]).sum()
    is_large = squares > _EXCESS_VARIANCE * used.sum()
    return bool(is_large and chdtrc(used.sum() * worth, squares * worth) < _CHANCE)


def _between_images(pairs: _Pairs, worth: float) -> set[str]:
    """The same for unwrapped positions, where an error grows with the number of boxes."""
    free = ~pairs.may_be_bonded
    if not free.any():
        return set()
    pairs, even = _Pairs._make(values[free] for values in pairs), np.ones(free.sum())
    for limit in np.unique([0, *np.quantile(pairs.images, _FAR_IMAGES, method="lower")]):
        # Those that stayed in one image may well be the closer, so only the reverse counts.
        if "more" in _departures(
            pairs.images > limit, even, pairs.kinds, worth, _ODDS_OF_TRAVELLERS
        ):
            return {"more"}
    # A wrong length pulls half of them together, and pushes the others apart. After a short run
    # the halves are unequal, by a factor that itself varies with r.
    apart = pairs.images > 0
    stretched = pairs.stretched[apart]
    ratio = (stretched.sum() + 1) / ((~stretched).sum() + 1)
    odds = _ODDS * max(ratio, 1 / ratio)
    found = any(_departures(stretched, even[apart], pairs.kinds[apart], worth, odds))
    return {"more"} if found else set()


def _pairs_of(frame: Neighbours, number: int) -> _Pairs:
    batch, periodic = frame.batch, list(frame.batch.periodic)
    rows, columns = np.nonzero(frame.others > frame.centres[:, None])
    if (molecules := batch.sites.molecules) is not None:
        apart = molecules[frame.centres[rows]] != molecules[frame.others[rows, columns]]
        if len(np.unique(molecules)) > _FEWEST_PAIRS:  # fewer are mere groups
            rows, columns = rows[apart], columns[apart]
    first, second = frame.centres[rows], frame.others[rows, columns]
    starts, steps = frame.places[rows][:, periodic], frame.steps[rows, columns][:, periodic]
    spans = np.maximum(np.ptp(frame.places, axis=0)[periodic], np.abs(steps).max(initial=1e-9))
    joins = frame.steps[rows, columns]
    shifts = np.rint(frame.fractions[second] - frame.fractions[first] - joins)
    a, b = frame.kinds[first], frame.kinds[second]
    return _Pairs(
        np.full(len(rows), number),
        frame.distances[rows, columns],
        np.minimum(a, b) * MOST_KINDS + np.maximum(a, b),
        starts * (starts + steps) < 0,
        np.abs(starts + steps) > 0.5,
        np.abs(steps) / spans,
        (shifts**2).sum(axis=1),
        np.einsum("ij,ij->i", shifts @ batch.cell, joins @ batch.cell) < 0,
        np.minimum(second - first, frame.n - second + first) <= _ROWS_APART,
    )


def _closest_first(pairs: _Pairs) -> _Pairs:
    """In order of their rank among the pairs of the same two types."""
    ranks = np.empty(len(pairs.r))
    for kind in np.flatnonzero(np.bincount(pairs.kinds)):
        rows = np.flatnonzero(pairs.kinds == kind)
        # Equal distances, as in a lattice, must not fall in the order of the file.
        rows = np.random.default_rng(0).permutation(rows)
        ranks[rows[np.argsort(pairs.r[rows].astype(np.float32))]] = np.linspace(0, 1, len(rows))
    order = np.argsort(ranks)
    return _Pairs._make(values.take(order, axis=0) for values in pairs)


def _departures(
    marked: NDArray[Any], exposure: Array, kinds: NDArray[np.intp], worth: float, odds: float
) -> Iterator[str]:
    """Whether the closest 8, 16, 32 ... pairs are marked "more" or "less" often than all are."""
    if len(marked) * worth < 4 * _FEWEST_PAIRS:
        return
    rates = np.bincount(kinds, marked) / np.maximum(np.bincount(kinds, exposure), 1e-300)
    doublings = np.arange(int(np.log2(len(marked) * worth / _FEWEST_PAIRS)))
    ends = (_FEWEST_PAIRS / worth * 2.0**doublings).astype(int)
    seen, expected = (
        np.add.reduceat(each, np.r_[0, ends[:-1]], dtype=float).cumsum()
        for each in (marked[: ends[-1]], exposure[: ends[-1]] * rates[kinds[: ends[-1]]])
    )
    share = np.clip(expected / ends, 1e-9, 1 - 1e-9)
    for sign, hits, chance in (("more", seen, share), ("less", ends - seen, 1 - share)):
        large = hits * (1 - chance) > odds * chance * (ends - hits)
        binomial_tail = betainc(hits * worth + 1e-9, (ends - hits) * worth + 1, chance)
        if np.any(large & (binomial_tail < _CHANCE)):
            yield sign
