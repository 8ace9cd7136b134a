"""The stated error covers the real one, and the checks on tables warn only where they should."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from patterns import ideal_gas

from benchmarks.calibrate_error import outcome
from benchmarks.fluid_tables import CALIBRATED, UNSEEN, Table, histogram, measured, structure_factor
from benchmarks.simple_fluids import FLUIDS, hard_core_truth, truth
from sqentropy import InputError, table_entropy, trajectory_entropy
from sqentropy.analysis.plausibility import refuse_impossible
from sqentropy.estimators.bridge.hard_spheres import hard_spheres

SIMPLE = ("spheres_30", "lj_triple", "lj_critical", "yukawa", "flat_lj_liquid")
NEW_CHECKS = {"core_mismatch", "hole_mismatch", "noisy_table", "directional_bonds", "level_of_g"}
EVERY_METHOD = pytest.mark.parametrize("method", [None, "rhnc"])


@cache
def frames(key):
    return FLUIDS[key].frames(25_000, 15)


@cache
def table(key, kind):
    return (histogram if kind == "gr" else structure_factor)(*frames(key))


def spoilt(clean, name, size):
    return {**CALIBRATED, **UNSEEN}[name][0](clean, size, np.random.default_rng(0))


@pytest.mark.parametrize("key", SIMPLE)
def test_known_entropies_from_frames(key):
    positions, edge = frames(key)
    result = trajectory_entropy(positions, box=edge, method="rhnc")
    assert result.excess_entropy == pytest.approx(truth(key).bulk, abs=2 * result.error)
    assert result.stderr < result.error < 0.02 * abs(result.excess_entropy)
    assert result.warnings == ()


def test_the_integration_against_equations_of_state():
    # Thol et al. (2016), for a potential that is not cut off.
    for key, known in {"lj_liquid": -3.055, "lj_hot": -2.982, "lj_warm": -2.655}.items():
        assert truth(key).bulk == pytest.approx(known, rel=0.004)
    # Kolafa's equation for hard spheres, at a packing of 0.48.
    kolafa = 5 / 3 * np.log(0.52) + 0.48 * (34 - 33 * 0.48 + 4 * 0.48**2) / (6 * 0.52**2)
    assert hard_core_truth(0.48, 3, 256).bulk == pytest.approx(-kolafa, rel=5e-4)
    again = FLUIDS["gauss_8"].integrate(sweeps=200)
    assert again["entropy"] == pytest.approx(truth("gauss_8").in_box, abs=3 * again["noise"])


@pytest.mark.long
def test_the_error_grows_with_the_distance_from_hard_cores():
    keys = ("spheres_30", "lj_critical", "yukawa", "shoulder")
    results = [trajectory_entropy(frames(k)[0], box=frames(k)[1], method="rhnc") for k in keys]
    shares = [result.systematic_error / -result.excess_entropy for result in results]
    assert shares == sorted(shares)


@EVERY_METHOD
def test_clean_tables_raise_no_new_doubt(method):
    tables = [table(key, "gr") for key in SIMPLE] + [table(key, "sq") for key in SIMPLE[:-1]]
    tables += [each.rows(each.reduced < 2.2) for each in tables[:5]]
    tables += [each.rows(each.reduced < end) for each in tables[5:9] for end in (14, 19, 26)]
    # These have no core: a plasma at a coupling of 2, and an ideal gas.
    x = np.arange(0.02, 40, 0.04)
    tables += [
        Table("gr", x / 4, -np.expm1(-np.pi * (x / 4) ** 2), 1, 2),
        Table("gr", x / 4, x**0, 1),
    ]
    tables += [Table("sq", x, 1 / (1 + 20 * np.exp(-(x**2) / 6)), 1)]
    raised = [set(each.entropy(method=method).warning_codes) & NEW_CHECKS for each in tables]
    assert raised == [set()] * len(tables)


@pytest.mark.parametrize("kind", ["gr", "sq"])
def test_a_clean_table_keeps_a_small_error(kind):
    result = table("lj_triple", kind).entropy(method="rhnc")
    assert abs(result.excess_entropy - truth("lj_triple").bulk) < result.error < 0.02 * 3.6


def coverage(tables):
    found = [
        outcome(spoilt(clean, name, size), known)[0]
        for clean, known in tables
        for name, (_, sizes) in {**CALIBRATED, **UNSEEN}.items()
        for size in sizes
    ]
    assert found.count("covered") > len(found) / 3
    return found.count("covered") / (found.count("covered") + found.count("missed"))


def test_the_error_covers_spoilt_tables():
    assert (
        coverage((table("lj_triple", kind), truth("lj_triple").bulk) for kind in ("gr", "sq"))
        >= 0.9
    )


@pytest.mark.long
def test_the_error_covers_spoilt_measurements(real_data):
    assert coverage((each, known) for name, each, known in measured() if "argon" in name) >= 0.9


@EVERY_METHOD
@pytest.mark.parametrize(
    ("kind", "name", "size", "code"),
    [
        ("sq", "density", 0.05, "core_mismatch"),
        ("sq", "density", -0.03, "core_mismatch"),
        ("sq", "amplitude", -0.05, "core_mismatch"),
        ("gr", "amplitude", -0.04, "core_mismatch"),
        ("gr", "density", 0.05, "hole_mismatch"),
        ("gr", "noise", 0.15, "noisy_table"),
        ("sq", "noise", 0.03, "noisy_table"),
    ],
)
def test_a_fault_is_named_whatever_the_method(method, kind, name, size, code):
    assert code in spoilt(table("lj_triple", kind), name, size).entropy(method=method).warning_codes


@pytest.mark.parametrize("key", ["lj_triple", "spheres_30", "flat_lj_liquid"])
@pytest.mark.parametrize("level", [0.8, 0.9, 1.02, 1.1])
def test_any_level_is_found(key, level):
    clean = table(key, "gr")
    result = replace(clean, y=clean.y * level).entropy(method="rhnc")
    said = result.warnings[result.warning_codes.index("levelled")]
    assert float(said.split("at ")[1][:5]) == pytest.approx(level, rel=0.003)
    assert result.excess_entropy == pytest.approx(
        clean.entropy(method="rhnc").excess_entropy, rel=0.005
    )


def test_rows_that_are_missing_from_the_first_peak_are_named():
    clean = table("lj_critical", "gr")
    left = clean.rows((clean.x < 1.1) | (clean.x > 1.4))
    result = table_entropy((left.x, left.y), left.density, kind="gr", method="rhnc")
    assert "coarse_rows" in result.warning_codes


def test_noise_is_not_taken_for_a_wrong_level():
    positions, edge = frames("lj_critical")
    for start in range(0, 90, 9):
        result = histogram(positions[start : start + 3], edge).entropy(method="rhnc")
        assert result.excess_entropy == pytest.approx(
            truth("lj_critical").bulk, abs=3 * result.error
        )


def test_a_soft_core_is_not_continued_as_a_hard_one():
    clean = table("lj_triple", "sq")
    cut = [clean.rows(clean.reduced < end).entropy(method="rhnc") for end in range(20, 34)]
    assert [each.excess_entropy for each in cut] == pytest.approx(
        [truth("lj_triple").bulk] * 14, rel=0.02
    )


def test_a_thin_gas_reports_its_own_packing():
    reference = hard_spheres(0.001)
    r = np.arange(0.002, 6, 0.004)
    result = table_entropy((r, r > reference.diameter), 1, kind="gr", method="rhnc")
    assert (result.reference_packing, result.warnings) == (pytest.approx(0.001, rel=0.15), ())


@EVERY_METHOD
def test_a_second_length_is_taken_for_directional_bonds(method):
    for each in (table("shoulder", "sq"), table("shoulder", "gr")):
        result = each.entropy(method=method)
        assert "maxent" in result.warnings[result.warning_codes.index("directional_bonds")]


@pytest.mark.parametrize("make", [histogram, structure_factor])
def test_the_error_covers_silicon(real_data, make):
    stored = np.load(real_data / "Si_2000K.npz")
    result = make(stored["positions"][::2], float(stored["box"].max())).entropy(method="rhnc")
    assert "directional_bonds" in result.warning_codes
    assert result.excess_entropy == pytest.approx(-3.43, abs=2 * result.error)


def test_impossible_results_are_refused():
    positions, edge = frames("lj_triple")
    parked = np.concatenate([positions[:8], np.zeros((8, 20, 3))], axis=1)
    for method in ("rhnc", "hernando"):
        with pytest.raises(InputError, match=r"above 0.*exactly on"):
            trajectory_entropy(parked, box=edge, method=method)
    sound = table("lj_triple", "gr").entropy(method="rhnc")
    for part in ({"ring": -230.0}, {"ring": 2.0}, {"bridge": -1.0}):
        with pytest.raises(InputError, match="part of the entropy"):
            refuse_impossible(replace(sound, **part))


@pytest.mark.parametrize("method", ["structure_factor", "green", "hernando", "rhnc"])
def test_an_ideal_gas_is_not_refused_for_its_noise(method):
    rng = np.random.default_rng(0)
    for count in (1, 2, 3, 5, 20):
        positions, box = ideal_gas(rng, count, 200, 2 + count % 2)
        options = {} if method in ("green", "rhnc") else {"q_max": 10}
        result = trajectory_entropy(positions, box=box, method=method, **options)
        assert result.excess_entropy == pytest.approx(0, abs=4 * result.error + 0.002)


@pytest.mark.long
@settings(max_examples=200)
@given(st.sampled_from(["gr", "sq"]), st.sampled_from([None, "rhnc"]), st.integers(0, 2**32))
def test_any_table_gives_a_possible_result_or_a_refusal(kind, method, seed):
    rng, clean = np.random.default_rng(seed), table("lj_triple", kind)
    each = replace(clean, density=clean.density * np.exp(rng.normal() * rng.choice([0.1, 3])))
    each = spoilt(spoilt(each, "amplitude", rng.normal(0, 0.1)), "noise", rng.exponential(0.1))
    each = each.rows(slice(rng.integers(40), rng.integers(100, 300), rng.integers(1, 8)))
    try:
        result = each.entropy(method=method)
    except InputError:
        return
    assert result.excess_entropy <= 0.06
    assert method is None or result.warnings or abs(result.excess_entropy + 3.6) < 3 * result.error


@pytest.mark.long
def test_maxent_allows_for_a_tables_faults_too():
    known, clean = truth("lj_critical").bulk, table("lj_critical", "sq")
    for each in (
        spoilt(clean, "amplitude", -0.015),
        spoilt(table("lj_critical", "gr"), "level", 0.03),
    ):
        result = each.entropy(method="maxent", effort="quick")
        assert result.excess_entropy == pytest.approx(known, abs=2 * result.error)
        assert 0.015 < result.systematic_error / -known < 0.1
