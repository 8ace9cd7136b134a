"""The picture of a bound: its potential, and how well the model matches the data."""

from pathlib import Path
from typing import Any

import numpy as np

from sqentropy.plots.legend import draw_pairs, literal_legend
from sqentropy.plots.style import BLACK, GREY, PAGE_WIDTH, VERMILION, saved_figure

# The wall of the core runs off the top of the plot, which shows at least this many kT.
_LEAST_HEIGHT = 3.0


def draw_bound(bound: Any, path: str | Path) -> None:
    """Draw an `EntropyBound`, which imports this module and so is not imported here."""
    with saved_figure(PAGE_WIDTH, 2.7, path) as figure:
        potential, structure = figure.subplots(1, 2)
        potential.axhline(0, color=GREY, linewidth=0.4)
        lines = draw_pairs(potential, bound.r, bound.potentials())
        if len(lines) > 1:
            literal_legend(potential, lines, ncols=1 + len(lines) // 7)
        edges = bound.r[1:][np.diff(bound.r) == 0]
        outside = np.atleast_2d(bound.potential)[:, np.searchsorted(bound.r, edges[-1]) + 1 :]
        top = max(_LEAST_HEIGHT, 1.1 * outside.max())
        potential.set(
            xlabel="$r$",
            ylabel="effective pair potential / $kT$",
            xlim=(0, bound.r_max),
            ylim=(bound.potential.min() - top / 10, top),
        )

        structure.axhline(1, color=GREY, linewidth=0.4)
        structure.plot(bound.q, bound.s_data, color=BLACK, label="data")
        label = f"model, {bound.mismatch:.3f} away (rms)"
        structure.plot(bound.q, bound.s_model, "o", color=VERMILION, fillstyle="none", label=label)
        structure.set(xlabel="$q$", ylabel="$S(q)$", xlim=(0, None), ylim=(0, None))
        structure.legend()

        title = rf"excess entropy $\leq {{{bound.excess_entropy:.3f}}} \pm {bound.stderr:.3f}$ nats"
        count = len(bound.warnings)
        caveat = f", with {count} warning{'s' * (count > 1)}" if count else ""
        figure.suptitle(f"{title} per particle{caveat}", fontsize=9)
