"""`maxent` against known entropies. The liquids are small, so the tolerances allow for noise."""

import json
import math
import tracemalloc
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from benchmarks import bound_fluids as fluids
from benchmarks.fluid_tables import histogram
from benchmarks.liquids.catalog import LIQUIDS
from benchmarks.liquids.sampler import Sampler
from benchmarks.simple_fluids import FLUIDS, hard_core_truth, truth
from sqentropy import Frame, InputError, trajectory_bound, trajectory_entropy
from sqentropy.analysis.maxent import frames as front
from sqentropy.analysis.maxent import reading
from sqentropy.cli.main import main
from sqentropy.estimators.maxent.angles.model import AngleModel
from sqentropy.estimators.maxent.model import CollapseError


def maxent(source, box=None, **options):
    return trajectory_entropy(source, box=box, method="maxent", effort="quick", **options)


def assert_true(result, known, tolerance, error=0.0):
    assert result.excess_entropy == pytest.approx(known, rel=tolerance)
    assert abs(result.excess_entropy - known) < 3 * math.hypot(result.error, error)
    assert result.error < tolerance * abs(known)
    assert result.excess_entropy <= result.upper_bound
    assert result.warning_codes == ()


@cache
def spheres():
    return fluids.fluid(64, 3, 1.8 / math.pi, None, 600, seed=1)


@cache
def silicon():
    model = LIQUIDS["Si_64"].model
    return Sampler(model, 0).frames(20, 300), [model.length] * 3


@pytest.mark.parametrize("packing", [0.2, 0.8])
def test_hard_rods(packing):
    result = maxent(*fluids.hard_rods(40, packing, 5000, seed=1))
    assert_true(result, fluids.hard_rod_entropy(40, packing), 0.04)
    parts = result.energy + result.log_partition + result.size_correction + result.fit_correction
    assert result.excess_entropy == pytest.approx(parts)


def test_types_are_told_apart_unasked():
    types = np.repeat(np.arange(2), 20)
    positions, box = fluids.rod_mixture(1.0 + types, 0.5, 5000, seed=0)
    result = maxent(positions, box, types=types)
    assert list(result.species) == ["0", "1"]
    assert result.excess_entropy == pytest.approx(fluids.hard_rod_entropy(40, 0.5), rel=0.04)


def test_a_histogram_of_hard_spheres_whose_bins_straddle_the_core():
    positions, box = fluids.fluid(216, 3, 1.8 / math.pi, None, 300, seed=1)
    result = histogram(positions, box[0]).entropy(method="maxent", effort="quick")
    assert result.excess_entropy == pytest.approx(hard_core_truth(0.3, 3, 216).bulk, rel=0.02)
    assert result.r[1] == pytest.approx(1, abs=2e-3)


@pytest.mark.long
def test_a_vapour_near_its_dew_point_does_not_condense():
    positions, edge = FLUIDS["lj_vapour"].frames(sweeps_apart=5)
    _, known, error = truth("lj_vapour")
    assert_true(maxent(positions, edge), known, 0.05, error)


def test_the_errors_cover_the_scatter_of_short_runs(hasty):
    results = [maxent(*fluids.hard_rods(20, 0.5, 30, seed), seed=seed) for seed in range(10)]
    misses = [abs(r.excess_entropy - fluids.hard_rod_entropy(20, 0.5)) / r.error for r in results]
    assert sum(miss < 2 for miss in misses) >= 9
    assert np.mean(np.square(misses)) > 0.1


def test_hard_spheres_need_no_angles_and_are_not_moved_by_them():
    known, plain = hard_core_truth(0.3, 3, 64).in_box, maxent(*spheres())
    forced = maxent(*spheres(), angles="yes")
    assert (plain.model, forced.model) == ("pairs", "angles")
    assert_true(plain, known, 0.025)
    assert_true(forced, known, 0.025)


@pytest.mark.long
def test_twenty_frames_of_silicon():
    result, liquid = maxent(*silicon()), LIQUIDS["Si_64"]
    assert result.model == "angles"
    assert "bond angles" in " ".join(result.in_words())
    assert_true(result, liquid.entropy, 0.05, liquid.error)
    assert result.error > 0.03
    pairs = maxent(*silicon(), angles="no")
    assert pairs.excess_entropy > result.excess_entropy + 0.6
    assert pairs.excess_entropy - liquid.entropy < 3 * pairs.error
    assert "incomplete_model" in pairs.warning_codes


@pytest.mark.long
def test_one_structure_is_not_overfitted():
    (positions, box), known = silicon(), LIQUIDS["Si_64"].entropy
    still = positions[0] + np.random.default_rng(0).normal(0, 0.01, positions.shape)
    result = maxent(still, box)
    assert "few_frames" in result.warning_codes
    assert result.error > 0.15
    assert abs(result.excess_entropy - known) < 2.5 * result.error


def test_a_model_that_collapses_gives_way_to_a_plainer_one(monkeypatch, hasty):
    fit_frames = front.fit_frames

    def fragile(guess, *others):
        if isinstance(guess.model, AngleModel):
            raise CollapseError
        return fit_frames(guess, *others)

    monkeypatch.setattr(front, "fit_frames", fragile)
    result = maxent(*spheres(), angles="yes")
    assert (result.model, result.warning_codes) == ("pairs", ("collapsed",))


def dumbbells(positions, box, seed=0):
    """Turned at random about their middles, and wrapped."""
    count, n, _ = positions.shape
    arms = Rotation.random(count * n, rng=seed).apply([0, 0, 0.2]).reshape(count, n, 1, 3)
    atoms = (positions[:, :, None] + arms * [[1], [-1]]).reshape(count, -1, 3) % box
    return [Frame(x, box, ["A"] * 2 * n, molecules=np.arange(2 * n) // 2) for x in atoms]


def test_molecules_turned_at_random_keep_the_entropy_of_their_points(tmp_path):
    result = maxent(dumbbells(*spheres()))
    assert result.model == "molecules"
    assert_true(result, hard_core_truth(0.3, 3, 64).in_box, 0.025)
    result.plot(tmp_path / "model.png")
    result.save_potential(tmp_path / "u.csv")
    assert len(pd.read_csv(tmp_path / "u.csv", comment="#").columns) == 1 + 3
    first_peak = result.shells[result.g_data[-1].argmax()]
    assert first_peak == pytest.approx(1, abs=0.05)
    assert result.g_model[0] == pytest.approx(result.g_data[0], abs=0.2)


@pytest.mark.long
def test_nitrogen_and_its_bound():
    liquid = LIQUIDS["N2"]
    model = liquid.model
    frames = [
        Frame(x, [model.length] * 3, model.types, molecules=model.owners)
        for x in Sampler(model, 0).frames(60, 50)
    ]
    assert_true(maxent(frames), liquid.entropy, 0.025, liquid.error)
    bound = trajectory_bound(frames, molecules=True, effort="quick")
    assert liquid.entropy - 3 * bound.stderr < bound.excess_entropy < 0.95 * liquid.entropy


@pytest.mark.long
def test_the_water_of_the_examples_in_joules(request, capsys):
    folder = request.config.rootpath / "examples"
    files = [str(folder / "water.xtc"), "--topology", str(folder / "water.gro")]
    options = ["--method", "maxent", "--temperature", "298", "--effort", "quick", "--json"]
    assert main(["trajectory", *files, *options]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["model"], found["warning_codes"]) == ("molecules", [])
    assert found["excess_entropy"] == pytest.approx(-7.84, rel=0.025)  # Wang et al. (2009)
    assert found["absolute_entropy"] - found["excess_entropy"] == pytest.approx(15.57, abs=0.01)


@pytest.mark.long
@pytest.mark.parametrize(
    ("file", "known", "error", "model"),
    [("CuZr_1500K.npz", -3.74, 0.05, "pairs"), ("Si_2000K.npz", -3.43, 0.03, "angles")],
)
def test_public_liquids(real_data, file, known, error, model):
    result = maxent(real_data / file)
    assert result.model == model
    assert_true(result, known, 0.025, error)


@pytest.mark.parametrize("molecules", [False, True])
def test_a_seed_gives_one_result_on_any_number_of_cores(monkeypatch, hasty, molecules):
    positions, box = spheres()
    source = (
        dumbbells(positions[:60], box) if molecules else [Frame(x, box) for x in positions[:60]]
    )
    results = []
    for cores in "12":
        monkeypatch.setenv("OMP_NUM_THREADS", cores)
        results.append(maxent(source, angles="auto" if molecules else "yes").to_dict())
    assert results[0] == results[1]


def test_what_a_model_cannot_take_is_refused(hasty):
    (positions, box), rods = spheres(), fluids.hard_rods(20, 0.5, 10, seed=0)
    cases = {
        "two or three dimensions": [Frame(x, rods[1]) for x in rods[0]],
        "up to 4 types, not 5": [Frame(x, box, np.arange(64) % 5) for x in positions[:4]],
        "hold molecules": dumbbells(positions[:4], box),
    }
    for cause, frames in cases.items():
        with pytest.raises(InputError, match=cause):
            maxent(frames, angles="yes")
    with pytest.raises(InputError, match="found no molecules"):
        trajectory_bound(positions[:4], box=box, molecules=True)


@pytest.mark.long
def test_memory_stays_flat_in_long_runs(monkeypatch, hasty):
    monkeypatch.setitem(reading._MOST_POSITIONS, "quick", 2e4)

    def peak(count):
        runs = (fluids.hard_rods(200, 0.5, 10, seed) for seed in range(count // 10))
        tracemalloc.start()
        maxent(Frame(x, box) for positions, box in runs for x in positions)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(100)
    assert peak(4000) < 1.1 * peak(400)
