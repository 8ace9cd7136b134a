"""A Markov chain of the pair-potential model."""

import copy

import numpy as np

from sqentropy.estimators.maxent.basis import PairBasis
from sqentropy.estimators.maxent.metropolis import ENERGY_UNIT, TURN, Forces, sweep
from sqentropy.estimators.maxent.mixture import Mixture, kinds_of
from sqentropy.estimators.maxent.pair_sums import pair_features
from sqentropy.estimators.maxent.reweighting import Array

# Work is shared among this many chains on any number of cores, so that only the seed matters.
WALKERS = 4

_TARGET_ACCEPTANCE = 0.35
_LANES = 16


class Chain:
    """One Markov chain, whose weight is exp(-coupling * U). It begins with U = 0."""

    def __init__(
        self, basis: PairBasis | Mixture, cell: Array, fractions: Array, rng: np.random.Generator
    ) -> None:
        self.basis, self.cell, self.rng = Mixture.of(basis), cell, rng
        self.n, self.dim = fractions.shape
        self.density = self.n / abs(float(np.linalg.det(cell)))
        self.coefficients = np.zeros(len(basis))
        self.kinds = kinds_of(self.basis.shares, self.n)
        self._lengths = np.linalg.norm(cell, axis=1)
        self.step = float(self._lengths.min()) / self.n ** (1 / self.dim) / 4
        self._columns = np.zeros((3, -(-self.n // _LANES) * _LANES), np.int32)
        self._forces = self._no_forces()
        self.place(fractions)

    def _no_forces(self) -> Forces:
        bins, unit = self.basis.bins, self._lengths[0]
        metric = np.zeros((3, 3))
        metric[: self.dim, : self.dim] = self.cell @ self.cell.T / unit**2
        factors = np.append(np.diag(metric), 2 * metric[[0, 0, 1], [1, 2, 2]])
        cubic = np.allclose(metric[: self.dim, : self.dim], np.eye(self.dim), rtol=0, atol=1e-9)
        # The columns that only fill up a vector fall in the last bin.
        grids = np.zeros((3, len(bins.scale), self._columns.shape[1]), np.float32)
        grids[1:] = len(bins.wall) - 1
        by_type = np.array([bins.scale * unit / TURN, bins.offset, bins.last])
        grids[..., : self.n] = by_type[..., self.kinds]
        table = np.zeros(len(bins.wall), np.int64)
        return Forces(table, self.kinds, factors[: 0 if cubic else 6].astype(np.float32), *grids)

    def forks(self, count: int) -> list["Chain"]:
        """Copies in the present state, each with random numbers of its own."""
        forks = [copy.copy(self) for _ in range(count)]
        for fork, rng in zip(forks, self.rng.spawn(count), strict=True):
            fork.rng, fork._columns = rng, self._columns.copy()
        return forks

    def place(self, fractions: Array) -> None:
        fixed = (fractions.T % 1 * TURN).astype(np.int64)
        self._columns[: self.dim, : self.n] = fixed.astype(np.int32)

    def randomise(self) -> None:
        """Start again from an exact sample of the ideal gas."""
        self.place(self.rng.random((self.n, self.dim)))

    def set_potential(self, coefficients: Array) -> None:
        self.coefficients = coefficients
        table = np.rint(self.basis.table(coefficients) / ENERGY_UNIT).astype(np.int64)
        self._forces = self._forces._replace(table=table)

    def fractions(self) -> Array:
        return np.ascontiguousarray(self._columns[: self.dim, : self.n].T / TURN)

    def features(self, frames: Array) -> Array:
        return pair_features(frames, np.tile(self.cell, (len(frames), 1, 1)), self.basis)

    def energies(self, couplings: Array, steps: Array) -> Array:
        """Sweep once at each coupling and step length. Return U before, and after each sweep."""
        return self._advance(couplings, steps, frames=0)[0]

    def frames(self, count: int, sweeps_apart: int, coupling: float = 1) -> Array:
        """Sample configurations as fractions of the box, shape (count, N, d)."""
        ones = np.ones(count * sweeps_apart)
        return self._advance(coupling * ones, self.step * ones, count)[1]

    def tune(self, sweeps: int, coupling: float = 1) -> None:
        """Relax at this coupling while adapting the step. These sweeps serve no average."""
        rounds = 5
        ones = np.ones(-(-sweeps // rounds))
        for _ in range(rounds):
            acceptance = self._advance(coupling * ones, self.step * ones, frames=0)[2]
            factor = np.clip(acceptance / _TARGET_ACCEPTANCE, 0.5, 1.5)
            self.step = float(min(self.step * factor, self._lengths.max() / 2))

    def _advance(self, couplings: Array, steps: Array, frames: int) -> tuple[Array, Array, float]:
        stored = np.empty((frames, self.n, self.dim))
        reaches = np.minimum(steps[:, None] / self._lengths, 0.5) * TURN
        couplings = np.ascontiguousarray(couplings)  # a reversed view would compile anew
        energies, acceptance = sweep(
            self._columns, self._forces, couplings, reaches, stored, self.rng
        )
        return energies, stored, acceptance
