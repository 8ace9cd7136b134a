"""`sqentropy compare`: a run against the reference results. Exits with 1 if points disagree."""

import argparse
from pathlib import Path

import pandas as pd

from sqentropy.core.bundle import REFERENCE
from sqentropy.core.errors import InputError
from sqentropy.io.parquet import read_table
from sqentropy.study.layout import Layout
from sqentropy.tables.compare import KEY, compare_runs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="RUN", help="such as results/default")
    parser.add_argument(
        "--reference", type=Path, default=REFERENCE, metavar="RUN", help="another run to use"
    )


def _entropy_table(folder: Path) -> pd.DataFrame:
    path = Path(Layout(str(folder)).table("entropy"))
    if not path.is_file():
        raise InputError(f"{folder}: is not a finished run, as it has no tables/{path.name}")
    return read_table(path)


def run(arguments: argparse.Namespace) -> int:
    comparison = compare_runs(_entropy_table(arguments.folder), _entropy_table(arguments.reference))
    for reason, count in comparison.left_out.items():
        print(f"left out {count} estimates: {reason}")
    if comparison.rows.empty:
        raise InputError("the two runs have no estimate that can be compared")
    different = comparison.disagreements
    print(
        f"{len(different)} of {len(comparison.rows)} estimates disagree, "
        f"by more than {comparison.limit:.1f} combined standard errors"
    )
    if different.empty:
        return 0
    shown = different[[*KEY, "excess", "excess_reference", "deviation"]]
    print(shown.to_string(index=False, na_rep="", float_format="{:.5g}".format))
    if (different.estimator == "copula").any():
        print("The copula's noise has heavy tails: a lone row of it may differ by chance.")
    return 1
