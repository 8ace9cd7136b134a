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
from sqentropy.core.simd.lookup import look_up
from sqentropy.core.simd.vector import aligned_zeros
from sqentropy.estimators.maxent.mixture import Kinds, Mixture
from sqentropy.estimators.maxent.reweighting import Array

TURN = 2.0**32
ENERGY_UNIT = 2.0**-18  # so that 32 bits hold 8,000 kT

# One move in this many is a leap, in 1, 2 and 3 dimensions.
_LEAP_PERIODS = (3, 8, 16)
_MOVES_PER_SWAP = 16
_ROW = 16  # the widest vector

Fixed = NDArray[np.int32]
Energies = NDArray[np.int64]
Places = NDArray[np.uint32]


class Forces(NamedTuple):
    """A particle of type a, at distance r from particle j, has the energy
    table[min(r * scale[a, j] + offset[a, j], last[a, j])]. The table ends in 0."""

    table: NDArray[np.int32]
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


def pair_forces(mixture: Mixture, coefficients: Array, cell: Array, kinds: Kinds) -> Forces:
    """For points of these types in this cell."""
    bins, dim, unit = mixture.bins, len(cell), np.linalg.norm(cell[0])
    metric = np.zeros((3, 3))
    metric[:dim, :dim] = cell @ cell.T / unit**2
    factors = np.append(np.diag(metric), 2 * metric[[0, 0, 1], [1, 2, 2]])
    cubic = np.allclose(metric[:dim, :dim], np.eye(dim), rtol=0, atol=1e-9)
    # The columns that only fill up a vector fall in the last bin.
    grids = aligned_zeros((3, len(bins.scale), _width(len(kinds))), np.float32)
    grids[1:] = len(bins.wall) - 1
    grids[..., : len(kinds)] = np.array([bins.scale * unit / TURN, bins.offset, bins.last])[
        ..., kinds
    ]
    table = np.rint(mixture.table(coefficients) / ENERGY_UNIT).clip(-(2**31), 2**31 - 1)
    return Forces(
        table.astype(np.int32), kinds, factors[: 0 if cubic else 6].astype(np.float32), *grids
    )


def _width(n: int) -> int:
    return -(-n // _ROW) * _ROW


def fixed_columns(fractions: Array) -> Fixed:
    n, dim = fractions.shape
    columns = aligned_zeros((3, _width(n)), np.int32)
    columns[:dim, :n] = (fractions.T % 1 * TURN).astype(np.int64).astype(np.int32)
    return columns


def reaches_of(steps: Array, cell: Array) -> Array:
    """How far each step may go along each edge, in the units of `fixed_columns`."""
    return np.minimum(steps[:, None] / np.linalg.norm(cell, axis=1), 0.5) * TURN


def new_scratch(width: int) -> Scratch:
    # The gaps keep what this thread writes off the cache lines of others.
    rows, points = aligned_zeros((3, width), np.uint32)[:2], np.zeros((64, 3), np.int32)[31:33]
    return Scratch(aligned_zeros((width,), np.int64), *rows, *points)


def sweep(
    forces: Forces,
    cell: Array,
    state: Array,
    couplings: Array,
    steps: Array,
    stored: Array,
    rng: np.random.Generator,
) -> tuple[Array, float]:
    """The `Sweeper` of points with pair potentials."""
    columns, energies = fixed_columns(state), np.empty(len(couplings) + 1)
    scratch, reaches = new_scratch(columns.shape[1]), reaches_of(steps, cell)
    acceptance = _sweep(columns, forces, couplings, reaches, stored, rng, scratch, energies)
    state[:] = columns[: len(cell), : len(state)].T / TURN
    return energies, acceptance


@inline
def fill_bins(columns: Fixed, i: int, point: Fixed, forces: Forces, bins: Places) -> None:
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
def energy_at(columns: Fixed, i: int, point: Fixed, forces: Forces, bins: Places) -> int:
    fill_bins(columns, i, point, forces, bins)
    return table_sum(forces.table, bins)


@inline
def table_sum(table: NDArray[np.int32], bins: Places) -> int:
    a, b, c, d = 0, 0, 0, 0
    for group in range(len(bins) // 4):
        j = 4 * group
        a, b = a + look_up(table, bins[j]), b + look_up(table, bins[j + 1])
        c, d = c + look_up(table, bins[j + 2]), d + look_up(table, bins[j + 3])
    return a + b + c + d


@inline
def locate(columns: Fixed, i: int, point: Fixed) -> None:
    point[0], point[1], point[2] = columns[0, i], columns[1, i], columns[2, i]


@inline
def move(columns: Fixed, i: int, point: Fixed, forces: Forces, scratch: Scratch) -> None:
    """Put particle i at `point`, where its pairs have the bins `new`, and update the others."""
    kept, new, old = scratch.kept, scratch.new, scratch.old
    for axis in range(3):
        columns[axis, i], point[axis] = point[axis], columns[axis, i]
    fill_bins(columns, i, point, forces, old)
    table = forces.table
    for j in range(len(new)):
        kept[j] += look_up(table, new[j]) - look_up(table, old[j])


@inline
def displace(point: Fixed, i: int, turn: int, reaches: Array, rng: np.random.Generator) -> bool:
    """Propose where particle i goes in this sweep. Return whether that is a leap."""
    dim = reaches.shape[1]
    leap = (i + turn) % _LEAP_PERIODS[dim - 1] == 0
    for axis in range(dim):
        reach = TURN / 2 if leap else reaches[turn, axis]
        point[axis] = np.int32(point[axis] + np.int64((2 * rng.random() - 1) * reach))
    return leap


@inline
def store_points(columns: Fixed, dim: int, frame: Array) -> None:
    for i in range(len(frame)):
        for axis in range(dim):
            frame[i, axis] = columns[axis, i] / TURN


@inline
def accepts(change: float, coupling: float, rng: np.random.Generator) -> bool:
    return change <= 0 or rng.random() < np.exp(-coupling * ENERGY_UNIT * change)


@inline
def total_energy(kept: Energies) -> float:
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
            locate(columns, particle, point)
            change += energy_at(columns, particle, point, forces, new)
        _exchange(columns, i, j)
        if accepts(change, coupling, rng):
            locate(columns, j, target)
            for particle in (i, j):  # each move leaves the place that it vacates in `target`
                kept[particle] = energy_at(columns, particle, target, forces, new)
                move(columns, particle, target, forces, scratch)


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
        locate(columns, i, point)
        kept[i] = energy_at(columns, i, point, forces, new)
    energies[0], tried, accepted = total_energy(kept), 0, 0
    apart = len(couplings) // max(frames, 1)
    for turn in range(len(couplings)):
        for i in range(n):
            locate(columns, i, point)
            leap = displace(point, i, turn, reaches, rng)
            tried += not leap
            energy = energy_at(columns, i, point, forces, new)
            if accepts(energy - kept[i], couplings[turn], rng):
                kept[i] = energy
                move(columns, i, point, forces, scratch)
                accepted += not leap
        if len(forces.scale) > 1:
            _swap(columns, forces, scratch, couplings[turn], rng)
        energies[turn + 1] = total_energy(kept)
        if frames and (turn + 1) % apart == 0:
            store_points(columns, dim, stored[turn // apart])
    return accepted / tried
