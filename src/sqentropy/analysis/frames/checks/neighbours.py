"""The near neighbours of each particle in one frame."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from sqentropy.core.boxes import box_widths
from sqentropy.core.frames import Batch

_REACH = 2.0  # mean spacings
_MOST_CENTRES = 5000
_NEIGHBOURS = 12


class Neighbours:
    """`distances` and `others` hold the nearest 12 within `reach` of each of the `centres`.

    The centres are all the particles, or an even choice of them in a large frame.
    """

    def __init__(self, batch: Batch, frame: int) -> None:
        self.positions, self.periodic = batch.positions[frame], batch.periodic
        self.n, self.dim = self.positions.shape
        self.spacing = (batch.volume / self.n) ** (1 / self.dim)
        self.fractions = self.positions @ np.linalg.inv(batch.cell)
        self.fractions -= np.floor(self.fractions) * batch.periodic
        widths = box_widths(batch.cell)
        self.reach = min([_REACH * self.spacing, *(widths[list(batch.periodic)] / 2)])
        points, owners = _with_images(self.fractions, self.reach / widths, batch.periodic)
        self._tree = KDTree(points @ batch.cell, balanced_tree=False)
        self.centres = np.linspace(0, self.n - 1, min(self.n, _MOST_CENTRES)).astype(np.intp)
        distances, places = self._tree.query(
            self._tree.data[self.centres], _NEIGHBOURS + 1, distance_upper_bound=self.reach
        )
        self.distances = distances[:, 1:]
        self.others = np.append(owners, -1)[places[:, 1:]]

    def pairs_within(self, radius: float) -> float:
        """In the whole frame, across the boundaries too."""
        found = self._tree.query_ball_point(self._tree.data[: self.n], radius, return_length=True)
        return float(found.sum() - self.n) / 2


def _with_images(
    fractions: NDArray[np.float64], margins: NDArray[np.float64], periodic: tuple[bool, ...]
) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """The particles, then their images near the box, and the particle that each of these is."""
    points, owners = fractions, np.arange(len(fractions))
    for axis in np.flatnonzero(periodic):
        low, high = points[:, axis] < margins[axis], points[:, axis] > 1 - margins[axis]
        step = np.eye(len(periodic))[axis]
        points = np.concatenate([points, points[low] + step, points[high] - step])
        owners = np.concatenate([owners, owners[low], owners[high]])
    return points, owners
