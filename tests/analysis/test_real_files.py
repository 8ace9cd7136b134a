"""Public files. The values are a separate implementation's, except where a test says otherwise."""

import pytest

from sqentropy import InputError, table_entropy, trajectory_entropy

ARGON = 0.02125


@pytest.mark.parametrize(
    ("name", "density", "options", "expected"),
    [
        ("ar85K_yarnell.csv", ARGON, {}, -3.933),
        ("ar85K_yarnell.csv", ARGON, {"q_max": 8}, -3.893),
        ("ar85K_yarnell_gr.csv", ARGON, {}, -3.435),
        ("ar85K_gp_posterior.txt", ARGON, {"columns": [4, 5], "kind": "sq-1"}, -4.005),
        ("ne42K.csv", 0.02477, {}, -1.206),
        ("ne42K_gr.csv", 0.02477, {}, -1.171),
    ],
)
def test_tables(real_data, name, density, options, expected):
    result = table_entropy(real_data / name, density, **options)
    assert result.excess_entropy == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(
    ("name", "density", "phrases"),
    [
        ("ar85K_yarnell.csv", ARGON, []),
        ("ar85K_yarnell_gr.csv", ARGON, []),
        ("ar85K_yarnell.csv", ARGON * 1000, ["nm against"]),
        ("ar85K_yarnell.csv", ARGON / 1000, ["nm against"]),
        ("ar85K_yarnell_gr.csv", ARGON * 1000, ["nm against"]),
        ("ar85K_yarnell_gr.csv", ARGON / 1000, ["nm against"]),
        ("ne42K.csv", 0.02477, ["header", "gap", "tail"]),
        ("lab6_pdfgetx3.sq", 0.097, ["Bragg"]),
    ],
)
def test_warnings_of_tables(real_data, name, density, phrases):
    warnings = " ".join(table_entropy(real_data / name, density).warnings)
    assert all(phrase in warnings for phrase in phrases)
    assert bool(warnings) == bool(phrases)


@pytest.mark.parametrize(
    ("name", "q_max", "by_type", "expected"),
    [
        ("lj_freud_examples.gsd", 25, False, -2.28),
        ("al_liquid.dump", 10, False, -2.41),
        ("ni_npt.light", 10, False, -5.69),
        ("ka_N1000_wrapped.atom", 25, False, -3.74),
        ("ka_N1000_unwrapped.atom", 25, False, -3.74),
        ("ka_N1000_wrapped.atom", 25, True, -7.30),
        ("ka_N1000_unwrapped.atom", 25, True, -7.30),
        ("binary2d_unwrapped.atom", 25, False, -3.37),
        ("binary2d_unwrapped.atom", 25, True, -7.19),
    ],
)
def test_trajectories(real_data, name, q_max, by_type, expected):
    result = trajectory_entropy(real_data / name, q_max=q_max, by_type=by_type)
    assert result.excess_entropy == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("water_nvt.xtc", {"topology": "water_nvt.tpr", "select": "OW", "q_max": 80}, -1.724),
        ("water.dcd", {"topology": "water.pdb.gz", "select": "O", "q_max": 8}, -1.491),
        ("water.nc", {"topology": "water.pdb.gz", "select": "O", "q_max": 8}, -1.491),
        ("water.pdb.gz", {"select": "O", "q_max": 8}, -1.491),
        ("na856K_XDATCAR.gz", {"frames": slice(500, None, 5), "q_max": 8}, -1.666),
    ],
)
def test_simulators_files(real_data, monkeypatch, name, options, expected):
    """These five values are sqentropy's own, on the frames as MDAnalysis, chemfiles and ASE convert
    them. So they check the readers, and not the formula."""
    monkeypatch.chdir(real_data)
    result = trajectory_entropy(name, **options)
    assert result.excess_entropy == pytest.approx(expected, abs=0.002)
    assert set(result.warning_codes) <= {"not_converged", "positions_alone"}


def test_all_the_atoms_of_water_and_the_start_of_a_melt_are_warned_of(real_data):
    water = trajectory_entropy(real_data / "water_nvt.xtc", q_max=30, frames=slice(2))
    assert "bonded" in water.warning_codes
    melt = trajectory_entropy(real_data / "na856K_XDATCAR.gz", q_max=4, frames=slice(300))
    assert melt.warnings[0].startswith("frame 0 to frame")


def test_a_two_dimensional_dump(real_data):
    result = trajectory_entropy(real_data / "binary2d_unwrapped.atom", q_max=10)
    assert (result.dim, result.density) == (2, pytest.approx(1.2, rel=1e-4))


def test_boxes_written_as_bare_numbers(real_data):
    spheres = trajectory_entropy(real_data / "hs_feasst.xyz", box=[8, 8, 8])
    assert spheres.frames == 11
    # The formula gives little over half of Carnahan and Starling's value in so dilute a fluid.
    assert 0.5 < spheres.excess_entropy / -0.625 < 0.65
    box = [10.0, 9.848078, 9.649743, 1.736482, 2.588190, 0.428635]
    tilted = trajectory_entropy(real_data / "lj_triclinic_nist.xyz", box=box)
    assert tilted.density == pytest.approx(300 / (10 * 9.848078 * 9.649743))
    with pytest.raises(InputError, match="have none"):
        trajectory_entropy(real_data / "lj_triclinic_nist.xyz", box=box, by_type=True)


@pytest.mark.parametrize("name", ["colloids2d_trackpy.csv", "points2d.npy"])
def test_open_patterns(real_data, name):
    result = trajectory_entropy(real_data / name)
    assert result.dim == 2
    assert result.excess_entropy < -3 * result.stderr
    assert "edges" in " ".join(result.warnings)


def test_refusals(real_data):
    with pytest.raises(InputError, match="truncated: the frame has 382 rows for 384"):
        trajectory_entropy(real_data / "ti_triclinic.dump")
    with pytest.raises(InputError, match="`box`"):
        trajectory_entropy(real_data / "hs_feasst.xyz")
    with pytest.raises(InputError, match="`columns`"):
        table_entropy(real_data / "ar85K_gp_posterior.txt", ARGON)
    with pytest.raises(InputError, match="scattering lengths"):
        table_entropy(real_data / "d2o.mint01", 0.1)
