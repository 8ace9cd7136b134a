"""Tables for people: Markdown, LaTeX and reStructuredText, beside CSV and Parquet."""

import math
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import pandas as pd

from sqentropy.core.atomic import write_text
from sqentropy.core.version import FORMAT_VERSION
from sqentropy.estimators.catalog import title_of
from sqentropy.io.parquet import write_table

Cells = list[list[str]]  # the first row is the header

_MOST_PLACES = 4
_STAMP = f"sqentropy, format version {FORMAT_VERSION}"


def with_error(value: float, stderr: float) -> str:
    """Such as 0.4441(3), where the bracket is the error of the last digit, rounded up."""
    if math.isnan(value):
        return ""
    if not stderr > 0:
        return f"{value:z.{_MOST_PLACES}f}" if value != round(value, 2) else f"{value:zg}"
    places = min(max(-math.floor(math.log10(stderr)), 1), _MOST_PLACES)
    return f"{value:z.{places}f}({math.ceil(stderr * 10**places)})"


def _count(samples: object) -> str:
    return "" if pd.isna(samples) else f"{samples:,}"


def table1_cells(table: pd.DataFrame) -> Cells:
    """A column for each N. An estimator has a row as published, and one for each convention."""
    table = table.assign(size=table.n.astype(float).fillna(math.inf))
    sizes = sorted(set(table["size"]))

    def line(first: str, second: str, texts: Iterable[str], rows: pd.DataFrame) -> list[str]:
        by_size = dict(zip(rows["size"], texts, strict=True))
        return [first, second, *(by_size.get(size, "") for size in sizes)]

    header = ["infinite" if size == math.inf else f"N = {size:.0f}" for size in sizes]
    cells = [["estimator", "H/N", *header]]
    for estimator, rows in table.groupby("estimator", sort=False):
        name = "upper bound" if estimator == "bound" else title_of(estimator)
        if not (printed := rows.dropna(subset="published")).empty:
            cells.append(line(name, "published", map("{:g}".format, printed.published), printed))
            name = ""
        for convention, ours in rows.groupby("convention", sort=False):
            cells.append(line(name, convention, map(with_error, ours.entropy, ours.stderr), ours))
            name = ""
    sampled = table.dropna(subset="samples")
    return [*cells, line("samples", "", map(_count, sampled.samples), sampled)]


def published_cells(table: pd.DataFrame) -> Cells:
    return [["quantity", "published", "ours", "tolerance", "samples", "verdict"]] + [
        [
            row.quantity,
            f"{row.published:g}",
            with_error(row.ours, row.stderr),
            f"{row.tolerance:g}",
            _count(row.samples),
            row.verdict,
        ]
        for row in table.itertuples()
    ]


def _markdown(cells: Cells) -> str:
    rows = [cells[0], ["---"] * len(cells[0]), *cells[1:]]
    return f"<!-- {_STAMP} -->\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _latex(cells: Cells) -> str:
    def cell(text: str) -> str:
        if text == "infinite":
            return r"$N \to \infty$"
        mantissa, _, exponent = text.partition("e-")
        if exponent.isdigit():
            return rf"${mantissa} \times 10^{{-{int(exponent)}}}$"
        is_mathematics = text.startswith(("N =", "H/N", "-")) or text[:1].isdigit()
        return "$" + text.replace(",", r"\,") + "$" if is_mathematics else text

    lines = [f"% {_STAMP}", rf"\begin{{tabular}}{{ll{'r' * (len(cells[0]) - 2)}}}"]
    for row in cells:
        lines += [r"\hline"] * bool(row[0]) + [" & ".join(map(cell, row)) + r" \\"]
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])


def _restructured_text(cells: Cells) -> str:
    rows = ("   " + ",".join(f'"{cell}"' for cell in row) + "\n" for row in cells)
    return f".. {_STAMP}\n\n.. csv-table::\n   :header-rows: 1\n\n" + "".join(rows)


_WRITERS = {".md": _markdown, ".tex": _latex, ".rst": _restructured_text}


def write_formats(
    table: pd.DataFrame,
    units: Mapping[str, str],
    to_cells: Callable[[pd.DataFrame], Cells],
    paths: Iterable[str | Path],
) -> None:
    """Write a table to each path, in the format of its suffix."""
    for path in map(Path, paths):
        if path.suffix == ".parquet":
            write_table(path, table, units)
        elif path.suffix == ".csv":
            write_text(path, table.assign(format_version=FORMAT_VERSION).to_csv(index=False))
        else:
            write_text(path, _WRITERS[path.suffix](to_cells(table)))
