"""Frames as the solver takes them, and the pair potentials that they can support."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import ball_volume
from sqentropy.core.parallel import in_parallel
from sqentropy.core.series import inefficiency
from sqentropy.estimators.maxent.basis import PairBasis
from sqentropy.estimators.maxent.mixture import Mixture, pair_shares, type_pairs
from sqentropy.estimators.maxent.model import Model
from sqentropy.estimators.maxent.particles import Particles
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.structure import distances

_POSITIONS_PER_TASK = 10_000
# Single precision must not put the closest pair inside the core.
_INSIDE = 1 - 2e-6
# A liquid's structure is renewed once its particles have moved this many spacings (rms).
_RENEWAL = 0.5


@dataclass(frozen=True, eq=False)
class Observed:
    """States of shape (K, N, ...) in the order sampled, and their cells, (K, d, d)."""

    particles: Particles
    states: Array
    cells: Array

    def __len__(self) -> int:
        return len(self.states)

    def __getitem__(self, frames: slice) -> "Observed":
        return replace(self, states=self.states[frames], cells=self.cells[frames])

    @property
    def n(self) -> int:
        return self.states.shape[1]

    @property
    def dim(self) -> int:
        return self.cells.shape[1]

    @property
    def density(self) -> float:
        return self.n / float(np.abs(np.linalg.det(self.cells)).mean())

    @property
    def centres(self) -> Array:
        return self.states[..., : self.dim]

    def halves(self) -> tuple["Observed", "Observed"]:
        """One to fit and one to hold out. A single frame is both."""
        return self[: max(len(self) // 2, 1)], self[len(self) // 2 :]

    def thinned(self, positions: float) -> "Observed":
        return self[:: math.ceil(len(self) * self.n / positions)]

    def _parts(self) -> list["Observed"]:
        size = math.ceil(_POSITIONS_PER_TASK / self.n)
        return [self[first : first + size] for first in range(0, len(self), size)]

    def features(self, model: Model) -> Array:
        parts = in_parallel(lambda part: model.features(part.states, part.cells), self._parts())
        return np.concatenate(parts)

    def _sites(self) -> Array:
        return self.particles.sites(self.states, self.particles.kinds(self.n), self.cells)

    def closest_approach(self, reach: float) -> Array:
        """For each two types of site, or 0 where there is no such pair."""
        types, owners = self.particles.layout(self.particles.kinds(self.n))
        count = int(types.max()) + 1

        def closest(part: Observed) -> Array:
            sites = part._sites()
            return distances.closest_approach(sites, part.cells, reach, types, count, groups=owners)

        lone = np.diag([np.ptp(owners[types == kind]) == 0 for kind in range(count)])
        return np.min(in_parallel(closest, self._parts()), axis=0) * ~lone

    def pair_distributions(self, reach: float, shells: int) -> tuple[Array, Array]:
        """The middles of even shells, and g(r) between particles, a row for each `type_pairs`."""
        types, owners = self.particles.layout(self.particles.kinds(self.n))
        numbers, edges = np.bincount(types), np.linspace(0, reach, shells + 1)

        def count(part: Observed) -> NDArray[np.int64]:
            return distances.count_in_shells(
                part._sites(), part.cells, edges[1], shells, types, len(numbers), groups=owners
            )

        counts = np.sum(in_parallel(count, self._parts()), axis=0)
        ideal = np.diff(ball_volume(edges, self.dim)) * len(self) * self.density / self.n
        rows = [counts[:, a, b] / (numbers[a] * numbers[b]) for a, b in type_pairs(len(numbers))]
        return (edges[1:] + edges[:-1]) / 2, np.array(rows) / ideal

    def renewals(self) -> float:
        """How many different structures the frames can hold, given how far the particles move."""
        spacing, lag = self.density ** (-1 / self.dim), 1
        some = self.centres[:, :: math.ceil(self.n / 256)]
        while lag < len(self):
            firsts = np.unique(np.linspace(0, len(self) - 1 - lag, 16).astype(int))
            moves = some[firsts + lag] - some[firsts]
            moves = (moves - np.rint(moves)) @ self.cells[0] / (_RENEWAL * spacing)
            moved = float(np.mean(np.sum(moves**2, axis=2)))
            if moved > 1 or 2 * lag >= len(self):
                return 1 + (len(self) - 1) / lag * min(moved, 1)
            lag *= 2
        return 1.0


def pair_bases(
    fitted: Observed, form: type[PairBasis], cores: Array, cutoff: float, density: float
) -> tuple[Mixture, float]:
    """Bases to suit these frames, and the frames' worth in independent positions."""
    sites = fitted.particles.shares @ fitted.particles.site_counts
    pairs = list(zip(type_pairs(len(sites)), pair_shares(sites / sites.sum()), strict=True))

    def mixture_for(seen: float) -> Mixture:
        bases = (
            form.for_sample(
                cores[ab] * _INSIDE, cutoff, density, fitted.dim, seen * share, len(pairs)
            )
            for ab, share in pairs
        )
        return Mixture(tuple(bases), sites)

    positions = len(fitted) * fitted.n
    mixture = mixture_for(positions)
    features = fitted.features(Model(fitted.particles, mixture))
    varying = [series for series in features.T[:-1] if series.any()] or [features[:, 0]]
    repeats = float(np.median([inefficiency(series) for series in varying]))
    return mixture_for(positions / repeats) if repeats > 2 else mixture, positions / repeats
