"""Curves that users name, and their legends."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from sqentropy.plots.style import BLACK, BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION

COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK)
_DASHES = ("-", "--", ":", "-.")


def literal_legend(axes: Axes, handles: Mapping[str, Any], **options: Any) -> None:
    """Show each label as it is spelt: a dollar starts no formula, and an underscore hides none."""
    legend = axes.legend(handles.values(), ["label"] * len(handles), **options)
    for text, label in zip(legend.get_texts(), handles, strict=True):
        text.set(text=label, parse_math=False)


def draw_pairs(
    axes: Axes,
    grid: NDArray[np.float64],
    pairs: dict[str, NDArray[np.float64]],
    errors: dict[str, NDArray[np.float64]] | None = None,
) -> dict[str, Any]:
    """A line for each pair of types, by name."""
    lines = {}
    for (pair, values), colour, dashes in zip(pairs.items(), cycle(COLOURS), cycle(_DASHES)):
        (lines[pair],) = axes.plot(grid, values, color=colour, linestyle=dashes, linewidth=0.8)
        if errors:
            low, high = values - errors[pair], values + errors[pair]
            axes.fill_between(grid, low, high, color=colour, alpha=0.25, lw=0, rasterized=True)
    return lines
