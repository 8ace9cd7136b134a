"""Files that LAMMPS and GROMACS wrote, against what those programs computed from the same atoms.

Each folder of `written/` holds the input that makes it.
"""

from pathlib import Path

import numpy as np
import pytest

from sqentropy import InputError, read_frames
from sqentropy.io.masses import masses_of
from sqentropy.io.structure_table import read_structure_table

pytestmark = pytest.mark.filterwarnings("ignore:::MDAnalysis")

LAMMPS, GROMACS = (Path(__file__).parent / "written" / name for name in ("lammps", "gromacs"))
CELL = np.array([[9.6, 0, 0], [1.5, 9.6, 0], [0, 0, 9.6]])


def first(path, topology=None, **options):
    topology = topology and path.parent / topology
    return next(read_frames(path, topology=topology, **options).batches())


def assert_same_places(batch, expected, atol):
    offsets = (batch.positions[0] - expected) @ np.linalg.inv(batch.cell)
    np.testing.assert_allclose((offsets - np.rint(offsets)) @ batch.cell, 0, atol=atol)


@pytest.mark.parametrize(
    ("frames", "topology"),
    [
        ("labels.data", None),
        ("numbers.data", None),
        ("elements.dump", None),
        ("elements.dump", "labels.data"),
        ("water.nc", "labels.data"),
        ("water.dcd", "numbers.data"),
    ],
)
def test_centres_are_those_of_lammps(frames, topology):
    batch = first(LAMMPS / frames, topology, centres=True)
    np.testing.assert_allclose(batch.cell, CELL, atol=1e-4)
    assert_same_places(batch, np.loadtxt(LAMMPS / "centres.txt", skiprows=4)[:, 1:], 1e-4)
    masses = masses_of(batch)
    assert (batch.length_unit, masses.in_daltons) == ("angstrom", True)
    np.testing.assert_allclose(masses.values, 18.015, atol=1e-3)


@pytest.mark.parametrize(
    ("name", "types"),
    [("labels.data", {"OW", "HW"}), ("numbers.data", {"1", "2"}), ("elements.dump", {"O", "H"})],
)
def test_types_have_their_names_and_keep_their_numbers(name, types):
    assert set(first(LAMMPS / name).types) == types
    assert first(LAMMPS / name, select=1).positions.shape == (1, 27, 3)


@pytest.mark.parametrize("name", ["no_ids.dump", "bare.dump"])
def test_an_unsorted_dump_without_ids_is_not_given_the_topologys_labels(name):
    with pytest.raises(InputError, match="dump_modify sort id"):
        first(LAMMPS / name, "numbers.data", select=1)


def test_scaled_netcdf_in_reduced_units():
    stored, data = first(LAMMPS / "reduced.nc"), first(LAMMPS / "reduced.data")
    assert_same_places(stored.take(np.argsort(stored.sites.ids)), data.positions[0], 1e-5)
    for batch in (stored, data):
        assert (batch.length_unit, masses_of(batch).in_daltons) == (None, False)


def test_a_binary_dump_is_named():
    with pytest.raises(InputError, match="binary2txt"):
        first(LAMMPS / "water.bin")


def test_tables_of_lammps():
    last = np.loadtxt((LAMMPS / "running.rdf").read_text().splitlines()[-25:])
    np.testing.assert_allclose(read_structure_table(LAMMPS / "running.rdf").y, last[:, 2])
    with pytest.raises(InputError, match="several partial"):
        read_structure_table(LAMMPS / "partials.rdf")
    (warning,) = read_structure_table(LAMMPS / "partials.rdf", columns=[2, 5]).warnings
    assert warning.code == "partial_function"


@pytest.mark.parametrize(
    ("frames", "topology", "scale"),
    [
        ("water.xtc", "water.gro", 1),
        ("water.xtc", "water.pdb", 1),
        ("water.xtc", "water.tpr", 1),
        ("water.pdb", None, 10),
    ],
)
def test_centres_of_four_site_water_are_those_of_gromacs(frames, topology, scale):
    expected = np.loadtxt(GROMACS / "centres.xvg")[0, 1:].reshape(-1, 3)
    batch = first(GROMACS / frames, topology, centres=True)
    assert_same_places(batch, scale * expected, scale * 6e-4)  # as rounded
    assert batch.length_unit == ("nm" if scale == 1 else "angstrom")
    np.testing.assert_allclose(masses_of(batch).values, 18.015, atol=1e-3)
