"""What a model is made of: kinds of particles, and the sites at which they interact."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sqentropy.estimators.maxent.mixture import Kinds, kinds_of
from sqentropy.estimators.maxent.reweighting import Array


class Layout(NamedTuple):
    """The type of each site, and the particle that it belongs to."""

    types: Kinds
    owners: NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Particles:
    """Points, each kind with one site of its own type. They stand in order of kind.

    A state has a row for each particle, which begins with its place in fractions of the cell.
    """

    shares: Array
    """Each kind's share of the particles."""

    @property
    def site_counts(self) -> Array:
        """How many sites of each type each kind has, shape (kinds, types)."""
        return np.eye(len(self.shares))

    def kinds(self, n: int) -> Kinds:
        return kinds_of(self.shares, n)

    def layout(self, kinds: Kinds) -> Layout:
        return Layout(kinds, np.arange(len(kinds), dtype=np.int32))

    def sites(self, states: Array, kinds: Kinds, cells: Array) -> Array:
        """The fractions of all sites, shape (K, sites, d). `cells` is one cell, or K."""
        return states

    def ideal_gas(self, count: int, n: int, dim: int, rng: np.random.Generator) -> Array:
        return rng.random((count, n, dim))

    def shaken(
        self, states: Array, kinds: Kinds, cell: Array, sizes: Array, rng: np.random.Generator
    ) -> Array:
        """After a symmetric random move, of about the length in `sizes` for each particle."""
        return states + rng.normal(size=states.shape) * sizes[:, None] @ np.linalg.inv(cell)
