"""Molecules built about known centres, and written in the ways that programs write them."""

import io
from contextlib import nullcontext
from dataclasses import replace

import gsd.hoomd
import MDAnalysis
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from writers import write_dump, write_xyz

from sqentropy import Frame, InputError, read_frames
from sqentropy.core.frames import Narrowing, Sites
from sqentropy.io.elements import element_of
from sqentropy.io.masses import look_like_daltons, masses_of

pytestmark = pytest.mark.filterwarnings("ignore:::MDAnalysis")

N, BOX = 64, 16.0
RNG = np.random.default_rng(1)
CENTRES = (np.indices((4, 4, 4)).reshape(3, -1).T * 4 + RNG.uniform(-0.4, 0.4, (N, 3))) % BOX
WEIGHTS = [15.999, 1.008, 1.008]


def built(shape, masses):
    shape = np.array(shape) - np.average(shape, axis=0, weights=masses)
    turns = Rotation.random(N, rng=np.random.default_rng(2)).as_matrix()
    return (CENTRES[:, None] + shape @ turns).reshape(-1, 3)


SHAPE = [[0, 0, 0], [0.8, 0.6, 0], [-0.8, 0.6, 0]]
WATER = built(SHAPE, WEIGHTS) % BOX
NUMBERS, TYPES = np.arange(3 * N) // 3 + 1, np.tile([1, 2, 2], N)
BONDS = np.array([(3 * i, 3 * i + k) for i in range(N) for k in (1, 2)])


def first(source, **options):
    return next(read_frames(source, **options).batches())


def assert_centres(source, atol=2e-3, **options):
    found = first(source, centres=True, **options).positions[0]
    offsets = found[:, None] - CENTRES
    distances = np.abs(offsets - BOX * np.rint(offsets / BOX)).max(axis=2)
    assert len(found) == N and distances.min(axis=0).max() < atol


def write_data(path, numbers=NUMBERS, bonds=(), types=TYPES):
    counts = f"{3 * N} atoms\n2 atom types\n{len(bonds)} bonds\n"
    box = "".join(f"0 {BOX} {axis}lo {axis}hi\n" for axis in "xyz")
    atoms = "".join(
        f"{i + 1} {numbers[i]} {types[i]} {x} {y} {z}\n" for i, (x, y, z) in enumerate(WATER)
    )
    links = "".join(f"{k} 1 {a + 1} {b + 1}\n" for k, (a, b) in enumerate(bonds, 1))
    masses = "\nMasses\n\n1 15.999\n2 1.008\n"
    path.write_text(f"\n{counts}{box}{masses}\nAtoms\n\n{atoms}\nBonds\n\n{links}")
    return path


def write_pdb(path, positions, names, numbers, bonds=()):
    rows = [
        f"HETATM{i:5d} {name:<4} MOL A{number:4d}    {x:8.3f}{y:8.3f}{z:8.3f}\n"
        for i, (name, number, (x, y, z)) in enumerate(
            zip(names, numbers, positions, strict=True), 1
        )
    ]
    links = [f"CONECT{a + 1:5d}{b + 1:5d}\n" for a, b in bonds]
    cell = "CRYST1" + f"{BOX:9.3f}" * 3 + "  90.00" * 3 + "\n"
    path.write_text("".join([cell, *rows, "ENDMDL\n", *links, "END\n"]))
    return path


@pytest.mark.parametrize(
    ("numbers", "bonds"),
    [
        (NUMBERS - 1, ()),
        (NUMBERS - 1, BONDS),
        (0 * NUMBERS, BONDS),
        (0 * NUMBERS + 1, BONDS),
        (NUMBERS % 2 + 1, BONDS),
        (np.arange(3 * N) + 1, BONDS),
        (NUMBERS, BONDS[::2]),
    ],
    ids=["from 0", "from 0, bonded", "all 0", "all 1", "two sets", "all apart", "some bonds"],
)
def test_molecules_of_a_data_file(tmp_path, numbers, bonds):
    assert_centres(write_data(tmp_path / "data", numbers, bonds), 1e-9)


def test_0_is_a_molecule_only_if_it_is_like_one(tmp_path):
    columns = {"type": TYPES, "mass": np.tile(WEIGHTS, N)}
    assert_centres(write_dump(tmp_path / "dump", [WATER], BOX, mol=NUMBERS - 1, **columns))
    columns["type"] = np.where(NUMBERS == 1, 3, TYPES)  # three ions
    path = write_dump(tmp_path / "dump", [WATER], BOX, mol=NUMBERS - 1, **columns)
    assert first(path, centres=True).positions.shape[1] == N + 2


@pytest.mark.parametrize("order", ["by element", "by place", "shuffled", "wrapped numbers"])
def test_residues_in_any_order(tmp_path, order):
    keys = {"by element": TYPES, "by place": np.arange(3 * N) % 3, "shuffled": RNG.random(3 * N)}
    rows = np.argsort(keys.get(order, NUMBERS), kind="stable")
    numbers = NUMBERS % 10 if order == "wrapped numbers" else NUMBERS
    names = np.array(["O", "H", "H"] * N)
    assert_centres(write_pdb(tmp_path / "pdb", WATER[rows], names[rows], numbers[rows]))


def test_a_pdb_whose_molecules_are_known_only_by_their_bonds(tmp_path):
    assert_centres(write_pdb(tmp_path / "pdb", WATER, ["O", "H1", "H2"] * N, [1] * 3 * N, BONDS))


@pytest.mark.parametrize(
    ("names", "masses"),
    [
        (["O", "H1", "H2", "EPW"], [15.999, 1.008, 1.008, 0]),
        (["OH2", "1H", "2H", "LP1"], [15.999, 1.008, 1.008, 0]),
        (["C1", "Cl1", "CL2", "HG1"], [12.011, 35.45, 35.45, 1.008]),
        (["CA", "Br1", "Ho", "NE2"], [12.011, 79.904, 1.008, 14.007]),
    ],
)
def test_masses_from_names(tmp_path, names, masses):
    atoms = built([*SHAPE, [0, -0.5, 0.7]], masses) % BOX
    path = write_pdb(tmp_path / "pdb", atoms, names * N, np.arange(4 * N) // 4)
    assert_centres(path)
    universe = MDAnalysis.Universe(io.StringIO(path.read_text()), format="PDB")
    assert first(universe).length_unit == "angstrom"
    assert_centres(MDAnalysis.Universe(path.rename(tmp_path / "water.pdb")))


@pytest.mark.parametrize(
    ("name", "element"),
    [("CA", "Ca"), ("Na+", "Na"), ("CL-", "Cl"), ("SOD", "Na"), ("AR", "Ar"), ("OW", "O"),
     ("W", None), ("BB", None), ("solvent", None), ("A", None), ("1", None)],
)  # fmt: skip
def test_the_element_of_a_lone_atom(name, element):
    assert element_of(name, alone=True) == element


def test_reduced_masses_are_not_taken_for_daltons():
    assert not any(look_like_daltons(np.array(m)) for m in ([1.0], [1.0, 4.0], [0.5], [72.0, 2.5]))
    assert all(look_like_daltons(np.array(m)) for m in ([39.9], [16.0, 1.0, 0.0], [14.027, 15.035]))


@pytest.mark.parametrize(
    ("length", "wrapped", "bonded"),
    [(0.55, False, False), (0.55, True, False), (0.9, False, False), (1.7, False, False),
     (1.7, True, True), (0.85, True, False), (0.9, True, False)],
)  # fmt: skip
def test_long_molecules_whose_atoms_go_along_them_twice(length, wrapped, bonded):
    rod = [[x, side, 0] for side in (0, 0.3) for x in np.linspace(0, length * BOX, 20)]
    masses = [12] * 20 + [1] * 20
    atoms = built(rod, masses)
    links = np.array([(k, k + 1) for k in range(19)] + [(k, k + 20) for k in range(20)])
    sites = Sites(
        molecules=np.arange(40 * N) // 40,
        masses=np.tile(masses, N),
        bonds=np.concatenate([links + 40 * i for i in range(N)]) if bonded else None,
    )
    labels = {"molecules": sites.molecules, "masses": sites.masses, "sites": sites}
    assert_centres(Frame(atoms % BOX if wrapped else atoms, [BOX] * 3, **labels), 1e-9)


def test_a_molecule_that_may_be_joined_in_two_ways_is_not_silent():
    rod = [[x, 0, 0] for x in np.random.default_rng(0).permutation(40) * 0.98 * BOX / 39]
    atoms = (CENTRES[:, None] + rod).reshape(-1, 3) % BOX
    frames = read_frames(Frame(atoms, [BOX] * 3, molecules=np.arange(40 * N) // 40), centres=True)
    list(frames)
    assert [warning.code for warning in frames.warnings] == ["molecule_torn"]


@pytest.mark.parametrize("bonded", [False, True])
def test_the_atoms_that_a_selection_leaves_out_still_join_the_rest(bonded):
    atoms = built([[x, 0, 0] for x in np.linspace(0, 0.9 * BOX, 10)], [1] * 10) % BOX
    rows, numbers = np.arange(10 * N), np.arange(10 * N) // 10
    bonds = np.column_stack([rows, rows + 1])[rows % 10 < 9] if bonded else None
    types = np.tile(["end", *["middle"] * 8, "end"], N)
    frame = Frame(atoms, [BOX] * 3, types, molecules=numbers, sites=Sites(bonds=bonds))
    assert_centres(frame, 1e-9, select="end")


@pytest.mark.parametrize("wrapped", [False, True])
def test_chains_that_touch_their_own_images(wrapped):
    steps = np.random.default_rng(3).normal(size=(20, 200, 3))
    chains = np.cumsum(steps / np.linalg.norm(steps, axis=2, keepdims=True), axis=1)
    atoms = chains.reshape(-1, 3)
    frame = Frame(atoms % 9 if wrapped else atoms, [9] * 3, molecules=np.arange(4000) // 200)
    offsets = first(frame, centres=True).positions[0] - chains.mean(axis=1)
    np.testing.assert_allclose(offsets - 9 * np.rint(offsets / 9), 0, atol=1e-9)


def test_the_central_particle_of_a_rigid_body_is_its_centre(tmp_path):
    frame = gsd.hoomd.Frame()
    frame.configuration.box, particles = [BOX] * 3 + [0] * 3, frame.particles
    particles.N, particles.position, particles.types = 4 * N, np.r_[CENTRES, WATER], ["R", "A"]
    particles.typeid, particles.body = np.repeat([0, 1], [N, 3 * N]), np.r_[:N, NUMBERS - 1]
    particles.orientation = Rotation.random(4 * N, rng=RNG).as_quat()
    with gsd.hoomd.open(tmp_path / "gsd", "w") as file:
        file.append(frame)
    assert_centres(tmp_path / "gsd", 1e-5)
    assert not masses_of(first(tmp_path / "gsd")).in_daltons


@pytest.mark.parametrize("title", ["TITLE", "CTITLE"])
def test_a_prmtop_with_an_extra_point(tmp_path, title):
    def section(flag, form, values):
        width, cell = {"20a4": (20, "{:<4}"), "10I8": (10, "{:8}"), "5E16.8": (5, "{:16.8E}")}[form]
        rows = [values[i : i + width] for i in range(0, len(values), width)]
        body = "\n".join("".join(map(cell.format, row)) for row in rows)
        return f"%FLAG {flag}\n%COMMENT a remark\n%FORMAT({form})\n{body}\n"

    bonds = [value for i in range(N) for k in (1, 2) for value in (12 * i, 12 * i + 3 * k, 1)]
    (path := tmp_path / "prmtop").write_text(
        "%VERSION  VERSION_STAMP = V0001.000\n"
        + section(title, "20a4", [])
        + section("POINTERS", "10I8", [4 * N, 3, 2 * N, *[0] * 28])
        + section("ATOM_NAME", "20a4", ["O", "H111", "H222", "EPW"] * N)
        + section("MASS", "5E16.8", [*WEIGHTS, 0] * N)
        + section("RESIDUE_LABEL", "20a4", ["WAT"] * N)
        + section("RESIDUE_POINTER", "10I8", range(1, 4 * N, 4))
        + section("BONDS_INC_HYDROGEN", "10I8", bonds)
        + section("BONDS_WITHOUT_HYDROGEN", "10I8", [])
    )
    atoms = built([*SHAPE, [0, 0.2, 0]], [*WEIGHTS, 0]) % BOX
    assert_centres(atoms, 1e-9, box=BOX, topology=path)
    assert first(atoms, box=BOX, topology=path, select="H222").narrowing.one_site_each
    path.write_text(path.read_text()[:3000])
    with pytest.raises(InputError, match="truncated"):
        first(atoms, box=BOX, topology=path)


@pytest.mark.parametrize("types", [np.ones(3 * N, int), 3 - TYPES, np.roll(TYPES, 1)])
def test_a_topology_may_not_contradict_the_types(tmp_path, types):
    dump = write_dump(tmp_path / "dump", [WATER], BOX, id=np.arange(3 * N) + 1, type=TYPES)
    with pytest.raises(InputError, match="contradict"):
        first(dump, topology=write_data(tmp_path / "data", types=types))


def test_names_that_sort_the_atoms_as_the_types_do_are_no_contradiction(tmp_path):
    dump = write_dump(tmp_path / "dump", [WATER], BOX, type=TYPES)
    frames = read_frames(
        dump, topology=write_pdb(tmp_path / "a", WATER, ["O", "H1", "H2"] * N, NUMBERS)
    )
    assert (next(iter(frames)).length_unit, frames.warnings) == ("angstrom", ())
    with pytest.raises(InputError, match="contradict"):
        first(
            dump,
            topology=write_pdb(
                tmp_path / "b", WATER, ["H1", "O", "O"] * 32 + ["O", "H1", "O"] * 32, NUMBERS
            ),
        )


def test_frames_that_are_passed_on_lose_nothing(tmp_path):
    path = write_dump(tmp_path / "dump", [WATER] * 2, BOX, id=np.arange(3 * N), radius=TYPES / 2)
    pdb = write_pdb(tmp_path / "pdb", WATER, ["OW", "HW", "HW"] * N, NUMBERS, BONDS)
    listed = list(read_frames(path, topology=pdb))
    for source in (listed, iter(listed), listed[0], read_frames(listed)):
        batch = first(source, select="MOL")
        np.testing.assert_array_equal(batch.sites.radii, TYPES / 2)
        np.testing.assert_array_equal(batch.sites.bonds, BONDS)
        assert batch.length_unit == "angstrom"
    oxygens = list(read_frames(listed, select="OW"))
    assert first(oxygens).narrowing == Narrowing(dropped=True, one_site_each=True)
    fewer = replace(listed[0], positions=WATER[:9], types=None, molecules=None)
    assert first(fewer).positions.shape == (1, 9, 3)


def test_a_subset_keeps_the_bonds_within_it():
    sites = Sites(ids=np.arange(5), bonds=np.array([[0, 1], [1, 2], [3, 4]])).take(
        np.array([4, 3, 1])
    )
    assert sites.ids[sites.bonds].tolist() == [[3, 4]]


def test_distances_tell_a_site_of_a_molecule_from_a_species_of_a_mixture():
    sites = first(WATER, box=BOX, types=TYPES, select=1).narrowing
    assert sites == Narrowing(dropped=True, one_site_each=True)
    species = first(CENTRES, box=BOX, types=np.arange(N) % 2, select=1).narrowing
    assert species == Narrowing(dropped=True, part_of_mixture=True)
    assert first(CENTRES, box=BOX, types=np.ones(N), select=1).narrowing == Narrowing()


@pytest.mark.parametrize(
    ("names", "ignored"),
    [("quatw quati quatj quatk", True), ("mux muy muz mu", True),
     ("c_1[1] c_1[2] c_1[3] c_1[4]", True), ("vx vy vz q", False)],
)  # fmt: skip
def test_orientations_that_are_ignored_are_named(tmp_path, names, ignored):
    columns = dict(zip(names.split(), Rotation.random(N, rng=RNG).as_quat().T, strict=True))
    listed = list(read_frames(write_dump(tmp_path / "dump", [CENTRES], BOX, **columns)))
    frames = read_frames(listed)
    assert next(frames.batches()).narrowing.orientations == tuple(columns) * ignored
    assert [warning.code for warning in frames.warnings] == ["orientations_ignored"] * ignored


@pytest.mark.parametrize(
    ("units", "unit", "length"),
    [
        ("positions{angstrom}  cell{atomic_unit}", "angstrom", BOX / 0.529177211),
        ("x_centroid{atomic_unit}  cell{angstrom}", "bohr", BOX * 0.529177211),
        ("cell{nanometer}  Traj: positions{nanometer}", "nm", BOX),
    ],
)
def test_the_units_that_ipi_states(tmp_path, units, unit, length):
    comment = f"# CELL(abcABC): {length} {length} {length} 90.0 90.0 90.0  Step: 0  Bead: 0 {units}"
    batch = first(write_xyz(tmp_path / "xyz", [CENTRES], [comment]))
    np.testing.assert_allclose(batch.cell, BOX * np.eye(3), atol=1e-6)
    assert batch.length_unit == unit
    with pytest.raises(InputError, match="velocities, not positions"):
        first(write_xyz(tmp_path / "xyz", [CENTRES], ["velocities{atomic_unit} " + comment]))


@pytest.mark.parametrize(
    ("labels", "agree"),
    [("O H H", True), ("8 1 1", True), ("C C C", True), ("H H O", False), ("H O O", False),
     ("1 1 2", False)],
)  # fmt: skip
def test_labels_are_held_against_the_topologys_elements(tmp_path, labels, agree):
    pdb = write_pdb(tmp_path / "pdb", WATER, ["OW", "HW1", "HW2"] * N, NUMBERS)
    frame = Frame(WATER, [BOX] * 3, labels.split() * N)
    with nullcontext() if agree else pytest.raises(InputError, match="contradict"):
        assert_centres(frame, topology=pdb)


def test_types_that_share_an_element_stay_apart(tmp_path):
    path = write_dump(
        tmp_path / "dump", [WATER], BOX, type=np.tile([1, 2, 3], N), element=TYPES + 6
    )
    path.write_text(path.read_text().replace(" 7\n", " O\n").replace(" 8\n", " H\n"))
    assert first(path).types[:3].tolist() == ["O", "H2", "H3"]
    assert first(path, select="H").positions.shape[1] == 2 * N
    path.write_text(path.read_text().replace(" O\n", " C\n").replace(" H\n", " C\n"))
    untold = first(path)  # LAMMPS's default
    assert (untold.types[:3].tolist(), masses_of(untold).in_daltons) == (["1", "2", "3"], False)


def test_a_part_that_was_chosen_elsewhere_is_known_as_one(tmp_path):
    one_each = Narrowing(dropped=True, one_site_each=True)
    dump = write_dump(tmp_path / "dump", [WATER[::3]], BOX, id=np.arange(1, 3 * N, 3))
    assert first(dump, topology=write_data(tmp_path / "data")).narrowing == one_each
    pdb = write_pdb(tmp_path / "a.pdb", WATER, ["OW", "HW1", "HW2"] * N, NUMBERS)
    universe = MDAnalysis.Universe(pdb)
    assert first(universe.select_atoms("name OW")).narrowing == one_each
    assert first(universe.atoms).narrowing == Narrowing()
