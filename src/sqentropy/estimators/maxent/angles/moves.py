"""The kernel that samples points with pair potentials and angular terms.

Each particle keeps a list of its bonds to each type, laid out so that one vector takes many bonds.
Unused places have no weight. The spare particle n holds the bonds of the place on trial.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import borrowing_kernel, inline
from sqentropy.core.simd.packing import lane_bits, packed_size
from sqentropy.core.simd.vector import (
    LANES,
    aligned_zeros,
    load,
    multiply_add,
    repeat,
    store,
    where,
)
from sqentropy.estimators.maxent.angles.terms import ORDERS, POWERS, Bonding, radial_functions
from sqentropy.estimators.maxent.metropolis import (
    ENERGY_UNIT,
    TURN,
    Fixed,
    Forces,
    Places,
    Scratch,
    accepts,
    displace,
    energy_at,
    fixed_columns,
    locate,
    move,
    new_scratch,
    reaches_of,
    store_points,
    total_energy,
)
from sqentropy.estimators.maxent.model import CollapseError
from sqentropy.estimators.maxent.reweighting import Array

Singles = NDArray[np.float32]

# The ideal gas has 17 bonds at most on average, and more than this once in 10^18 times.
_MOST_BONDS = 64
_ROWS = _MOST_BONDS // LANES
_FIELDS = 5  # a unit vector and the two radial functions


class AngleForces(NamedTuple):
    bonding: Bonding
    polynomials: Singles
    bonded_below: Places
    """By a type and a particle: the first bin of their pair that holds no bond."""
    to_lengths: Array
    """Takes a vector from the units of `fixed_columns`."""


class Bonds(NamedTuple):
    """Indexed by a particle and the type of the other end."""

    fields: Singles
    ends: NDArray[np.int32]
    counts: NDArray[np.int32]
    room: Singles


def angle_forces(
    bonding: Bonding, polynomials: Singles, forces: Forces, cell: Array
) -> AngleForces:
    n, dim = len(forces.kinds), len(cell)
    outer, below = bonding.outer[:, forces.kinds], np.zeros(forces.scale.shape, np.uint32)
    places = outer * TURN / np.linalg.norm(cell[0]) * forces.scale[:, :n] + forces.offset[:, :n]
    below[:, :n] = np.minimum(np.ceil(places), forces.last[:, :n]) * (outer > 0)
    to_lengths = np.pad(cell / TURN, (0, 3 - dim))
    return AngleForces(bonding, polynomials, below, to_lengths)


def sweep(
    forces: Forces,
    angles: AngleForces,
    cell: Array,
    state: Array,
    couplings: Array,
    steps: Array,
    stored: Array,
    rng: np.random.Generator,
) -> tuple[Array, float]:
    """The `Sweeper` of points with angular terms."""
    columns, energies = fixed_columns(state), np.empty(len(couplings) + 1)
    lists = (len(state) + 1, len(forces.scale))
    bonds = Bonds(
        aligned_zeros((*lists, _FIELDS, _MOST_BONDS), np.float32),
        aligned_zeros((*lists, _MOST_BONDS), np.int32),
        aligned_zeros(lists, np.int32),
        aligned_zeros((2 * POWERS,), np.float32),
    )
    scratch, reaches = new_scratch(columns.shape[1]), reaches_of(steps, cell)
    acceptance = _sweep(
        columns, forces, angles, bonds, couplings, reaches, stored, rng, scratch, energies
    )
    if acceptance < 0:
        raise CollapseError
    state[:] = columns[: len(cell), : len(state)].T / TURN
    return energies, acceptance


@inline
def _clear(bonds: Bonds, i: int) -> None:
    for kind in range(bonds.counts.shape[1]):
        for k in range(bonds.counts[i, kind]):
            bonds.fields[i, kind, 3, k] = bonds.fields[i, kind, 4, k] = 0
        bonds.counts[i, kind] = 0


@inline
def _find_bonds(
    columns: Fixed, i: int, scratch: Scratch, forces: Forces, angles: AngleForces, bonds: Bonds
) -> bool:
    """Give the spare particle the bonds of i at the trial point. Return whether all lists fit."""
    spare, kind, point, cell = len(forces.kinds), forces.kinds[i], scratch.point, angles.to_lengths
    inner, outer, below = angles.bonding.inner, angles.bonding.outer, angles.bonded_below[kind]
    _clear(bonds, spare)
    per_word = 48 // LANES  # the most whole rows that leave the sign bit free
    for row in range(0, len(below) // LANES, per_word):
        bits = 0
        for part in range(min(per_word, len(below) // LANES - row)):
            bits |= (
                lane_bits(load(scratch.new, row + part) < load(below, row + part)) << part * LANES
            )
        while bits:
            j = row * LANES + packed_size((bits & -bits) - 1)
            bits &= bits - 1
            other = forces.kinds[j]
            k = bonds.counts[spare, other]
            if k == _MOST_BONDS or bonds.counts[j, kind] == _MOST_BONDS:
                return False
            a, b = np.int32(columns[0, j] - point[0]), np.int32(columns[1, j] - point[1])
            c = np.int32(columns[2, j] - point[2])
            x = a * cell[0, 0] + b * cell[1, 0] + c * cell[2, 0]
            y = a * cell[0, 1] + b * cell[1, 1] + c * cell[2, 1]
            z = a * cell[0, 2] + b * cell[1, 2] + c * cell[2, 2]
            r, fields = np.sqrt(x * x + y * y + z * z) + 1e-300, bonds.fields[spare, other]
            inverse = 1 / r
            fields[0, k], fields[1, k], fields[2, k] = x * inverse, y * inverse, z * inverse
            fields[3, k], fields[4, k] = radial_functions(r, inner[kind, other], outer[kind, other])
            bonds.ends[spare, other, k], bonds.counts[spare, other] = j, k + 1
    return True


@inline
def _horner(x: Any, factors: Singles, first: int) -> Any:
    value = multiply_add(x, factors[first + ORDERS - 1], factors[first + ORDERS - 2])
    for power in range(ORDERS - 3, -1, -1):
        value = multiply_add(value, x, factors[first + power])
    return value


@inline
def _with_list(
    bond: tuple[Any, ...],
    bonds: Bonds,
    held: int,
    skipped: int,
    angles: AngleForces,
    terms: int,
    total: Any,
) -> Any:
    """Add the energies of a bond with those of list number `held`, but for one end."""
    (x, y, z, first, second), (fields, ends, counts, factors) = bond, bonds
    # The bond's own radial functions leave a polynomial for each of the other bond's.
    rows, polynomials = 2 * POWERS // LANES, angles.polynomials
    for row in range(rows):
        own = load(polynomials, 2 * rows * terms + row) * first
        store(
            factors, row, multiply_add(load(polynomials, (2 * terms + 1) * rows + row), second, own)
        )
    for row in range((counts.flat[np.uintp(held)] + LANES - 1) // LANES):
        at = held * _FIELDS * _ROWS + row
        cosine = multiply_add(load(fields, at + _ROWS), y, load(fields, at + 2 * _ROWS) * z)
        cosine = multiply_add(load(fields, at), x, cosine)
        energy = _horner(cosine, factors, 0) * load(fields, at + 3 * _ROWS)
        energy = multiply_add(
            _horner(cosine, factors, POWERS), load(fields, at + 4 * _ROWS), energy
        )
        total = total + where(load(ends, held * _ROWS + row) == np.int32(skipped), 0, energy)
    return total


@inline
def _angle_energy(holder: int, i: int, kind: int, angles: AngleForces, bonds: Bonds) -> float:
    """Of the terms that particle i is the centre or an end of, were its bonds the holder's."""
    types, places = bonds.counts.shape[1], angles.bonding.places
    twice, once = repeat(np.float32(0)), repeat(np.float32(0))
    for a in range(types):
        f = bonds.fields[holder, a]
        for k in range(bonds.counts[holder, a]):
            j = bonds.ends[holder, a, k]
            bond = f[0, k], f[1, k], f[2, k], f[3, k], f[4, k]
            back = -f[0, k], -f[1, k], -f[2, k], f[3, k], f[4, k]
            for b in range(types):
                if places[kind, a, b, 0, 0] >= 0:
                    terms = (kind * types + a) * types + b
                    twice = _with_list(bond, bonds, holder * types + b, j, angles, terms, twice)
                if places[a, kind, b, 0, 0] >= 0:
                    terms = (a * types + kind) * types + b
                    once = _with_list(back, bonds, j * types + b, i, angles, terms, once)
    store(bonds.room, 0, multiply_add(twice, 0.5, once))
    energy = 0.0
    for lane in range(LANES):
        energy += bonds.room[lane]
    return energy


@inline
def _append(bonds: Bonds, i: int, kind: int, end: int, fields: Singles, k: int, sign: int) -> None:
    place = bonds.counts[i, kind]
    for field in range(_FIELDS):
        bonds.fields[i, kind, field, place] = fields[field, k] * (sign if field < 3 else 1)
    bonds.ends[i, kind, place], bonds.counts[i, kind] = end, place + 1


@inline
def _rebond(i: int, kind: int, bonds: Bonds) -> None:
    """Break particle i's bonds, at both ends, and give it those of the spare particle."""
    spare = len(bonds.counts) - 1
    for a in range(bonds.counts.shape[1]):
        for j in bonds.ends[i, a, : bonds.counts[i, a]]:
            ends, fields, last, place = (
                bonds.ends[j, kind],
                bonds.fields[j, kind],
                bonds.counts[j, kind] - 1,
                0,
            )
            for k in range(last + 1):
                place = k if ends[k] == i else place
            for field in range(_FIELDS):
                fields[field, place] = fields[field, last]
            fields[3, last] = fields[4, last] = 0
            ends[place], bonds.counts[j, kind] = ends[last], last
    _clear(bonds, i)
    for a in range(bonds.counts.shape[1]):
        for k in range(bonds.counts[spare, a]):
            j = bonds.ends[spare, a, k]
            _append(bonds, i, a, j, bonds.fields[spare, a], k, 1)
            _append(bonds, j, kind, i, bonds.fields[spare, a], k, -1)


@borrowing_kernel
def _sweep(
    columns: Fixed,
    forces: Forces,
    angles: AngleForces,
    bonds: Bonds,
    couplings: Array,
    reaches: Array,
    stored: Array,
    rng: np.random.Generator,
    scratch: Scratch,
    energies: Array,
) -> float:
    """Return the share of short steps that were accepted, or -1 if a list overflows."""
    frames, n, dim = stored.shape
    kept, new, point, kinds = scratch.kept, scratch.new, scratch.point, forces.kinds
    angular, tried, accepted = 0.0, 0, 0
    for i in range(n):
        locate(columns, i, point)
        kept[i] = energy_at(columns, i, point, forces, new)
        if not _find_bonds(columns, i, scratch, forces, angles, bonds):
            return -1
        _rebond(i, kinds[i], bonds)
    for i in range(n):
        angular += _angle_energy(i, i, kinds[i], angles, bonds) / 3
    energies[0] = total_energy(kept) + angular
    apart = len(couplings) // max(frames, 1)
    for turn in range(len(couplings)):
        for i in range(n):
            locate(columns, i, point)
            leap = displace(point, i, turn, reaches, rng)
            tried += not leap
            energy = energy_at(columns, i, point, forces, new)
            if not _find_bonds(columns, i, scratch, forces, angles, bonds):
                return -1
            change = _angle_energy(n, i, kinds[i], angles, bonds)
            change -= _angle_energy(i, i, kinds[i], angles, bonds)
            if accepts(energy - kept[i] + change / ENERGY_UNIT, couplings[turn], rng):
                kept[i], angular = energy, angular + change
                move(columns, i, point, forces, scratch)
                _rebond(i, kinds[i], bonds)
                accepted += not leap
        energies[turn + 1] = total_energy(kept) + angular
        if frames and (turn + 1) % apart == 0:
            store_points(columns, dim, stored[turn // apart])
    return accepted / tried
