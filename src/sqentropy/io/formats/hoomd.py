"""HOOMD-blue GSD files, through the gsd library."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.frames import Narrowing, Pending, RawFrames, Sites
from sqentropy.io.formats.libraries import reporting
from sqentropy.io.text import plain_file
from sqentropy.io.whole import bonded_groups

_DEFAULT_BOX = [1, 1, 1, 0, 0, 0]


def read_gsd(path: Path) -> Iterator[Pending]:
    import gsd.hoomd

    with plain_file(path) as plain:
        with reporting(f"{path}: the index of frames", "GSD"):
            trajectory = gsd.hoomd.open(str(plain))
        with trajectory:
            with reporting(f"{path}: frame 0", "GSD"):
                step = float(trajectory[0].configuration.step) if len(trajectory) else None
            for index in range(len(trajectory)):
                yield Pending(partial(_load, trajectory, index, path), time=step)


def _load(trajectory: Any, index: int, path: Path) -> RawFrames:
    with reporting(f"{path}: frame {index}", "GSD"):
        return from_hoomd(trajectory[index])


def from_hoomd(frame: Any) -> RawFrames:
    particles, box = frame.particles, frame.configuration.box
    lx, ly, lz, xy, xz, yz = box = np.asarray(_DEFAULT_BOX if box is None else box, dtype=float)
    dim = 2 if lz == 0 else int(frame.configuration.dimensions or 3)
    positions = np.asarray(particles.position)[None, :, :dim]
    cell = np.array([[lx, 0, 0], [xy * ly, ly, 0], [xz * lz, yz * lz, lz]])[:dim, :dim]
    # The library gives a unit cube for a box that was never stored.
    unset = box.tolist() == _DEFAULT_BOX and positions.size and np.ptp(positions, 1).max() > 1.001
    named = particles.types is not None and particles.typeid is not None
    diameters = particles.diameter
    n = positions.shape[1]
    groups = (frame.bonds.group, frame.constraints.group)
    bonds = np.concatenate([np.reshape(() if g is None else g, (-1, 2)) for g in groups]).astype(
        int
    )
    links, carried = _bodies(particles.body, n)
    sites = Sites(
        molecules=bonded_groups(np.r_[bonds, links], n) if len(bonds) + len(links) else None,
        masses=None if particles.mass is None else np.asarray(particles.mass),
        radii=None if diameters is None else np.asarray(diameters) / 2,
        carried=carried,
        bonds=bonds if len(bonds) else None,
        # HOOMD ignores the masses of a body's parts, and its types are no elements.
        daltons=False if carried is not None or particles.mass is None else None,
    )
    turns = particles.orientation
    turned = turns is not None and carried is None and np.any(np.asarray(turns)[:, 1:])
    return RawFrames(
        positions,
        None if unset else cell,
        np.array(particles.types)[particles.typeid] if named else None,
        box_request="the frames store none, and do not fit the unit cube that stands in for it",
        sites=sites,
        narrowing=Narrowing(orientations=("particles/orientation",) if turned else ()),
    )


def _bodies(stated: Any, n: int) -> tuple[NDArray[np.intp], NDArray[np.bool_] | None]:
    """Links that join each body, and the particles that a central one carries, if any.

    A rigid body has the number of its central particle, and a floppy one a number below -1.
    """
    body = np.full(n, -1) if stated is None else np.asarray(stated).astype(np.int32)
    members = np.flatnonzero(body != -1)
    _, firsts, places = np.unique(body[members], return_index=True, return_inverse=True)
    links = np.column_stack([members, members[firsts][places]])
    centres, carried = body[body >= 0], (body >= 0) & (body != np.arange(n))
    centred = carried.any() and centres.max() < n and np.array_equal(body[centres], centres)
    return links, carried if centred else None
