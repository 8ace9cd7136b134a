"""`sqentropy trajectory`."""

import argparse

from sqentropy.cli.options import add_input_arguments
from sqentropy.cli.report import add_report_arguments, analyse_and_report
from sqentropy.io.formats.catalog import FORMATS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    formats = ", ".join(kind.title for kind in FORMATS.values())
    parser.add_argument(
        "file", metavar="FILE", nargs="+", help=f"{formats}. Several files are put in time order"
    )
    add_input_arguments(parser, frames=True, table=False)
    add_report_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    return analyse_and_report("frames", arguments)
