"""What the programs' own readers allow, and files that are not what they might be taken for."""

import struct
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest
from writers import write_dump

from sqentropy import InputError, read_frames
from sqentropy.io.structure_table import read_structure_table

RNG = np.random.default_rng(0)
N, BOX = 42, 8.0
X = np.round(RNG.random((3, N, 3)) * BOX, 3)


@pytest.fixture
def file(tmp_path):
    def file(content):
        (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "file"

    return file


def rows(values, form="{:.8f} {:.8f} {:.8f}"):
    return "".join(form.format(*row, i=i) + "\n" for i, row in enumerate(values, 1))


def assert_frames(path, expected, dim=3):
    frames = list(read_frames(path))
    np.testing.assert_allclose([frame.positions for frame in frames], expected, atol=1e-5)
    np.testing.assert_allclose(frames[-1].cell, BOX * np.eye(dim), atol=1e-5)
    return frames


EDGES = rows(BOX * np.eye(3))
HEAD, DIRECT = f"melt\n1.0\n{EDGES}Ar Ne\n30 12\n", [rows(x / BOX) for x in X]
VELOCITIES = rows(RNG.normal(0, 0.01, (N, 3)))
REMARKED = EDGES.replace("\n", " a1\n")
POSCARS = {
    "remarks": f"melt\n1.0 ! scale\n{REMARKED}Ar Ne # two\n30 12 atoms\n"
    f"direct ! mode\n{rows(X[0] / BOX, '{} {} {} Ar{i}')}",
    **{f"mode {mode!r}": f"{HEAD}{mode}\n{rows(X[0])}" for mode in ("Cart", "k", " C")},
    **{f"mode {mode!r}": f"{HEAD}{mode}\n{DIRECT[0]}" for mode in ("Dir", "fractional", "")},
    "selective": f"{HEAD}Sel\nD\n{rows(X[0] / BOX, '{} {} {} T T F')}",
    "volume": f"\n-512\n{rows(np.eye(3) * 2)}Ar Ne\n30 12\nC\n{rows(X[0] / 4)}",
    "scales": f"m\n2 4 8\n{rows(np.diag([4, 2, 1]))}Ar Ne\n30 12\nC\n{rows(X[0] / [2, 4, 8])}",
    "no species": f"Ar Ne\n1\n{EDGES}30 12\nDirect\n{DIRECT[0]}",
    "Fortran": f"m\n1.d0\n8.,2*0\n0,8D0,0\n2*0 8\nAr Ne\n30,12\nD\n{rows(X[0] / BOX, '{},{},{}')}",
    "blank lines": f"m\n1\n\n{EDGES}\nAr Ne\n30 12\nDirect\n\n{DIRECT[0]}\n\n",
    "many species": f"m\n1\n{EDGES}{'Ar ' * 20}\nNe\n{'2 ' * 20}\n2\nDirect\n{DIRECT[0]}",
    "velocities": f"{HEAD}Direct\n{DIRECT[0]} \n{VELOCITIES}\n1\n2.0\n0.1 0 0 0\n{DIRECT[1]}",
    "at rest": f"{HEAD}Direct\n{DIRECT[0]} \n{rows(0 * X[0])}",
    "named velocities": f"{HEAD}Direct\n{DIRECT[0]}Cartesian\n{VELOCITIES}",
    "lattice velocities": f"{HEAD}D\n{DIRECT[0]}Lattice velocities\n1\n{EDGES * 2}",
    "end remark": f"{HEAD}Direct\n{DIRECT[0]}\nmade by hand\n",
}
XDATCARS = {
    "blank": HEAD + "".join(f" \n{frame}" for frame in DIRECT),
    "bare modes": HEAD + "".join(f"Direct\n{frame}" for frame in DIRECT),
    "blank and named": HEAD + "".join(f"\nDirect configuration= 1\n{frame}" for frame in DIRECT),
    "joined POSCARs": "".join(f"{HEAD}Direct\n{frame}" for frame in DIRECT),
    "no titles": "".join(f"{HEAD[4:]}Direct configuration= 1\n{frame}" for frame in DIRECT),
}


@pytest.mark.parametrize("form", POSCARS | XDATCARS)
def test_what_vasp_allows(file, form):
    assert_frames(file((POSCARS | XDATCARS)[form]), X if form in XDATCARS else X[:1])


@pytest.mark.parametrize("form", XDATCARS)
def test_a_run_of_vasp_that_lacks_rows_is_refused(file, form):
    with pytest.raises(InputError, match="truncated"):
        list(read_frames(file(XDATCARS[form].removesuffix(rows(X[2, 20:] / BOX)))))


COUNTS, SIDES = f"{N} atoms\n2 atom types\n", "0 8 xlo xhi\n0 8 ylo yhi\n0 8 zlo zhi\n"
TOP, ATOMS = f"title\n{COUNTS}{SIDES}", rows(X[0], "{i} 2 {} {} {}")
DATA_FILES = {
    "any order": f"# title\n{SIDES}# remark\n\n{COUNTS}\nAtoms\n\n{ATOMS}\nMasses\n\n1 4\n2 40\n",
    "long remarks": "title\n" + "# remark\n" * 80 + f"{COUNTS}{SIDES}\nAtoms\n\n{ATOMS}",
    "remarks": f"{TOP}\nAtoms # id type x y z\nskipped\n{rows(X[0], '{i} 2 {} {} {} # Ar')}",
    "accelerated": f"{TOP}\nAtoms # full/omp\n\n{rows(X[0], '{i} 0 2 -1 {} {} {}')}",
    "whole charges": f"{TOP}\nAtoms\n\n{rows(X[0], '{i} 2 1 {} {} {}')}",
    "molecular": f"{TOP}\nAtoms\n\n{rows(X[0], '{i} {i} 2 {} {} {}')}",
    "wrong style": f"{TOP}\nAtoms # full\n\n{ATOMS}",
    "no ids": f"{TOP}\nAtoms\n\n{rows(X[0], '0 2 {} {} {}')}",
    "images": f"{TOP}\nAtoms\n\n{rows(X[0] - [8, 0, -16], '{i} 2 {} {} {} 1 0 -2')}",
    "tabs": f"{TOP}\n  Atoms  \n\n{ATOMS}".replace(" ", "\t"),
    "labels": f"{TOP}\nAtom Type Labels\n\n1 c1'\n2 Ar\n"
    f"\nMasses\n\nAr 40\nc1' 12\n\nAtoms\n\n{ATOMS}",
    "edges": f"t\n{COUNTS}8 0 0 avec\n0 8 0 bvec\n0 0 8 cvec\n0 0 0 abc origin\n\nAtoms\n\n{ATOMS}",
    "coefficients": f"{TOP}\nPairIJ Coeffs # lj\n\n1 1 1 1\n\nAtoms\n\n{ATOMS}\nextras\n\n1 2\n",
    "sphere": f"{TOP}\nAtoms # sphere\n\n{rows(X[0], '{i} 2 1 1 {} {} {}')}",
}


@pytest.mark.parametrize("form", DATA_FILES)
def test_what_read_data_allows(file, form):
    (frame,) = assert_frames(file(DATA_FILES[form]), X[:1])
    assert set(frame.types) == {"2"}
    assert "Masses" not in DATA_FILES[form] or set(frame.masses) == {40}


@pytest.mark.parametrize(
    "start",
    [
        "ATOM {serial:6d}  AR   AR A{i:4d}    ",
        "ATOM  {serial:5d}  AR   AR A{i:4d}    ",
        "HETATM{serial:5d}  AR   AR A{serial:4d}    ",
        "ATOM  *****  AR   AR A{i:4d}    ",
    ],
)
def test_numbers_that_outgrow_their_columns_in_a_pdb(file, start):
    atoms = [
        start.format(serial=99_980 + i, i=i) + f"{x:8.3f}{y:8.3f}{z:8.3f}  1.00  0.00\n"
        for i, (x, y, z) in enumerate(X[0])
    ]
    cell = "CRYST1" + f"{BOX:9.3f}" * 3 + "  90.00" * 3 + "\n"
    (frame,) = assert_frames(file("".join([cell, *atoms, "END\n"])), X[:1])
    assert set(frame.types) == {"AR"} and len(set(frame.molecules)) == N


@pytest.mark.parametrize(
    "cell", [(8, 0, 8, np.nan, np.nan, 0), (8, 90, 8, 0, 0, 0), (8, 0, 8, 0, 0, 1)]
)
def test_a_flat_dcd(file, cell):
    def record(data):
        return struct.pack("<i", len(data)) + data + struct.pack("<i", len(data))

    head = b"CORD" + struct.pack("<20i", 3, 0, 1, *[0] * 7, 1, *[0] * 8, 24)
    parts = [head, struct.pack("<i80s", 1, b"flat"), struct.pack("<i", N)]
    for frame in X * [1, 1, 0]:
        parts += [struct.pack("<6d", *cell), *(axis.astype("<f4").tobytes() for axis in frame.T)]
    assert_frames(file(b"".join(map(record, parts))), X[..., :2], 2)


def test_netcdf_that_is_cut_anywhere_is_refused(file):
    whole = (Path(__file__).parent / "written/lammps/water.nc").read_bytes()
    for end in range(5, len(whole), 97):
        with pytest.raises(InputError, match="truncated"):
            list(read_frames(file(whole[:end])))


def test_a_zip_of_one_file(tmp_path):
    path, dump = tmp_path / "run.zip", write_dump(tmp_path / "dump", X, BOX)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(dump, "run/dump")
        archive.writestr("__MACOSX/run/._dump", "")
    assert_frames(path, X)
    with zipfile.ZipFile(path, "a") as archive:
        archive.write(dump, "other")
    with pytest.raises(InputError, match="2 files"):
        read_frames(path)


TINKER = rows(X[0], "{i:6d}  Ar {:12.6f}{:12.6f}{:12.6f}    18")
OTHERS = {
    "DL_POLY CONFIG": f"melt\n 0 1 {N}\n{EDGES}" + rows(X[0], "Ar {i}\n{:.6f} {:.6f} {:.6f}"),
    "DL_POLY HISTORY": f"melt\n0 1 {N} 3 99\ntimestep 1 {N} 0 1 0.001\n{EDGES}",
    "Tinker": f"  {N}\n{TINKER}" * 2,
    "Tinker file": f"  {N} argon\n 8.0 8.0 8.0 90.0 90.0 90.0\n{TINKER}",
    "VASP 4": f" {N} {N} 3\n 0.1E+02 0.8E-09 0.8E-09 0.8E-09 0.1E-14\n"
    f" 1.0E-004\n CAR\n melt\n \n{DIRECT[0]}",
    "binary": b' "' + RNG.bytes(5000).replace(b"\0", b"1"),
    "binary from": b"a long title\n" * 400 + b'x "' + RNG.bytes(5000).replace(b'"', b"1"),
    "LAMMPS log": "LAMMPS (22 Jul 2025)\n" + DIRECT[0],
    "no plain table": f"{N}  3\n\n12\n8 8\n{DIRECT[0]}",
}


@pytest.mark.parametrize("name", OTHERS)
def test_a_file_that_is_no_table_of_positions_is_named(file, name):
    with pytest.raises(InputError, match=name):
        list(read_frames(file(OTHERS[name])))


R = np.arange(1, 81) / 20
G = np.round(np.where(R > 0.9, 1 + np.exp(-2 * (R - 1)) * np.cos(7 * (R - 1)), 0), 6)


def table(header, *columns):
    return header + "\n" + rows(np.column_stack(columns), " ".join(["{}"] * len(columns)))


@pytest.mark.parametrize(
    "content",
    [
        table("# Q S(Q) Q[S(Q)-1] F(Q) I(Q)", R, G + 0.01, R * (G - 1), 3 * (G - 1), 3 * G + 2),
        table("q q(S-1) S(q)-1 S(q)", R, R * (G - 1), G - 0.99, G + 0.01),
        table("r G(r) r*g(r) g(r) n(r)", R, R * (G - 1), R * G, G + 0.01, np.cumsum(G)),
        table("r(A) RDF(r) g(r)", R, 10 * R * R * G, G + 0.01),
    ],
    ids=lambda content: content[:12],
)
def test_the_function_is_found_among_others(file, content):
    read = read_structure_table(file(content))
    np.testing.assert_allclose([read.x, read.y], [R, G + 0.01])


@pytest.mark.parametrize(
    "header",
    ["r g_Na-Na g_Na-Cl g_Cl-Cl", "r gOO gOH gHH", "r g(r) g11 g12", "q S_AA(q) S_AB(q) S_BB(q)",
     "r Cu-Cu Cu-Zr Zr-Zr", "r g(r) g(r) g(r)", ""],
)  # fmt: skip
def test_partial_functions_are_refused_as_that(file, header):
    with pytest.raises(InputError, match="several partial"):
        read_structure_table(file(table(header, R, G, np.roll(G, 2) * (R > 1), G)))


def test_one_negative_r_is_left_out(file):
    read = read_structure_table(file(table("r g", np.r_[-0.004, R[1:]], G)))
    np.testing.assert_allclose([read.x, read.y], [R[1:], G[1:]])
    assert [warning.code for warning in read.warnings] == ["negative_grid"]
    with pytest.raises(InputError, match="grid is negative"):
        read_structure_table(file(table("r g", R - 1, G)))


@pytest.mark.parametrize("running", [False, True])
def test_many_blocks_take_memory_in_proportion(file, running):
    curves = 1 + 0.1 * RNG.normal(size=(3000, 6))
    means = np.cumsum(curves, axis=0) / np.arange(1, 3001)[:, None]
    blocks = (np.column_stack([R[:6], g, R[:6]]) for g in (means if running else curves))
    path = file("".join(f"{k} 6\n" + rows(b, "{i} {} {} {}") for k, b in enumerate(blocks)))
    tracemalloc.start()
    read = read_structure_table(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(read.y, means[-1], atol=1e-3)
    assert peak < 20e6  # one number for each pair of blocks would take 36 MB


@pytest.mark.parametrize("count", [3, 4, 5, 8])
@pytest.mark.parametrize("kind", ["running", "independent", "unsettled"])
def test_a_few_running_averages_are_told_from_independent_blocks(file, count, kind):
    rng, r = np.random.default_rng(count), np.arange(1, 101) / 20
    for _ in range(10):
        curves = 1 + 0.02 * rng.normal(size=(count, 100)) / r
        curves[0] += 0.5 * np.cos(5 * r) * (kind == "unsettled")
        means = np.cumsum(curves, axis=0) / np.arange(1, count + 1)[:, None]
        blocks = (np.column_stack([r, g, r]) for g in (means if kind == "running" else curves))
        path = file("".join(f"{k} 100\n" + rows(b, "{i} {} {} {}") for k, b in enumerate(blocks)))
        expected = curves[kind == "unsettled" :].mean(axis=0)
        np.testing.assert_allclose(read_structure_table(path).y, expected)


def test_a_want_of_memory_is_not_called_damage(monkeypatch):
    def fail(*_):
        raise ValueError("cannot read") from MemoryError()

    monkeypatch.setattr("sqentropy.io.formats.netcdf.NetCDF.values", fail)
    with pytest.raises(MemoryError):
        list(read_frames(Path(__file__).parent / "written/lammps/water.nc"))


@pytest.mark.parametrize("between", ["\n", "\n\n", "# next step\n"])
def test_blocks_of_positions_are_frames(file, between):
    frames = list(read_frames(file(between.join(map(rows, X))), box=BOX))
    np.testing.assert_allclose([frame.positions for frame in frames], X)
    (frame,) = read_frames(file(rows(X[0, :20]) + between + rows(X[0, 20:])), box=BOX)
    np.testing.assert_allclose(frame.positions, X[0])
