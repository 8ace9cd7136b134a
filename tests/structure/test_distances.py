"""The pair counter, against every distance worked out one by one."""

import os
import subprocess
import sys
from itertools import product

import numpy as np
import pytest

from sqentropy.core.boxes import box_widths
from sqentropy.structure.distances import PairBins, closest_approach, count_in_shells, count_pairs


def plain_distances(frame, cell, periodic, groups):
    """For each i < j of different groups, the least distance over all the images."""
    i, j = np.triu_indices(len(frame), 1)
    if groups is not None:
        i, j = i[groups[i] != groups[j]], j[groups[i] != groups[j]]
    frame = np.where(periodic, frame % 1, frame)
    gaps = (frame[i] - frame[j]) @ cell
    images = np.array(list(product(*[(-1, 0, 1) if wraps else (0,) for wraps in periodic]))) @ cell
    squares = (gaps**2).sum(axis=1) + (2 * images @ gaps.T + (images**2).sum(axis=1)[:, None]).min(
        0
    )
    return i, j, np.sqrt(squares)


def random_case(seed):
    rng = np.random.default_rng(seed)
    dim, types = 1 + seed % 3, int(rng.choice([1, 1, 2, 5, 16]))
    n, frames = int(rng.choice([2, 17, 64, 300, 500])), 2
    cells = np.eye(dim) * rng.uniform(0.6, 1.6, dim) + rng.uniform(-0.2, 0.2, (frames, dim, dim))
    cells *= 10.0 ** rng.integers(-9, 4)
    periodic = tuple(rng.random(dim) < 0.7)
    fractions = rng.random((frames, n, dim)) + rng.integers(-3, 3, (frames, n, dim)) * periodic
    reach = box_widths(cells).min() * rng.choice([0.5, 0.3, 0.2, 0.1])
    kinds = rng.integers(types, size=n)
    groups = rng.integers(-5, n // 3, n) * 10**10 if seed % 2 else None
    return rng, fractions, cells, reach, kinds, types, {"groups": groups, "periodic": periodic}


def joined_bins(cores, reaches, size=40):
    """Bins end to end, with the second edge of each pair of types at its core."""
    first, second = np.triu_indices(len(cores))
    starts = np.empty(cores.shape)
    starts[first, second] = starts[second, first] = np.arange(len(first)) * 1000.0 * size
    scale = size / (reaches - cores)
    inner = np.ceil(cores * scale)
    return PairBins(scale, starts + inner - cores * scale, starts + inner + size), starts + inner


@pytest.mark.parametrize("seed", range(36))
def test_counts_are_those_of_a_plain_loop(seed):
    rng, fractions, cells, reach, kinds, types, options = random_case(seed)
    shares = rng.uniform(0.7, 1, (types, types))
    shares = np.minimum(shares, shares.T)
    bins, _ = joined_bins(reach * shares**8 / 3, reach * shares / shares.max())
    counts = count_pairs(fractions, cells, bins, kinds, each_frame=True, **options)
    assert np.array_equal(counts.sum(axis=0), count_pairs(fractions, cells, bins, kinds, **options))
    for frame, cell, found in zip(fractions, cells, counts, strict=True):
        i, j, r = plain_distances(frame, cell, **options)
        scale, offset, last = (table[kinds[i], kinds[j]] for table in bins)
        # Only a pair within rounding of an edge may fall on either side.
        rounding = 3e-7 * r + 1e-9 * np.abs(cell).max()
        low, high = ((r + sign * rounding) * scale + offset for sign in (-1, 1))
        sure = low.astype(int) == high.astype(int)
        extra = found - np.bincount(low[sure & (low < last)].astype(int), minlength=len(found))
        assert extra.min() == 0
        assert extra.sum() <= np.count_nonzero(~sure & (low < last))


@pytest.mark.parametrize("seed", range(100, 118))
def test_the_closest_approach_is_that_of_a_plain_loop_and_no_pair_is_counted_inside(seed):
    _, fractions, cells, reach, kinds, types, options = random_case(seed)
    expected = np.full((types, types), reach)
    for frame, cell in zip(fractions, cells, strict=True):
        i, j, r = plain_distances(frame, cell, **options)
        np.minimum.at(expected, (kinds[i], kinds[j]), r)
    least = closest_approach(fractions, cells, reach, kinds, types, **options)
    assert least == pytest.approx(np.minimum(expected, expected.T), rel=1e-6, abs=2e-8 * reach)

    bins, outside = joined_bins(np.minimum(least * (1 - 1e-5), 0.9 * reach), reach)
    counts = count_pairs(fractions, cells, bins, kinds, **options)
    for a, b in zip(*np.triu_indices(types), strict=True):
        assert not counts[int(bins.offset[a, b]) : int(outside[a, b])].any()
        assert counts[int(outside[a, b])] or least[a, b] > 0.9 * reach


def test_the_shells_of_a_large_rock_salt_lattice():
    side = 30
    sites = np.indices((side,) * 3).reshape(3, -1).T
    kinds = sites.sum(axis=1) % 2
    counts = count_in_shells(sites[None] / side, side * np.eye(3), 0.15, 14, kinds, 2)
    expected = np.zeros((14, 2, 2))
    for square, neighbours in ((1, 6), (2, 12), (3, 8), (4, 6)):
        expected[int(square**0.5 / 0.15)] = neighbours * np.eye(2)[:: -1 if square % 2 else 1]
    assert np.array_equal(counts, expected * side**3 / 2)


def test_particles_on_one_spot_and_frames_without_pairs():
    assert count_in_shells(np.zeros((1, 2000, 2)), np.eye(2), 0.01, 2).ravel().tolist() == [
        2000 * 1999,
        0,
    ]
    for shape in ((0, 5, 3), (2, 0, 3), (2, 1, 3)):
        assert not count_in_shells(np.zeros(shape), np.eye(3), 0.1, 3, periodic=False).any()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((0.1, 6), "half the thickness"),
        ((0.1, 2, [0, 1, 2], 2), "numbered from 0 to 1"),
        ((0.1, 2, [0, 1], 2), "each of the 3 particles"),
        ((0.1, 2, [0, 1, 2], 17), "16 types at most"),
    ],
)
def test_what_cannot_be_counted_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        count_in_shells(np.zeros((1, 3, 3)), np.eye(3), *arguments)


@pytest.mark.long
def test_a_processor_without_wide_vectors_counts_the_same():
    plain = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    command = [sys.executable, "-m", "pytest", "-q", __file__, "-k", "plain_loop"]
    subprocess.run(command, env=plain, check=True)
