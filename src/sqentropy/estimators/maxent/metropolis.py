"""The kernel that samples a tabulated pair potential in a small periodic box.

Positions are 32-bit fractions of the box, so integer overflow finds the nearest image. A move
visits every particle in one vector loop: the box is hardly wider than twice the potential's range,
so a cell list would skip nothing. Each particle's energy is kept up to date, so a rejected move
takes one such loop, not two. Energies are integers, so that these running sums never drift.

Most moves are short steps. A few are leaps to anywhere in the box: they are seldom accepted, but
they relax long density waves, which steps alone would take of order L^2 sweeps to do. Swaps of
unlike particles do the same for the composition.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import borrowing_kernel, inline
from sqentropy.estimators.maxent.mixture import Kinds
from sqentropy.estimators.maxent.reweighting import Array

TURN = 2.0**32
ENERGY_UNIT = 2.0**-24

# One move in this many is a leap, in 1, 2 and 3 dimensions.
_LEAP_PERIODS = (3, 8, 16)
_MOVES_PER_SWAP = 16

Fixed = NDArray[np.int32]
Energies = NDArray[np.int64]
Places = NDArray[np.uint32]


class Forces(NamedTuple):
    """A particle of type a, at distance r from particle j, has the energy
    table[min(r * scale[a, j] + offset[a, j], last[a, j])]. The table ends in 0."""

    table: Energies
    kinds: Kinds
    metric: NDArray[np.float32]
    """The factors of xx, yy, zz, xy, xz and yz in r^2. It is empty if r^2 = xx + yy + zz."""
    scale: NDArray[np.float32]
    offset: NDArray[np.float32]
    last: NDArray[np.float32]


class Scratch(NamedTuple):
    """Room for each particle's energy, the bins of two rows of pairs, and two points."""

    kept: Energies
    new: Places
    old: Places
    point: Fixed
    target: Fixed


def sweep(
    columns: Fixed,
    forces: Forces,
    couplings: Array,
    reaches: Array,
    stored: Array,
    rng: np.random.Generator,
) -> tuple[Array, float]:
    """Return U before and after each sweep, and the share of short steps that were accepted."""
    width, energies = columns.shape[1], np.empty(len(couplings) + 1)
    # The gaps keep what this thread writes off the cache lines of others.
    rows, points = np.empty((4, width), np.uint32)[1:3], np.zeros((64, 3), np.int32)[31:33]
    scratch = Scratch(np.zeros(width, np.int64), *rows, *points)
    acceptance = _sweep(columns, forces, couplings, reaches, stored, rng, scratch, energies)
    return energies, acceptance


@inline
def _fill_bins(columns: Fixed, i: int, point: Fixed, forces: Forces, bins: Places) -> None:
    """The bins of particle i's pairs, were it at `point`."""
    _, kinds, metric, scale, offset, last = forces
    x0, y0, z0, kind = point[0], point[1], point[2], kinds[i]
    if len(metric):
        xx, yy, zz, xy, xz, yz = metric[0], metric[1], metric[2], metric[3], metric[4], metric[5]
        for j in range(len(bins)):
            x, y, z = _separation(columns, j, x0, y0, z0)
            squared = abs(x * (xx * x + xy * y + xz * z) + y * (yy * y + yz * z) + zz * z * z)
            bins[j] = _bin(squared, scale[kind, j], offset[kind, j], last[kind, j])
    else:
        for j in range(len(bins)):
            x, y, z = _separation(columns, j, x0, y0, z0)
            bins[j] = _bin(x * x + y * y + z * z, scale[kind, j], offset[kind, j], last[kind, j])
    bins[i] = len(forces.table) - 1


@inline
def _separation(columns: Fixed, j: int, x0: int, y0: int, z0: int) -> tuple[np.float32, ...]:
    return (
        np.float32(np.int32(columns[0, j] - x0)),
        np.float32(np.int32(columns[1, j] - y0)),
        np.float32(np.int32(columns[2, j] - z0)),
    )


@inline
def _bin(squared: float, scale: float, offset: float, last: float) -> np.int32:
    place = np.sqrt(squared) * scale + offset
    return np.int32(place if place < last else last)


@inline
def _energy_at(columns: Fixed, i: int, point: Fixed, forces: Forces, bins: Places) -> int:
    _fill_bins(columns, i, point, forces, bins)
    table, a, b, c, d = forces.table, 0, 0, 0, 0
    for group in range(len(bins) // 4):
        j = 4 * group
        a, b = a + table[bins[j]], b + table[bins[j + 1]]
        c, d = c + table[bins[j + 2]], d + table[bins[j + 3]]
    return a + b + c + d


@inline
def _locate(columns: Fixed, i: int, point: Fixed) -> None:
    point[0], point[1], point[2] = columns[0, i], columns[1, i], columns[2, i]


@inline
def _move(columns: Fixed, i: int, point: Fixed, forces: Forces, scratch: Scratch) -> None:
    """Put particle i at `point`, where its pairs have the bins `new`, and update the others."""
    kept, new, old = scratch.kept, scratch.new, scratch.old
    for axis in range(3):
        columns[axis, i], point[axis] = point[axis], columns[axis, i]
    _fill_bins(columns, i, point, forces, old)
    table = forces.table
    for j in range(len(new)):
        kept[j] += table[new[j]] - table[old[j]]


@inline
def _accepts(change: int, coupling: float, rng: np.random.Generator) -> bool:
    return change <= 0 or rng.random() < np.exp(-coupling * ENERGY_UNIT * change)


@inline
def _total(kept: Energies) -> float:
    total = 0
    for i in range(len(kept)):
        total += kept[i]
    return total * ENERGY_UNIT / 2


@inline
def _exchange(columns: Fixed, i: int, j: int) -> None:
    for axis in range(3):
        columns[axis, i], columns[axis, j] = columns[axis, j], columns[axis, i]


@borrowing_kernel
def _swap(
    columns: Fixed, forces: Forces, scratch: Scratch, coupling: float, rng: np.random.Generator
) -> None:
    n, (kept, new, _, point, target) = len(forces.kinds), scratch
    for _attempt in range(1 + n // _MOVES_PER_SWAP):
        i, j = int(n * rng.random()), int(n * rng.random())
        if forces.kinds[i] == forces.kinds[j]:
            continue
        _exchange(columns, i, j)
        change = -kept[i] - kept[j]
        for particle in (i, j):
            _locate(columns, particle, point)
            change += _energy_at(columns, particle, point, forces, new)
        _exchange(columns, i, j)
        if _accepts(change, coupling, rng):
            _locate(columns, j, target)
            for particle in (i, j):  # each move leaves the place that it vacates in `target`
                kept[particle] = _energy_at(columns, particle, target, forces, new)
                _move(columns, particle, target, forces, scratch)


@borrowing_kernel
def _sweep(
    columns: Fixed,
    forces: Forces,
    couplings: Array,
    reaches: Array,
    stored: Array,
    rng: np.random.Generator,
    scratch: Scratch,
    energies: Array,
) -> float:
    frames, n, dim = stored.shape
    kept, new, point = scratch.kept, scratch.new, scratch.point
    for i in range(n):
        _locate(columns, i, point)
        kept[i] = _energy_at(columns, i, point, forces, new)
    energies[0], tried, accepted = _total(kept), 0, 0
    apart = len(couplings) // max(frames, 1)
    for turn in range(len(couplings)):
        for i in range(n):
            leap = (i + turn) % _LEAP_PERIODS[dim - 1] == 0
            tried += not leap
            _locate(columns, i, point)
            for axis in range(dim):
                reach = TURN / 2 if leap else reaches[turn, axis]
                point[axis] = np.int32(point[axis] + np.int64((2 * rng.random() - 1) * reach))
            energy = _energy_at(columns, i, point, forces, new)
            if _accepts(energy - kept[i], couplings[turn], rng):
                kept[i] = energy
                _move(columns, i, point, forces, scratch)
                accepted += not leap
        if len(forces.scale) > 1:
            _swap(columns, forces, scratch, couplings[turn], rng)
        energies[turn + 1] = _total(kept)
        if frames and (turn + 1) % apart == 0:
            for i in range(n):
                for axis in range(dim):
                    stored[turn // apart, i, axis] = columns[axis, i] / TURN
    return accepted / tried
