"""Sums of the angular terms in a stored frame, for any N."""

import numpy as np

from sqentropy.core.jit import inline, reordering_kernel
from sqentropy.estimators.maxent.angles.terms import ORDERS, Bonding, radial_functions
from sqentropy.estimators.maxent.model import Probes
from sqentropy.estimators.maxent.neighbours import (
    Sites,
    SortedFrame,
    gather,
    room_for,
    separations,
    spread,
)
from sqentropy.estimators.maxent.reweighting import Array

# A bond is a row: its unit vector, its two radial functions, and its end's type and index.
_FIELDS = 7


@reordering_kernel
def _find_bonds(
    near: Sites,
    count: int,
    point: Array,
    kind: int,
    cell: Array,
    bonding: Bonding,
    vectors: Array,
    bonds: Array,
) -> int:
    separations(near.places, 0, count, point, cell, vectors)
    found, inner, outer = 0, bonding.inner[kind], bonding.outer[kind]
    for j in range(count):
        r, other = vectors[3, j], near.types[j]
        if 0 < r < outer[other]:
            bond = bonds[found]
            for axis in range(3):
                bond[axis] = vectors[axis, j] / r
            bond[3], bond[4] = radial_functions(r, inner[other], outer[other])
            bond[5], bond[6] = other, j
            found += 1
    return found


@inline
def _add_angles(bond: Array, sign: float, places: Array, others: Array, sums: Array) -> None:
    """Add the terms of one bond, perhaps reversed, with others. `places` is for its c and a."""
    for other in others:
        starts = places[np.intp(other[5])]
        if starts[0, 0] < 0:
            continue
        x = sign * (bond[0] * other[0] + bond[1] * other[1] + bond[2] * other[2])
        t2 = 2 * x * x - 1
        t3, t4 = x * (2 * t2 - 1), 2 * t2 * t2 - 1
        orders = (1.0, x, t2, t3, t4, 2 * t2 * t3 - x, 2 * t3 * t3 - 1)
        for m in range(2):
            for n in range(2):
                weight, start = bond[3 + m] * other[3 + n], np.uintp(starts[m, n])
                for k in range(ORDERS):
                    sums[start + np.uintp(k)] += weight * orders[k]


@inline
def _add_own_angles(bonds: Array, places: Array, sums: Array) -> None:
    for k in range(1, len(bonds)):
        _add_angles(bonds[k], 1.0, places[np.intp(bonds[k, 5])], bonds[:k], sums)


@reordering_kernel
def add_frame(frame: SortedFrame, bonding: Bonding, sums: Array) -> None:
    """Add the terms of all particles."""
    (near, vectors), (places, types, owners) = room_for(frame), frame.sites
    bonds, point = np.empty((len(near.types), _FIELDS)), np.empty(3)
    for i in range(len(near.types)):
        point[:], kind = places[:, i], types[i]
        count = gather(frame, point, bonding.outer[kind].max(), owners[i], near, vectors)
        count = _find_bonds(near, count, point, kind, frame.cell, bonding, vectors, bonds)
        _add_own_angles(bonds[:count], bonding.places[kind], sums)


@reordering_kernel
def add_probes(
    frame: SortedFrame, probes: Probes, bonding: Bonding, first: int, features: Array
) -> None:
    """Add the terms that each probe is the centre or an end of, from column `first` on."""
    (near, vectors), cell = room_for(frame), frame.cell
    own, point = np.empty((len(near.types), _FIELDS)), np.empty(3)
    theirs, starts, stops = (
        np.empty((1024, _FIELDS)),
        np.empty_like(near.owners),
        np.empty_like(near.owners),
    )
    for probe in range(len(probes.types)):
        places, kind = probes.places[probe], probes.types[probe]
        radius = 2 * bonding.outer.max() + spread(places, cell)
        count = gather(frame, places[0], radius, probes.owners[probe], near, vectors)
        # A neighbour's other bonds are found once, for all the places.
        starts[:count], used = -1, 0
        for place in range(len(places)):
            sums = features[probes.rows[probe], place, first:]
            found = _find_bonds(near, count, places[place], kind, cell, bonding, vectors, own)
            _add_own_angles(own[:found], bonding.places[kind], sums)
            for bond in own[:found]:
                other, j = near.types[np.intp(bond[6])], np.intp(bond[6])
                if starts[j] < 0:
                    if used + count > len(theirs):
                        theirs = np.concatenate((theirs, np.empty((used + count, _FIELDS))))
                    point[:], starts[j] = near.places[:, j], used
                    rest = theirs[used:]
                    used += _find_bonds(near, count, point, other, cell, bonding, vectors, rest)
                    stops[j] = used
                _add_angles(
                    bond, -1.0, bonding.places[other, kind], theirs[starts[j] : stops[j]], sums
                )
