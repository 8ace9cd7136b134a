"""Formats that are recognised only to be named in a refusal."""

import re
from pathlib import Path

from sqentropy.core.errors import InputError
from sqentropy.core.wording import option

TPR = rb"\0\0\0.\0\0\0.VERSION"
PSF = r"\A\s*PSF\b"
PRMTOP = r"\A\s*(?:%VERSION.*\s+)?(?:%COMMENT.*\s+)*%FLAG +[A-Z]"

_REAL = r"[-+]?\d*\.\d+(?:[EeDd][-+]?\d+)?"
_VECTOR = rf" *{_REAL}(?:[ \t]+{_REAL}){{2}}[ \t]*\n"
_TINKER_ATOM = rf" *1 +[A-Za-z]\S*(?: +{_REAL}){{3}} +\d+(?: +\d+)* *\n *2 "

_CONVERT = (
    "which sqentropy does not read: convert it, or pass the MDAnalysis or ASE object to "
    "sqentropy.trajectory_entropy"
)
_TOPOLOGY = "which holds no trajectory: give it as {topology}, beside the frames"
_NO_FRAMES = "which holds no trajectory"
_TINKER = f"a Tinker file, {_CONVERT}"

_BINARY = {
    TPR: f"a GROMACS TPR file, {_TOPOLOGY}",
    rb"\x89HDF": f"an HDF5 file, such as H5MD or NetCDF-4, {_CONVERT}",
    rb"(?s).{40}GENERAL INFO\0": f"a GROMACS TNG file, {_CONVERT}",
    rb"\0\0\x07\xe7": f"an XTC file of over 300 million atoms, {_CONVERT}",
    rb"\0\x02\x9f\x29": f"a GROMACS checkpoint, {_NO_FRAMES}",
    rb"\xff\xff\x26\xfd": f"a GROMACS energy file, {_NO_FRAMES}",
    rb"(?s).{8}CORD": f"a DCD file with 64-bit record marks, {_CONVERT}",
    rb"(?s).{4}VELD": f"a DCD file of velocities, {_NO_FRAMES}",
    rb"(?s).{8}DUMP(?:ATOM|CUSTOM)": "a binary LAMMPS dump: convert it with LAMMPS's binary2txt",
    rb"LammpS RestartT": "a LAMMPS restart file: convert it with lmp -restart2data",
    rb"PickleTrajectory": "an ASE trajectory of pickles, which are never loaded",
    rb"SQLite format 3": f"an SQLite database, such as ASE's, {_CONVERT}",
    rb"(?s).{257}ustar": "a tar archive: unpack it first",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive: unpack it first",
    rb"%PDF-": "a PDF document",
    rb"MATLAB \d\.\d MAT": "a MATLAB file: save the array as text, or load it with SciPy",
    rb"PAR1\x15": "a Parquet table: save it as CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd: decompress it first",
    rb"II\*\0|MM\0\*|\x89PNG|\xff\xd8\xff": "an image: locate the particles in it first",
}
_TEXT = {
    PSF: f"a PSF file, {_TOPOLOGY}",
    PRMTOP: f"an Amber prmtop file, {_TOPOLOGY}",
    r"\A.*\n(?:(?: *-?\d+\.\d{3}){10}\n){3}": f"an Amber text trajectory (mdcrd), {_CONVERT}",
    r"\A.*\n *\d+(?: +\S+)?\n(?: *-?\d+\.\d{7}){6}\n": f"an Amber text restart file, {_CONVERT}",
    r"^data_.*\n(?s:.*)^\s*(?:loop_|_cell)": f"a CIF file, {_CONVERT}",
    r"^@<TRIPOS>": f"a MOL2 file, {_CONVERT}",
    r" V[23]000\s*$": f"an SDF or MOL file, {_CONVERT}",
    r"\A(?:.*\n.*\n)? *timestep(?: +\d+){4}": f"a DL_POLY HISTORY file, {_CONVERT}",
    rf"\A.*\n *[012] +[0-7]\b.*\n(?:(?:{_VECTOR}){{3}})? *[A-Za-z].*\n{_VECTOR}": (
        f"a DL_POLY CONFIG or REVCON file, {_CONVERT}"
    ),
    r"\A(?: *\d+){3} *\n.*\n.*\n *CAR *\n": (
        "an XDATCAR of VASP 4, which lacks the cell: put the POSCAR's lines, down to the numbers "
        "of atoms, in place of its first five"
    ),
    rf"\A(?: *\d+ +{_REAL} *\n)(?:{_VECTOR}){{3}}": f"a file of cp.x, {_CONVERT}",
    r"\ALAMMPS \(": f"a LAMMPS log, {_NO_FRAMES}",
    r"^ *\[ *(?:moleculetype|molecules|defaults) *\]|^#include +\".*\.itp": (
        "a GROMACS topology in text, which sqentropy does not read: give the TPR or GRO file"
    ),
    r"\A(?:\*.*\n)+ *\d+(?: +EXT)? *\n +1 +1 +[A-Z]": f"a CHARMM coordinate file, {_CONVERT}",
    r"^ *(?:lattice_vector|atom_frac|atom)(?: +\S+){3}.*\n *(?:lattice_vector|atom_frac|atom) ": (
        f"an FHI-aims geometry, {_CONVERT}"
    ),
    r"<-- [EhR] *$|^ *%BLOCK +(?:LATTICE|POSITIONS)": f"a CASTEP file, {_CONVERT}",
    r"^ *ATOMIC_POSITIONS\b": f"an input of Quantum ESPRESSO, {_CONVERT}",
    r"\A---\ncreator: LAMMPS": "a LAMMPS dump in YAML: write it with `dump custom`",
    r"\Aversion https://git-lfs": "a pointer of Git LFS: fetch the file itself",
    r"\A\s*<(?:!DOCTYPE|html)": "a web page: download the file itself",
    r"\ANumber of particles *=": f"an AtomEye CFG file, {_CONVERT}",
    r"\ATITLE\n(?s:.*)^(?:POSITION|TIMESTEP)": f"a GROMOS G96 file, {_CONVERT}",
    r"^ *(?:ANIMSTEPS|PRIMVEC|PRIMCOORD)\b": f"an XSF file, {_CONVERT}",
    r"\A *vasp\.\d": "VASP's OUTCAR: give its XDATCAR",
    r"\A\s*<\?xml": f"an XML file, such as vasprun.xml, {_CONVERT}",
    r"^ *Program (?:PWSCF|CP) v": f"the output of Quantum ESPRESSO, {_CONVERT}",
    rf"\A *\d+\b.*\n(?:.*\n)?{_TINKER_ATOM}": _TINKER,
}


def refuse_binary(path: str | Path, start: bytes) -> None:
    for pattern, what in _BINARY.items():
        if re.match(pattern, start):
            raise _refusal(path, what)


def refuse_text(path: str | Path, head: list[str]) -> None:
    text = "".join(line if len(line) < 200 else "...\n" for line in head)
    for pattern, what in _TEXT.items():
        if re.search(pattern, text, re.MULTILINE):
            raise _refusal(path, what)


def refuse_like_xyz(path: str | Path, head: list[str]) -> None:
    """With no title and no box, Tinker's first atom stands where XYZ has its comment."""
    if re.match(_TINKER_ATOM, "".join(head[1:3])):
        raise _refusal(path, _TINKER)


def _refusal(path: str | Path, what: str) -> InputError:
    return InputError(f"{path}: is {what.format(topology=option('topology'))}")
