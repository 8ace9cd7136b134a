"""The level at which a tabulated function ends."""

import numpy as np
from numpy.typing import NDArray

# The last half of a g(r) this long, in mean spacings, averages its oscillation away.
LONG = 5.0


def level_beyond(start: float, x: NDArray[np.float64], y: NDArray[np.float64]) -> float:
    """The mean from `start` to the end, under a window smooth enough to cancel an oscillation."""
    points = np.linspace(start, x[-1], 2000)
    return float(np.average(np.interp(points, x, y), weights=np.hanning(len(points))))
