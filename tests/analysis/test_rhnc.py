"""The hard-sphere bridge, against equations of state and the potentials that made the data."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from patterns import hard_rods, ideal_gas

from benchmarks import fluid_tables
from benchmarks.bound_fluids import carnahan_starling_entropy, henderson_disk_entropy
from benchmarks.pair_fluids import Fluid
from benchmarks.simple_fluids import truth
from sqentropy import Frame, InputError, table_entropy, trajectory_entropy
from sqentropy.analysis.sheets.results import analyse_row, gather_rows
from sqentropy.analysis.sheets.rows import read_sample_sheet
from sqentropy.cli.main import main
from sqentropy.estimators.bridge.hard_disks import hard_disks
from sqentropy.estimators.bridge.hard_spheres import hard_spheres

TRUE = truth("lj_small").bulk


def lennard_jones(r):
    return 4 * (r**-12 - r**-6) / 0.9


@cache
def liquid():
    """A box as small as those of first-principles runs."""
    fluid = Fluid(lennard_jones, 0.8, seed=0, cells=3)
    fluid.relax(300, coupling=0.05)
    fluid.relax(1000)
    return fluid.frames(1200, 10), fluid.length


@cache
def of_liquid():
    frames, box = liquid()
    return trajectory_entropy(frames, box=box, method="rhnc")


@cache
def spheres():
    fluid = Fluid(lambda r: np.where(r < 1, np.inf, 0), 1.8 / np.pi, seed=0, cells=3, cutoff=2)
    fluid.relax(500)
    return fluid.frames(640, 15), fluid.length


def histogram(frames, box, width):
    """g(r) as programs write it, in bins up to half the box."""
    table = fluid_tables.histogram(frames, box, width * frames.shape[1] ** (1 / 3) / box)
    return table.x, table.y


def test_lennard_jones_in_a_small_box():
    result = of_liquid()
    assert result.excess_entropy == pytest.approx(TRUE, rel=0.015)
    assert result.green + result.ring + result.bridge == pytest.approx(result.excess_entropy)
    assert result.warnings == ()


def test_the_potential_is_recovered(tmp_path):
    of_liquid().save_potential(tmp_path / "u.parquet")
    saved = pd.read_parquet(tmp_path / "u.parquet").query("0.98 < r < 2")
    assert np.sqrt(np.mean((saved.potential - lennard_jones(saved.r)) ** 2)) < 0.2


def test_hard_spheres_find_their_own_packing():
    frames, box = spheres()
    result = trajectory_entropy(frames, box=box, method="rhnc")
    assert result.excess_entropy == pytest.approx(carnahan_starling_entropy(0.3), rel=0.015)
    assert (result.reference_packing, result.warnings) == (pytest.approx(0.3, abs=0.01), ())
    # The contact is found within a bin, so bins this wide do as well.
    table = table_entropy(histogram(frames, box, 0.03), 1.8 / np.pi, kind="gr", method="rhnc")
    assert table.excess_entropy == pytest.approx(result.excess_entropy, rel=0.01)


@pytest.mark.parametrize(("boundary", "tolerance"), [("periodic", 0.02), ("open", 0.04)])
def test_hard_disks(boundary, tolerance):
    fluid = Fluid(lambda r: np.where(r < 1, np.inf, 0), 2 / np.pi, 0, cells=11, cutoff=2, dim=2)
    fluid.relax(300)
    result = trajectory_entropy(
        fluid.frames(100), box=fluid.length, boundary=boundary, method="rhnc"
    )
    assert result.excess_entropy == pytest.approx(henderson_disk_entropy(0.5), rel=tolerance)


@pytest.mark.parametrize("packing", [0.05, 0.3, 0.6])
def test_the_reference_disks_have_hendersons_compressibility(packing):
    nearby = packing + np.array([-1e-6, 1e-6])
    stiffness = np.diff(nearby * (1 + nearby**2 / 8) / (1 - nearby) ** 2)[0] / 2e-6
    assert hard_disks(packing).s[0] == pytest.approx(1 / stiffness, rel=0.06)


@pytest.mark.parametrize("count", [5, pytest.param(75, marks=pytest.mark.long)])
def test_the_error_matches_the_scatter_between_stretches_of_a_run(count):
    frames, box = liquid()
    stretches = [frames[start : start + count] for start in range(0, len(frames), 75)]
    results = [trajectory_entropy(each, box=box, method="rhnc") for each in stretches]
    scatter = np.std([each.excess_entropy for each in results], ddof=1)
    assert 0.65 < np.sqrt(np.mean([each.stderr**2 for each in results])) / scatter < 1.5


@pytest.mark.parametrize(
    ("width", "level"), [(0.01, 1), (0.05, 1), (0.02, 108 / 107), (0.02, 0.99)]
)
def test_a_table_of_the_same_run_whatever_its_bins_and_its_normalisation(width, level):
    r, g = histogram(liquid()[0][::2], liquid()[1], width)
    result = table_entropy((r, g * level), 0.8, kind="gr", method="rhnc")
    assert result.excess_entropy == pytest.approx(TRUE, rel=0.015)
    if level != 1:
        assert "normalisation" in " ".join(result.warnings)


@pytest.mark.parametrize("packing", [0.1, 0.3, 0.48])
def test_s_of_hard_spheres_is_continued_past_its_end(packing):
    reference = hard_spheres(packing)
    q = np.arange(0.1, 50, 0.1)
    s = np.interp(q, reference.q, reference.s)
    result = table_entropy((q, s), 1, kind="sq", method="rhnc")
    assert result.excess_entropy == pytest.approx(carnahan_starling_entropy(packing), rel=0.012)


@pytest.mark.parametrize("packing", [0.05, 0.2, 0.4])
def test_the_reference_has_the_compressibility_of_carnahan_and_starling(packing):
    stiffness = (1 + 4 * packing + 4 * packing**2 - 4 * packing**3 + packing**4) / (
        1 - packing
    ) ** 4
    assert hard_spheres(packing).s[0] == pytest.approx(1 / stiffness, rel=0.06)


@pytest.mark.parametrize(
    ("name", "kind"), [("ar85K_yarnell.csv", "sq"), ("ar85K_yarnell_gr.csv", "gr")]
)
def test_argon_and_the_error_of_a_noisy_copy(real_data, name, kind):
    result = table_entropy(real_data / name, 0.02125, method="rhnc")
    assert (result.excess_entropy, result.warnings) == (pytest.approx(-3.505, rel=0.01), ())
    curve = table_entropy(real_data / name, 0.02125).curve
    x, y = curve.grid, curve.values[:, 0, 0]
    rng, errors = np.random.default_rng(0), 0.002 * y
    tables = ((x, rng.normal(y, errors), errors) for _ in range(20))
    noisy = [table_entropy(table, 0.02125, kind=kind, method="rhnc") for table in tables]
    scatter = np.std([each.excess_entropy for each in noisy])
    assert 0.6 < np.median([each.stderr for each in noisy]) / scatter < 2


def test_an_ideal_gas_has_no_entropy_and_no_core():
    frames, box = ideal_gas(np.random.default_rng(0), 40, 300, 3)
    result = trajectory_entropy(frames, box=box, method="rhnc")
    assert result.excess_entropy == pytest.approx(0, abs=0.01)
    assert "no repulsive core" in result.warnings[0]


def of_crystal(density, temperature):
    fluid = Fluid(lambda r: lennard_jones(r) * 0.9 / temperature, density, seed=0, cells=3)
    fluid.relax(200)
    return trajectory_entropy(fluid.frames(20), box=fluid.length, method="rhnc")


def test_a_cold_crystal_is_refused_and_a_hot_one_named():
    with pytest.raises(InputError, match="may be a crystal"):
        of_crystal(1.0, 0.9)
    assert {"bragg_peaks", "near_freezing"} <= set(of_crystal(1.2, 3.5).warning_codes)


def test_types_and_molecules_are_owned_up_to():
    frames, box = liquid()
    mixed = Frame(frames[0], [box] * 3, np.arange(108) % 2)
    assert "several types" in trajectory_entropy(mixed, method="rhnc").warnings[0]
    with pytest.raises(InputError, match='method="bound"'):
        trajectory_entropy(mixed, method="rhnc", by_type=True)
    sites = np.r_[frames[0] + 0.1, frames[0] - 0.1]
    pairs = Frame(sites, [box] * 3, molecules=np.arange(216) % 108)
    assert "orientations" in trajectory_entropy(pairs, method="rhnc", centres=True).warnings[0]


def test_what_is_not_covered_names_a_method_that_serves():
    rods, box = hard_rods(np.random.default_rng(0), 2, 50, 0.5)
    few = ideal_gas(np.random.default_rng(0), 50, 10, 3)
    for frames, length in ((rods, box), few):
        with pytest.raises(InputError, match=r'method="(maxent|bound)"'):
            trajectory_entropy(frames, box=length, method="rhnc")
    reference = hard_spheres(0.3)
    with pytest.raises(InputError, match=r"needs S\(q\) from.*maxent"):
        table_entropy((reference.q, reference.s), 1, kind="sq", method="rhnc", q_max=10)


def test_the_command_and_a_sheet(tmp_path, capsys):
    reference = hard_spheres(0.3)
    np.savetxt(table := tmp_path / "s.dat", np.c_[reference.q, reference.s][:600], header="q S")
    assert main(["table", str(table), "--density", "1"]) == 0
    assert "--method rhnc" in capsys.readouterr().out
    words = ["table", str(table), "--density", "1", "--method", "rhnc"]
    assert main([*words, "--plot", str(tmp_path / "u.png")]) == 0
    assert capsys.readouterr().out.startswith("Excess entropy: -1.89")
    assert main([*words, "--json"]) == 0
    fields = json.loads(capsys.readouterr().out)
    (tmp_path / "sheet.csv").write_text("file,control,density,method\ns.dat,1,1,rhnc\n")
    (row,) = read_sample_sheet(tmp_path / "sheet.csv")
    analyse_row(row.to_json(), tmp_path / f"{row.key}.json")
    gather_rows([row], tmp_path, tmp_path / "samples.parquet")
    stored = pd.read_parquet(tmp_path / "samples.parquet").iloc[0]
    for name in ("excess_entropy", "green", "ring", "bridge", "reference_packing"):
        assert stored[name] == fields[name]
