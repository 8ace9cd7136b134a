"""Joining neighbouring bins that hold too little data."""

import numpy as np
from numpy.typing import NDArray


def merged_starts(
    positions: NDArray[np.float64],
    sizes: NDArray[np.float64],
    needed: float,
    wanted: NDArray[np.float64] | float,
    widths: NDArray[np.float64],
) -> NDArray[np.intp]:
    """The first bin of each run, for `np.add.reduceat`.

    A run grows until its size is `needed`, and on to `wanted` while it stays within its width.
    """
    totals = np.concatenate([[0], np.cumsum(sizes)])
    enough = np.searchsorted(totals, totals[:-1] + needed * (1 - 1e-9))
    plenty = np.searchsorted(totals, totals[:-1] + wanted)
    widest = np.searchsorted(positions, positions + widths, side="right")
    ends = np.maximum(enough, np.minimum(plenty, widest))
    starts = [0]
    while (end := ends[starts[-1]]) < len(sizes) and enough[end] <= len(sizes):
        starts.append(end)
    return np.array(starts)
