"""Figure 7: the five estimators against a true upper bound."""

from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from pandas import DataFrame

from sqentropy.plots.style import BLACK, ESTIMATOR_STYLES, GREY, PAGE_WIDTH, saved_figure
from sqentropy.plots.sweep_parts import (
    CONTROL_LABELS,
    EXCESS,
    caption,
    draw_estimator,
    draw_points,
    legend_entries,
    mark_critical,
    select,
    set_titles,
)

_TITLES = {"shear": "shear, ", "randorg": "random organization, "}
_BOUND_STYLE: dict[str, Any] = {"color": BLACK, "marker": "o", "label": "upper bound"}
_CEILING_STYLE: dict[str, Any] = {
    "color": GREY,
    "dashes": (4, 1.5),
    "marker": "_",
    "label": "hard-core ceiling",
}


def _panel(axes: Axes, rows: DataFrame, bound: DataFrame) -> None:
    points = rows.drop_duplicates("control").sort_values("control")
    bound = bound.merge(points[["control", "steady"]])
    for estimator in ESTIMATOR_STYLES:
        draw_estimator(axes, rows, "excess", estimator, "standard", linewidth=0.7, markersize=2.2)
    draw_points(axes, bound, "excess", _BOUND_STYLE)
    if points.ceiling.notna().any():
        axes.plot(points.control, points.ceiling, **_CEILING_STYLE)
    low, high = axes.get_ylim()
    axes.fill_between(
        bound.control, bound.excess, high, color="0.92", linewidth=0, zorder=-1, label="ruled out"
    )
    axes.set_ylim(low, high)


def draw_figure7(
    entropy: DataFrame, critical: DataFrame, bounds: DataFrame, convention: str, *paths: str | Path
) -> None:
    sweeps = bounds.groupby(["model", "n"], sort=False)
    with saved_figure(PAGE_WIDTH, 4.0, *paths) as figure:
        panels = figure.subplots(1, sweeps.ngroups, squeeze=False)[0]
        for axes, ((model, n), bound) in zip(panels, sweeps, strict=True):
            rows = select(entropy[entropy.n == n], model, convention)
            _panel(axes, rows, bound)
            mark_critical(axes, rows, critical, "critical point")
            set_titles(axes, rows, _TITLES.get(model, f"{model}, "))
            axes.set_xlabel(CONTROL_LABELS.get(model, "control"))
        panels[0].set_ylabel(EXCESS)
        figure.legend(*legend_entries(figure), loc="outside upper center", ncols=5)
        shown = entropy[entropy.model.isin(bounds.model) & entropy.n.isin(bounds.n)]
        figure.supxlabel(" ".join(caption(shown, convention)), fontsize=7, wrap=True)
