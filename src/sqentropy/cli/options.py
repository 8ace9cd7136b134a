"""Options that say how to read a trajectory or a table, for every command that takes one."""

import argparse
import math
from typing import Any

from sqentropy.core.errors import InputError
from sqentropy.core.frames import frame_range
from sqentropy.io.geometry import BOUNDARIES
from sqentropy.io.tables.columns import KINDS


def positive_number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")
    return value


def _frame_range(text: str) -> slice:
    try:
        return frame_range(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def add_input_arguments(parser: argparse.ArgumentParser, *, frames: bool, table: bool) -> None:
    """Add the options for trajectories, for tables, or for both."""
    group = parser.add_argument_group("reading the file")
    dims = ["a table's is 3"] * table + ["a trajectory's is found from its positions"] * frames
    group.add_argument(
        "--dim", type=int, choices=(1, 2, 3), help=f"dimension; by default {' and '.join(dims)}"
    )
    uses = ["of q or r, the function and optionally its error"] * table
    uses += ["of the coordinates in a tracking table"] * frames
    group.add_argument(
        "--columns", type=int, nargs="+", metavar="I", help=f"columns, from 1, {', or '.join(uses)}"
    )
    if table:
        group.add_argument(
            "--density",
            type=positive_number,
            required=not frames,
            metavar="RHO",
            help="number density of a table's sample, in the length unit of its q or r",
        )
        group.add_argument(
            "--kind", choices=KINDS, help="what a table holds (default: by its header)"
        )
    if frames:
        group.add_argument(
            "--box",
            type=float,
            nargs="+",
            metavar="L",
            help="one length, a length per axis, Lx Ly Lz xy xz yz, or the edge vectors",
        )
        group.add_argument("--boundary", choices=BOUNDARIES, help="replaces what the file states")
        group.add_argument(
            "--frames",
            type=_frame_range,
            metavar="START:STOP:STEP",
            help="frames to use, as a Python slice; --frames=-10: takes the last ten",
        )
        group.add_argument("--frame-column", type=int, metavar="I", help="in a tracking table")
        group.add_argument("--type-column", type=int, metavar="I", help="in a tracking table")
        _add_particle_arguments(parser)


def _add_particle_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("choosing the particles")
    group.add_argument(
        "--topology",
        metavar="FILE",
        help="names, masses and molecules, from a GRO, PDB, PSF, TPR or LAMMPS data file",
    )
    group.add_argument(
        "--select", nargs="+", metavar="TYPE", help="keep only these types or atom names"
    )
    group.add_argument(
        "--centres", action="store_true", help="take each molecule's centre of mass for its atoms"
    )


def frame_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of `read_frames`."""
    names = ("box", "dim", "boundary", "frames", "columns", "frame_column", "type_column")
    return {name: getattr(arguments, name) for name in (*names, "topology", "select", "centres")}


def table_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of `read_structure_table`."""
    return {"kind": arguments.kind, "columns": arguments.columns}
