import bz2
import gzip
import lzma

import ase
import ase.io
import gsd.hoomd
import MDAnalysis
import numpy as np
import pytest

from sqentropy import Frame, InputError, read_frames

CELL = np.array([[5.0, 0, 0], [1.0, 6.0, 0], [-1.5, 0.5, 7.0]])
FRACTIONS = np.random.default_rng(0).random((3, 12, 3))
POSITIONS = FRACTIONS @ CELL
SYMBOLS = ["Ar"] * 8 + ["Ne"] * 4


def rows(values, prefix=""):
    return "".join(prefix + " ".join(f"{x:.8f}" for x in row) + "\n" for row in values)


def dump(names="x y z", frames=POSITIONS, flags="pp pp pp"):
    """LAMMPS states a tilted box by the upright one around it."""
    box = f"ITEM: BOX BOUNDS xy xz yz {flags}\n-1.5 6 1\n0 6.5 -1.5\n0 7 0.5\n"
    head = f"ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n12\n{box}ITEM: ATOMS id type {names}\n"
    return "".join(head + rows(frame, "7 1 ") for frame in frames)


def atoms():
    return [ase.Atoms(SYMBOLS, frame, cell=CELL, pbc=True) for frame in POSITIONS]


def assert_reads(source, positions=POSITIONS, cell=CELL, tolerance=1e-5, **options):
    frames = list(read_frames(source, **options))
    np.testing.assert_allclose([frame.positions for frame in frames], positions, atol=tolerance)
    np.testing.assert_allclose(frames[-1].cell, cell, atol=tolerance)
    return frames


@pytest.fixture
def write(tmp_path):
    def write(content):
        path = tmp_path / "no telling suffix"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize("suffix", ["", "u", "s", "su"])
def test_lammps_coordinates_in_a_tilted_box(write, suffix):
    names = " ".join(axis + suffix for axis in "xyz")
    assert_reads(write(dump(names, FRACTIONS if "s" in suffix else POSITIONS)))


def test_ase_reads_the_same_dump_alike(write):
    path = write(dump("xs ys zs", FRACTIONS))
    theirs = ase.io.read(path, index=":", format="lammps-dump-text", order=False)
    assert_reads(path, [frame.positions for frame in theirs], theirs[0].cell.array)


def test_flat_dumps_are_two_dimensional(write):
    for text in dump("x y", POSITIONS[..., :2]), dump(frames=POSITIONS * [1, 1, 0]):
        assert_reads(write(text), POSITIONS[..., :2], CELL[:2, :2])


def test_lammps_boundaries_that_are_not_periodic_are_open(write):
    trajectory = read_frames(write(dump(flags="pp pp fs")))
    assert next(iter(trajectory)).periodic == (True, True, False)
    assert any("along z are open" in warning for warning in trajectory.warnings)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_compression_is_recognised_by_content(write, compress):
    packed = compress(dump().encode())
    assert_reads(write(packed))
    with pytest.raises(InputError, match="truncated"):
        list(read_frames(write(packed[:-30])))


@pytest.mark.parametrize("level", range(1, 10))
def test_bzip2_at_any_level(write, level):
    assert_reads(write(bz2.compress(dump().encode(), level)))


def test_extended_xyz_from_ase(tmp_path):
    ase.io.write(tmp_path / "a", atoms(), format="extxyz")
    assert list(assert_reads(tmp_path / "a")[0].types) == SYMBOLS


def test_plain_xyz_needs_its_box(write):
    path = write("".join("12\n5 6 7\n" + rows(frame, "C ") for frame in POSITIONS))
    with pytest.raises(InputError, match="`box`"):
        list(read_frames(path))
    assert_reads(path, box=[5, 6, 7, 1, -1.5, 0.5])
    with pytest.raises(InputError, match="angles"):
        list(read_frames(path, box=[5, 6, 7, 90, 90, 120]))


def test_gro_stays_in_nanometres(tmp_path):
    ase.io.write(tmp_path / "a", atoms()[0], format="gromacs")
    assert_reads(tmp_path / "a", POSITIONS[:1] / 10, CELL / 10, tolerance=6e-4)


@pytest.mark.parametrize("compress", [bytes, gzip.compress])
def test_gsd(tmp_path, write, compress):
    with gsd.hoomd.open(tmp_path / "a", "w") as file:
        for positions in POSITIONS:
            frame = gsd.hoomd.Frame()
            frame.configuration.box = [5, 6, 7, 1 / 6, -1.5 / 7, 0.5 / 7]
            frame.particles.N, frame.particles.position = 12, positions
            frame.particles.types, frame.particles.typeid = ["Ar", "Ne"], [0] * 8 + [1] * 4
            file.append(frame)
    content = (tmp_path / "a").read_bytes()
    assert list(assert_reads(write(compress(content)))[2].types) == SYMBOLS
    with pytest.raises(InputError, match="truncated"):
        list(read_frames(write(compress(content[:-50]))))


@pytest.mark.parametrize(
    "array", [POSITIONS, np.asfortranarray(POSITIONS), POSITIONS.astype(">f4")]
)
def test_numpy_files(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    assert_reads(tmp_path / "a.npy", box=CELL)
    np.savez_compressed(tmp_path / "a.npz", positions=array, box=CELL)
    assert_reads(tmp_path / "a.npz")


def test_npz_with_a_box_per_frame(tmp_path):
    np.savez(tmp_path / "a.npz", positions=POSITIONS, box=[CELL, 2 * CELL, 3 * CELL])
    assert_reads(tmp_path / "a.npz", cell=3 * CELL)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_no_pickle_is_loaded(tmp_path):
    trap = np.array([Trap(tmp_path / "sprung")])
    np.save(tmp_path / "a.npy", trap)
    np.savez(tmp_path / "b.npz", positions=POSITIONS, box=trap)
    trap.dump(tmp_path / "c")
    for name in "a.npy", "b.npz", "c":
        with pytest.raises(InputError, match="pickle"):
            list(read_frames(tmp_path / name))
    assert not (tmp_path / "sprung").exists()


def test_a_later_format_version_is_refused(tmp_path):
    np.savez(tmp_path / "a.npz", positions=POSITIONS, box=CELL, format_version=99)
    with pytest.raises(InputError, match="format version 99"):
        list(read_frames(tmp_path / "a.npz"))


@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), (";", ","), ("\t", ".")])
def test_tracking_rows_in_any_order(write, separator, decimal):
    cells = [
        (f"{y:.8f}", f"{x:.8f}", "1.5", str(frame))
        for particle in range(12)
        for frame, (x, y, _) in enumerate(POSITIONS[:, particle])
    ]
    lines = [separator.join(row).replace(".", decimal) for row in cells]
    path = write("\r\n".join([separator.join(["y", "x", "mass", "frame"]), *lines]))
    assert_reads(path, POSITIONS[..., :2], 10 * np.eye(2), box=10, boundary="open")
    trajectory = read_frames(path)
    assert not any(next(iter(trajectory)).periodic)
    assert any("guessed" in warning for warning in trajectory.warnings)


def test_objects_of_other_libraries():
    assert list(assert_reads(atoms())[0].types) == SYMBOLS
    assert_reads(atoms()[0], POSITIONS[:1])
    assert_reads(Frame(frame, CELL) for frame in POSITIONS)
    assert_reads(POSITIONS.tolist(), box=CELL)
    universe = MDAnalysis.Universe.empty(12, trajectory=True)
    universe.load_new(POSITIONS.astype("f4"), dimensions=atoms()[0].cell.cellpar())
    assert_reads(universe)
    assert_reads(universe.atoms[:5], POSITIONS[:, :5])


@pytest.mark.parametrize(
    "chosen", [slice(1, None), slice(None, None, 2), slice(-1, None), slice(None, -1), slice(1, 2)]
)
def test_frame_ranges(write, chosen):
    assert_reads(write(dump()), POSITIONS[chosen], frames=chosen)
    assert_reads(POSITIONS, POSITIONS[chosen], box=CELL, frames=chosen)


def test_frame_ranges_across_batches():
    positions = np.random.default_rng(0).random((700, 1000, 2))
    assert_reads(positions, positions[3:650:7], np.eye(2), box=1, frames=slice(3, 650, 7))


def test_a_dump_cut_anywhere_never_yields_wrong_positions(write):
    text = dump(frames=POSITIONS[:2])
    whole_frames = {len(text) // 2 - 1: 1, len(text) // 2: 1, len(text) - 1: 2}
    for length in range(len(text) // 2 - 40, len(text)):
        path = write(text[:length])
        if length in whole_frames:
            assert_reads(path, POSITIONS[: whole_frames[length]])
        else:
            with pytest.raises(InputError, match=r"no telling suffix: line \d+"):
                list(read_frames(path))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (dump().replace(f"{POSITIONS[1, 2, 0]:.8f}", "nan"), "line 33: 'nan' is not a finite"),
        (dump("vx vy vz"), "no x, xu, xs or xsu"),
        (dump().replace("\n12\n", "\n11\n", 1), "line 21: expected 'ITEM:'"),
        ("a,b\n1.5,2.5\n3.5,1.5\n", "`columns`"),
        (bytes(range(32)) * 4 + bytes(64), "MDAnalysis"),
    ],
    ids=["empty", "nan", "no positions", "wrong count", "no names", "binary"],
)
def test_faults_are_named(write, text, message):
    with pytest.raises(InputError, match=message):
        list(read_frames(write(text)))


def test_faults_in_arrays_are_named(tmp_path, write):
    positions = POSITIONS.copy()
    positions[2, 5, 1] = np.inf
    with pytest.raises(InputError, match="frame 2, particle 5"):
        list(read_frames(positions, box=CELL))
    with pytest.raises(InputError, match="masked"):
        list(read_frames(np.ma.masked_greater(POSITIONS, 5), box=CELL))
    np.save(tmp_path / "a.npy", POSITIONS)
    np.savez(tmp_path / "a.npz", positions=POSITIONS)
    for name in "a.npy", "a.npz":
        with pytest.raises(InputError, match="truncated"):
            list(read_frames(write((tmp_path / name).read_bytes()[:-20])))
