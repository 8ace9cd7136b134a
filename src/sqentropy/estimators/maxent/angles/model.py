"""The model of points with pair potentials and angular terms, whose coefficients come last."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import block_diag

from sqentropy.estimators.maxent.angles import moves, sums
from sqentropy.estimators.maxent.angles.terms import AngleTerms
from sqentropy.estimators.maxent.metropolis import pair_forces
from sqentropy.estimators.maxent.mixture import Kinds
from sqentropy.estimators.maxent.model import Model, Probes, Sweeper
from sqentropy.estimators.maxent.neighbours import SortedFrame, sorted_frame
from sqentropy.estimators.maxent.reweighting import Array


@dataclass(frozen=True, eq=False)
class AngleModel(Model):
    terms: AngleTerms

    name = "angles"

    def __len__(self) -> int:
        return len(self.mixture) + len(self.terms)

    def sweeper(self, coefficients: Array, cell: Array, kinds: Kinds) -> Sweeper:
        radial, angular = np.split(coefficients, [len(self.mixture)])
        forces = pair_forces(self.mixture, radial, cell, kinds)
        angles = moves.angle_forces(
            self.terms.bonding, self.terms.polynomials(angular), forces, cell
        )
        return partial(moves.sweep, forces, angles, cell)

    def features(self, states: Array, cells: Array) -> Array:
        pairs, angles = super().features(states, cells), np.zeros((len(states), len(self.terms)))
        layout = self.particles.layout(self.particles.kinds(states.shape[1]))
        cells = np.broadcast_to(cells, (len(states), *cells.shape[-2:]))
        for state, cell, row in zip(states, cells, angles, strict=True):
            sums.add_frame(sorted_frame(state, cell, layout), self.terms.bonding, row)
        return np.hstack([pairs[:, :-1], angles, pairs[:, -1:]])

    def probe(self, frame: SortedFrame, probes: Probes, features: Array) -> None:
        super().probe(frame, probes, features)
        sums.add_probes(frame, probes, self.terms.bonding, len(self.mixture), features)

    def prior(self) -> Array:
        return block_diag(super().prior(), self.terms.prior())

    def stability_limits(self, density: float, dim: int) -> tuple[Array, Array]:
        pairs, angles = super().stability_limits(density, dim), self.terms.stability_limits()
        return block_diag(pairs[0], angles[0]), np.append(pairs[1], angles[1])

    def slowness(self, n: int) -> float:
        return 2.0

    def abundance(self, n: int) -> Array:
        shares = np.bincount(self.particles.kinds(n)) / n
        return np.append(super().abundance(n), self.terms.abundance(shares))
