"""The picture of one analysis: its structure, its running integral and its pair potential."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from sqentropy.plots.legend import draw_pairs, literal_legend
from sqentropy.plots.style import BLACK, BLUE, GREY, PAGE_WIDTH, VERMILION, saved_figure


def draw_analysis(result: Any, path: str | Path) -> None:
    """Draw an `EntropyResult`, which imports this module and so is not imported here."""
    curve = result.curve
    x, function = ("q", "$S(q)$") if curve.kind == "sq" else ("r", "$g(r)$")
    with saved_figure(PAGE_WIDTH, 2.5, path) as figure:
        structure, running, potential = figure.subplots(1, 3)
        errors = None if curve.errors is None else curve.by_pair(curve.errors)
        lines = draw_pairs(structure, curve.grid, curve.by_pair(curve.values), errors)
        structure.axhline(1, color=GREY, linewidth=0.4)
        structure.set(xlabel=f"${x}$", ylabel=function, xlim=(0, curve.grid[-1]))
        if len(lines) > 1:
            literal_legend(structure, lines, ncols=1 + len(lines) // 7)

        _draw_running(running, result)
        running.set(xlabel=rf"${x}_\mathrm{{max}}$", ylabel="excess entropy (nats per particle)")

        distances, energies = curve.potential()
        draw_pairs(potential, distances, curve.by_pair(energies))
        potential.axhline(0, color=GREY, linewidth=0.4)
        is_effective = curve.kind == "sq" or curve.solved_potential
        label = "effective pair potential" if is_effective else "potential of mean force"
        potential.set(xlabel="$r$", ylabel=f"{label} / $kT$", xlim=(0, distances[-1]))
        if result.warnings:
            count = len(result.warnings)
            note = f"This result comes with {count} warning{'s' * (count > 1)}."
            figure.suptitle(note, color=VERMILION, fontsize=8)


def _draw_running(axes: Axes, result: Any) -> None:
    grid, value = result.curve.grid, result.excess_entropy
    is_formula = np.isclose(result.curve.terms.sum(), value)
    label = "running integral" if is_formula else "structure factor"
    if result.curve.solved_potential:
        label = "running sum"
    axes.plot(grid, np.cumsum(result.curve.terms), color=BLUE, label=label)
    label = f"{'result' if is_formula else result.method}, {value:.4g}"
    axes.errorbar(
        grid[-1], value, result.error, color=BLACK, fmt="o", capsize=2, label=label, zorder=3
    )
    if result.tail:
        axes.axhline(value + result.tail, color=VERMILION, linestyle="--", label="with the tail")
    axes.set_xlim(left=0)
    axes.legend()
