"""Pair potentials that are linear in their coefficients: a soft wall, then straight segments."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import ball_volume
from sqentropy.estimators.maxent.reweighting import Array

# The range of the potential in mean spacings, by dimension, where the box is large enough.
REACH = {1: 16.0, 2: 6.0, 3: 3.0}
MOST_KNOTS = 56

_BINS_PER_SPACING = 512
_LEAST_KNOTS = 4
# Knots lie evenly within about this many mean spacings of the core, and geometrically beyond.
_EVEN_ZONE = 0.25
# The ramp inside the core, in kT per excluded neighbour. It exceeds the chemical potential of
# dense hard rods, disks and spheres, so that they gain nothing by sitting on top of one another.
_RAMP = 10.0
# Attraction may cancel this share of the wall, and then add this mean energy per particle, in kT.
# An ideal gas collapses at 0.5.
_WALL_SHARE, _SAFE_PULL = 0.5, 0.4


class Bins(NamedTuple):
    """What kernels need of a basis. Distance r lies in bin int(r * scale + offset), or the last."""

    scale: float
    offset: float
    left_knot: NDArray[np.uint32]
    right_share: Array
    wall: Array


@dataclass(frozen=True, eq=False)
class PairBasis:
    """u(r) = wall(r) + sum of coefficient_k hat_k(r), in units of kT.

    The hats peak at `knots`. The first continues level into the core, below knots[0]; u is 0 from
    the last knot on, which has no coefficient. The wall is `step` high at the edge of the core and
    `ramp` higher at r = 0. It is finite, since no finite sample can prove a core to be hard.

    u is constant within each fine bin. Data and model share the bins, so they are no approximation.
    """

    knots: Array
    bin_width: float
    step: float
    ramp: float

    @classmethod
    def for_sample(
        cls,
        core: float,
        cutoff: float,
        density: float,
        dim: int,
        positions_seen: float,
        potentials: int = 1,
    ) -> "PairBasis":
        """As many knots, and as high a wall, as `positions_seen` particle positions support.

        Each of several `potentials` gets fewer knots, as the fit's cost grows with their total.
        """
        spacing = density ** (-1 / dim)
        core = min(core, 0.95 * cutoff)
        bins = math.ceil((cutoff - core) / spacing * _BINS_PER_SPACING)
        most = MOST_KNOTS / potentials ** (1 / 3)
        count = int(np.clip(math.sqrt(positions_seen) / 2, _LEAST_KNOTS, most))
        zone = _EVEN_ZONE * _BINS_PER_SPACING
        edges = np.unique(np.round(np.geomspace(zone, zone + bins, count + 1) - zone))
        width = (cutoff - core) / bins
        excluded = density * float(ball_volume(core, dim))
        return cls(core + edges * width, width, math.log1p(positions_seen), _RAMP * excluded)

    def __len__(self) -> int:
        return len(self.knots) - 1

    @property
    def core(self) -> float:
        return float(self.knots[0])

    @property
    def cutoff(self) -> float:
        return float(self.knots[-1])

    @cached_property
    def edges(self) -> Array:
        """The lower edge of each bin. The last bin is all that lies beyond the cutoff."""
        inner = math.ceil(self.core / self.bin_width)
        outer = round((self.cutoff - self.core) / self.bin_width)
        return self.core + self.bin_width * np.arange(-inner, outer + 1)

    @cached_property
    def bins(self) -> Bins:
        r = self.edges + self.bin_width / 2
        place = np.interp(r, self.knots, np.arange(len(self.knots)))
        left = np.minimum(place.astype(np.uint32), len(self) - 1)
        depth = 1 - r / max(self.core, self.bin_width)
        wall = np.where(r < self.core, self.step + self.ramp * depth, 0)
        return Bins(1 / self.bin_width, -self.edges[0] / self.bin_width, left, place - left, wall)

    def table(self, coefficients: Array) -> Array:
        """u in each bin."""
        hats = np.interp(self.edges + self.bin_width / 2, self.knots, np.append(coefficients, 0))
        return self.bins.wall + hats

    def hats(self) -> Array:
        """Each hat's value in each bin, shape (M, bins)."""
        return np.array([self.table(unit) - self.bins.wall for unit in np.eye(len(self))])

    def bin_volumes(self, dim: int) -> Array:
        """The volume of each bin's shell, with 0 for the last."""
        inside = ball_volume(np.maximum(self.edges, 0), dim)
        return np.diff(inside, append=inside[-1])

    def outer_weights(self, dim: int) -> Array:
        """Each hat's integral over each bin outside the core, shape (M, bins)."""
        return self.hats() * self.bin_volumes(dim) * (self.bins.wall == 0)

    def dilute_features(self, density: float, dim: int) -> Array:
        """Each hat's sum over pairs, per particle, where g is 1 outside the core and 0 within."""
        return density / 2 * self.outer_weights(dim).sum(axis=1)

    def stability_limit(self, density: float, dim: int) -> tuple[Array, float]:
        """(a, b) such that a @ coefficients + b >= 0 keeps attraction from overcoming the wall.

        A potential whose integral over space is negative collapses, given time. Dense liquids
        hardly feel a long-range attraction until then, so a free fit would wander there.
        """
        volumes = density / 2 * self.bin_volumes(dim)
        return self.hats() @ volumes, _WALL_SHARE * float(self.bins.wall @ volumes) + _SAFE_PULL

    def roughness(self) -> Array:
        """The matrix of the summed squared kinks of u, each in kT over the adjoining segments."""
        widths = np.diff(self.knots)
        slopes = np.diff(np.eye(len(self.knots)), axis=0) / widths[:, None]
        kinks = (np.diff(slopes, axis=0) * np.sqrt(widths[1:] * widths[:-1])[:, None])[:, :-1]
        return kinks.T @ kinks
