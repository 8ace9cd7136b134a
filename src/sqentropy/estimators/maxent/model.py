"""The model as the solver sees it, and its simplest case: points with pair potentials.

A model is an energy that is linear in its coefficients, plus a fixed wall. The solver needs only
to sample it, to find its features in any frames, and to draw from its ideal gas.
"""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import reordering_kernel
from sqentropy.estimators.maxent import metropolis
from sqentropy.estimators.maxent.basis import OVERLAP, PairBasis
from sqentropy.estimators.maxent.mixture import JoinedBins, Kinds, Mixture, type_pairs
from sqentropy.estimators.maxent.neighbours import (
    SortedFrame,
    gather,
    room_for,
    separations,
    spread,
)
from sqentropy.estimators.maxent.pair_sums import pair_features
from sqentropy.estimators.maxent.particles import Particles
from sqentropy.estimators.maxent.reweighting import Array

# A kind with no more particles than this has markedly fewer like pairs than their number squared.
_HANDFUL = 3


class CollapseError(Exception):
    """The model has fallen into a dense state that the data are far from."""


class Sweeper(Protocol):
    def __call__(
        self, state: Array, couplings: Array, steps: Array, stored: Array, rng: np.random.Generator
    ) -> tuple[Array, float]:
        """Advance `state` by one sweep at each coupling and step, and fill `stored` at even times.

        Return U before and after each sweep, and the share of short steps that were accepted.
        """


class Probes(NamedTuple):
    """Sites of a frame, each at several places in turn, shape (sites, places, 3)."""

    places: Array
    types: Kinds
    owners: NDArray[np.int32]
    rows: NDArray[np.int32]
    """Where each one's features go. The sites of one molecule share a row."""


@dataclass(frozen=True, eq=False)
class Model:
    particles: Particles
    mixture: Mixture

    name: ClassVar[str] = "pairs"

    @classmethod
    def of(cls, basis: "Model | Mixture | PairBasis") -> "Model":
        if isinstance(basis, Model):
            return basis
        return Model(Particles(Mixture.of(basis).shares), Mixture.of(basis))

    def __len__(self) -> int:
        return len(self.mixture)

    def sweeper(self, coefficients: Array, cell: Array, kinds: Kinds) -> Sweeper:
        forces = metropolis.pair_forces(self.mixture, coefficients, cell, kinds)
        return partial(metropolis.sweep, forces, cell)

    def slowness(self, n: int) -> float:
        """The factor by which a budget of moves is cut: the root of a move's relative cost."""
        return max(float(self.mixture.shares.sum()) * (n / 1024) ** 0.5, 1)

    def features(self, states: Array, cells: Array) -> Array:
        """Per frame, the factor of each coefficient in U and then the wall: shape (K, M + 1)."""
        kinds = self.particles.kinds(states.shape[1])
        sites = self.particles.sites(states, kinds, cells)
        return pair_features(sites, cells, self.mixture, self.particles.layout(kinds))

    def probe(self, frame: SortedFrame, probes: Probes, features: Array) -> None:
        """Add each probe's part of `features`, shape (rows, places, M + 1), at each place."""
        _probe_pairs(frame, probes, self.mixture.bins, self.mixture.cutoff, features)

    def prior(self) -> Array:
        """The inverse covariance of the coefficients, before any data are seen."""
        return self.mixture.prior()

    def stability_limits(self, density: float, dim: int) -> tuple[Array, Array]:
        """(A, b) such that A @ coefficients + b >= 0 guards against collapse."""
        return self.mixture.stability_limits(density, dim, self.particles.site_counts)

    def abundance(self, n: int) -> Array:
        """To what each feature per particle is proportional, at the composition of n particles."""
        counts, sites = np.bincount(self.particles.kinds(n)), self.particles.site_counts
        pairs = np.outer(counts, counts) - np.diag(counts * (counts <= _HANDFUL))
        site_pairs = sites.T @ pairs @ sites / n**2
        return self.mixture.spread(np.array([site_pairs[ab] for ab in type_pairs(len(site_pairs))]))


@reordering_kernel
def _probe_pairs(
    frame: SortedFrame, probes: Probes, bins: JoinedBins, cutoff: float, features: Array
) -> None:
    near, vectors = room_for(frame)
    sums, within = np.empty(features.shape[2] + OVERLAP), np.empty(len(near.types) + 1, np.uint32)
    for probe in range(len(probes.types)):
        places, kind = probes.places[probe], probes.types[probe]
        radius = cutoff + spread(places, frame.cell)
        count = gather(frame, places[0], radius, probes.owners[probe], near, vectors)
        scale, offset, last = bins.scale[kind], bins.offset[kind], bins.last[kind]
        for place in range(len(places)):
            separations(near.places, 0, count, places[place], frame.cell, vectors)
            found = 0
            for j in range(count):
                other = near.types[j]
                index = min(vectors[3, j] * scale[other] + offset[other], last[other])
                within[found] = np.int32(index)
                found += index < last[other]  # a branch here would be mispredicted half the time
            sums[:], wall = 0, 0.0
            for index in within[:found]:
                for k in range(OVERLAP):
                    sums[bins.first[index] + np.uint32(k)] += bins.values[index, k]
                wall += bins.wall[index]
            row = features[probes.rows[probe], place]
            for k in range(len(row) - 1):
                row[k] += sums[k]
            row[-1] += wall
