"""The hard-core bridge from a table of S(q)."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

from sqentropy.core.boxes import ball_volume
from sqentropy.core.wording import Caveat
from sqentropy.estimators.bridge.grid import Array, RadialGrid
from sqentropy.estimators.bridge.limits import FIRST_CHECK, not_covered
from sqentropy.estimators.bridge.solution import REACH, from_both
from sqentropy.estimators.bridge.tables.core import BINS, empty_core
from sqentropy.estimators.bridge.tables.solved import Solved
from sqentropy.estimators.formulas.integrands import green_term
from sqentropy.structure.radial import middles

_LEAST_RANGE = (4.0, 12.0)
_COARSEST = 1.0
_GRID_REACH = 32
_STILL_RINGING = 0.05
# A tail is a hard core's if this much of it is left unexplained, at most.
_MISFIT = 0.1
# The next terms, over the first at the table's end. For hard spheres they reach 0.23, and -0.07 to
# 0. A soft core's waves die away, which a fit over a short range mimics with 0.3, or with 0.03.
_SLOPE, _CURVATURE = 0.27, (-0.3, 0.015)
_NEAR_CONTACT = (0.02, 0.08)


@dataclass(frozen=True)
class _HardTail:
    """The transform of the direct correlation function at large q, for a step at `diameter`."""

    diameter: float
    coefficients: Array
    misfit: float

    @staticmethod
    def waves(q: Array, diameter: float) -> Array:
        cos, sin = np.cos(q * diameter), np.sin(q * diameter)
        return np.column_stack([cos, sin / q, cos / q**2, 1 / q**2])

    @classmethod
    def fitted(cls, q: Array, s: Array, diameter: float) -> "_HardTail":
        seen, waves = q**2 * (1 - 1 / s), cls.waves(q, diameter)
        coefficients = np.linalg.lstsq(waves, seen)[0].astype(float)
        misfit = np.linalg.norm(seen - waves @ coefficients) / (np.linalg.norm(seen) + 1e-300)
        return cls(diameter, coefficients, float(misfit))

    def structure(self, q: Array) -> Array:
        return 1 / (1 - self.waves(q, self.diameter) @ self.coefficients / q**2)


def solve_from_s(q: Array, s: Array, errors: Array | None, dim: int) -> Solved:
    if dim != 3:
        raise not_covered("takes only frames or g(r) in two dimensions. Give those, or else")
    low, high = _LEAST_RANGE
    if q[0] > low or q[-1] < high or np.median(np.diff(q[q <= 2 * high])) > _COARSEST:
        raise not_covered(
            f"needs S(q) from {low:g} to {high:g} over the mean spacing, in steps under "
            f"{_COARSEST:g}, and the table covers {q[0]:.3g} to {q[-1]:.3g} in {len(q)} rows. "
            + FIRST_CHECK
        )
    grid = RadialGrid(1, BINS, _GRID_REACH * BINS)
    whole = np.where(grid.q > q[-1], 1, np.exp(CubicSpline(q, np.log(s))(grid.q.clip(q[0], q[-1]))))
    warnings: list[str] = []
    edges, g = grid.edges.astype(float), empty_core(grid.r, 1 + grid.to_r(whole - 1))
    ringing = np.std(whole[(grid.q > q[-1] - 2 * np.pi) & (grid.q < q[-1])])
    if tail := _hard_tail(q, s, grid.r[np.argmax(g > 0.9)]):
        whole[grid.q > q[-1]] = tail.structure(grid.q[grid.q > q[-1]])
        edges, g = _with_contact(grid, whole, tail.diameter)
    elif ringing > _STILL_RINGING:
        warnings.append(
            Caveat(
                "truncated_s",
                f"S(q) still swings by {ringing:.2g} (rms) where the table ends, which blurs g(r) "
                "and may move the entropy by several percent: extend the table",
            )
        )
    near = int(np.searchsorted(edges, 2 * REACH))
    far_green = -np.diff(ball_volume(edges[near:], dim)) @ green_term(g[near:]) / 2
    solution = from_both(edges[: near + 1], g[:near], grid, whole, float(far_green))
    if errors is None:
        return Solved(solution, None, warnings, has_hard_tail=bool(tail))
    g, reference = np.interp(grid.r, middles(edges), g), solution.reference
    slope = np.interp(grid.r, reference.r, reference.bridge, right=0) - np.log(
        np.where(g > 0, g, 1)
    )
    response = np.interp(q, grid.q, grid.to_q(slope * (g > 0))) + (s - 1) ** 2 / s
    modes = np.gradient(ball_volume(q / (2 * np.pi), dim)) / 2
    stderr = float(np.linalg.norm(modes * response * errors))
    return Solved(solution, stderr, warnings, has_hard_tail=bool(tail))


def _hard_tail(q: Array, s: Array, rough_diameter: float) -> _HardTail | None:
    """A hard core's S(q) falls too slowly for any table to hold it all, but in a known way."""
    q, s = q[q > q[-1] / 2], s[q > q[-1] / 2]
    if len(q) < 12 or np.ptp(q) * rough_diameter < 3 * np.pi:
        return None
    low, high = rough_diameter - 1.5 / q[-1], rough_diameter + 2 / q[-1]
    best = minimize_scalar(
        lambda diameter: _HardTail.fitted(q, s, diameter).misfit,
        bounds=(low, high),
        options={"xatol": 1e-7},
    )
    if min(best.x - low, high - best.x) < 1e-3 * (high - low):  # no diameter was found
        return None
    tail = _HardTail.fitted(q, s, best.x)
    step, slope, curvature, _ = tail.coefficients / q[-1] ** np.array([0, 1, 2, 2])
    is_step = step > 0.9 * 4 * np.pi * tail.diameter and slope < _SLOPE * step
    is_step &= _CURVATURE[0] < curvature / step < _CURVATURE[1]
    return tail if is_step and tail.misfit < _MISFIT else None


def _with_contact(grid: RadialGrid, s: Array, diameter: float) -> tuple[Array, Array]:
    """g with a sharp step at the diameter, in place of the ripples of its transform."""
    smooth = 1 + grid.to_r((s - 1) * np.cos(np.pi / 2 * (grid.q / grid.q[-1]) ** 2) ** 2)
    edges = np.union1d(grid.edges, [diameter]).astype(float)
    beyond = middles(edges) - diameter
    g = np.interp(beyond + diameter, grid.r, smooth).clip(0)
    clear = (beyond > _NEAR_CONTACT[0]) & (beyond < _NEAR_CONTACT[1])
    close = beyond <= _NEAR_CONTACT[0]
    g[close] = np.polyval(np.polyfit(beyond[clear], g[clear], 3), beyond[close])
    return edges, np.where(beyond > 0, g, 0).clip(0)
