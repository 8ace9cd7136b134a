"""The surroundings of single sites in a stored frame, for any N."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import box_widths
from sqentropy.core.jit import inline, reordering_kernel
from sqentropy.estimators.maxent.mixture import Kinds
from sqentropy.estimators.maxent.particles import Layout
from sqentropy.estimators.maxent.reweighting import Array


class Sites(NamedTuple):
    """Three rows of fractions, and each site's type and particle."""

    places: Array
    types: Kinds
    owners: NDArray[np.int32]


class SortedFrame(NamedTuple):
    """Sites in order along the first axis, twice over, so that any slab is one run of them."""

    sites: Sites
    cell: Array
    widths: Array


def in_three_dimensions(fractions: Array) -> Array:
    return np.pad(fractions, [(0, 0)] * (fractions.ndim - 1) + [(0, 3 - fractions.shape[-1])])


def sorted_frame(fractions: Array, cell: Array, layout: Layout) -> SortedFrame:
    n, dim = fractions.shape
    order = np.tile(np.argsort(fractions[:, 0] % 1), 2)
    places, whole_cell = np.zeros((3, 2 * n)), np.zeros((3, 3))
    places[:dim], whole_cell[:dim, :dim] = fractions[order].T % 1, cell
    places[0, n:] += 1
    sites = Sites(places, layout.types[order], layout.owners[order])
    return SortedFrame(sites, whole_cell, box_widths(cell))


@inline
def room_for(frame: SortedFrame) -> tuple[Sites, Array]:
    """Room for what `gather` and `separations` write."""
    n = len(frame.sites.types) // 2
    return Sites(np.empty((3, n)), np.empty(n, np.uint8), np.empty(n, np.int32)), np.empty((4, n))


@reordering_kernel
def separations(
    places: Array, start: int, count: int, point: Array, cell: Array, out: Array
) -> None:
    """Write the vectors from the point to a run of places, and then their lengths, in four rows."""
    xs, ys, zs = places[0, start:], places[1, start:], places[2, start:]
    x0, y0, z0, a, b, c = point[0], point[1], point[2], cell[0], cell[1], cell[2]
    ax, ay, az, bx, by, bz, cx, cy, cz = a[0], a[1], a[2], b[0], b[1], b[2], c[0], c[1], c[2]
    us, vs, ws, lengths = out[0], out[1], out[2], out[3]
    for j in range(count):
        x, y, z = xs[j] - x0, ys[j] - y0, zs[j] - z0
        x, y, z = x - np.rint(x), y - np.rint(y), z - np.rint(z)
        u, v, w = x * ax + y * bx + z * cx, x * ay + y * by + z * cy, x * az + y * bz + z * cz
        us[j], vs[j], ws[j], lengths[j] = u, v, w, np.sqrt(u * u + v * v + w * w)


@reordering_kernel
def gather(
    frame: SortedFrame, point: Array, radius: float, owner: int, near: Sites, out: Array
) -> int:
    """Copy at least the other particles' sites within `radius` to `near`. Return how many."""
    (places, types, owners), n = frame.sites, len(near.types)
    start, count, window = 0, n, radius / frame.widths[0]
    if 2 * radius > frame.widths.min():
        radius = np.inf  # the nearest image is found only within half the cell's thickness
    else:
        low = (point[0] - window) % 1
        start = np.searchsorted(places[0], low)
        count = min(np.searchsorted(places[0], low + 2 * window) - start, n)
    separations(places, start, count, point, frame.cell, out)
    found = 0
    for j in range(start, start + count):
        if out[3, j - start] < radius and owners[j] != owner:
            for axis in range(3):
                near.places[axis, found] = places[axis, j]
            near.types[found], near.owners[found] = types[j], owners[j]
            found += 1
    return found


@inline
def spread(places: Array, cell: Array) -> float:
    """The greatest distance from the first of some unwrapped places to another."""
    greatest = 0.0
    for k in range(1, len(places)):
        square = 0.0
        for axis in range(3):
            part = 0.0
            for edge in range(3):
                part += (places[k, edge] - places[0, edge]) * cell[edge, axis]
            square += part * part
        greatest = max(greatest, square)
    return np.sqrt(greatest)
