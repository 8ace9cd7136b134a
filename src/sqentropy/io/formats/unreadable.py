"""Formats that are recognised only to be named in a refusal."""

import re
from pathlib import Path

from sqentropy.core.errors import InputError

TPR = rb"\0\0\0.\0\0\0.VERSION"
PSF = r"\A\s*PSF\b"

_CONVERT = (
    "which sqentropy does not read: convert it, or pass the MDAnalysis or ASE object to "
    "sqentropy.trajectory_entropy"
)
_TOPOLOGY = "which holds no trajectory: give it as --topology, with the frames as FILE"
_NO_FRAMES = "which holds no trajectory"

_BINARY = {
    TPR: f"a GROMACS TPR file, {_TOPOLOGY}",
    rb"\x89HDF": f"an HDF5 file, such as H5MD or NetCDF-4, {_CONVERT}",
    rb"CDF\x05": f"a NetCDF file with 64-bit data (CDF-5), {_CONVERT}",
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
    rb"PAR1\x15": "a Parquet table: save it as CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd: decompress it first",
    rb"II\*\0|MM\0\*|\x89PNG|\xff\xd8\xff": "an image: locate the particles in it first",
}
_TEXT = {
    PSF: f"a PSF file, {_TOPOLOGY}",
    r"\A%VERSION.*\n%FLAG": f"an Amber prmtop file, {_NO_FRAMES}",
    r"\A.*\n(?:(?: *-?\d+\.\d{3}){10}\n){3}": f"an Amber text trajectory (mdcrd), {_CONVERT}",
    r"\A.*\n *\d+(?: +\S+)?\n(?: *-?\d+\.\d{7}){6}\n": f"an Amber text restart file, {_CONVERT}",
    r"^data_.*\n(?s:.*)^\s*(?:loop_|_cell)": f"a CIF file, {_CONVERT}",
    r"^@<TRIPOS>": f"a MOL2 file, {_CONVERT}",
    r" V[23]000\s*$": f"an SDF or MOL file, {_CONVERT}",
    r"\A.*\n(?: +\d+){3,5}\s*\ntimestep ": f"a DL_POLY HISTORY file, {_CONVERT}",
    r"\ANumber of particles *=": f"an AtomEye CFG file, {_CONVERT}",
    r"\ATITLE\n(?s:.*)^(?:POSITION|TIMESTEP)": f"a GROMOS G96 file, {_CONVERT}",
    r"^ *(?:ANIMSTEPS|PRIMVEC|PRIMCOORD)\b": f"an XSF file, {_CONVERT}",
    r"\A *vasp\.\d": "VASP's OUTCAR: give its XDATCAR",
    r"\A\s*<\?xml": f"an XML file, such as vasprun.xml, {_CONVERT}",
    r"^ *Program (?:PWSCF|CP) v": f"the output of Quantum ESPRESSO, {_CONVERT}",
    r"\A *\d+ .*\n(?:.*\n)? +1 +[A-Z]\S*(?: +-?\d+\.\d+){3} +\d+": f"a Tinker file, {_CONVERT}",
}


def refuse_binary(path: str | Path, start: bytes) -> None:
    for pattern, what in _BINARY.items():
        if re.match(pattern, start):
            raise InputError(f"{path}: is {what}")


def refuse_text(path: str | Path, head: list[str]) -> None:
    text = "".join(line if len(line) < 200 else "...\n" for line in head)
    for pattern, what in _TEXT.items():
        if re.search(pattern, text, re.MULTILINE):
            raise InputError(f"{path}: is {what}")
