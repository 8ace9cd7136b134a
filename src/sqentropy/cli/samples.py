"""`sqentropy samples`: the differential entropy of general samples."""

import argparse
import re
from pathlib import Path

import numpy as np

from sqentropy.cli.output import add_output_arguments, check_outputs, print_result
from sqentropy.core.errors import InputError
from sqentropy.core.wording import code_of
from sqentropy.estimators.estimate import CONVENTIONS
from sqentropy.estimators.inputs import METHODS, Support


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        type=Path,
        metavar="FILE",
        help="npy, npz or a text table with a sample in each row, or the output of `simulate`",
    )
    add("--method", choices=METHODS, default="copula", help="the estimator (default: copula)")
    add("--columns", type=int, nargs="+", metavar="I", help="columns to use, from 1 (default: all)")
    add(
        "--support",
        type=float,
        nargs="+",
        metavar="LIMIT",
        help="LOW HIGH for all columns, or a pair for each column or axis (default: the file's "
        "box, else unknown)",
    )
    add(
        "--convention",
        choices=CONVENTIONS,
        default="refined",
        help="`paper` leaves the copula's histograms uncorrected (default: refined)",
    )
    add_output_arguments(parser, "the estimate against the number of samples")


def _given_support(limits: list[float] | None) -> Support | None:
    if limits is None:
        return None
    if len(limits) % 2:
        raise InputError("--support takes pairs of numbers: LOW HIGH")
    return limits[::2], limits[1::2]


def _in_file_columns(message: str, columns: list[int] | None) -> str:
    """The estimator numbers the columns that it is given; a user knows those of the file."""
    if columns is None:
        return message
    return re.sub(
        r"\bcolumns? \d+(?:, \d+)*",
        lambda named: re.sub(r"\d+", lambda number: str(columns[int(number[0]) - 1]), named[0]),
        message,
    )


def run(arguments: argparse.Namespace) -> int:
    from sqentropy.io.sample_file import read_samples

    path, plot = arguments.file, arguments.plot
    support = _given_support(arguments.support)
    check_outputs(path, plot)
    file = read_samples(path, arguments.columns)
    if support is None and file.box is not None:
        support = (0.0, file.box)

    from sqentropy.estimators.general.entropy import sample_entropy

    try:
        result = sample_entropy(
            file.values,
            arguments.method,
            support=support,
            convention=arguments.convention,
            progress=True,
        )
    except InputError as error:
        raise InputError(f"{path}: {_in_file_columns(str(error), arguments.columns)}") from error
    particles = file.values.shape[1] if file.values.ndim == 3 else None
    fields = {
        "entropy": result.value,
        "stderr": result.stderr,
        "method": result.method,
        "convention": arguments.convention,
        "samples": result.samples,
        "dim": result.dim,
        "gaussian_ceiling": result.gaussian_ceiling,
        "particles": particles,
        "entropy_per_particle": result.value / particles if particles else None,
        "density": None if file.box is None else particles / np.prod(file.box),
        "q_max": None,
        "warnings": [
            *file.warnings,
            *(_in_file_columns(text, arguments.columns) for text in result.warnings),
        ],
        "warning_codes": [*map(code_of, file.warnings), *result.warning_codes],
    }
    print_result(fields, arguments.json, note="nats")
    if plot:
        from sqentropy.plots.convergence import plot_convergence

        plot_convergence(result, plot)
    return 0
