"""Analysing a file, then printing, drawing and saving the result."""

import argparse
from pathlib import Path

from sqentropy.analysis.methods import Data
from sqentropy.analysis.result import Result
from sqentropy.cli.options import frame_options, table_options
from sqentropy.cli.output import add_output_arguments, check_outputs, print_in_words


def add_report_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"{parser.epilog or ''}Lengths are in the file's own unit."
    group = add_output_arguments(parser, "the structure and the potential behind the result")
    for name, content in (("structure", "S(q) or g(r)"), ("potential", "the pair potential")):
        group.add_argument(
            f"--save-{name}", type=Path, metavar="FILE", help=f"save {content} (.parquet, else CSV)"
        )


def check_report_paths(arguments: argparse.Namespace) -> None:
    files = arguments.file if isinstance(arguments.file, list) else [arguments.file]
    inputs = [*files, getattr(arguments, "topology", None)]
    check_outputs(inputs, arguments.plot, arguments.save_structure, arguments.save_potential)


def report(result: Result, arguments: argparse.Namespace) -> None:
    # Printed first, so that a failure to write does not lose the work.
    print_in_words(result.to_dict(), arguments.json, result.in_words())
    if arguments.save_structure:
        result.save_structure(arguments.save_structure)
    if arguments.save_potential:
        result.save_potential(arguments.save_potential)
    if arguments.plot:
        result.plot(arguments.plot)


def analyse_and_report(data: Data, arguments: argparse.Namespace) -> int:
    from sqentropy.analysis.front import analyse

    check_report_paths(arguments)
    options = frame_options(arguments) | table_options(arguments)
    report(analyse(data, arguments.file, options), arguments)
    return 0
