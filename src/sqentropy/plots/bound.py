"""The picture of a maximum-entropy model: its potentials, and how well it matches the data."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from sqentropy.plots.legend import draw_pairs, literal_legend
from sqentropy.plots.style import BLACK, GREY, PAGE_WIDTH, VERMILION, saved_figure

# The wall of the core runs off the top of the plot, which shows at least this many kT.
_LEAST_HEIGHT = 3.0
# Beyond this many pairs, a legend would hide the potentials.
_MOST_IN_LEGEND = 21


def draw_bound(bound: Any, path: str | Path) -> None:
    """Draw a `ModelResult`, which imports this module and so is not imported here."""
    names = list(bound.potentials()) if bound.g_data is not None else []
    columns = min(len(names), 3 if len(names) <= 6 else 5)
    rows = math.ceil(len(names) / max(columns, 1))
    with saved_figure(PAGE_WIDTH, 2.7 + 1.6 * rows, path) as figure:
        grid = figure.add_gridspec(2, height_ratios=(2.7, 1.6 * rows + 1e-6))
        top = grid[0].subgridspec(1, 2)
        _draw_potentials(figure.add_subplot(top[0]), bound)
        _draw_structure(figure.add_subplot(top[1]), bound)
        panels = grid[1].subgridspec(max(rows, 1), max(columns, 1))
        for place, name in enumerate(names):
            axes = figure.add_subplot(panels[place])
            axes.axhline(1, color=GREY, linewidth=0.4)
            axes.plot(bound.shells, bound.g_data[place], color=BLACK, label="data")
            axes.plot(bound.shells, bound.g_model[place], "--", color=VERMILION, label="model")
            axes.set(xlim=(0, bound.r_max), ylim=(0, None), xlabel="$r$")
            axes.set_title(name, parse_math=False, fontsize=8)
            if place % columns == 0:
                axes.set_ylabel("$g(r)$")
            if place == 0:
                axes.legend()

        sign = "=" if bound.method == "maxent" else r"\leq"
        title = rf"excess entropy ${sign} {{{bound.excess_entropy:.3f}}} \pm {bound.error:.3f}$"
        count = len(bound.warnings)
        caveat = f", with {count} warning{'s' * (count > 1)}" if count else ""
        unit = "molecule" if bound.model == "molecules" else "particle"
        figure.suptitle(f"{title} nats per {unit}{caveat}", fontsize=9)


def _draw_potentials(axes: Axes, bound: Any) -> None:
    axes.axhline(0, color=GREY, linewidth=0.4)
    lines = draw_pairs(axes, bound.r, bound.potentials())
    if 1 < len(lines) <= _MOST_IN_LEGEND:
        literal_legend(axes, lines, ncols=1 + len(lines) // 7)
    edges = bound.r[1:][np.diff(bound.r) == 0]
    outside = np.atleast_2d(bound.potential)[:, np.searchsorted(bound.r, edges[-1]) + 1 :]
    top = max(_LEAST_HEIGHT, 1.1 * outside.max(initial=0))
    axes.set(
        xlabel="$r$",
        ylabel="effective pair potential / $kT$",
        xlim=(0, bound.r_max),
        ylim=(bound.potential.min() - top / 10, top),
    )


def _draw_structure(axes: Axes, bound: Any) -> None:
    axes.axhline(1, color=GREY, linewidth=0.4)
    axes.plot(bound.q, bound.s_data, color=BLACK, label="data")
    label = f"model, {bound.mismatch:.3f} away (rms)"
    axes.plot(bound.q, bound.s_model, "o", color=VERMILION, fillstyle="none", label=label)
    ylabel = "$S(q)$" + " of the centres" * (bound.model == "molecules")
    axes.set(xlabel="$q$", ylabel=ylabel, xlim=(0, None), ylim=(0, None))
    axes.legend()
