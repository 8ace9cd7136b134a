"""Pair potentials that are linear in their coefficients: a soft wall, then a spline."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import BSpline

from sqentropy.core.boxes import ball_volume
from sqentropy.estimators.maxent.reweighting import Array

# The range of the potential in mean spacings, by dimension, where the box is large enough.
REACH = {1: 16.0, 2: 6.0, 3: 3.0}
MOST_KNOTS = 56

# No more functions than this overlap in one bin.
OVERLAP = 4

_LEAST_KNOTS = 4
# The ramp inside the core, in kT per excluded neighbour. It exceeds the chemical potential of
# dense hard rods, disks and spheres, so that they gain nothing by sitting on top of one another.
_RAMP = 10.0
# Attraction may cancel this share of the wall, and then add this mean energy per particle, in kT.
# An ideal gas collapses at 0.5.
_WALL_SHARE, _SAFE_PULL = 0.5, 0.4


class Bins(NamedTuple):
    """What kernels need of a basis. Distance r lies in bin int(r * scale + offset), or the last.

    In each bin, the functions from `first` on have the `values`, shape (bins, OVERLAP).
    """

    scale: float
    offset: float
    first: NDArray[np.uint32]
    values: Array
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

    degree: ClassVar[int] = 1
    most_knots: ClassVar[int] = MOST_KNOTS
    thinning: ClassVar[float] = 1 / 3
    # A force of 100 kT per spacing then errs by 0.05 kT (rms) in a bin, which costs 0.002 a pair.
    bins_per_spacing: ClassVar[int] = 512
    # Knots lie evenly within about this many mean spacings of the core, and geometrically beyond.
    even_zone: ClassVar[float] = 0.25
    # The prior size of a kink, in kT. It matters only where pairs are scarce.
    kink: ClassVar[float] = 2.0

    @classmethod
    def for_sample(
        cls,
        core: float,
        cutoff: float,
        density: float,
        dim: int,
        positions_seen: float,
        potentials: int = 1,
    ) -> Self:
        """As many knots, and as high a wall, as `positions_seen` particle positions support.

        Each of several `potentials` gets fewer knots, as the fit's cost grows with their total.
        """
        spacing = density ** (-1 / dim)
        core = min(core, 0.95 * cutoff)
        bins = math.ceil((cutoff - core) / spacing * cls.bins_per_spacing)
        most = cls.most_knots / potentials**cls.thinning
        count = max(int(min(math.sqrt(positions_seen) / 2, most)), _LEAST_KNOTS)
        zone = cls.even_zone * cls.bins_per_spacing
        edges = np.unique(np.round(np.geomspace(zone, zone + bins, count + 1) - zone))
        width = (cutoff - core) / bins
        excluded = density * float(ball_volume(core, dim))
        return cls(core + edges * width, width, math.log1p(positions_seen), _RAMP * excluded)

    def __len__(self) -> int:
        return len(self.knots) - 1 + self.degree // 2

    @property
    def core(self) -> float:
        return float(self.knots[0])

    @property
    def cutoff(self) -> float:
        return float(self.knots[-1])

    @property
    def peaks(self) -> Array:
        """About where each function is greatest."""
        knots = np.pad(self.knots, self.degree - 1, mode="edge")
        return np.convolve(knots, np.ones(self.degree) / self.degree, "valid")[: len(self)]

    @cached_property
    def edges(self) -> Array:
        """The lower edge of each bin. The last bin is all that lies beyond the cutoff."""
        inner = math.ceil(self.core / self.bin_width)
        outer = round((self.cutoff - self.core) / self.bin_width)
        return self.core + self.bin_width * np.arange(-inner, outer + 1)

    @cached_property
    def bins(self) -> Bins:
        r = self.edges + self.bin_width / 2
        first, values = self.functions_at(r)
        return Bins(
            1 / self.bin_width, -self.edges[0] / self.bin_width, first, values, self.wall(r)
        )

    def functions_at(self, r: Array) -> tuple[NDArray[np.uint32], Array]:
        """The first function that may not vanish at each r, and the values from that one on."""
        knots = np.pad(self.knots, self.degree, mode="edge")
        rows = BSpline.design_matrix(r.clip(self.core, self.cutoff), knots, self.degree)
        first = rows.indices[:: self.degree + 1].astype(np.uint32)
        values = np.pad(rows.data.reshape(len(r), -1), ((0, 0), (0, OVERLAP - 1 - self.degree)))
        return first, values * (first[:, None] + np.arange(OVERLAP) < len(self))

    def wall(self, r: Array) -> Array:
        depth = 1 - r / max(self.core, self.bin_width)
        return np.where(r < self.core, self.step + self.ramp * depth, 0)

    def smooth_part(self, coefficients: Array, r: Array | None = None) -> Array:
        """u without its wall, at r or else in each bin."""
        first, values = self.bins[2:4] if r is None else self.functions_at(r)
        padded = np.pad(coefficients, (0, OVERLAP))
        return np.einsum("bk,bk->b", padded[first[:, None] + np.arange(OVERLAP)], values)

    def table(self, coefficients: Array) -> Array:
        """u in each bin."""
        return self.bins.wall + self.smooth_part(coefficients)

    def hats(self) -> Array:
        """Each function's value in each bin, shape (M, bins)."""
        _, _, first, values, _ = self.bins
        hats = np.zeros((len(self) + OVERLAP, len(first)))
        hats[first[:, None] + np.arange(OVERLAP), np.arange(len(first))[:, None]] = values
        return hats[: len(self)]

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

    def prior(self) -> Array:
        """The inverse covariance of the coefficients, before any data are seen."""
        return self.roughness() / self.kink**2

    def drawn_at(self) -> Array:
        """Distances between which u is straight, or nearly so."""
        return self.knots


class SplineBasis(PairBasis):
    """Cubic splines in place of the hats, which follow a steep well better where knots are few.

    Both u and its slope vanish at the cutoff.
    """

    degree = 3
    most_knots = 24
    thinning = 1 / 4
    even_zone = 0.5
    kink = 5.0

    def roughness(self) -> Array:
        kinks = np.diff(np.eye(len(self) + 2), n=2, axis=0)[:, :-2]
        return kinks.T @ kinks

    def drawn_at(self) -> Array:
        places = np.arange(len(self.knots))
        return np.interp(np.linspace(0, places[-1], 8 * places[-1] + 1), places, self.knots)


class SiteBasis(SplineBasis):
    """For the sites of molecules, whose potentials reach hundreds of kT and nearly cancel."""

    bins_per_spacing = 2048
