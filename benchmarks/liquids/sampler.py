"""Metropolis sampling of a model whose whole energy is scaled by a coupling."""

import math

import numpy as np
from scipy.spatial.transform import Rotation
from scipy.special import erfc

from benchmarks.liquids import kernels
from benchmarks.liquids.kernels import BINS, Forces, State
from benchmarks.liquids.model import Angles, Array, Model

SPLITTING = 6.0  # Ewald's alpha times the box: erfc is 2e-5 at half the box
_WAVES = 448  # the longest, up to 6 per box, where the Gaussian is 5e-5; fills whole vectors
_ACCEPTANCE = 0.35
_BLOCK = 10  # sweeps between two readings of the energy
_NO_ANGLES = Angles({}, {}, 0, 0)


class Sampler:
    """It starts as the ideal gas, so that it has never been a crystal."""

    def __init__(self, model: Model, seed: int) -> None:
        self.model, self._rng = model, np.random.default_rng(seed)
        self._forces, self._step = _tabulate(model), 0.5
        count, waves = len(self._forces.types), self._forces.waves.shape[1]
        places = np.full(-(-count // 8) * 8, BINS, np.uint32)
        flags = np.zeros(len(places), np.uint8)
        self._state = State(
            exact=np.zeros((3, count)),
            sites=np.zeros((3, count), np.float32),
            amplitudes=np.zeros((2, waves), np.float32),
            changes=np.zeros((2, waves), np.float32),
            trial=np.zeros((3, np.diff(self._forces.firsts).max() + 1)),
            places=places,
            rows_of_places=places.reshape(-1, 8),
            flags=flags,
            words_of_flags=flags.view(np.uint64),
            partners=np.zeros((2, count), np.uint32),
            bonds=np.zeros((2, count, 4), np.float32),
        )
        self.place(_ideal_gas(model, self._rng))

    def positions(self) -> Array:
        return self._state.exact[: self.model.dim].T * self.model.length

    def place(self, positions: Array) -> float:
        """Put the sites there, with whole molecules, and return the energy per body."""
        self._state.exact[: self.model.dim] = positions.T / self.model.length
        self._state.sites[:] = self._state.exact
        return kernels.energy(self._forces, self._state) / self.model.n

    def relax(self, sweeps: float, coupling: float = 1) -> None:
        """Also tunes the step, which then stays fixed."""
        for _ in range(math.ceil(sweeps / _BLOCK)):
            acceptance = self._block(coupling)[1]
            self._step = min(self._step * np.clip(acceptance / _ACCEPTANCE, 0.5, 1.5), 0.5)

    def energies(self, sweeps: float, coupling: float = 1) -> Array:
        """Per body, and not scaled by the coupling."""
        return np.array([self._block(coupling)[0] for _ in range(math.ceil(sweeps / _BLOCK))])

    def frames(self, count: int, sweeps_apart: int) -> Array:
        """Cool from the ideal gas, wait for ten frames' time, and take the frames."""
        for coupling in np.geomspace(1 / self.model.ceiling, 1, 20):
            self.relax(sweeps_apart / 4, coupling)
        self.relax(10 * sweeps_apart)
        frames = []
        for _ in range(count):
            self.energies(sweeps_apart)
            frames.append(self.positions())
        return np.array(frames)

    def _block(self, coupling: float) -> tuple[float, float]:
        draws = self._rng.random((_BLOCK * self.model.n, 7))
        options = float(coupling), float(self._step), self.model.dim, draws
        acceptance = kernels.metropolis(self._forces, self._state, *options)
        return kernels.energy(self._forces, self._state) / self.model.n, acceptance


def _ideal_gas(model: Model, rng: np.random.Generator) -> Array:
    molecules = [
        Rotation.random(rng=rng).apply(np.array(kind.shape, float)) + model.length * rng.random(3)
        for kind in model.bodies
        for _ in range(kind.count)
    ]
    return np.concatenate(molecules)[:, : model.dim]


def _waves(model: Model) -> tuple[Array, Array]:
    """One of each two opposite waves, and the energy of its squared amplitude."""
    waves = np.indices((13, 13, 13)).reshape(3, -1)[:, 13**3 // 2 + 1 :] - 6
    waves = waves[
        :, np.argsort((waves**2).sum(axis=0), kind="stable")[: _WAVES * any(model.charges)]
    ]
    squares = (waves**2).sum(axis=0)
    return waves, np.exp(-((np.pi / SPLITTING) ** 2) * squares) / (np.pi * model.length * squares)


def _tabulate(model: Model) -> Forces:
    length, angles = model.length, model.angles or _NO_ANGLES
    names, types = np.unique(model.types, return_inverse=True)
    cutoff, places = model.cutoff or length / 2, (np.arange(BINS) + 0.5) / BINS
    if max(cutoff, angles.reach) > length / 2 or (model.charges and model.cutoff):
        raise ValueError("no cutoff may exceed half the box, and with charges it must be that")
    r, charges = cutoff * places, np.array([model.charges.get(name, 0) for name in names])
    tables = np.array([[model.pair(*sorted((a, b)), r) for b in names] for a in names], float)
    tables += np.multiply.outer(np.outer(charges, charges), erfc(SPLITTING * r / length) / r)
    tables = np.pad(np.minimum(tables, model.ceiling), ((0, 0), (0, 0), (0, 1)))
    bonds = np.exp(angles.softness / (angles.reach * (places - 1))) if model.angles else places
    radii = [np.linalg.norm(k.shape - np.mean(k.shape, axis=0), axis=1).max() for k in model.bodies]
    bonded = (names[:, None] != model.types) | (len(names) == 1)
    waves, weights = _waves(model)
    return Forces(
        firsts=np.searchsorted(model.owners, np.arange(model.n + 1)).astype(np.int32),
        types=types.astype(np.int32),
        radii=np.repeat(radii, [kind.count for kind in model.bodies]) / length,
        pair_tables=tables.astype(np.float32).ravel(),
        table_starts=np.int32((np.arange(len(names))[:, None] * len(names) + types) * (BINS + 1)),
        bins_per_length=np.float32(BINS * length / cutoff),
        charges=np.float32(charges[types]),
        waves=np.ascontiguousarray(waves, np.float32),
        wave_weights=np.float32(weights),
        bond_table=np.float32(np.append(bonds, 0)),
        bond_bins_per_length=np.float32(BINS * length / angles.reach if model.angles else 0),
        squared_reaches=np.ascontiguousarray(bonded * (angles.reach / length) ** 2, np.float32),
        strengths=np.float32([angles.strengths.get(name, 0) for name in names]),
        ideal_cosines=np.float32([angles.ideal_cosines.get(name, 0) for name in names]),
    )
