"""Reading a trajectory into a sample of bounded size that the solver can use."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import tee

import numpy as np

from sqentropy.analysis.frames.opening import OpenFrames
from sqentropy.analysis.maxent.sites import rigid_bodies
from sqentropy.analysis.molecules.finding import find_molecules
from sqentropy.analysis.molecules.poses import Molecules
from sqentropy.analysis.request import Request
from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch
from sqentropy.core.wording import Caveat, method, option
from sqentropy.estimators.maxent.observed import Observed
from sqentropy.estimators.maxent.particles import Particles
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.estimators.maxent.rigid.particles import states_of
from sqentropy.io.trajectory import Trajectory

MAX_PARTICLES = 200_000

# With so many independent positions, the data's noise is 0.002 nats, as the model's is.
_MOST_POSITIONS = {"quick": 3e5, "full": 1e6, "long": 1e7}
_MOST_MOLECULES = 0.15  # of that: they have a larger entropy, and take more room and time
_MOST_FRAMES = 100_000


@dataclass(frozen=True)
class FrameSample:
    """The frames, with the particles in order of kind. `types` names any that are told apart.

    `sites` names the types that have potentials. For points they are the kinds.
    """

    data: Observed
    warnings: tuple[str, ...]
    types: tuple[str, ...]
    sites: tuple[str, ...]

    @property
    def fractions(self) -> Array:
        return self.data.centres

    @property
    def cells(self) -> Array:
        return self.data.cells


def frames_worth_using(n: int, dim: int, positions: float = _MOST_POSITIONS["long"]) -> int:
    return max(int(min(positions / n, _MOST_FRAMES)), 4)


def sample_of(frames: OpenFrames) -> FrameSample:
    """Points or rigid molecules, as the request and the data decide."""
    request, batches, molecules = frames.request, frames.batches, None
    if not 2 <= (n := frames.first.positions.shape[1]) <= MAX_PARTICLES:
        name = method(request.method)
        raise InputError(f"{name} takes 2 to {MAX_PARTICLES:,} particles, not {n:,}")
    positions = _MOST_POSITIONS[request.effort]
    if request.takes_molecules:
        batches, ahead = tee(batches)
        molecules = find_molecules(ahead)
        del ahead  # or it would keep every frame
    if molecules is not None:
        frames.mended |= {"bonded", "directional_bonds", "network"}
        return _of_molecules(molecules, batches, positions * _MOST_MOLECULES)
    if "molecules" in request.given:
        raise InputError(
            f"{option('molecules', True)} found no molecules: give a {option('topology')} with "
            "molecules or bonds, or frames with elements"
        )
    return _of_points(frames, batches, positions)


def _of_points(frames: OpenFrames, batches: Iterable[Batch], positions: float) -> FrameSample:
    species, request = frames.species, frames.request
    counts = np.bincount(species.numbers(frames.first))

    def states() -> Iterator[tuple[Array, Array]]:
        for batch in batches:
            numbers = species.numbers(batch)
            if not np.array_equal(np.bincount(numbers), counts):
                other = f", or drop {option('by_type')}" * request.by_type
                raise InputError(
                    f"{method(request.method)} needs a fixed number of each type, but the "
                    f"composition changes between frames: choose some with {option('frames')}"
                    + other
                )
            yield batch.fractions()[:, np.argsort(numbers, kind="stable")], batch.cell

    if request.entry.finds_types:
        remedy = (
            f"there are over {request.entry.most_types}, so the result is too high if they differ"
        )
    else:
        remedy = f"for a mixture the bound holds, but is loose. {option('by_type', True)} "
        remedy += "tells them apart"
    pooled = Caveat("pooled_types", f"the particles' types were ignored: {remedy}")
    types = species.names if species.by_type else ()
    data = Observed(Particles(counts / counts.sum()), *_thinned(states(), positions))
    return FrameSample(data, (pooled,) * frames.pooled, types, types)


def _of_molecules(molecules: Molecules, batches: Iterable[Batch], positions: float) -> FrameSample:
    if sum(molecules.counts) < 2:
        raise InputError("the frames hold a single molecule, and so no structure between molecules")
    bodies, sites, notes = rigid_bodies(molecules.bodies, molecules.counts)

    def states() -> Iterator[tuple[Array, Array]]:
        for batch in batches:
            centres, rotations = molecules.poses(batch)
            if len(centres):
                yield states_of(centres @ np.linalg.inv(batch.cell), rotations), batch.cell

    data = Observed(bodies, *_thinned(states(), positions))
    names = tuple(body.name for body in molecules.bodies)
    return FrameSample(data, (*molecules.warnings, *notes), names, sites)


def _thinned(batches: Iterable[tuple[Array, Array]], positions: float) -> tuple[Array, Array]:
    """The states and cells of all frames, or of every second, fourth and so on if too many."""
    states: list[Array] = []
    cells: list[Array] = []
    seen, stride = 0, 1
    for batch, cell in batches:
        if len(kept := batch[-seen % stride :: stride]):
            states.append(kept.copy())
            cells.append(np.tile(cell, (len(kept), 1, 1)))
        seen += len(batch)
        while seen > stride * frames_worth_using(batch.shape[1], len(cell), positions):
            states, cells = ([np.concatenate(part)[::2].copy()] for part in (states, cells))
            stride *= 2
    return np.concatenate(states), np.concatenate(cells)


def sample_frames(trajectory: Trajectory, progress: bool, by_type: bool = False) -> FrameSample:
    """The same, for frames that are not open yet."""
    request = Request("frames", {"method": "bound", "progress": progress, "by_type": by_type})
    frames = OpenFrames(trajectory, request)
    sample = sample_of(frames)
    found = (*trajectory.warnings, *frames.watcher.warnings(), *sample.warnings)
    return replace(sample, warnings=found)
