"""The absolute entropy, against ASE's thermochemistry and published tables, and its refusals."""

import json
from dataclasses import replace

import ase.io
import numpy as np
import pytest
from ase import Atoms, units
from ase.build import molecule
from ase.thermochemistry import IdealGasThermo
from molecular import batches, from_ase, liquid
from scipy.constants import R, k
from scipy.spatial.transform import Rotation

from sqentropy import Frame, InputError, table_entropy, trajectory_entropy
from sqentropy.analysis.absolute.composition import substance_of_frames
from sqentropy.analysis.sheets.results import analyse_row
from sqentropy.analysis.sheets.rows import read_sample_sheet
from sqentropy.cli.main import main
from sqentropy.core.frames import Sites

ROOM, BAR = 298.15, 1e5
GAS = BAR / (k * ROOM) * 1e-30  # molecules in a cubic angstrom
Q = np.linspace(0.05, 12, 240)
FLAT = Q, np.ones_like(Q)
ARGON = {"temperature": 85, "mass": 39.948, "length_unit": "angstrom", "kind": "sq"}


def by_ase(atoms, geometry, symmetry, kelvin=ROOM, pascals=BAR):
    """With vibrations too stiff to count."""
    modes = {"monatomic": 0, "linear": 3 * len(atoms) - 5, "nonlinear": 3 * len(atoms) - 6}
    thermo = IdealGasThermo(
        vib_energies=[9.0] * modes[geometry],
        geometry=geometry,
        atoms=atoms,
        symmetrynumber=symmetry,
        spin=0,
    )
    return thermo.get_entropy(kelvin, pascals, verbose=False) / units.kB


def ideal_gas_of(kinds, scale=1.0, unit="angstrom", mass=None):
    frames = [replace(f, positions=f.positions * scale, cell=f.cell * scale) for f in liquid(kinds)]
    substance = substance_of_frames(batches(frames), mass, unit, True, True)
    return substance.ideal_parts(GAS / scale**3, ROOM)


@pytest.mark.parametrize(
    ("name", "geometry", "symmetry"),
    [
        ("N2", "linear", 2),
        ("HCN", "linear", 1),
        ("H2O", "nonlinear", 2),
        ("NH3", "nonlinear", 3),
        ("C6H6", "nonlinear", 12),
    ],
)
def test_molecular_gases_agree_with_ase(name, geometry, symmetry):
    expected = by_ase(molecule(name), geometry, symmetry)
    for scale, unit in ((1, "angstrom"), (0.1, "nm"), (100, "pm"), (1 / units.Bohr, "bohr")):
        parts = ideal_gas_of([(*from_ase(name), 8)], scale, unit)
        assert sum(parts.values()) == pytest.approx(expected, abs=1e-5)


def test_gases_agree_with_the_janaf_tables():
    """From the measured shapes. Vibrations and the rotations' quantum effects add 0.2 to water."""
    half = np.radians(104.52) / 2
    water = 0.9572 * np.array(
        [[0, 0, 0], [np.sin(half), 0, np.cos(half)], [-np.sin(half), 0, np.cos(half)]]
    )
    assert R * sum(ideal_gas_of([(["O", "H", "H"], water, 8)]).values()) == pytest.approx(
        188.83, abs=0.3
    )
    nitrogen = ["N", "N"], [[0, 0, 0], [0, 0, 1.0977]], 8
    assert R * sum(ideal_gas_of([nitrogen]).values()) == pytest.approx(191.61, abs=0.1)
    argon = table_entropy(FLAT, GAS, **ARGON | {"temperature": ROOM})
    assert R * argon.absolute_entropy == pytest.approx(154.85, abs=0.01)


def test_a_mixture_is_its_gases_at_their_partial_pressures():
    parts = ideal_gas_of([(*from_ase("H2O"), 6), (*from_ase("N2"), 3), (["Ar"], [[0, 0, 0]], 1)])
    expected = (
        0.6 * by_ase(molecule("H2O"), "nonlinear", 2, pascals=0.6 * BAR)
        + 0.3 * by_ase(molecule("N2"), "linear", 2, pascals=0.3 * BAR)
        + 0.1 * by_ase(Atoms("Ar"), "monatomic", 1, pascals=0.1 * BAR)
    )
    assert sum(parts.values()) == pytest.approx(expected, abs=1e-5)


def test_masses_given_by_type_serve_for_the_moments():
    symbols, sites = from_ase("H2O")
    numbered = [([1, 2, 2], sites, 8)]
    parts = ideal_gas_of(numbered, mass={"1": 15.999, "2": 1.008})
    assert parts == pytest.approx(ideal_gas_of([(symbols, sites, 8)]))
    with pytest.raises(InputError, match="a mass for each"):
        ideal_gas_of(numbered, mass=18.0)


def gas(types, density=0.054, dim=3, frames=4, **known):
    rng, edge = np.random.default_rng(0), (len(types) / density) ** (1 / dim)
    return [
        Frame(rng.uniform(0, edge, (len(types), dim)), [edge] * dim, types, **known)
        for _ in range(frames)
    ]


def ideal_part(result):
    assert sum(result.absolute_parts.values()) == pytest.approx(result.absolute_entropy)
    return result.absolute_entropy - result.excess_entropy


ALLOY = gas(["Cu", "Zr"] * 50, length_unit="angstrom")
ALLOY_IDEAL = sum(
    by_ase(Atoms(name), "monatomic", 1, 1500, 0.027e30 * k * 1500) / 2 for name in ("Cu", "Zr")
)


@pytest.mark.parametrize("by_type", [True, False])
def test_mixing_is_counted_and_pooled_types_are_warned_of(by_type):
    result = trajectory_entropy(ALLOY, temperature=1500, by_type=by_type, q_max=4)
    assert ideal_part(result) == pytest.approx(ALLOY_IDEAL, abs=1e-5)
    assert result.absolute_parts["mixing"] == pytest.approx(np.log(2))
    assert ("mixing_assumed_ideal" in result.warning_codes) != by_type


@pytest.mark.parametrize(
    "mass", [{1: 63.546, 2: 91.224}, ["1=63.546", "2=91.224"], "1=63.546 2=91.224"]
)
def test_masses_by_type(mass):
    options = {"temperature": 1500, "length_unit": "angstrom", "q_max": 4}
    result = trajectory_entropy(gas([1, 2] * 50), mass=mass, **options)
    assert ideal_part(result) == pytest.approx(ALLOY_IDEAL, abs=1e-5)


@pytest.mark.parametrize("method", ["green", "hernando", "gif"])
def test_the_ideal_part_is_the_same_for_any_method(method):
    frames = gas(["Cu", "Zr"] * 20, frames=20, length_unit="angstrom")
    result = trajectory_entropy(frames, temperature=1500, method=method)
    assert ideal_part(result) == pytest.approx(ALLOY_IDEAL, abs=1e-5)


def test_names_of_one_element_do_not_mix():
    frames = gas(["Cu1", "Cu2"] * 50, length_unit="angstrom")
    assert trajectory_entropy(frames, temperature=1500, q_max=4).absolute_parts["mixing"] == 0
    told_apart = trajectory_entropy(frames, temperature=1500, q_max=4, by_type=True)
    assert "types_of_one_mass" in told_apart.warning_codes


def test_the_excess_entropy_stays_as_it_was():
    plain = trajectory_entropy(iter(ALLOY), q_max=4)
    full = trajectory_entropy(iter(ALLOY), q_max=4, temperature=1500)
    assert (full.excess_entropy, full.frames) == (plain.excess_entropy, 4)
    assert plain.absolute_entropy is None


@pytest.mark.long
@pytest.mark.parametrize("options", [{"method": "maxent"}, {"method": "bound", "molecules": True}])
def test_a_dilute_gas_of_molecules_and_atoms_has_the_entropy_of_its_parts(options, hasty):
    rng, edge = np.random.default_rng(0), (64 / GAS) ** (1 / 3)
    symbols, sites = from_ase("N2")
    numbers, types = np.r_[np.arange(96) // 2, 48:64], symbols * 48 + ["Ar"] * 16
    frames = []
    for _ in range(100):
        positions = rng.uniform(0, edge, (64, 3))[numbers]
        positions[:96] += np.concatenate(sites @ Rotation.random(48, rng=rng).as_matrix())
        frames.append(
            Frame(positions, [edge] * 3, types, molecules=numbers, length_unit="angstrom")
        )
    result = trajectory_entropy(frames, temperature=ROOM, effort="quick", **options)
    expected = 0.75 * by_ase(molecule("N2"), "linear", 2, pascals=0.75 * BAR)
    expected += 0.25 * by_ase(Atoms("Ar"), "monatomic", 1, pascals=0.25 * BAR)
    assert ideal_part(result) == pytest.approx(expected, abs=1e-5)
    assert result.absolute_entropy == pytest.approx(expected, abs=0.05)
    assert "per molecule" in next(result.in_words())


WATER = [replace(f, length_unit="angstrom") for f in liquid([(*from_ase("H2O"), 27)], spacing=3.6)]
REDUCED = Sites(masses=np.ones(50))
UNNUMBERED = [replace(f, molecules=None) for f in WATER]


@pytest.mark.parametrize(
    ("frames", "options", "cause"),
    [
        (gas([1] * 50), {}, "`length_unit`.*`mass`"),
        (
            gas([1] * 50, masses=REDUCED.masses, sites=REDUCED),
            {"length_unit": "nm"},
            "may not be in daltons",
        ),
        (gas(["Ar"] * 50), {}, "`length_unit`"),
        (gas([1, 2] * 25), {"length_unit": "nm", "mass": {1: 40}}, "types '2'"),
        (ALLOY, {"mass": {"Ni": 58.7}}, "'Ni', which is none of"),
        (ALLOY, {"mass": -1}, "`mass` must be"),
        (ALLOY, {"mass": ["63", "91"]}, "`mass` must be"),
        (ALLOY, {"mass": "Cu=63 Cu=65"}, "`mass` must be"),
        (ALLOY, {"mass": {"Cu": 0}}, "no mass"),
        (ALLOY, {"length_unit": "pm"}, "no fluid of atoms"),
        (ALLOY, {"temperature": None, "mass": 63}, "needs `temperature`"),
        (ALLOY, {"temperature": 0}, "positive"),
        (ALLOY, {"select": "Cu"}, "part of a mixture"),
        (gas(["Ar"] * 50, dim=2), {"length_unit": "angstrom"}, "three dimensions"),
        (WATER, {"centres": True}, "orientations"),
        (WATER, {"select": "O"}, "one site of each molecule"),
        (WATER, {}, "free atoms"),
        (UNNUMBERED, {"by_type": True}, "free atoms"),
        ([replace(f, types=None) for f in UNNUMBERED], {"mass": 6}, "does not name"),
        (gas(["OW"] * 50), {"length_unit": "angstrom"}, "one site of each molecule"),
    ],
)
def test_refusals_come_before_the_method(frames, options, cause, monkeypatch):
    monkeypatch.setattr("sqentropy.analysis.frames.evaluation.closed_formula", None)
    with pytest.raises(InputError, match=cause):
        trajectory_entropy(frames, **{"temperature": 300} | options)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"mass": None}, "`mass`"),
        ({"length_unit": None}, "`length_unit`"),
        ({"mass": {"Cu": 63, "Zr": 91}}, "mixture"),
        ({"dim": 2}, "three dimensions"),
    ],
)
def test_refusals_for_tables(change, cause):
    with pytest.raises(InputError, match=cause):
        table_entropy(FLAT, 0.02125, **ARGON | change)


@pytest.mark.parametrize(
    ("density", "change", "expected"),
    [
        (0.02125, {}, set()),
        (21.25, {"length_unit": "nm"}, set()),
        (0.0440, {"mass": 6.94, "temperature": 470}, set()),
        (0.0360, {"mass": 20.18, "temperature": 27}, {"quantum_effects"}),
        (0.0218, {"mass": 4.003, "temperature": 4.2}, {"quantum_effects"}),
        (0.8, {"temperature": 3000}, {"implausible_density"}),
        (
            0.0243,
            {"mass": 22.99, "temperature": 900, "length_unit": "bohr"},
            {"implausible_density"},
        ),
    ],
)
def test_warnings(density, change, expected):
    codes = table_entropy(FLAT, density, **ARGON | change).warning_codes
    assert {"quantum_effects", "implausible_density"} & set(codes) == expected


def test_liquid_argon(real_data):
    """The equation of state gives 53.7 J/(mol K) at 85 K."""
    table = real_data / "ar85K_yarnell.csv"
    result = table_entropy(table, 0.02125, method="rhnc", **ARGON)
    assert R * result.absolute_entropy == pytest.approx(53.7, abs=1)
    wrong = table_entropy(table, 0.02125, method="rhnc", **ARGON | {"length_unit": "nm"})
    assert "implausible_density" in wrong.warning_codes


def test_the_command_and_a_sheet(tmp_path, capsys):
    path = tmp_path / "alloy.xyz"
    ase.io.write(path, [Atoms(f.types, f.positions, cell=f.cell, pbc=True) for f in ALLOY])
    words = ["trajectory", str(path), "--by-type", "--q-max", "4", "--temperature", "1500"]
    assert main([*words, "--json"]) == 0
    fields = json.loads(capsys.readouterr().out)
    assert fields["absolute_entropy"] - fields["excess_entropy"] == pytest.approx(ALLOY_IDEAL)
    assert main(words) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert f"mixing {R * np.log(2):.2f}" in text
    assert float(text.split("1500 K: ")[1].split()[0]) == pytest.approx(
        R * fields["absolute_entropy"], abs=0.1
    )
    assert "leaves out electrons" in text
    sheet = tmp_path / "sheet.csv"
    sheet.write_text(
        "file,control,by_type,q_max,temperature,mass,length_unit\n"
        "alloy.xyz,1,yes,4,1500,Cu=63.546 Zr=91.224,Angstrom\n"
    )
    analyse_row(read_sample_sheet(sheet)[0].to_json(), tmp_path / "row.json")
    stored = json.loads((tmp_path / "row.json").read_text())
    assert stored["absolute_entropy"] == pytest.approx(fields["absolute_entropy"])
