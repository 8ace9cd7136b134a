"""The near neighbours of the particles in one frame, or in a part of a large one."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from sqentropy.core.boxes import box_widths
from sqentropy.core.frames import Batch

Array = NDArray[np.float64]

MOST_KINDS = 8

_REACH = 2.0  # mean spacings
_STRAYS = 0.005  # the share of particles that may stick out of a wrapped box at each side
_POINTS_FOR_SEAM = 4000


class Neighbours:
    """`distances` and `others` hold the nearest `count` within `reach` of each of the `centres`.

    Where there are fewer, they are inf and -1. The centres are all the particles, or the `most`
    that lie nearest to a corner of the box, where its seams meet.
    """

    def __init__(self, batch: Batch, count: int, most: int) -> None:
        self.batch, periodic = batch, np.array(batch.periodic)
        _, self.n, self.dim = batch.positions.shape
        self.spacing = (batch.volume / self.n) ** (1 / self.dim)
        widths = box_widths(batch.cell)
        self.reach = min([_REACH * self.spacing, *(widths[periodic] / 2)])
        self.fractions = batch.fractions()[0]
        places = self.fractions - _middle(self.fractions) - periodic / 2
        places -= np.rint(places) * periodic
        near = self.centres = np.arange(self.n)
        if self.n > most:
            away = np.maximum.reduce([np.abs(x) * w for x, w in zip(places.T, widths, strict=True)])
            radius = np.partition(away, most)[most]
            self.centres = np.flatnonzero(away <= radius)
            near = np.flatnonzero(away <= radius + self.reach)
        points, owners = _with_images(places[near], self.reach / widths, batch.periodic)
        self.places = places[self.centres]
        """Of the centres, as fractions of the box. The seams lie at 0."""
        tree = KDTree(points @ batch.cell, balanced_tree=False)
        distances, found = tree.query(
            self.places @ batch.cell, range(2, count + 2), distance_upper_bound=self.reach
        )
        self.distances: Array = distances
        self.others = np.append(near[owners], -1)[found]
        self.steps = np.r_[points, points[:1]][found] - self.places[:, None]
        """From each centre to each neighbour, as fractions of the box."""

    @cached_property
    def kinds(self) -> NDArray[np.intp]:
        """The number of each particle's type, or 0 if the types are too many to be species."""
        if self.batch.types is not None:
            names, numbers = np.unique(self.batch.types, return_inverse=True)
            if len(names) <= MOST_KINDS:
                return numbers
        return np.zeros(self.n, dtype=np.intp)


def _middle(fractions: Array) -> Array:
    """Of the box in which the positions were wrapped, which no file need state."""
    some = np.sort(fractions[:: len(fractions) // _POINTS_FOR_SEAM + 1], axis=0)
    strays = int(_STRAYS * len(some))
    return (some[strays] + some[-1 - strays]) / 2


def _with_images(
    places: Array, margins: Array, periodic: tuple[bool, ...]
) -> tuple[Array, NDArray[np.intp]]:
    """The particles, then their images near the box, and the particle that each of these is."""
    points, owners = places, np.arange(len(places))
    for axis in np.flatnonzero(periodic):
        low, high = points[:, axis] < margins[axis] - 0.5, points[:, axis] > 0.5 - margins[axis]
        step = np.eye(len(periodic))[axis]
        points = np.concatenate([points, points[low] + step, points[high] - step])
        owners = np.concatenate([owners, owners[low], owners[high]])
    return points, owners
