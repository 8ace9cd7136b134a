"""The parts that the figures of the sweeps share: curves, the critical line and the caption."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame

from sqentropy.estimators.catalog import those_that_read
from sqentropy.plots.style import BLACK, ESTIMATOR_STYLES, GREY

ENTROPY, EXCESS = "entropy per particle, $H/N$", "excess entropy, $h$"
CONTROL_LABELS = {"shear": r"shear $\gamma$", "randorg": r"area fraction $\rho$"}
IDEAL_STYLE: dict[str, Any] = {"color": BLACK, "dashes": (5, 2), "linewidth": 0.7, "zorder": 3}


def select(entropy: DataFrame, model: str, convention: str) -> DataFrame:
    return entropy[(entropy.model == model) & (entropy.convention == convention)]


def samples_label(rows: DataFrame) -> str:
    samples = int(rows.samples.min())
    power = round(math.log10(samples))
    return f"$10^{power}$ samples" if samples == 10**power else f"{samples:,} samples"


def draw_points(axes: Axes, rows: DataFrame, column: str, style: dict[str, Any]) -> None:
    """A curve with error bars, whose markers are hollow where the point is not steady."""
    rows = rows.sort_values("control")
    axes.errorbar(rows.control, rows[column], rows.stderr, elinewidth=0.6, capsize=1, **style)
    unsteady = rows[~rows.steady]
    hollow: dict[str, Any] = {
        "markerfacecolor": "white",
        "markersize": 3.8,
        "linestyle": "",
        "zorder": 2.5,
        "label": None,
    }
    axes.plot(unsteady.control, unsteady[column], **style | hollow)


def draw_estimator(
    axes: Axes, rows: DataFrame, column: str, estimator: str, variant: str, **style: Any
) -> None:
    rows = rows[(rows.estimator == estimator) & (rows.variant == variant) & ~rows.undersampled]
    if not rows.empty:
        draw_points(axes, rows, column, ESTIMATOR_STYLES[estimator] | style)


def mark_critical(axes: Axes, rows: DataFrame, critical: DataFrame, label: str | None) -> None:
    ours = critical.merge(rows[["model", "n"]].drop_duplicates())
    # A grid that is absorbed throughout has not reached the transition.
    for value in ours.dropna(subset="next_control").critical.dropna():
        axes.axvline(value, color=GREY, dashes=(2, 2), linewidth=0.7, zorder=0, label=label)


def set_titles(axes: Axes, rows: DataFrame, prefix: str = "") -> None:
    axes.set_title(f"{prefix}$N = {rows.n.iloc[0]}$", loc="left")
    axes.set_title(samples_label(rows), loc="right", fontsize=7.5, color=GREY)


def legend_entries(figure: Figure) -> tuple[list[Any], list[str]]:
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    guides = ("ideal gas", "critical point")
    labels = sorted(entries, key=lambda label: label in guides)
    return [entries[label] for label in labels], labels


def caption(rows: DataFrame, convention: str) -> list[str]:
    """Sentences on what the panels of these rows show, and on which curves they lack."""
    sentences = [f"The {convention} convention. Bars: one standard error."]
    if not rows.steady.all():
        sentences.append("Hollow points are not steady.")
    for estimator in those_that_read("configurations"):
        if estimator not in rows.attrs.get("details", {}).get("estimators", set(rows.estimator)):
            continue
        drawn = rows[(rows.estimator == estimator) & ~rows.undersampled]
        if lacking := sorted(set(rows.n) - set(drawn.n)):
            name, sizes = ESTIMATOR_STYLES[estimator]["label"], ", ".join(map(str, lacking))
            sentences.append(f"Left out for too few samples: {name} at $N$ = {sizes}.")
    return sentences
