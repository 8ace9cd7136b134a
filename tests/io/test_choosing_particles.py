import json

import MDAnalysis
import numpy as np
import pytest
from writers import write_dump

from sqentropy import Frame, InputError, read_frames, trajectory_entropy
from sqentropy.analysis.sheets.results import analyse_row
from sqentropy.analysis.sheets.rows import read_sample_sheet
from sqentropy.cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore:::MDAnalysis")

N, BOX = 60, 12.0
RNG = np.random.default_rng(0)
MASSES = np.array([15.999, 1.008, 1.008])
WHOLE = RNG.uniform(0, BOX, (3, N, 1, 3)) + RNG.uniform(-1, 1, (3, N, 3, 3))
CENTRES = np.average(WHOLE, axis=2, weights=MASSES)
WRAPPED = WHOLE.reshape(3, -1, 3) % BOX  # which tears many molecules apart
MOLECULES = np.repeat(np.arange(N), 3) + 1


def assert_same_places(frames, expected, box=BOX, atol=1e-6):
    offsets = np.array([frame.positions for frame in frames]) - expected
    np.testing.assert_allclose(offsets - box * np.rint(offsets / box), 0, atol=atol)


@pytest.fixture(scope="module")
def water(tmp_path_factory):
    folder = tmp_path_factory.mktemp("water")
    universe = MDAnalysis.Universe.empty(3 * N, N, atom_resindex=MOLECULES - 1, trajectory=True)
    universe.add_TopologyAttr("names", ["OW", "HW1", "HW2"] * N)
    universe.add_TopologyAttr("resnames", ["SOL"] * N)
    universe.add_TopologyAttr("resids", np.arange(N) + 1)
    universe.dimensions = [BOX, BOX, BOX, 90, 90, 90]
    with MDAnalysis.Writer(str(folder / "run.dcd"), n_atoms=3 * N) as writer:
        for positions in WRAPPED:
            universe.atoms.positions = positions
            writer.write(universe.atoms)
    universe.atoms.write(folder / "top.gro")
    universe.atoms.write(folder / "top.pdb")
    labels = list(
        enumerate(zip(MOLECULES, universe.atoms.names, np.tile(MASSES, N), strict=True), 1)
    )
    rows = [
        f"{i:8d} W    {m:<4d} SOL  {a:<4} {a:<4} {0:10.6f} {w:13.4f}{0:12d}\n"
        for i, (m, a, w) in labels
    ]
    head = f"PSF\n\n       1 !NTITLE\n REMARKS water\n\n{3 * N:8d} !NATOM\n"
    (folder / "top.psf").write_text(head + "".join(rows) + "\n       0 !NBOND: bonds\n\n")
    rows = [f"{i} {m} {1 if a == 'OW' else 2} 0.0 1 1 1\n" for i, (m, a, _) in labels]
    box = "".join(f"0 {BOX} {axis}lo {axis}hi\n" for axis in "xyz")
    head = f"water\n\n{3 * N} atoms\n2 atom types\n{box}\nMasses\n\n1 15.999\n2 1.008\n"
    (folder / "top.data").write_text(f"{head}\nAtoms # full\n\n{''.join(rows[::-1])}")
    return folder


@pytest.mark.parametrize("kind", ["gro", "pdb", "psf", "data"])
def test_each_topology_names_the_atoms_and_weighs_the_centres(water, kind):
    options = {"topology": water / f"top.{kind}"}
    oxygens = read_frames(water / "run.dcd", select=1 if kind == "data" else "OW", **options)
    assert_same_places(oxygens, WRAPPED[:, ::3], atol=1e-5)
    assert_same_places(read_frames(water / "run.dcd", centres=True, **options), CENTRES, atol=1e-4)


def test_centres_of_shuffled_atoms_and_in_a_tilted_box(tmp_path):
    order = RNG.permutation(3 * N)
    columns = {"id": order + 1, "mol": MOLECULES[order], "mass": np.tile(MASSES, N)[order]}
    path = write_dump(tmp_path / "dump", WRAPPED[:, order], BOX, **columns)
    assert_same_places(read_frames(path, centres=True), CENTRES)
    shear = np.array([[1, 0, 0], [0.4, 1, 0], [-0.3, 0.2, 1]])
    frame = Frame(WRAPPED[0] @ shear, BOX * shear, molecules=MOLECULES, masses=np.tile(MASSES, N))
    (found,) = read_frames(frame, centres=True)
    assert_same_places([Frame(found.positions @ np.linalg.inv(shear))], CENTRES[:1])


def test_unknown_masses_are_owned_up_to(tmp_path):
    path = write_dump(tmp_path / "dump", WRAPPED, BOX, mol=MOLECULES, type=np.tile([1, 2, 2], N))
    assert_same_places(frames := read_frames(path, centres=True), WHOLE.mean(axis=2))
    assert "no masses are known" in frames.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"select": "OW"}, "give `topology`"),
        ({"centres": True}, "give `topology`"),
        ({"select": ["OW", "O"], "topology": "top.gro"}, "'O' matches none of 'HW1', 'HW2', 'OW'"),
        ({"topology": "run.dcd"}, "names no atoms"),
    ],
)
def test_refusals(water, monkeypatch, options, message):
    monkeypatch.chdir(water)
    with pytest.raises(InputError, match=message):
        list(read_frames("run.dcd", **options))


def test_a_topology_of_another_system_is_refused(water):
    with pytest.raises(InputError, match=r"has 60 atoms, but the topology .* has 180"):
        list(read_frames(CENTRES, box=BOX, topology=water / "top.gro"))


def test_the_command_and_a_sheet_take_the_same_options(water, tmp_path, capsys):
    files = [write_dump(tmp_path / f"dump.{i}", [x], BOX, [i]) for i, x in enumerate(WRAPPED)]
    expected = trajectory_entropy(WRAPPED[:, ::3], box=BOX, q_max=5).excess_entropy
    topology = water / "top.gro"
    words = [*files, "--topology", topology, "--select", "OW", "--q-max", 5, "--json"]
    assert main(["trajectory", *map(str, words)]) == 0
    assert json.loads(capsys.readouterr().out)["excess_entropy"] == pytest.approx(expected)
    assert main(["trajectory", *map(str, [*words, "--save-structure", topology])]) == 2

    sheet = f'file,control,topology,select,q_max,note\ndump.*,1,{topology},OW,5,"a\n# b"\n'
    (tmp_path / "sheet.csv").write_text(sheet + "dump.1,2,,,,\n")
    row, _ = read_sample_sheet(tmp_path / "sheet.csv")
    assert row.inputs == (*files, topology)
    analyse_row(row.to_json(), tmp_path / "result.json")
    stored = json.loads((tmp_path / "result.json").read_text())
    assert stored["excess_entropy"] == pytest.approx(expected)
