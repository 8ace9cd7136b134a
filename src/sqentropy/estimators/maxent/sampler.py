"""A Markov chain of a model."""

import copy

import numpy as np

from sqentropy.estimators.maxent.basis import PairBasis
from sqentropy.estimators.maxent.mixture import Mixture
from sqentropy.estimators.maxent.model import Model
from sqentropy.estimators.maxent.reweighting import Array

# Work is shared among this many chains on any number of cores, so that only the seed matters.
WALKERS = 4

_TARGET_ACCEPTANCE = 0.35


class Chain:
    """One Markov chain, whose weight is exp(-coupling * U). It begins with only the wall."""

    def __init__(
        self,
        basis: Model | Mixture | PairBasis,
        cell: Array,
        fractions: Array,
        rng: np.random.Generator,
    ) -> None:
        self.model, self.cell, self.rng = Model.of(basis), cell, rng
        self.n, self.dim = len(fractions), len(cell)
        self.density = self.n / abs(float(np.linalg.det(cell)))
        self.kinds = self.model.particles.kinds(self.n)
        self._lengths = np.linalg.norm(cell, axis=1)
        self.step = float(self._lengths.min()) / self.n ** (1 / self.dim) / 4
        self.set_potential(np.zeros(len(self.model)))
        self.place(fractions)

    def forks(self, count: int) -> list["Chain"]:
        """Copies in the present state, each with random numbers of its own."""
        forks = [copy.copy(self) for _ in range(count)]
        for fork, rng in zip(forks, self.rng.spawn(count), strict=True):
            fork.rng, fork._state = rng, self._state.copy()
        return forks

    def place(self, fractions: Array) -> None:
        self._state = np.array(fractions, dtype=float, order="C")

    def ideal_gas(self, count: int) -> Array:
        return self.model.particles.ideal_gas(count, self.n, self.dim, self.rng)

    def randomise(self) -> None:
        """Start again from an exact sample of the ideal gas."""
        self.place(self.ideal_gas(1)[0])

    def set_potential(self, coefficients: Array) -> None:
        self.coefficients = coefficients
        self._sweep = self.model.sweeper(coefficients, self.cell, self.kinds)

    def fractions(self) -> Array:
        """The state: each particle's place in fractions of the cell, and any orientation."""
        return self._state.copy()

    def features(self, frames: Array) -> Array:
        return self.model.features(frames, self.cell)

    def energies(self, couplings: Array, steps: Array) -> Array:
        """Sweep once at each coupling and step length. Return U before, and after each sweep."""
        return self._advance(couplings, steps, frames=0)[0]

    def frames(self, count: int, sweeps_apart: int, coupling: float = 1) -> Array:
        """Sample so many states."""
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
        stored = np.empty((frames, *self._state.shape))
        # A reversed view would compile anew.
        couplings, steps = np.ascontiguousarray(couplings), np.ascontiguousarray(steps)
        energies, acceptance = self._sweep(self._state, couplings, steps, stored, self.rng)
        return energies, stored, acceptance
