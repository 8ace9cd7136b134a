"""Values and error bars against exact results and the scatter over seeds."""

import numpy as np
import pytest
from patterns import diffusing_gas, hard_rod_structure, hard_rods, ideal_gas, pairs_gas

from sqentropy import Modes, trajectory_entropy


def mode_sum(s, n):
    return (np.log(s) - s + 1).sum() / n


def assert_calibrated(make, exact, runs=25, widest=1.7, **options):
    """Over seeds, the bias is small against the error bar, and the bar matches the scatter."""
    samples = (make(np.random.default_rng(seed)) for seed in range(runs))
    results = [trajectory_entropy(positions, box=box, **options) for positions, box in samples]
    values = np.array([result.excess_entropy for result in results])
    error = np.sqrt(np.mean([result.stderr**2 for result in results]))
    assert abs(values.mean() - exact) < 0.8 * error
    assert 0.6 < error / values.std(ddof=1) < widest
    return results


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_one_ideal_frame_reads_zero_without_warnings(dim):
    results = assert_calibrated(lambda rng: ideal_gas(rng, 1, 400, dim), 0)
    assert not any(result.warnings for result in results)


def test_one_frame_of_very_few_particles_is_unbiased():
    samples = (ideal_gas(np.random.default_rng(seed), 1, 10, 1)[0] for seed in range(300))
    values = [trajectory_entropy(x, box=10, q_max=60).excess_entropy for x in samples]
    assert abs(np.mean(values)) < 3 * np.std(values) / np.sqrt(len(values))


@pytest.mark.parametrize(("frames", "average"), [(30, "shells"), (30, "modes"), (150, "auto")])
def test_many_frames_of_a_known_structure(frames, average):
    n, spread = 60, 0.3
    s = 1 + np.exp(-((Modes.within([n**0.5] * 2, 12).q * spread) ** 2) / 2)
    results = assert_calibrated(
        lambda rng: pairs_gas(rng, frames, n, 2, spread), mode_sum(s, n), q_max=12, average=average
    )
    assert {result.average for result in results} == {"modes" if frames > 100 else average}


@pytest.mark.parametrize("dim", [1, 3])
@pytest.mark.parametrize("step", [0, 0.05])
def test_frozen_or_slow_frames_do_not_pass_for_order(dim, step):
    results = assert_calibrated(
        lambda rng: diffusing_gas(rng, 10, 300, dim, step), 0, widest=2.5, q_max=15
    )
    assert max(result.effective_frames for result in results) < 3


def test_repeating_frames_changes_neither_the_value_nor_the_error():
    positions, box = pairs_gas(np.random.default_rng(0), 60, 200, 2, 0.3)
    once = trajectory_entropy(positions, box=box, q_max=12)
    repeated = trajectory_entropy(np.repeat(positions, 12, axis=0), box=box, q_max=12)
    assert repeated.excess_entropy == pytest.approx(once.excess_entropy, abs=once.stderr / 4)
    assert repeated.stderr == pytest.approx(once.stderr, rel=0.3)
    assert repeated.effective_frames == pytest.approx(60, rel=0.4)


def test_interleaved_runs_count_once_each():
    def make(rng):
        positions, box = ideal_gas(rng, 3, 200, 2)
        return np.tile(positions, (6, 1, 1)), box

    results = assert_calibrated(make, 0, widest=2.5, q_max=15)
    assert np.median([result.effective_frames for result in results]) == pytest.approx(3, rel=0.3)


def test_a_run_with_slow_long_waves_counts_once_however_often_it_is_given():
    positions, box = diffusing_gas(np.random.default_rng(0), 5, 200, 2, 0.4)
    once, again = (
        trajectory_entropy(np.tile(positions, (times, 1, 1)), box=box, q_max=15) for times in (1, 6)
    )
    assert again.effective_frames == pytest.approx(once.effective_frames, rel=0.3)
    assert again.excess_entropy == pytest.approx(once.excess_entropy, abs=once.stderr)


def test_a_lone_particle_of_its_type_does_not_pass_for_a_frozen_one():
    options = {"by_type": True, "types": np.arange(100) == 0, "q_max": 20}
    # The error allows for a variance that one particle's power does not have.
    assert_calibrated(lambda rng: ideal_gas(rng, 5, 100, 2), 0, widest=2.5, **options)


def test_error_of_a_long_correlated_run():
    n, spread, memory = 60, 0.3, 0.9

    def make(rng):
        centres, box = diffusing_gas(rng, 1000, n // 2, 2, 0.1)
        offsets = rng.normal(0, spread, centres.shape)
        for frame in range(1, len(offsets)):
            offsets[frame] = memory * offsets[frame - 1] + (1 - memory**2) ** 0.5 * offsets[frame]
        return np.concatenate([centres, centres + offsets], axis=1), box

    s = 1 + np.exp(-((Modes.within([(n / 2) ** 0.5] * 2, 10).q * spread) ** 2) / 2)
    assert_calibrated(make, mode_sum(s, n), runs=20, q_max=10)


def test_one_frame_of_hard_rods_has_a_cautious_error():
    exact = mode_sum(hard_rod_structure(Modes.within([500 / 0.6], 40).q, 0.6), 500)
    assert_calibrated(lambda rng: hard_rods(rng, 1, 500, 0.6), exact, widest=3, q_max=40)


@pytest.mark.parametrize("packing", [0.05, 0.3, 0.7])
def test_hard_rods_with_the_automatic_cutoff_and_the_tail(packing):
    positions, box = hard_rods(np.random.default_rng(0), 600, 200, packing)
    result = trajectory_entropy(positions, box=box)
    exact = -packing / (2 * (1 - packing))
    assert result.excess_entropy == pytest.approx(exact, rel=0.08)
    assert result.excess_entropy + result.tail == pytest.approx(
        exact, abs=3 * result.stderr - 0.01 * exact
    )


def test_ginibre_points_seen_through_an_open_window():
    rng, size, side = np.random.default_rng(0), 300, 21.0
    frames = []
    for _ in range(12):
        matrix = (rng.normal(size=(size, size)) + 1j * rng.normal(size=(size, size))) / np.sqrt(2)
        points = np.linalg.eigvals(matrix).view(float).reshape(-1, 2)
        frames.append(points[(np.abs(points) < side / 2).all(axis=1)])
    options = {"box": side, "boundary": "open"}
    result = trajectory_entropy(frames, q_max=8, **options)
    assert result.density == pytest.approx(1 / np.pi, rel=0.02)
    assert 0.6 < result.excess_entropy / ((1 - np.pi**2 / 6) / 2) < 1  # the edges fill in low q
    # Green's integral, here of g = 1 - exp(-r^2), is corrected for the edges.
    green = trajectory_entropy(frames, method="green", **options)
    assert green.excess_entropy == pytest.approx(-(2 - np.pi**2 / 6) / 2, abs=3 * green.stderr)


@pytest.mark.parametrize("method", ["structure_factor", "green", "hernando"])
@pytest.mark.parametrize("dim", [1, 3])
def test_an_ideal_mixture_reads_zero(method, dim):
    options = {"by_type": True, "types": np.arange(300) % 10 // 4, "method": method, "q_max": 12}
    assert_calibrated(lambda rng: ideal_gas(rng, 2, 300, dim), 0, widest=2.5, **options)


@pytest.mark.parametrize("step", [0, 0.1])
def test_green_on_correlated_frames(step):
    options = {"method": "green", "q_max": 15, "widest": 2.5}
    assert_calibrated(lambda rng: diffusing_gas(rng, 10, 300, 1, step), 0, **options)
