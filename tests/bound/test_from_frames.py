import math

import numpy as np
import pytest
from scipy.signal import lfilter

from benchmarks import bound_fluids as fluids
from sqentropy import Frame, InputError, read_frames, trajectory_bound
from sqentropy.analysis.maxent import conclusion
from sqentropy.analysis.maxent import reading as frame_sample
from sqentropy.core.series import inefficiency


def quick(positions, box=None, seed=0):
    return trajectory_bound(positions, box=box, seed=seed, effort="quick")


def assert_bounds(bound, known, tolerance):
    assert known - 2 * bound.stderr < bound.excess_entropy < known + tolerance * abs(known)


def warned(bound, words):
    return any(words in warning for warning in bound.warnings)


@pytest.mark.parametrize("packing", [0.2, 0.5, 0.8])
def test_hard_rods(packing):
    bound = quick(*fluids.hard_rods(40, packing, 10_000, seed=1))
    assert_bounds(bound, fluids.hard_rod_entropy(40, packing), 0.03)
    assert bound.converged
    assert bound.r[1] == pytest.approx(1, abs=1e-3)
    assert (bound.fit_correction, bound.size_correction) == (0, 0)
    assert bound.excess_entropy == pytest.approx(bound.energy + bound.log_partition)


def test_hard_disks():
    bound = quick(*fluids.fluid(64, 2, 1.6 / math.pi, None, 1000, seed=1))
    assert_bounds(bound, fluids.henderson_disk_entropy(0.4), 0.04)


def test_hard_spheres():
    bound = quick(*fluids.fluid(125, 3, 1.8 / math.pi, None, 600, seed=1))
    assert_bounds(bound, fluids.carnahan_starling_entropy(0.3), 0.03)


def test_the_lennard_jones_fluid_gives_back_its_entropy_and_its_potential():
    bound = quick(*fluids.fluid(125, 3, 0.75, 1.0, 1000, seed=1))
    assert_bounds(bound, -2.655, 0.03)
    r = np.linspace(1, 2.5, 30)
    # A dense liquid hardly feels a smooth, long-range error.
    assert np.interp(r, bound.r, bound.potential) == pytest.approx(4 * (r**-12 - r**-6), abs=0.3)
    assert bound.mismatch < 0.03


def test_a_small_model_stands_in_for_many_particles():
    bound = quick(*fluids.hard_rods(3000, 0.5, 60, seed=1))
    assert bound.model_particles == 256
    assert_bounds(bound, fluids.hard_rod_entropy(3000, 0.5), 0.03)
    exact = fluids.hard_rod_entropy(3000, 0.5) - fluids.hard_rod_entropy(256, 0.5)
    assert bound.size_correction == pytest.approx(exact, rel=0.5)


@pytest.mark.parametrize("frames", [1, 4, 60, 3000])
def test_errors_cover_the_scatter_and_the_bound_holds_however_few_the_frames(frames, hasty):
    bounds = [quick(*fluids.hard_rods(20, 0.5, frames, seed), seed) for seed in range(8)]
    values, errors = np.array([(bound.excess_entropy, bound.stderr) for bound in bounds]).T
    assert values.mean() > fluids.hard_rod_entropy(20, 0.5)
    assert np.all(values + 3 * errors > fluids.hard_rod_entropy(20, 0.5))
    assert values.std(ddof=1) < 2 * errors.mean()
    if frames > 10:
        assert values.std(ddof=1) > errors.mean() / 4
    assert all((bound.fit_correction > 0) == (frames < 10) for bound in bounds)


def test_copies_of_one_frame_count_as_one(hasty):
    positions, box = fluids.hard_rods(50, 0.5, 1, seed=0)
    bound = quick(np.repeat(positions, 200, axis=0), box)
    assert bound.excess_entropy > fluids.hard_rod_entropy(50, 0.5)
    assert warned(bound, "worth about 1 independent")


@pytest.mark.parametrize("shape", [(1, 2, 1), (3, 3, 3), (500, 2, 2), (1, 100, 3), (200, 30, 2)])
def test_the_potential_fitted_to_an_ideal_gas_gives_0_or_a_little_more(shape, hasty, monkeypatch):
    positions, box = np.random.default_rng(1).random(shape), [1] * shape[2]
    replaced, instead = [], conclusion._ideal_gas_instead
    monkeypatch.setattr(
        conclusion, "_ideal_gas_instead", lambda bound: replaced.append(bound) or instead(bound)
    )
    shown = quick(positions, box)
    fitted = (*replaced, shown)[0]
    # Overfitting costs about a nat for each coefficient and each core, in all.
    most = 4 * len(fitted.r) / (shape[0] * shape[1])
    assert -2 * fitted.stderr < fitted.excess_entropy < most + 3 * fitted.stderr
    assert shown.excess_entropy == min(fitted.excess_entropy, 0)
    assert ("ideal_gas_instead" in shown.warning_codes) == (fitted.excess_entropy >= 0)


def test_only_the_seed_changes_the_result(hasty):
    positions, (length,) = fluids.hard_rods(20, 0.5, 500, seed=0)
    bound = quick(positions, [length])
    assert quick(positions, [length]).to_dict() == bound.to_dict()
    assert quick(positions, [length], seed=1).excess_entropy != bound.excess_entropy
    rng = np.random.default_rng(0)
    moved = rng.permuted(positions, axis=1) + length * rng.integers(-3, 4, positions.shape) + 0.3
    in_metres = quick(moved * 1e-9, [length * 1e-9])
    assert in_metres.energy + in_metres.log_partition == pytest.approx(
        bound.excess_entropy, abs=0.02
    )


def test_a_tilted_cell_of_the_same_lattice_changes_nothing(hasty):
    positions, (side, _) = fluids.fluid(36, 2, 0.4, None, 1000, seed=0)
    square, tilted = quick(positions, [side, side]), quick(positions, [[side, 0], [side, side]])
    assert tilted.r_max == pytest.approx(square.r_max)
    error = math.hypot(square.stderr, tilted.stderr)
    assert tilted.excess_entropy == pytest.approx(square.excess_entropy, abs=4 * error)


def test_doubtful_data_are_named(hasty):
    rng = np.random.default_rng(0)
    crystal = np.indices((6, 6)).reshape(2, -1).T + rng.normal(0, 0.05, (50, 36, 2))
    assert warned(quick(crystal, [6, 6]), "Bragg peaks")
    rods, (length,) = fluids.hard_rods(20, 0.5, 1000, seed=0)
    tighter = fluids.hard_rods(20, 0.4, 1000, seed=1)[0] * 0.8
    assert warned(quick(np.concatenate([rods, tighter]), [length]), "not steady")
    swelling = 1 + 0.002 * rng.normal(size=len(rods))
    frames = [Frame(x * k, [length * k], [0, 1] * 10) for x, k in zip(rods, swelling, strict=True)]
    bound = quick(frames)
    assert warned(bound, "box changes")
    assert warned(bound, "types were ignored")
    assert_bounds(bound, fluids.hard_rod_entropy(20, 0.5), 0.15)


def test_unusable_frames_are_refused():
    rng = np.random.default_rng(0)
    cases = {
        "periodic": [Frame(rng.random((9, 2)), [1, 1], periodic=(True, False))],
        "fixed number": [Frame(rng.random((n, 2)), [1, 1]) for n in (9, 8)],
        "2 to 200,000 particles": [Frame(rng.random((200_001, 1)), [1])],
        "box changes by": [Frame(rng.random((9, 2)), [side, side]) for side in (1, 2)],
        "too thin": [Frame(rng.random((600, 2)) * [1, 600], [1, 600])],
        "not finite": [Frame([[0.0], [np.nan]], [1])],
    }
    for cause, frames in cases.items():
        with pytest.raises(InputError, match=cause):
            quick(frames)
    for cause, options in {"effort": {"effort": "some"}, "seed": {"seed": -1}}.items():
        with pytest.raises(InputError, match=cause):
            trajectory_bound(rng.random((9, 2)), box=[1, 1], **options)


@pytest.mark.parametrize("one_by_one", [False, True])
def test_long_trajectories_are_thinned_evenly(monkeypatch, one_by_one):
    monkeypatch.setattr(frame_sample, "_MOST_FRAMES", 10)
    positions = np.arange(75.0)[:, None, None] + np.array([[0], [0.5]])
    source = (Frame(frame) for frame in positions) if one_by_one else positions
    sample = frame_sample.sample_frames(read_frames(source, box=[100]), progress=False)
    assert sample.fractions[:, 0, 0] * 100 == pytest.approx(np.arange(0, 75, 8))
    assert sample.cells.shape == (10, 1, 1)


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_inefficiency_of_an_autoregressive_series(memory):
    series = lfilter([1], [1, -memory], np.random.default_rng(0).normal(size=100_000))
    assert inefficiency(series) == pytest.approx((1 + memory) / (1 - memory), rel=0.15)


def test_a_supercooled_mixture_does_not_collapse_its_model(real_data, hasty):
    bound = quick(read_frames(real_data / "ka_N1000_wrapped.atom"))
    # There is no true value without the types. This one is from version 0.2, annealing for longer.
    assert bound.excess_entropy - bound.annealing_gap / 2 == pytest.approx(-3.49, abs=0.12)
    assert bound.g_model[0, bound.shells < 0.7].max() < 0.01
    assert bound.mismatch < 0.1
    assert not warned(bound, "Bragg")
