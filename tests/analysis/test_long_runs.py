"""Long runs and large frames, which are analysed on a sample of the modes and on many cores."""

from functools import cache

import numpy as np
import pytest
from patterns import diffusing_gas

from benchmarks.frames import hard_cores
from sqentropy import Frame, read_frames, trajectory_entropy
from sqentropy.analysis.frames import mode_choice, survey
from sqentropy.analysis.frames.checks.sample import EvenSample, independent_share
from sqentropy.core import pipeline


@cache
def cores(n, frames):
    return hard_cores(n, frames), n ** (1 / 3)


def batches(source, **options):
    return list(read_frames(source, **options).batches())


@pytest.fixture
def sampled(monkeypatch):
    """Treat every run as a long one."""
    return lambda: monkeypatch.setattr(mode_choice, "_MOST_TERMS", 0)


def test_the_result_is_the_same_on_any_number_of_cores_and_from_any_source(monkeypatch, sampled):
    sampled()
    monkeypatch.setattr(survey, "_TASK_POSITIONS", 700)
    frames, box = cores(100, 150)
    results = []
    for count, source in ((1, frames), (5, frames), (2, iter(frames))):
        monkeypatch.setattr(pipeline, "allowed_cores", lambda count=count: count)
        results.append(trajectory_entropy(source, box=box, method="rhnc"))
    assert results[0].excess_entropy == results[1].excess_entropy
    assert results[0].stderr == results[1].stderr
    assert results[0].excess_entropy == pytest.approx(results[2].excess_entropy, abs=1e-9)


def test_joined_frames_keep_their_own_boxes_and_types(sampled):
    rng = np.random.default_rng(0)
    sides, shares = rng.uniform(7, 8, 300), np.repeat(rng.uniform(0.3, 0.7, 30), 10)
    run = [
        Frame(rng.uniform(0, side, (50, 2)), [side, side], np.arange(50) < 50 * share)
        for side, share in zip(sides, shares, strict=True)
    ]
    singly = trajectory_entropy(run, method="green", by_type=True)
    sampled()
    joined = trajectory_entropy(run, method="green", by_type=True)
    assert joined.curve.values == pytest.approx(singly.curve.values, rel=1e-9)
    assert joined.density == pytest.approx(50 / np.mean(sides**2))


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize(("step", "tolerance"), [(0, 0.15), (0.03, 0.15), (9, 0)])
def test_a_sample_of_modes_counts_the_frames_as_all_of_them_do(dim, step, tolerance, sampled):
    frames, box = diffusing_gas(np.random.default_rng(dim), 16, (500, 300, 200)[dim - 1], dim, step)
    every = trajectory_entropy(frames, box=box, method="green")
    sampled()
    some = trajectory_entropy(frames, box=box, method="green")
    assert some.effective_frames == pytest.approx(every.effective_frames, rel=tolerance)
    assert some.excess_entropy == pytest.approx(
        every.excess_entropy, abs=3 * tolerance * every.stderr + 1e-12
    )


def test_a_large_frame_is_checked_all_over():
    (frame,), box = cores(20_000, 1)

    def codes(points):
        return trajectory_entropy(points, box=box, method="green").warning_codes

    assert codes(frame) == ()
    assert "uneven" in codes(frame[np.linalg.norm(frame - box / 2, axis=1) > 0.27 * box])
    lattice = np.indices((27,) * 3).reshape(3, -1).T * box / 27
    lattice += np.random.default_rng(0).normal(0, 0.1, lattice.shape)
    halves = np.r_[frame[frame[:, 0] < box / 2], lattice[lattice[:, 0] > box / 2]]
    assert "bragg_peaks" in codes(halves)


@pytest.mark.parametrize("batch", [1, 7, 1000])
def test_the_sample_spans_the_run_however_it_is_batched(batch):
    frames, sample = np.arange(1000.0)[:, None, None] + np.arange(4)[:, None], EvenSample()
    for first in range(0, 1000, batch):
        sample.add(*batches(frames[first : first + batch], box=2000))
    assert [frame.positions[0, 0, 0] for frame in sample.frames] == list(range(0, 1000, 16))


@pytest.mark.parametrize("distinct", [1, 3, 12])
def test_repeated_frames_count_once_in_any_order_of_frames_and_particles(distinct):
    frames, box = cores(500, 12)
    rng = np.random.default_rng(0)
    run = [Frame(rng.permutation(frames[k % distinct]), [box] * 3) for k in range(12)]
    assert 12 * independent_share(batches(run)) == pytest.approx(distinct, rel=0.25)
