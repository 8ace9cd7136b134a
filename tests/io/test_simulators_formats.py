"""Files written by the libraries of each format's own users, read back against what went in."""

import gzip
import tracemalloc
from itertools import repeat

import ase
import ase.io
import gsd.hoomd
import MDAnalysis
import numpy as np
import pytest
from writers import write_dump, write_xyz

from sqentropy import InputError, read_frames, table_entropy

pytestmark = pytest.mark.filterwarnings("ignore:::MDAnalysis")

CELLS = np.array([[[20, 0, 0], [3, 21, 0], [-2, 4, 22]]]) * np.linspace(1, 1.1, 4)[:, None, None]
POSITIONS = np.random.default_rng(0).random((4, 40, 3)) @ CELLS
ATOMS = [ase.Atoms("Ar30Ne10", x, cell=c, pbc=True) for x, c in zip(POSITIONS, CELLS, strict=True)]
# Each format with the length of an ångström in its own unit.
BINARY = [("xtc", 0.1), ("trr", 0.1), ("dcd", 1), ("ncdf", 1)]


def write_with_mdanalysis(path, atoms=ATOMS):
    universe = MDAnalysis.Universe.empty(len(atoms[0]), trajectory=True)
    with MDAnalysis.Writer(str(path), n_atoms=len(atoms[0])) as writer:
        for frame in atoms:
            universe.atoms.positions, universe.dimensions = frame.positions, frame.cell.cellpar()
            writer.write(universe.atoms)
    return path


def assert_frames(source, positions=POSITIONS, cells=CELLS, atol=1e-6, **options):
    frames = list(read_frames(source, **options))
    np.testing.assert_allclose([frame.positions for frame in frames], positions, atol=atol)
    np.testing.assert_allclose([frame.cell for frame in frames], cells, atol=max(atol, 1e-4))
    return frames


@pytest.mark.parametrize(("suffix", "unit"), BINARY)
def test_binary_formats_keep_their_unit_and_each_frames_box(tmp_path, suffix, unit):
    path = write_with_mdanalysis(tmp_path / f"run.{suffix}").rename(tmp_path / "nameless é")
    assert_frames(path, POSITIONS * unit, CELLS * unit, 1e-3)
    assert_frames(path, POSITIONS[1::2] * unit, CELLS[1::2] * unit, 1e-3, frames=slice(1, None, 2))
    path.write_bytes(gzip.compress(path.read_bytes()))
    assert_frames(path, POSITIONS * unit, CELLS * unit, 1e-3)
    assert [each.name for each in tmp_path.iterdir()] == [path.name]


@pytest.mark.parametrize("suffix", ["xtc", "trr", "dcd", "ncdf", "traj", "XDATCAR", "pdb"])
def test_a_file_cut_inside_its_last_frame_is_refused(tmp_path, suffix):
    path = tmp_path / f"run.{suffix}"
    if suffix in ("traj", "XDATCAR", "pdb"):
        ase.io.write(path, ATOMS, format="vasp-xdatcar" if suffix == "XDATCAR" else None)
    else:
        write_with_mdanalysis(path)
    whole = path.read_bytes()
    for lost in (55, 130, 190):
        path.write_bytes(whole[:-lost])
        with pytest.raises(InputError, match="truncated"):
            list(read_frames(path))


@pytest.mark.parametrize("suffix", ["xtc", "dcd"])
def test_memory_is_flat_at_ten_times_the_length(tmp_path, suffix):
    large = ase.Atoms("Ar2000", np.random.default_rng(0).random((2000, 3)) * 9, cell=[9, 9, 9])

    def peak(count):
        path = write_with_mdanalysis(tmp_path / f"run.{suffix}", [large] * count)
        tracemalloc.start()
        assert sum(1 for _ in read_frames(path)) == count
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(20) * 1.2 > peak(200)


@pytest.mark.parametrize(
    ("kind", "atol"), [("traj", 1e-12), ("vasp-xdatcar", 1e-4), ("proteindatabank", 6e-3)]
)
def test_files_that_ase_writes(tmp_path, kind, atol):
    # Its writer of XDATCAR knows only a fixed cell.
    count = 1 if kind == "vasp-xdatcar" else 4
    atoms = ATOMS[:count] * (4 // count)
    ase.io.write(tmp_path / "run", atoms, format=kind)
    expected = [each.positions for each in atoms], [each.cell for each in atoms]
    frames = assert_frames(tmp_path / "run", *expected, atol)
    assert frames[-1].types.tolist() == ["Ar"] * 30 + ["Ne"] * 10


def test_an_xdatcar_whose_cell_and_scale_vary(tmp_path):
    with (tmp_path / "XDATCAR").open("w") as file:
        for index, atoms in enumerate(ATOMS, 1):
            file.write(f"melt\n {index}\n")
            np.savetxt(file, atoms.cell / index, "%14.9f")
            file.write(f" Ar Ne\n 30 10\nDirect configuration= {index}\n")
            np.savetxt(file, atoms.get_scaled_positions(), "%12.8f")
    assert_frames(tmp_path / "XDATCAR")


def test_a_pdb_box_that_is_given_once_serves_every_model(tmp_path):
    ase.io.write(path := tmp_path / "run.pdb", ATOMS)
    first, *rest = path.read_text().splitlines(keepends=True)
    path.write_text(first + "".join(line for line in rest if not line.startswith("CRYST1")))
    assert_frames(path, cells=[CELLS[0]] * 4, atol=6e-3)
    path.write_text(path.read_text().replace("ATOM      2", " ATOM      2"))
    with pytest.raises(InputError, match="line 4"):
        list(read_frames(path))


@pytest.mark.parametrize("style", ["atomic", "full"])
def test_a_lammps_data_file(tmp_path, style):
    ase.io.write(path := tmp_path / "data", ATOMS[0], format="lammps-data", atom_style=style)
    (frame,) = assert_frames(path, POSITIONS[:1], CELLS[:1])
    assert frame.types.tolist() == ["1"] * 30 + ["2"] * 10
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-2]))
    with pytest.raises(InputError, match="truncated"):
        list(read_frames(path))


def test_other_libraries_objects(tmp_path):
    ase.io.write(tmp_path / "run.traj", ATOMS)
    with ase.io.Trajectory(tmp_path / "run.traj") as trajectory:
        assert_frames(trajectory[1::2], POSITIONS[1::2], CELLS[1::2])
    with pytest.raises(InputError, match="atoms"):
        list(read_frames(MDAnalysis.Universe.empty(4, trajectory=True).residues))


def test_several_files_go_by_their_steps_or_else_by_their_names(tmp_path):
    cells = [np.eye(3) * 30] * 4
    steps = zip("dcba", POSITIONS, (0, 500, 1000, 10_000), strict=True)
    dumps = [write_dump(tmp_path / name, [x], 30, [step]) for name, x, step in steps]
    assert_frames(sorted(dumps), cells=cells)
    assert_frames(sorted(dumps), POSITIONS[-3:], cells[1:], frames=slice(-3, None))
    named = zip((5, 20, 100, 1000), POSITIONS, strict=True)
    plain = [write_xyz(tmp_path / f"run.{number}", [x], ["argon"]) for number, x in named]
    assert_frames(sorted(plain), cells=cells, box=30)
    with pytest.raises(InputError, match="named twice"):
        read_frames([dumps[0], dumps[0]])


@pytest.mark.parametrize(
    "comment",
    [
        "step:5 cell:{0},{1},{2}",
        "box = {0} {1} {2}",
        "Lx={0} Ly={1} Lz={2} T=0.9",
        "# CELL(abcABC): {0} {1} {2} 90.0 90.0 90.0 Step: 7",
        'initial-lattice="9 0 0 0 9 0 0 0 9" Lattice="{0} 0 0 0 {1} 0 0 0 {2}"',
        'Lattice="{0} 0 0 0 {1} 0 0 0 {2}" super_lattice="9 0 0 0 9 0 0 0 9"',
    ],
)
def test_a_box_in_the_comment_line(tmp_path, comment):
    lengths = 30 + np.arange(12.0).reshape(4, 3)
    path = write_xyz(tmp_path / "run.xyz", POSITIONS, [comment.format(*each) for each in lengths])
    assert_frames(path, cells=[np.diag(each) for each in lengths])


@pytest.mark.parametrize("comment", ["i = 1, time = 30.0, E = -31.0", "box 2", "1 2 3"])
def test_numbers_that_may_be_no_box_are_not_taken_for_one(tmp_path, comment):
    with pytest.raises(InputError, match="`box`"):
        list(read_frames(write_xyz(tmp_path / "run.xyz", POSITIONS, repeat(comment))))


@pytest.mark.parametrize("columns", ["xu yu z", "x ys zu", "xs y zsu"])
def test_lammps_columns_of_mixed_kinds(tmp_path, columns):
    scales = [30 if "s" in name else 1 for name in columns.split()]
    path = write_dump(tmp_path / "dump", POSITIONS / scales, 30)
    path.write_text(path.read_text().replace("x y z", columns))
    assert_frames(path, cells=[np.eye(3) * 30] * 4)


def test_a_deep_dump_without_z_is_called_a_projection(tmp_path):
    for depth, warned in ((30, True), (1, False)):
        frames = read_frames(write_dump(tmp_path / "dump", POSITIONS[..., :2], [30, 30, depth]))
        assert next(iter(frames)).positions.shape == (40, 2)
        assert ("projection" in " ".join(frames.warnings)) == warned


@pytest.mark.parametrize("level", [0.5, 0])
def test_rounding_noise_adds_no_dimension(tmp_path, level):
    z = (level + np.random.default_rng(0).normal(0, 1e-6, (4, 40))) % 1
    path = write_dump(tmp_path / "dump", np.dstack([POSITIONS[..., :2], z]), [30, 30, 1])
    assert_frames(path, POSITIONS[..., :2], [np.eye(2) * 30] * 4)


def test_shifted_gro_columns_are_refused(tmp_path):
    rows = [
        f"{99_999 + i:5d}AR      AR{i:5d}{91.5 + i:8.3f}{92.5:8.3f}{i:8.3f}\n" for i in range(3)
    ]
    (tmp_path / "run.gro").write_text("".join(["title\n3\n", *rows, " 99 99 99\n"]))
    with pytest.raises(InputError, match=r"line 4.*columns are shifted"):
        list(read_frames(tmp_path / "run.gro"))


def test_a_gsd_file_with_no_box_asks_for_one(tmp_path):
    frame = gsd.hoomd.Frame()
    frame.particles.N, frame.particles.position = 40, POSITIONS[0]
    with gsd.hoomd.open(tmp_path / "run.gsd", "w") as file:
        file.append(frame)
    with pytest.raises(InputError, match="box is missing"):
        list(read_frames(tmp_path / "run.gsd"))
    assert_frames(tmp_path / "run.gsd", POSITIONS[:1], CELLS[:1], 1e-5, box=CELLS[0])


@pytest.mark.parametrize("box", [[1e9, 1, 1], [1e7, 30, 30], 1e60])
def test_an_absurd_box_is_refused_on_the_first_frame(box):
    with pytest.raises(InputError, match="box"):
        next(iter(read_frames(repeat(POSITIONS[0]), box=box)))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF5"),
        (b"data_argon\n_cell_length_a 5.3\n_cell_length_b 5.3\n", "CIF"),
        (b"PSF EXT\n\n 1 !NTITLE\n", "`topology`"),
        (b"melt\n 0 1 2\ntimestep 1 2 0 1 0.001\n", "DL_POLY"),
    ],
)
def test_formats_that_are_not_read_are_named(tmp_path, content, name):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=name):
        list(read_frames(tmp_path / "file"))
    with pytest.raises(InputError, match=name):
        table_entropy(tmp_path / "file", 1)


@pytest.mark.parametrize("note", ["two\nlines", "a\n\n# b", 'it ""is""\n0,7,7,', '5 in\n"" wide'])
def test_a_quoted_cell_with_line_ends_loses_no_row(tmp_path, note):
    points = POSITIONS[0, :, :2]
    rows = [f'0,{x},{y},"{note if i % 7 == 0 else ""}"\n' for i, (x, y) in enumerate(points)]
    (path := tmp_path / "spots.csv").write_text("frame,x,y,note\n" + "".join(rows))
    assert_frames(path, [points], [np.eye(2) * 30], box=30)
    path.write_text('frame,x,y,note\n0,1,1,"open\n' + "0,2,3,\n" * 9)
    with pytest.raises(InputError, match="line 2: a quote is left open"):
        list(read_frames(path))
