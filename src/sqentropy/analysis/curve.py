"""S(q) or g(r) as it entered an entropy, and the effective pair potential that it implies."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from sqentropy.structure.radial import mean_wave

_POTENTIAL_POINTS = 400  # enough for a smooth drawing
_POTENTIAL_SPACINGS = 4  # its range, past which a liquid's potential is lost in noise
_SMALLEST_G = 1e-4  # -ln g is over 9 kT below this, and rests on a few pairs at most


@dataclass(frozen=True, eq=False)
class Curve:
    """A function on a rising grid. `values` holds a k by k matrix per point, for k species."""

    kind: str
    """Either sq or gr."""
    grid: NDArray[np.float64]
    values: NDArray[np.float64]
    errors: NDArray[np.float64] | None
    weights: NDArray[np.float64]
    """The pairs of modes (q, -q), or of ideal particles, that a point stands for, per particle."""
    terms: NDArray[np.float64]
    """What each point adds to the entropy."""
    dim: int
    density: float
    species: tuple[str, ...] = ("",)
    shares: tuple[float, ...] = (1.0,)
    solved_potential: tuple[NDArray[np.float64], NDArray[np.float64]] | None = None

    @property
    def spacing(self) -> float:
        """The mean distance between particles."""
        return self.density ** (-1 / self.dim)

    def by_pair(self, matrices: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
        """A column for each pair of species, named "A-B", or "" if there is one species."""
        if len(self.species) == 1:
            return {"": matrices[:, 0, 0]}
        pairs = combinations_with_replacement(enumerate(self.species), 2)
        return {f"{first}-{second}": matrices[:, a, b] for (a, first), (b, second) in pairs}

    def fourier_potential(self) -> NDArray[np.float64]:
        """u(q) / kT = (1/S - 1) / density, which is the paper's lambda(q) times 2 (2 pi)^d."""
        densities = self.density * np.sqrt(np.outer(self.shares, self.shares))
        inverse = np.linalg.pinv(self.values, hermitian=True)
        return (inverse - np.eye(len(self.species))) / densities

    def potential(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Distances, and u(r) / kT at each.

        From S(q) it is the transform of `fourier_potential`, tapered towards q_max to keep the
        cutoff's ripples out. From g(r) it is the potential of mean force, -ln g. The method
        `rhnc` finds its own.
        """
        if self.solved_potential:
            return self.solved_potential
        if self.kind == "gr":
            return self.grid, -np.log(np.where(self.values > _SMALLEST_G, self.values, np.nan))
        # A grid of step dq cannot tell distances beyond pi / dq apart.
        reach = min(
            _POTENTIAL_SPACINGS * self.spacing, np.pi / np.diff(self.grid, prepend=0).mean()
        )
        distances = np.linspace(0, reach, _POTENTIAL_POINTS + 1)
        taper = np.sinc(self.grid / self.grid[-1])
        weighted = (2 * self.density * self.weights * taper) * self.fourier_potential().T
        waves = (mean_wave(self.grid * distance, self.dim) for distance in distances)
        return distances, np.array([weighted @ wave for wave in waves])
