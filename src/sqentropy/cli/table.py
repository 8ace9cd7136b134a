"""`sqentropy table`."""

import argparse

from sqentropy.cli.options import add_input_arguments
from sqentropy.cli.report import add_report_arguments, analyse_and_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a table of S(q), S(q) - 1 or g(r)")
    add_input_arguments(parser, frames=False, table=True)
    add_report_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    return analyse_and_report("table", arguments)
