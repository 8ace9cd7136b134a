"""`sqentropy trajectory`."""

import argparse

from sqentropy.analysis.checks.options import AVERAGES, METHODS
from sqentropy.cli.options import add_input_arguments, frame_options, positive_number
from sqentropy.cli.report import add_report_arguments, check_report_paths, report
from sqentropy.io.formats.catalog import FORMATS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The formulas are approximations. Lengths are in the file's own unit."
    formats = ", ".join(kind.title for kind in FORMATS.values())
    parser.add_argument(
        "file", metavar="FILE", nargs="+", help=f"{formats}. Several files are put in time order"
    )
    group = parser.add_argument_group("analysis")
    group.add_argument(
        "--q-max", type=positive_number, metavar="Q", help="cutoff (default: chosen from the data)"
    )
    group.add_argument(
        "--method",
        choices=METHODS,
        default=METHODS[0],
        help="rhnc gives a simple liquid's true entropy (default: %(default)s)",
    )
    group.add_argument(
        "--by-type", action="store_true", help="tell the types apart, relative to the ideal mixture"
    )
    group.add_argument(
        "--average",
        choices=AVERAGES,
        default="auto",
        help="S(q) over thin shells, or mode by mode, which keeps anisotropy but needs many frames",
    )
    add_input_arguments(parser, frames=True, table=False)
    add_report_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from threadpoolctl import threadpool_limits

    from sqentropy.analysis.frames.entropy import trajectory_entropy

    check_report_paths(arguments)
    with threadpool_limits(1):  # the matrices are too small to share out
        result = trajectory_entropy(
            arguments.file,
            q_max=arguments.q_max,
            method=arguments.method,
            by_type=arguments.by_type,
            average=arguments.average,
            **frame_options(arguments),
        )
    report(result, arguments)
    return 0
