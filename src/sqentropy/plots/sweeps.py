"""Figures 3, 4 and 5: entropy against the control of each dynamic model."""

import math
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from pandas import DataFrame

from sqentropy.plots.style import PAGE_WIDTH, SKY, saved_figure
from sqentropy.plots.sweep_parts import (
    CONTROL_LABELS,
    ENTROPY,
    EXCESS,
    IDEAL_STYLE,
    caption,
    draw_estimator,
    legend_entries,
    mark_critical,
    samples_label,
    select,
    set_titles,
)

_MAIN_ESTIMATORS = ("structure_factor", "copula", "gif")
_TRANSPOSED = "compression, transposed"
_COLUMNS = 3
_RAW = {"linestyle": ":", "marker": "h"}
_COLUMN_SCAN = {"linestyle": ":", "marker": "<"}
_TIGHT_KEY: dict[str, Any] = {"ncols": 2, "columnspacing": 1, "handletextpad": 0.4}

# Figure 5's panels: a title, then the estimator, variant and changes of style of each curve.
_METHOD_PANELS: dict[str, list[tuple[str, str, dict[str, Any]]]] = {
    "(a) copula": [
        ("copula", "raw", {"label": "raw", **_RAW}),
        ("copula", "standard", {"label": "shifted"}),
    ],
    "(b) compression": [
        ("gif", "standard", {"label": "sorted by $x$"}),
        ("gif", "transposed", {"label": "transposed", **_COLUMN_SCAN}),
        ("gif", "hilbert", {"label": "Hilbert scan", "color": SKY, "marker": "P"}),
    ],
    "(c) pair structure": [
        (estimator, "standard", {}) for estimator in ("structure_factor", "green", "hernando")
    ],
}


def _sweep_panel(axes: Axes, rows: DataFrame, critical: DataFrame, column: str) -> None:
    for estimator in _MAIN_ESTIMATORS:
        draw_estimator(axes, rows, column, estimator, "standard")
    points = rows.drop_duplicates("control").sort_values("control")
    ideal = points.ideal if column == "entropy" else [0] * len(points)
    axes.plot(points.control, ideal, label="ideal gas", **IDEAL_STYLE)
    mark_critical(axes, rows, critical, "critical point")


def draw_figure3(
    entropy: DataFrame, critical: DataFrame, convention: str, *paths: str | Path
) -> None:
    """The shear model: a panel for each N, and one for the key."""
    sizes = select(entropy, "shear", convention).groupby("n")
    columns = min(sizes.ngroups + 1, _COLUMNS)
    lines = math.ceil((sizes.ngroups + 1) / columns)
    with saved_figure(PAGE_WIDTH * columns / _COLUMNS, 2.2 * lines, *paths) as figure:
        panels = list(figure.subplots(lines, columns, squeeze=False).flat)
        for place, (axes, (_, rows)) in enumerate(zip(panels, sizes, strict=False)):
            _sweep_panel(axes, rows, critical, "entropy")
            set_titles(axes, rows)
            axes.set(xlabel=CONTROL_LABELS["shear"], ylabel="" if place % columns else ENTROPY)
        for axes in panels[sizes.ngroups :]:
            axes.set_axis_off()
        key = panels[sizes.ngroups]
        key.legend(*legend_entries(figure), loc="upper left")
        figure.supxlabel(" ".join(caption(sizes.obj, convention)), fontsize=7, wrap=True)


def draw_figure4(
    entropy: DataFrame, critical: DataFrame, convention: str, *paths: str | Path
) -> None:
    """Random organization: H/N, and under it the excess, on which the transition stands out."""
    sizes = select(entropy, "randorg", convention).groupby("n")
    with saved_figure(PAGE_WIDTH * max(sizes.ngroups / _COLUMNS, 1), 4.8, *paths) as figure:
        panels = figure.subplots(2, sizes.ngroups, squeeze=False, sharex=True, sharey="row")
        for (upper, lower), (_, rows) in zip(panels.T, sizes, strict=True):
            for axes, column in ((upper, "entropy"), (lower, "excess")):
                _sweep_panel(axes, rows, critical, column)
                # In 2D this is the scan that sees the transition.
                draw_estimator(
                    axes, rows, column, "gif", "transposed", label=_TRANSPOSED, **_COLUMN_SCAN
                )
            set_titles(upper, rows)
            lower.set_xlabel(CONTROL_LABELS["randorg"])
        panels[0, 0].set_ylabel(ENTROPY)
        panels[1, 0].set_ylabel(EXCESS)
        figure.legend(*legend_entries(figure), loc="outside upper center", ncols=3)
        figure.supxlabel(" ".join(caption(sizes.obj, convention)), fontsize=7, wrap=True)


def draw_figure5(
    entropy: DataFrame, critical: DataFrame, convention: str, *paths: str | Path
) -> None:
    """Method issues, for the largest random-organization system that has every estimator."""
    swept = select(entropy, "randorg", convention)
    estimators = swept[~swept.undersampled].groupby("n").estimator.nunique()
    n = (
        swept.n.max()
        if estimators.empty
        else estimators[estimators == estimators.max()].index.max()
    )
    rows = swept[swept.n == n]
    with saved_figure(PAGE_WIDTH, 3.0, *paths) as figure:
        panels = figure.subplots(1, len(_METHOD_PANELS))
        for axes, (title, curves) in zip(panels, _METHOD_PANELS.items(), strict=True):
            for estimator, variant, style in curves:
                draw_estimator(axes, rows, "excess", estimator, variant, **style)
            if axes.containers:
                axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.22), **_TIGHT_KEY)
            axes.axhline(0, **IDEAL_STYLE)
            mark_critical(axes, rows, critical, None)
            axes.set_title(title, loc="left")
            axes.set_xlabel(CONTROL_LABELS["randorg"])
        panels[0].set_ylabel(EXCESS)
        note = " ".join(caption(rows, convention))
        figure.supxlabel(f"$N = {n}$, {samples_label(rows)}. {note}", fontsize=7, wrap=True)
