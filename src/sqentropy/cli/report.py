"""Printing, drawing and saving the result of `trajectory` or `table`."""

import argparse
from pathlib import Path

from sqentropy.analysis.result import EntropyResult
from sqentropy.cli.output import add_output_arguments, check_outputs, print_in_words
from sqentropy.cli.wording import entropy_in_words


def add_report_arguments(parser: argparse.ArgumentParser) -> None:
    group = add_output_arguments(parser, "the structure, the running integral and the potential")
    for name, content in (("structure", "S(q) or g(r)"), ("potential", "the pair potential")):
        group.add_argument(
            f"--save-{name}", type=Path, metavar="FILE", help=f"save {content} (.parquet, else CSV)"
        )


def check_report_paths(arguments: argparse.Namespace) -> None:
    files = arguments.file if isinstance(arguments.file, list) else [arguments.file]
    inputs = [*files, getattr(arguments, "topology", None)]
    check_outputs(inputs, arguments.plot, arguments.save_structure, arguments.save_potential)


def report(result: EntropyResult, arguments: argparse.Namespace) -> None:
    # Printed first, so that a failure to write does not lose the work.
    print_in_words(result.to_dict(), arguments.json, entropy_in_words(result))
    if arguments.save_structure:
        result.save_structure(arguments.save_structure)
    if arguments.save_potential:
        result.save_potential(arguments.save_potential)
    if arguments.plot:
        result.plot(arguments.plot)
