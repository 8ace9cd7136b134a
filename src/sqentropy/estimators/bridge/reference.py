"""What is kept of a fluid of hard cores, to lend its bridge function to another fluid."""

from dataclasses import dataclass

import numpy as np

from sqentropy.core.boxes import ball_volume
from sqentropy.estimators.bridge.grid import Array, RadialGrid
from sqentropy.estimators.formulas.integrands import green_term, ring_term

_REACH = 6.0  # diameters, beyond which the bridge function is nothing


def log_cavity(r: Array, g: Array, chemical_potential: float, fall_per_contact: float) -> Array:
    """ln g outside a core of diameter 1.

    Inside it is the cubic that joins that to the exact value and slope at r = 0 (Henderson and
    Grundke 1975).
    """
    outside, inner = np.log(g[r > 1]), r[r <= 1]
    _, slope, contact = np.polyfit(r[r > 1][:3] - 1, outside[:3], 2)
    fall = -fall_per_contact * np.exp(contact)
    gap, bend = contact - chemical_potential - fall, slope - fall
    inside = np.polyval([bend - 2 * gap, 3 * gap - bend, fall, chemical_potential], inner)
    return np.concatenate([inside, outside])


@dataclass(frozen=True, eq=False)
class Reference:
    """Hard cores at density 1."""

    packing: float
    diameter: float
    remainder: float
    """Their true entropy, less its Green and ring parts."""
    r: Array
    bridge: Array
    edges: Array
    running: Array
    """Half the integrals of B0 and of B0 g0, up to each of the `edges`."""
    q: Array
    s: Array

    @classmethod
    def of(
        cls, packing: float, entropy: float, grid: RadialGrid, g: Array, s: Array, bridge: Array
    ) -> "Reference":
        """From functions on a grid whose unit is the diameter."""
        density = packing / float(ball_volume(0.5, grid.dim))
        diameter, pairs = density ** (1 / grid.dim), density * grid.volumes / 2
        remainder = entropy + pairs @ green_term(g) - grid.modes @ ring_term(s) / (2 * density)
        near = int(np.searchsorted(grid.r, _REACH))
        parts = (pairs * bridge * np.array([g**0, g]))[:, :near]
        running = np.pad(np.cumsum(parts, axis=1), ((0, 0), (1, 0)))
        r, edges = grid.r[:near] * diameter, grid.edges[: near + 1] * diameter
        q = grid.q / diameter
        return cls(packing, diameter, remainder, r, bridge[:near], edges, running, q, s)

    def bridge_entropy(self, edges: Array, g: Array) -> float:
        """The bridge part of the entropy of a fluid that has this g between the `edges`."""
        of_bins = np.diff(np.interp(edges, self.edges, self.running[0]))
        own = np.interp(edges[-1], self.edges, self.running[1])
        return float(self.remainder + of_bins @ g - own)
