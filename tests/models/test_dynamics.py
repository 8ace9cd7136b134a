"""The vector kernels against exact replays, and against the plain float64 loops."""

import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sqentropy.core.simd.vector import LANES
from sqentropy.models import randorg, shear
from sqentropy.models.catalog import StatePoint
from sqentropy.models.kernels import lanes
from sqentropy.models.kernels.plain import plain_randorg, plain_shear
from sqentropy.models.kernels.random import draw_normals, uniform_words
from sqentropy.models.sampling import dynamics_of, ideal_start, sample

contacts = st.sampled_from(["forward", "mutual"])


def evolved(point, count, limit, seed=1):
    positions, streams = ideal_start(point, seed, "test", 0, count)
    return positions, dynamics_of(point).evolve(point, positions, streams, limit)


def plain(point, count, limit):
    rng = np.random.default_rng(1)
    if point.model == "shear":
        return plain_shear(rng, count, point.n, point.control, point.contact == "mutual", limit)
    return plain_randorg(rng, count, point.n, point.control, limit)


def colliding(point, positions, slack=0.0):
    """The paper's definitions, over all pairs, for positions (K, N, d)."""
    offsets = (positions[:, None] - positions[:, :, None]) % point.length
    if point.model == "shear":
        ahead = 1 + point.control + slack
        behind = ahead if point.contact == "mutual" else 1 + slack
        close = (offsets[..., 0] < ahead) | (point.length - offsets[..., 0] < behind)
    else:
        close = np.linalg.norm(np.minimum(offsets, point.length - offsets), axis=-1) < 1 + slack
    return (close & ~np.eye(point.n, dtype=bool)).any(axis=2)


def replay_shear(point, start, stream, limit):
    """One realisation in NumPy, with the kernel's random numbers and its grid of 2^30."""
    period, moves = 1 << 30, 0
    x = np.sort(start[:, 0]).astype(np.int64) >> 2
    states = np.repeat(stream[:, None], LANES, axis=1)
    kicks = np.empty((point.n + point.n % 2, LANES), dtype=np.int32)
    for step in range(limit + 1):
        active = colliding(point, x[None, :, None] * (point.length / period))[0]
        if step == limit or not active.any():
            break
        draw_normals(states, period / point.length * math.sqrt(0.5), kicks)
        x, moves = np.sort(x + active * kicks[: point.n, 0]), moves + active.sum()
        while x[-1] > x[0] + period:
            x = np.sort([x[-1] - period, *x[1:-1], x[0] + period])
    return x % period * 4, not active.any(), step, moves


@given(n=st.integers(2, 24), gamma=st.sampled_from([0, 1.5, 3.7, 6, 500]), contact=contacts)
def test_shear_follows_an_exact_replay(n, gamma, contact):
    point = StatePoint("shear", n, gamma, contact)
    start, streams = ideal_start(point, 1, "test", 0, 20)
    positions, runs = evolved(point, 20, 100)
    for k in (0, 7, 19):
        x, *outcome = replay_shear(point, start[k], streams[k], 100)
        np.testing.assert_array_equal(positions[k, :, 0], x)
        assert [runs.absorbed[k], runs.steps[k], runs.moves[k]] == outcome


@pytest.mark.parametrize("n", [48, 49, 400, 403])
@pytest.mark.parametrize(("gamma", "contact"), [(0.3, "forward"), (3.6, "mutual"), (50, "forward")])
def test_packed_kicks_follow_an_exact_replay(n, gamma, contact, monkeypatch):
    monkeypatch.setattr(shear, "_PACKED_FROM", 0)
    point = StatePoint("shear", n, gamma, contact)
    start, streams = ideal_start(point, 1, "test", 0, LANES + 3)
    positions, runs = evolved(point, LANES + 3, 40)
    for k in (5, LANES + 2):
        x, *outcome = replay_shear(point, start[k], streams[k], 40)
        np.testing.assert_array_equal(positions[k, :, 0], x)
        assert [runs.absorbed[k], runs.steps[k], runs.moves[k]] == outcome


@given(n=st.integers(2, 70), gamma=st.sampled_from([0, 2, 3.7, 500]), contact=contacts)
def test_packed_and_dense_steps_agree(n, gamma, contact):
    outcomes = []
    for packed_from in (0, 10**6):
        with patch.multiple(shear, _PACKED_FROM=packed_from):
            outcomes.append(evolved(StatePoint("shear", n, gamma, contact), 21, 500))
    np.testing.assert_equal(*outcomes)


@given(
    point=st.sampled_from(
        [StatePoint("shear", n, 3.7) for n in (3, 20, 61)] + [StatePoint("randorg", 12, 0.44)]
    ),
    stop=st.integers(0, 600),
)
def test_a_resumed_run_is_the_run_that_never_stopped(point, stop):
    whole, expected = evolved(point, 20, 600)
    positions, first = evolved(point, 20, stop)
    second = dynamics_of(point).evolve(point, positions, first.streams, 600 - stop, resume=True)
    np.testing.assert_array_equal(positions, whole)
    np.testing.assert_array_equal(first.moves + second.moves, expected.moves)


@pytest.mark.parametrize("n", [2, 3, 5])
def test_shear_survives_drifting_many_times_round_a_small_box(n):
    point = StatePoint("shear", n, 50.0)
    start, streams = ideal_start(point, 1, "test", 0, LANES)
    positions, _ = evolved(point, LANES, 3000)
    x, *_ = replay_shear(point, start[3], streams[3], 3000)
    np.testing.assert_array_equal(positions[3, :, 0], x)


@given(n=st.integers(2, 60), area_fraction=st.sampled_from([0.01, 0.3, 0.6, 0.9]))
def test_randorg_kicks_exactly_the_overlapping_disks(n, area_fraction):
    point = StatePoint("randorg", n, area_fraction)
    start, streams = ideal_start(point, 1, "test", 0, 40)
    positions, runs = evolved(point, 40, 1)
    active = colliding(point, start * (point.length / 2**32))
    np.testing.assert_array_equal((positions != start).any(axis=2), active)
    np.testing.assert_array_equal(runs.moves, active.sum(axis=1))
    radii = 0.5 * np.sqrt(uniform_words(streams, 2 * n)[:, ::2] / 2**32)
    kicks = (positions - start).view(np.int32) * (point.length / 2**32)
    np.testing.assert_allclose(np.linalg.norm(kicks, axis=2), radii * active, atol=1e-5)


def test_randorg_kicks_are_uniform_over_a_disk():
    point = StatePoint("randorg", 50, 0.9)
    start, _ = ideal_start(point, 1, "test", 0, 4000)
    kicks = (evolved(point, 4000, 1)[0] - start).view(np.int32) * (point.length / 2**32)
    x, y = kicks[kicks.any(axis=2)].T
    area, turns = (x * x + y * y) / 0.25, np.arctan2(y, x) / math.tau % 1
    counts = np.histogram2d(area, turns, 16, [(0, 1), (0, 1)])[0]
    assert stats.chisquare(counts.ravel()).pvalue > 1e-3


@pytest.mark.parametrize("cells", [False, True])
def test_randorg_resolves_contact_far_below_its_coarse_pass(monkeypatch, cells):
    monkeypatch.setattr(randorg, "_PAIRS_UP_TO", 0 if cells else 100)
    point, rng = StatePoint("randorg", 2, 0.002), np.random.default_rng(1)
    positions, streams = ideal_start(point, 1, "test", 0, 2000)
    distance = 1 + rng.choice([-1, 1], 2000) * 10 ** rng.uniform(-6, -2.5, 2000)
    offset = distance * np.exp(1j * rng.uniform(0, math.tau, 2000)) * 2**32 / point.length
    positions[:, 1] = positions[:, 0] + np.rint([offset.real, offset.imag]).T.astype(np.int64)
    absorbed = randorg.evolve(point, positions, streams, 0).absorbed
    np.testing.assert_array_equal(absorbed, distance > 1)


@pytest.mark.parametrize(("n", "area_fraction"), [(2, 0.9), (5, 0.6), (9, 0.01), (301, 0.42)])
def test_cell_list_equals_the_pass_over_all_pairs(monkeypatch, n, area_fraction):
    outcomes = []
    for threshold in (0, 10**6):
        monkeypatch.setattr(randorg, "_PAIRS_UP_TO", threshold)
        outcomes.append(evolved(StatePoint("randorg", n, area_fraction), 20, 200))
    np.testing.assert_equal(*outcomes)


NEAR_CRITICAL = pytest.mark.parametrize(
    "point",
    [
        StatePoint("shear", 11, 3.6),
        StatePoint("shear", 10, 3.3, "mutual"),
        StatePoint("randorg", 10, 0.44),
    ],
    ids=lambda point: point.name,
)


@NEAR_CRITICAL
def test_absorbed_means_no_collision_in_both_kernels(point):
    runs = sample(point, 1, 500, 500)
    for positions, absorbed in [(runs.positions, runs.absorbed), plain(point, 500, 500)[:2]]:
        assert 0.05 < absorbed.mean() < 0.95
        assert not colliding(point, positions[absorbed], slack=-1e-6).any()
        assert colliding(point, positions[~absorbed], slack=1e-6).any(axis=1).all()


def smallest_distances(point, positions):
    offsets = (positions[:, None] - positions[:, :, None]) % point.length
    distances = np.linalg.norm(np.minimum(offsets, point.length - offsets), axis=-1)
    return np.sort(distances, axis=2)[:, :, 1].mean(axis=1)


@NEAR_CRITICAL
def test_lifetimes_and_structure_match_the_plain_loops(point):
    positions, runs = evolved(point, 8000, 600)
    positions = positions * (point.length / 2**32)
    plain_positions, _, plain_steps = plain(point, 4000, 600)
    assert stats.ks_2samp(runs.steps, plain_steps).pvalue > 1e-3
    spacings = (smallest_distances(point, x) for x in (positions, plain_positions))
    assert stats.ks_2samp(*spacings).pvalue > 1e-3


def test_rounding_does_not_bias_shear_at_a_thousand_particles():
    point = StatePoint("shear", 1000, 3.7)
    ours, theirs = sample(point, 1, 1000, 300).positions, plain(point, 250, 300)[0]

    def gap_shares(positions):
        gaps = np.diff(np.sort(positions[:, :, 0]))
        return np.stack([(gaps < edge).mean(axis=1) for edge in (1, 4.7, 4.71, 5.2, 7)], axis=1)

    assert stats.ttest_ind(gap_shares(ours), gap_shares(theirs)).pvalue.min() > 1e-3


def test_shear_kicks_have_no_drift_and_variance_one_half_at_a_thousand_particles():
    point, steps = StatePoint("shear", 1000, 5000.0), 25
    start, _ = ideal_start(point, 1, "test", 0, 4000)
    positions, _ = evolved(point, 4000, steps)
    # Every particle always moves, so the sum of positions is a plain random walk.
    walk = (positions - start).sum(axis=(1, 2), dtype=np.uint32).view(np.int32)
    walk = walk * (point.length / 2**32) / math.sqrt(0.5 * point.n * steps)
    assert abs(walk.mean()) < 4 / math.sqrt(4000)
    assert walk.var() == pytest.approx(1, abs=4 * math.sqrt(2 / 4000))


@NEAR_CRITICAL
def test_returning_to_python_between_steps_changes_nothing(monkeypatch, point):
    expected = evolved(point, 40, 200)
    monkeypatch.setattr(lanes, "_WORK_PER_CALL", 30)
    np.testing.assert_equal(evolved(point, 40, 200), expected)
