"""`sqentropy bound`: the method `bound` on a trajectory or on a table."""

import argparse

from sqentropy.analysis.request import Request
from sqentropy.cli.options import add_input_arguments, frame_options, table_options
from sqentropy.cli.report import add_report_arguments, analyse_and_report
from sqentropy.core.errors import InputError
from sqentropy.io.formats.catalog import detect_format, is_trajectory


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(method="bound")
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="+",
        help="a trajectory in a periodic box or, with --density, a table of S(q) or g(r)",
    )
    add_input_arguments(parser, frames=True, table=True, method="bound")
    add_report_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    file, *others = arguments.file
    if arguments.density is None:
        request = Request("frames", frame_options(arguments) | table_options(arguments))
        if not (request.reading.keys() - table_options(arguments).keys() or is_trajectory(file)):
            raise InputError(f"{file}: a table of S(q) or g(r) needs --density")
        return analyse_and_report("frames", arguments)
    if detect_format(file) != "table" and is_trajectory(file):
        raise InputError(f"{file}: is a trajectory, which takes its box, not --density")
    if others:
        raise InputError(f"--density takes one table, not {len(arguments.file)} files")
    return analyse_and_report("table", argparse.Namespace(**vars(arguments) | {"file": file}))
