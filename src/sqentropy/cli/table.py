"""`sqentropy table`."""

import argparse

from sqentropy.analysis.checks.options import TABLE_METHODS
from sqentropy.analysis.tabulated.entropy import table_entropy
from sqentropy.cli.options import add_input_arguments, positive_number, table_options
from sqentropy.cli.report import add_report_arguments, check_report_paths, report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The formulas are approximations. Lengths are in the file's own unit."
    parser.add_argument("file", metavar="FILE", help="a table of S(q), S(q) - 1 or g(r)")
    parser.add_argument(
        "--method",
        choices=TABLE_METHODS,
        help="rhnc gives a simple liquid's true entropy (default: the table's closed formula)",
    )
    add_input_arguments(parser, frames=False, table=True)
    group = parser.add_argument_group("range of the integral (default: the whole table)")
    group.add_argument("--q-min", type=positive_number, metavar="Q", help="for S(q)")
    group.add_argument("--q-max", type=positive_number, metavar="Q", help="for S(q)")
    group.add_argument("--r-max", type=positive_number, metavar="R", help="for g(r)")
    add_report_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    check_report_paths(arguments)
    result = table_entropy(
        arguments.file,
        arguments.density,
        dim=arguments.dim or 3,
        q_min=arguments.q_min,
        q_max=arguments.q_max,
        r_max=arguments.r_max,
        method=arguments.method,
        **table_options(arguments),
    )
    report(result, arguments)
    return 0
