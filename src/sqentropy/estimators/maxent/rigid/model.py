"""The model of rigid molecules, and the kernel that samples it.

A move shifts and turns one molecule, and visits every site in one vector loop for each of its own.
The energy of each pair of molecules is kept, so the old place need not be visited again.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import borrowing_kernel, inline
from sqentropy.core.simd.lookup import look_up
from sqentropy.core.simd.vector import aligned_zeros
from sqentropy.estimators.maxent.metropolis import (
    TURN,
    Energies,
    Fixed,
    Forces,
    Places,
    accepts,
    displace,
    fill_bins,
    fixed_columns,
    locate,
    pair_forces,
    reaches_of,
    store_points,
    table_sum,
    total_energy,
)
from sqentropy.estimators.maxent.mixture import Kinds
from sqentropy.estimators.maxent.model import Model, Sweeper
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.estimators.maxent.rigid.particles import RigidBodies


class Shapes(NamedTuple):
    """Molecule i has the sites from starts[i] to starts[i + 1], whose arms are unturned."""

    starts: NDArray[np.intp]
    arms: Array
    turns: Array
    to_fixed: Array
    """Takes a vector to the units of `fixed_columns`."""


class Poses(NamedTuple):
    """The state, and the trial pose of one molecule with its sites and their rows of bins."""

    centres: Fixed
    quaternions: Array
    sites: Fixed
    centre: Fixed
    quaternion: Array
    points: Fixed
    bins: Places


class Ledger(NamedTuple):
    """The energy of each pair of molecules, its sum for each molecule, and room for one row."""

    pairs: Energies
    kept: Energies
    by_site: Energies


@dataclass(frozen=True, eq=False)
class RigidModel(Model):
    particles: RigidBodies

    name = "molecules"

    def sweeper(self, coefficients: Array, cell: Array, kinds: Kinds) -> Sweeper:
        bodies = self.particles
        types, owners = bodies.layout(kinds)
        shapes = Shapes(
            np.searchsorted(owners, np.arange(len(kinds) + 1)),
            np.concatenate([bodies.shapes[kind] for kind in kinds]),
            bodies.turns[kinds],
            np.linalg.inv(cell) * TURN,
        )
        return partial(_advance, pair_forces(self.mixture, coefficients, cell, types), shapes, cell)


def _advance(
    forces: Forces,
    shapes: Shapes,
    cell: Array,
    state: Array,
    couplings: Array,
    steps: Array,
    stored: Array,
    rng: np.random.Generator,
) -> tuple[Array, float]:
    n, width, most = len(state), forces.scale.shape[1], int(np.diff(shapes.starts).max())
    poses = Poses(
        fixed_columns(state[:, :3]),
        state[:, 3:].copy(),
        aligned_zeros((3, width), np.int32),
        aligned_zeros((3,), np.int32),
        aligned_zeros((4,), float),
        aligned_zeros((most, 3), np.int32),
        aligned_zeros((most, width), np.uint32),
    )
    # An odd length keeps a column from falling in one set of the cache.
    ledger = Ledger(*(aligned_zeros(shape, np.int64) for shape in ((n, n | 1), (n,), (width,))))
    energies, reaches = np.empty(len(couplings) + 1), reaches_of(steps, cell)
    acceptance = _sweep(
        poses, ledger, forces, shapes, couplings, steps, reaches, stored, rng, energies
    )
    state[:, :3], state[:, 3:] = poses.centres[:, :n].T / TURN, poses.quaternions
    return energies, acceptance


@inline
def _take_pose(poses: Poses, i: int, turn: float, rng: np.random.Generator) -> None:
    """Make molecule i's orientation the trial one, turned at random by up to this half angle."""
    x, y, z, w = poses.quaternions[i]
    if turn:
        a, b, c = 2 * rng.random() - 1, 2 * rng.random() - 1, 2 * rng.random() - 1
        a, b, c = a * turn, b * turn, c * turn
        x, y, z, w = (
            x + w * a + b * z - c * y,
            y + w * b + c * x - a * z,
            z + w * c + a * y - b * x,
            w - a * x - b * y - c * z,
        )
    norm, trial = 1 / np.sqrt(x * x + y * y + z * z + w * w), poses.quaternion
    trial[0], trial[1], trial[2], trial[3] = x * norm, y * norm, z * norm, w * norm


@inline
def _place_sites(poses: Poses, shapes: Shapes, i: int) -> None:
    x, y, z, w = poses.quaternion
    first, to_fixed = shapes.starts[i], shapes.to_fixed
    for site in range(shapes.starts[i + 1] - first):
        a, b, c = shapes.arms[first + site]
        d, e, f = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
        a, b, c = a + w * d + y * f - z * e, b + w * e + z * d - x * f, c + w * f + x * e - y * d
        for axis in range(3):
            arm = a * to_fixed[0, axis] + b * to_fixed[1, axis] + c * to_fixed[2, axis]
            poses.points[site, axis] = np.int32(poses.centre[axis] + np.int64(arm))


@borrowing_kernel
def _trial_energy(poses: Poses, forces: Forces, shapes: Shapes, i: int) -> int:
    _place_sites(poses, shapes, i)
    first, stop, energy = shapes.starts[i], shapes.starts[i + 1], 0
    for site in range(stop - first):
        fill_bins(poses.sites, first + site, poses.points[site], forces, poses.bins[site])
        for own in range(first, stop):
            poses.bins[site, own] = len(forces.table) - 1
    for site in range(stop - first):
        energy += table_sum(forces.table, poses.bins[site])
    return energy


@inline
def _settle(poses: Poses, shapes: Shapes, i: int) -> None:
    """Make the trial pose molecule i's own."""
    first = shapes.starts[i]
    for axis in range(3):
        poses.centres[axis, i] = poses.centre[axis]
        for site in range(shapes.starts[i + 1] - first):
            poses.sites[axis, first + site] = poses.points[site, axis]
    for part in range(4):
        poses.quaternions[i, part] = poses.quaternion[part]


@borrowing_kernel
def _enter(poses: Poses, ledger: Ledger, forces: Forces, shapes: Shapes, i: int) -> None:
    """Book the pairs of the trial pose as molecule i's."""
    (pairs, kept, by_site), table, starts = ledger, forces.table, shapes.starts
    for column in range(len(by_site)):
        by_site[column] = look_up(table, poses.bins[0, column])
    for site in range(1, starts[i + 1] - starts[i]):
        bins = poses.bins[site]
        for column in range(len(by_site)):
            by_site[column] += look_up(table, bins[column])
    running = 0
    for column in range(len(by_site)):
        running += by_site[column]
        by_site[column] = running
    before = 0
    for j in range(len(kept)):
        after = by_site[np.uintp(starts[j + 1] - 1)]
        kept[j] += after - before - pairs[i, j]
        pairs[i, j] = pairs[j, i] = after - before
        before = after
    kept[i] = running


@borrowing_kernel
def _sweep(
    poses: Poses,
    ledger: Ledger,
    forces: Forces,
    shapes: Shapes,
    couplings: Array,
    steps: Array,
    reaches: Array,
    stored: Array,
    rng: np.random.Generator,
    energies: Array,
) -> float:
    frames, n = stored.shape[:2]
    for sites_placed in (False, True):
        for i in range(n):
            locate(poses.centres, i, poses.centre)
            _take_pose(poses, i, 0.0, rng)
            _trial_energy(poses, forces, shapes, i)
            _settle(poses, shapes, i)
            if sites_placed:
                _enter(poses, ledger, forces, shapes, i)
    energies[0], tried, accepted = total_energy(ledger.kept), 0, 0
    apart = len(couplings) // max(frames, 1)
    for turn in range(len(couplings)):
        for i in range(n):
            locate(poses.centres, i, poses.centre)
            leap = displace(poses.centre, i, turn, reaches, rng)
            tried += not leap
            _take_pose(poses, i, min(steps[turn] * shapes.turns[i], 1.0), rng)
            change = _trial_energy(poses, forces, shapes, i) - ledger.kept[i]
            if accepts(change, couplings[turn], rng):
                _settle(poses, shapes, i)
                _enter(poses, ledger, forces, shapes, i)
                accepted += not leap
        energies[turn + 1] = total_energy(ledger.kept)
        if frames and (turn + 1) % apart == 0:
            frame = stored[turn // apart]
            store_points(poses.centres, 3, frame)
            for i in range(n):
                for part in range(4):
                    frame[i, 3 + part] = poses.quaternions[i, part]
    return accepted / tried
