"""The registered trajectory formats, and which of them a file is in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from sqentropy.core.errors import InputError
from sqentropy.core.frames import Pending
from sqentropy.io.formats import (
    amber,
    arrays,
    ase_trajectory,
    dcd,
    gro,
    gromacs,
    hoomd,
    lammps,
    lammps_blocks,
    lammps_data,
    netcdf,
    pdb,
    tracking,
    unreadable,
    vasp,
    xyz,
)
from sqentropy.io.tables.numbers import stream_text_table
from sqentropy.io.text import first_bytes, open_text

_HEAD_LINES = 50  # besides comments
_MOST_HEAD_LINES = 2000


@dataclass(frozen=True)
class Format:
    """A binary format is known by its first bytes, and a text format by its first lines."""

    title: str
    read: Callable[..., Iterator[Pending]]  # of the path, and of the `options` by name
    magic: bytes | tuple[bytes, ...] | None = None
    recognises: Callable[[list[str]], bool] | None = None
    options: tuple[str, ...] = ()  # of `dim`, `columns` and `stop`, where the frames wanted end
    only_particles: bool = True  # no table of numbers could look like this
    unit: str = ""  # "nm" for the formats that cannot be joined to others


# Text formats are tried in this order, and a file that none recognises is a table.
FORMATS = {
    "npy": Format("npy", arrays.read_npy, b"\x93NUMPY", options=("dim",), only_particles=False),
    "npz": Format("npz", arrays.read_npz, b"PK\x03\x04", options=("dim",), only_particles=False),
    "gsd": Format("GSD", hoomd.read_gsd, magic=b"\xdfe" * 4),
    "xtc": Format("XTC", gromacs.read_xtc, gromacs.XTC_MAGIC, options=("stop",), unit="nm"),
    "trr": Format("TRR", gromacs.read_trr, gromacs.TRR_MAGIC, options=("stop",), unit="nm"),
    "dcd": Format("DCD", dcd.read_dcd, dcd.MAGIC, options=("stop",)),
    "netcdf": Format("Amber NetCDF", amber.read_netcdf, netcdf.MAGIC, options=("stop",)),
    "ase": Format("ASE trajectory", ase_trajectory.read_ase, ase_trajectory.MAGIC),
    "lammps": Format("LAMMPS dump", lammps.read_lammps, None, lammps.recognises, ("dim",)),
    "data": Format("LAMMPS data", lammps_data.read_data, recognises=lammps_data.recognises),
    "pdb": Format("PDB", pdb.read_pdb, recognises=pdb.recognises),
    "vasp": Format("XDATCAR", vasp.read_vasp, recognises=vasp.recognises),
    "gro": Format("GRO", gro.read_gro, recognises=gro.recognises, unit="nm"),
    "xyz": Format("XYZ", xyz.read_xyz, recognises=xyz.recognises, only_particles=False),
    "table": Format(
        "tracking table", tracking.read_tracking, options=("columns",), only_particles=False
    ),
}


def detect_format(path: str | Path) -> str:
    start = first_bytes(path)
    for name, kind in FORMATS.items():
        if kind.magic and start.startswith(kind.magic):
            return name
    unreadable.refuse_binary(path, start)
    head = first_lines(path)
    found = (name for name, kind in FORMATS.items() if kind.recognises and kind.recognises(head))
    name = next(found, "table")
    if name == "xyz":
        unreadable.refuse_like_xyz(path, head)
    return name


def first_lines(path: str | Path) -> list[str]:
    with open_text(path) as file:
        head, filled = [], 0
        for line in islice(file, _MOST_HEAD_LINES):
            head.append(line)
            if (filled := filled + (not line.lstrip().startswith("#"))) == _HEAD_LINES:
                break
        return head


def refuse_trajectory(path: str | Path) -> str:
    """The format of a file that must hold plain numbers."""
    if FORMATS[found := detect_format(path)].only_particles:
        raise InputError(f"{path}: is a trajectory: use `sqentropy trajectory`")
    return found


def is_trajectory(path: str | Path) -> bool:
    """Whether a file holds particles, rather than a table of S(q) or g(r)."""
    found = detect_format(path)
    if found == "xyz":  # a count and a title also start some tables
        with open_text(path) as file:
            rows = [line.split() for line in islice(file, 2, 12)]
        try:
            firsts = [float(row[0]) for row in rows if row]
        except ValueError:
            return True
        rising = firsts == sorted(set(firsts)) and not all(map(float.is_integer, firsts))
        return not rising
    if found != "table":
        return True
    unreadable.refuse_text(path, head := first_lines(path))
    if lammps_blocks.recognises(head):
        return False
    table = next(stream_text_table(path))
    if tracking.looks_like_curve(table):
        return False
    return bool(tracking.named_coordinates(table)) or not table.shape.headers
