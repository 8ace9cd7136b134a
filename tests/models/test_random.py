import numpy as np
import pytest
from scipy import stats

from sqentropy.core.simd.vector import LANES
from sqentropy.models.kernels.random import draw_normals, make_streams, splitmix64, uniform_words

DEVIATION = 2.0**24


def lane_states(seed):
    return np.ascontiguousarray(make_streams(seed, "test", 0, LANES).T)


def normals(states, rows):
    out = np.empty((rows, LANES), dtype=np.int32)
    draw_normals(states, DEVIATION, out)
    return out / DEVIATION


def test_generators_give_the_outputs_of_the_authors_c_code():
    # As listed in the tests of the rand_xoshiro crate.
    words = uniform_words(np.array([[1, 2, 3, 4]], dtype=np.uint32), 10)
    assert words[0].tolist() == [
        *(5, 12295, 25178119, 27286542, 39879690),
        *(1140358681, 3276312097, 4110231701, 399823256, 2144435200),
    ]
    seeds = splitmix64(1477776061723855037, np.array([0, 1, 49], dtype=np.uint64))
    assert seeds.tolist() == [1985237415132408290, 2979275885539914483, 15419692541594102413]


def test_streams_continue_and_ignore_their_neighbours():
    whole = uniform_words(make_streams(1, "a", 0, 37), 9)
    streams = make_streams(1, "a", 5, 32)
    parts = np.hstack([uniform_words(streams, 4), uniform_words(streams, 5)])
    np.testing.assert_array_equal(parts, whole[5:])


def test_seeds_and_names_share_no_stream():
    streams = [make_streams(seed, name, 0, 5000) for seed in (0, 1, 2**63) for name in "ab"]
    assert len(np.unique(np.concatenate(streams).view(np.uint64))) == 2 * 6 * 5000


def test_first_words_of_consecutive_streams_are_jointly_uniform():
    words = uniform_words(make_streams(1, "a", 0, 200_000), 3) >> 28
    for first, second in [(words[::2, 0], words[1::2, 0]), words.T[:2], words.T[1:]]:
        assert stats.chisquare(np.bincount(16 * first + second, minlength=256)).pvalue > 1e-3


def test_normals_have_the_right_body_and_tails():
    edges = np.array([-7, -5, -4.5, -4, -3.5, -3, -2, -1, -0.5, -0.01, 0])
    edges = np.concatenate([edges, -edges[-2::-1]])
    states, counts, squares, rounds, size = lane_states(1), 0, 0.0, 32, 1 << 20
    for _ in range(rounds):
        values = np.sort(normals(states, size // LANES).astype(np.float32), axis=None)
        counts += np.diff(np.searchsorted(values, edges.astype(np.float32)))
        squares += np.square(values, dtype=float).mean() / rounds
    expected = np.diff(stats.norm.cdf(edges)) * rounds * size
    assert counts.sum() == rounds * size
    assert expected[0] > 9
    assert np.all(abs(counts - expected) < 4 * np.sqrt(expected))
    assert squares == pytest.approx(1, abs=4 * np.sqrt(2 / (rounds * size)))


@pytest.mark.parametrize("power", [1, 2])
def test_normals_are_independent_across_lanes_pairs_and_calls(power):
    states, rows = lane_states(2), 100_000
    first, second = normals(states, 2 * rows), normals(states, 2 * rows)
    series = np.hstack([first[::2], first[1::2], np.roll(first[::2], 1, axis=0), second[::2]])
    correlation = np.corrcoef(series**power, rowvar=False)
    assert abs(correlation - np.eye(4 * LANES)).max() < 5 / np.sqrt(rows)
