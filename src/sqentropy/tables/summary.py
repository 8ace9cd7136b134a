"""What a run prints when it ends."""

from pathlib import Path

import pandas as pd

from sqentropy.io.parquet import read_table
from sqentropy.models.catalog import MODELS
from sqentropy.study.layout import Layout
from sqentropy.tables.entropy import read_entropy
from sqentropy.tables.text import table1_cells


def _short_table1(table: pd.DataFrame) -> list[str]:
    """Each estimator as published and in the `paper` convention."""
    cells = table1_cells(table[(table.convention == "paper") & table.n.notna()])[:-1]
    if len(cells) < 2:
        return []
    cells = [[first, "ours" if row == "paper" else row, *rest] for first, row, *rest in cells]
    cells[0][:2] = "", ""
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
    return ["Table 1: H/N of the partitioned gas, in the paper's convention", *lines, ""]


def _verdicts(published: pd.DataFrame) -> list[str]:
    run = published[published.verdict != "not run"]
    line = f"Published numbers met: {(run.verdict == 'pass').sum()} of {len(run)}"
    if skipped := len(published) - len(run):
        line += f" ({skipped} more were not run)"
    missed = run[run.verdict == "fail"].itertuples()
    return [line, *(f"  missed: {m.quantity}: {m.ours:.3g} for {m.published:g}" for m in missed)]


def _unsteady(entropy: pd.DataFrame) -> list[str]:
    points = entropy[~entropy.steady].drop_duplicates(["model", "n", "control"])
    if points.empty:
        return ["Every state point is steady."]
    return ["Not steady, and drawn hollow:"] + [
        f"  {model}, N = {n}: {str(MODELS[model].control).replace('_', ' ')} "
        + ", ".join(map("{:g}".format, rows.control))
        for (model, n), rows in points.groupby(["model", "n"], sort=False)
    ]


def run_summary(layout: Layout) -> str:
    """Of a finished run."""
    lines = [
        *_short_table1(read_table(layout.table("table1"))),
        *_verdicts(read_table(layout.table("published"))),
        *_unsteady(read_entropy(layout.table("entropy"))),
        f"Tables:  {Path(layout.table('entropy')).parent}",
        f"Figures: {Path(layout.figure('figure1', 'png')).parent}",
    ]
    return "\n".join(lines)
