"""S(q) from a g(r) that is known only at short range.

Cutting g off would put ripples in S, and make it negative where it is small. Instead the direct
correlation function is taken to vanish beyond the range known (Verlet 1968). That is the
continuation with the largest ring entropy, so finding it is a convex problem, and S stays positive.

In a dense liquid, an error of 0.1% in the level of g could be met only by a huge c at long range.
So c is held back there, and the entropy takes what is left unmet to first order.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dposv

from sqentropy.core.boxes import ball_volume
from sqentropy.estimators.bridge.grid import GRIDS, Array, RadialGrid
from sqentropy.structure.radial import middles

_STEPS = 40  # in a mean spacing
_SIZE = 1024
_MOST_ROUNDS = 60
_TOLERANCE = 1e-10
# The error in g that a unit of c may leave unmet, at one mean spacing beyond the first neighbours.
# It grows as the square of that distance. It is a good table's error over a liquid's c there.
_SLACK = 0.002 / 0.1
# Likewise outside the core, where c is about 1: rows 0.1 apart leave errors of 0.05 in g.
_INTERPOLATION_SLACK = 0.05 / 0.1**2


@dataclass(frozen=True, eq=False)
class Continued:
    grid: RadialGrid
    reach: float
    """Up to here g is the data's."""
    s: Array
    g: Array
    unmet: Array
    """The data's g less this one, on the points up to `reach`."""
    direct: Array
    """c on those points."""

    @property
    def outer_direct(self) -> float:
        """The mean of c over the last sixth of its range."""
        return float(self.direct[5 * len(self.direct) // 6 :].mean())


def continued(
    edges: Array, g: Array, dim: int, rows_apart: float = 0, near: Continued | None = None
) -> Continued | None:
    """None if no positive S has this g.

    `rows_apart` is for a g interpolated from a table. The search starts from `near`, which is the
    answer for a similar g between the same edges.
    """
    count = round(edges[-1] * _STEPS)
    grid = GRIDS[dim](edges[-1], count, _SIZE)
    h = _on_grid(edges, g - 1, grid, count)
    slack = _SLACK * np.maximum(grid.r[:count] - 1, 0) ** 2
    slack += _INTERPOLATION_SLACK * rows_apart**2 * np.clip(1 + h, 0, 1)
    pull, restraint = grid.volumes[:count] * h, grid.volumes[:count] * slack

    def objective(c: Array) -> float:
        wave = grid.to_q(c)
        if wave.max() >= 1:
            return np.inf
        return float(grid.modes @ (-np.log1p(-wave) - wave) + (restraint * c / 2 - pull) @ c)

    c = np.zeros(count) if near is None else near.direct
    value = objective(c)
    for _ in range(_MOST_ROUNDS):
        s = 1 / (1 - grid.to_q(c))
        h_met = grid.to_r(s - 1)
        gradient = grid.volumes[:count] * h_met[:count] + restraint * c - pull
        curvature = grid.overlaps(grid.modes * s**2, count) + np.diag(restraint)
        *_, step, failed = dposv(curvature, -gradient)
        if failed:
            return None
        if abs(gradient @ step) < _TOLERANCE:
            return Continued(grid, float(edges[-1]), s, 1 + h_met, slack * c, c)
        while (lower := objective(c + step)) > value + gradient @ step / 4:
            step /= 2
        c, value = c + step, lower
    return None


def _on_grid(edges: Array, h: Array, grid: RadialGrid, count: int) -> Array:
    """Values whose transform is that of the binned function, to fourth order in the step."""
    # In three dimensions a transform weighs r h(r) by a sine.
    power = grid.dim - 2
    r, points = middles(edges), grid.r[:count]
    running = np.append(0, np.cumsum(h * np.diff(ball_volume(edges, grid.dim)) / r**power))
    sums = np.diff(np.interp(grid.edges[: count + 1], edges, running))
    means = sums * points ** (2 * power) / grid.volumes[:count]
    return (means - np.pad(np.diff(means, 2), 1) / 24) / points**power
