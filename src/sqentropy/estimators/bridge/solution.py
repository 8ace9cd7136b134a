"""The ring and bridge parts of the entropy, and the pair potential that goes with them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sqentropy.core.boxes import ball_volume
from sqentropy.estimators.bridge.choice import best_reference
from sqentropy.estimators.bridge.continuation import Continued, continued
from sqentropy.estimators.bridge.grid import Array, RadialGrid
from sqentropy.estimators.bridge.reference import Reference
from sqentropy.estimators.formulas.integrands import green_term, ring_term
from sqentropy.structure.radial import middles

# Pair forces are taken to end here, in mean spacings. Further pairs add more noise than knowledge.
REACH = 3.0


@dataclass(frozen=True, eq=False)
class Solution:
    """All but Green's term for the pairs within `edges`, which each kind of data has its own way
    to find."""

    edges: Array
    g: Array
    q: Array
    s: Array
    far_green: float
    ring: float
    bridge: float
    reference: Reference
    indirect: Array
    """h - c in each bin."""

    @property
    def r(self) -> Array:
        return middles(self.edges)

    @property
    def bridge_function(self) -> Array:
        return np.interp(self.r, self.reference.r, self.reference.bridge, right=0)

    def entropy(self, dim: int) -> float:
        """With Green's term taken from `g` as it stands."""
        green = -np.diff(ball_volume(self.edges, dim)) @ green_term(self.g) / 2
        return float(green + self.far_green + self.ring + self.bridge)

    def log_cavity(self, r: Array) -> Array:
        """h - c + B0. The potential is this less ln g."""
        return np.interp(r, self.r, self.indirect + self.bridge_function)


def from_pairs(edges: Array, g: Array, dim: int, rows_apart: float = 0) -> Solution | None:
    """From g in narrow bins. None if no fluid can have it."""
    whole = continued(edges, g, dim, rows_apart)
    return _completed(edges, g, whole) if whole else None


def from_closed_box(edges: Array, g: Array, n: float, dim: int) -> tuple[Solution, float] | None:
    """Far from one of N particles in a closed box, the others have a density of (N - S(0)) / V.

    `g` took that for (N - 1) / V. Return the solution with this put right, and the factor.
    """
    scale = 1 - 1 / n
    if (rough := continued(edges, g * scale, dim)) is None:
        return None
    scale /= 1 - min(float(rough.s[0]), math.sqrt(n)) / n
    whole = continued(edges, g * scale, dim, near=rough)
    return (_completed(edges, g * scale, whole), scale) if whole else None


def _completed(edges: Array, g: Array, whole: Continued) -> Solution:
    far = whole.grid.r > whole.reach
    far_green = -whole.grid.volumes[far] @ green_term(np.maximum(whole.g[far], 0)) / 2
    solution = from_both(edges, g, whole.grid, whole.s, float(far_green))
    r, volumes, unmet = whole.grid.r[~far], whole.grid.volumes[~far], whole.unmet
    rest = volumes @ (unmet * (np.interp(r, solution.r, solution.indirect) + unmet / 2)) / 2
    return replace(solution, ring=solution.ring + float(rest))


def from_both(edges: Array, g: Array, grid: RadialGrid, s: Array, far_green: float) -> Solution:
    """From g in narrow bins, and S on the grid."""
    reference = best_reference(edges, g, grid.dim)
    ring, bridge = float(grid.modes @ ring_term(s) / 2), reference.bridge_entropy(edges, g)
    indirect = np.interp(middles(edges), grid.r, grid.to_r((s - 1) ** 2 / s))
    return Solution(edges, g, grid.q, s, far_green, ring, bridge, reference, indirect)
