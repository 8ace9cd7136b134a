"""One look for every figure: journal sizes and the Okabe-Ito colour-blind-safe palette."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from sqentropy.core.atomic import atomic_path
from sqentropy.estimators.catalog import ESTIMATORS, label_of

BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#666666"
BLACK = "#000000"

# Physical Review's column and page widths, in inches.
COLUMN_WIDTH = 3.4
PAGE_WIDTH = 7.0

# Colour and marker both differ, so that the curves survive greyscale printing.
_LOOKS = [(GREEN, "s"), (VERMILION, "^"), (BLUE, "o"), (ORANGE, "D"), (PURPLE, "v"), (SKY, "X")]
ESTIMATOR_STYLES: dict[str, dict[str, Any]] = {
    name: {"color": colour, "marker": marker, "label": label_of(name)}
    for name, (colour, marker) in zip(ESTIMATORS, cycle(_LOOKS))
}

_SETTINGS: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.0,
    "lines.markersize": 2.8,
    "lines.markeredgewidth": 0.7,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "pdf.fonttype": 42,
    "savefig.dpi": 300,
}


@contextmanager
def saved_figure(width: float, height: float, *paths: str | Path) -> Iterator[Figure]:
    """Yield an empty figure in the house style, then save it to each path by its suffix."""
    with mpl.rc_context(_SETTINGS):
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure
        for path in paths:
            # Without a date, the same tables give the same bytes.
            metadata = {"CreationDate": None} if Path(path).suffix == ".pdf" else None
            with atomic_path(path) as temporary:
                figure.savefig(temporary, metadata=metadata)
