"""`sqentropy redraw`: Table 1 and the figures from a run's tables, with no simulation."""

import argparse
from pathlib import Path

from sqentropy.core.bundle import PUBLISHED, REFERENCE
from sqentropy.core.errors import InputError
from sqentropy.estimators.estimate import CONVENTIONS
from sqentropy.io.parquet import read_table
from sqentropy.plots.figures import FIGURE_FORMATS, FIGURES, draw_figure
from sqentropy.study.layout import Layout
from sqentropy.tables.published import read_published
from sqentropy.tables.table1 import TABLE1_UNITS, table1
from sqentropy.tables.text import table1_cells, write_formats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=REFERENCE,
        metavar="RUN",
        help="such as results/default (default: the reference results)",
    )
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("results/redrawn"), metavar="FOLDER"
    )
    parser.add_argument(
        "--convention", choices=CONVENTIONS, default="refined", help="of the figures of the sweeps"
    )


def run(arguments: argparse.Namespace) -> int:
    source, target = Layout(str(arguments.folder)), Layout(str(arguments.output))
    if not Path(source.table("entropy")).is_file():
        raise InputError(f"{source.folder}: is not a finished run: it has no entropy table")
    if Path(target.table("entropy")).exists():
        raise InputError(f"{target.folder}: holds a run of its own: choose another --output")
    entropy = read_table(source.table("entropy"))
    paths = [target.table("table1", suffix) for suffix in ("parquet", "md", "tex", "csv")]
    write_formats(table1(entropy, read_published(PUBLISHED)), TABLE1_UNITS, table1_cells, paths)
    for name, figure in FIGURES.items():
        tables = [source.table(table) for table in figure.tables]
        if figure.optional and not all(Path(table).exists() for table in tables):
            continue
        if figure.model is None or (entropy.model == figure.model).any():
            paths = [target.figure(name, suffix) for suffix in FIGURE_FORMATS]
            draw_figure(name, tables, arguments.convention, *paths)
    print(f"wrote Table 1 and the figures to {target.folder}")
    return 0
