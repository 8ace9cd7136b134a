"""Entropy against the control value, for the rows of a sample sheet."""

from itertools import cycle
from pathlib import Path
from typing import Any

from matplotlib.lines import Line2D
from pandas import DataFrame

from sqentropy.estimators.catalog import label_of
from sqentropy.plots.legend import COLOURS, literal_legend
from sqentropy.plots.style import COLUMN_WIDTH, GREY, saved_figure

_ERRORS = ["stderr", "systematic_error"]
_LABELS = {"maximum_entropy": "upper bound"}
_MARKERS = "os^Dv"
_RING: dict[str, Any] = {
    "marker": "o",
    "markersize": 7,
    "fillstyle": "none",
    "linestyle": "",
    "color": GREY,
}


def draw_sheet(table: DataFrame, *paths: str | Path) -> None:
    """Draw a curve for each series and method, and ring the points that have warnings."""
    curves = table.sort_values("control", kind="stable").groupby(["series", "method"])
    several_methods = table["method"].nunique() > 1
    with saved_figure(COLUMN_WIDTH, 2.7, *paths) as figure:
        axes = figure.subplots()
        handles: dict[str, Any] = {}
        for ((series, method), rows), colour, marker in zip(
            curves, cycle(COLOURS), cycle(_MARKERS)
        ):
            name = _LABELS.get(method, label_of(method)) if several_methods or not series else ""
            handles[", ".join(filter(None, (series, name)))] = axes.errorbar(
                rows["control"],
                rows["excess_entropy"],
                (rows.reindex(columns=_ERRORS).fillna(0) ** 2).sum(axis=1) ** 0.5,
                color=colour,
                marker=marker,
            )
        doubtful = table[table["warnings"].map(len) > 0]
        if len(doubtful):
            axes.plot(doubtful["control"], doubtful["excess_entropy"], **_RING)
            handles["has warnings"] = Line2D([], [], **_RING)
        axes.set(xlabel="control value", ylabel="excess entropy (nats per particle)")
        literal_legend(axes, handles)
