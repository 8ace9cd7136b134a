"""`sqentropy bound`."""

import argparse
from pathlib import Path
from typing import Any

from sqentropy.analysis.maxent.result import EntropyBound
from sqentropy.cli.options import add_input_arguments, frame_options, table_options
from sqentropy.cli.output import add_output_arguments, check_outputs, print_in_words
from sqentropy.cli.wording import bound_in_words
from sqentropy.core.errors import InputError
from sqentropy.estimators.maxent.effort import EFFORTS
from sqentropy.io.formats.catalog import detect_format, is_trajectory

_FOR_BOTH = ("dim", "columns")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Lengths are in the file's own unit."
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="+",
        help="a trajectory in a periodic box or, with --density, a table of S(q) or g(r)",
    )
    group = parser.add_argument_group("solver")
    group.add_argument("--seed", type=int, default=0, metavar="S", help="default: %(default)s")
    group.add_argument(
        "--effort",
        choices=EFFORTS,
        default="full",
        help="seconds, a core-minute (default), or five times that; more tightens the bound",
    )
    group.add_argument(
        "--by-type",
        action="store_true",
        help="fit a potential for each pair of up to four types, relative to the ideal mixture",
    )
    add_input_arguments(parser, frames=True, table=True)
    group = add_output_arguments(parser, "the potential, and the model's S(q) over the data's")
    for name, content in (("structure", "both S(q)"), ("potential", "the pair potential")):
        group.add_argument(
            f"--save-{name}", type=Path, metavar="FILE", help=f"save {content} (.parquet, else CSV)"
        )


def run(arguments: argparse.Namespace) -> int:
    outputs = (arguments.save_structure, arguments.save_potential, arguments.plot)
    check_outputs([*arguments.file, arguments.topology], *outputs)
    solve = _of_frames if arguments.density is None else _of_table
    bound = solve(arguments, seed=arguments.seed, effort=arguments.effort)
    words = bound_in_words(bound, from_table=arguments.density is not None)
    # Printed first, so that a failure to write does not lose the work.
    print_in_words(bound.to_dict(), arguments.json, words)
    writers = (bound.save_structure, bound.save_potential, bound.plot)
    for path, write in zip(outputs, writers, strict=True):
        if path:
            write(path)
    return 0


def _frame_flags(arguments: argparse.Namespace) -> list[str]:
    options = frame_options(arguments).items()
    given = (
        name for name, value in options if value not in (None, False) and name not in _FOR_BOTH
    )
    return [f"--{name.replace('_', '-')}" for name in given]


def _of_frames(arguments: argparse.Namespace, **solver: Any) -> EntropyBound:
    from sqentropy.analysis.maxent.frames import trajectory_bound
    from sqentropy.io.trajectory import read_frames

    if arguments.kind or not (_frame_flags(arguments) or is_trajectory(arguments.file[0])):
        raise InputError(f"{arguments.file[0]}: a table of S(q) or g(r) needs --density")
    frames = read_frames(arguments.file, **frame_options(arguments))
    return trajectory_bound(frames, by_type=arguments.by_type, **solver)


def _of_table(arguments: argparse.Namespace, **solver: Any) -> EntropyBound:
    from sqentropy.analysis.maxent.table import table_bound

    file, *others = arguments.file
    if detect_format(file) != "table" and is_trajectory(file):
        raise InputError(f"{file}: is a trajectory, which takes its box, not --density")
    if flags := _frame_flags(arguments) + ["--by-type"] * arguments.by_type:
        raise InputError(f"{flags[0]} is for a trajectory, and --density for a table: drop one")
    if others:
        raise InputError(f"--density takes one table, not {len(arguments.file)} files")
    dim = arguments.dim or 3
    return table_bound(file, arguments.density, dim=dim, **table_options(arguments), **solver)
