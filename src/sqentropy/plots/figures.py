"""Which tables each of the paper's figures reads."""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple


class PaperFigure(NamedTuple):
    """`sqentropy.plots.<module>` defines `draw_<figure>(*tables, [convention], *paths)`."""

    module: str
    tables: tuple[str, ...]
    model: str | None = None  # the sweep that it draws
    optional: bool = False  # belongs to the target `bound`


FIGURES = {
    "figure1": PaperFigure("figure1", ("snapshots",)),
    "figure2": PaperFigure("figure2", ("potential",)),
    "figure3": PaperFigure("sweeps", ("entropy", "critical"), "shear"),
    "figure4": PaperFigure("sweeps", ("entropy", "critical"), "randorg"),
    "figure5": PaperFigure("sweeps", ("entropy", "critical"), "randorg"),
    "figure6": PaperFigure("figure6", ("copula_sketch",)),
    "figure7": PaperFigure("figure7", ("entropy", "critical", "sweep_bound"), optional=True),
}
FIGURE_FORMATS = ("pdf", "png")


def draw_figure(name: str, tables: list[str], convention: str, *paths: str | Path) -> None:
    # The rules import this module without pyarrow.
    from sqentropy.io.parquet import read_table
    from sqentropy.tables.entropy import read_entropy

    figure = FIGURES[name]
    draw = getattr(import_module(f"sqentropy.plots.{figure.module}"), f"draw_{name}")
    readers = (read_entropy if kind == "entropy" else read_table for kind in figure.tables)
    contents = [read(path) for read, path in zip(readers, tables, strict=True)]
    draw(*contents, *[convention] * ("entropy" in figure.tables), *paths)
