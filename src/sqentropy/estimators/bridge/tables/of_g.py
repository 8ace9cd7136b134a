"""The hard-core bridge from a table of g(r)."""

import math

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from sqentropy.core.boxes import ball_volume
from sqentropy.core.wording import Caveat
from sqentropy.estimators.bridge.grid import Array
from sqentropy.estimators.bridge.limits import FIRST_CHECK, check_reach, not_covered
from sqentropy.estimators.bridge.solution import REACH, from_pairs
from sqentropy.estimators.bridge.tables.core import BINS, empty_core
from sqentropy.estimators.bridge.tables.level import level_of
from sqentropy.estimators.bridge.tables.solved import Solved
from sqentropy.structure.radial import middles

_COARSEST = 0.15
_HARD_BINS = 0.045  # in wider bins, a soft core looks as abrupt as a hard one
_LATEST_START = 0.3
_EMPTY = 0.05
_COARSE = 0.06
_FIRST_SHELL = 1.3  # mean spacings, short of the first trough
_LEVEL_TOLERANCE = 0.004


def solve_from_g(r: Array, g: Array, errors: Array | None, dim: int) -> Solved:
    check_reach(r[-1])
    near = r <= REACH + _COARSEST
    step = float(np.median(np.diff(r[near & (g > 0.5)]))) if np.sum(near & (g > 0.5)) > 3 else 1.0
    if step > _COARSEST:
        raise not_covered(
            f"needs rows within {_COARSEST} mean spacings of each other. {FIRST_CHECK}"
        )
    if r[0] > step and g[0] > _LATEST_START and not _falls_from(g, 0):
        raise not_covered("needs g(r) from inside the core, and the table starts beyond it")
    cleaned = empty_core(r, g)
    edges, fine = _resampled(r, cleaned, min(REACH, r[-1]), step)
    level, level_error = level_of(r, cleaned, edges, fine, dim, step)
    if (solution := from_pairs(edges, fine / level, dim, step)) is None:
        raise not_covered(f"finds that no fluid has this g(r). {FIRST_CHECK}")
    warnings: list[str] = [
        Caveat(
            "levelled",
            f"g(r) levels off at {level:.3f}, not 1, and was divided by that. Unless it is the 1/N "
            "of a small box, check the normalisation, to which the ring part is sensitive",
        )
    ] * (abs(level - 1) > _LEVEL_TOLERANCE)
    gaps = np.diff(r)[(g[1:] > 0.5) & (r[:-1] < _FIRST_SHELL)]
    if step > _COARSE or gaps.max(initial=0) > _COARSEST:
        warnings.append(
            Caveat(
                "coarse_rows",
                f"the rows are up to {gaps.max(initial=step):.2g} mean spacings apart, too far to "
                "follow the first peak of g(r), so the entropy may be off by several percent",
            )
        )
    cleaned = cleaned / level
    if errors is None:
        return Solved(solution, None, warnings, level, level_error)
    potential = solution.log_cavity(r) - np.log(np.where(cleaned > 0, cleaned, 1))
    pairs = dim * ball_volume(1, dim) * r ** (dim - 1) * np.gradient(r) / 2
    used = (cleaned > 0) & (r <= edges[-1])
    stderr = float(np.linalg.norm((pairs * potential * errors)[used]))
    return Solved(solution, stderr, warnings, level, level_error)


def is_histogram(r: Array) -> bool:
    """Whether the rows are at the centres of equal bins, as most simulation programs put them."""
    step = np.median(np.diff(r))
    return bool(np.allclose(np.diff(r), step, rtol=0.02) and abs(r[0] / step % 1 - 0.5) < 0.05)


def _falls_from(g: Array, row: int) -> bool:
    """Whether g is at its first peak by this row."""
    return len(g) > row + 5 and g[row] > 0.9 and g[row] > 0.97 * g[row : row + 40].max()


def _resampled(r: Array, g: Array, reach: float, step: float) -> tuple[Array, Array]:
    edges = np.linspace(0, reach, math.ceil(reach * BINS) + 1)
    first = int(np.argmax(g > 0))
    is_hard = r[first] > 4 * step and step < _HARD_BINS and _falls_from(g, first + 1)
    if is_hard and g[first : first + 5].all():
        contact, curve = _hard_core(r[first:], g[first:])
        edges = np.union1d(edges, [contact])
        points = middles(edges)
        return edges, np.where(points > contact, curve(points), 0)
    if is_histogram(r):
        # Its rows hold means, which are a little flatter than the function.
        g = np.maximum(g - np.pad(np.diff(g, 2), 1) / 24, g / 4)
    # The root of g rises out of a soft core gently enough for a spline to follow.
    start = max(first - 2, 0)
    points = middles(edges)
    roots = CubicSpline(r[start:], np.sqrt(g[start:]), bc_type="natural")(points.clip(r[start]))
    inside = points < r[first - 1] if first else points < r[0] * (g[0] < _EMPTY)
    return edges, np.where(inside, 0, roots.clip(0) ** 2)


def _hard_core(r: Array, g: Array) -> tuple[float, CubicSpline]:
    """The diameter, from how full the first bin is, and g beyond it."""
    ahead = np.exp(
        np.polyval(
            np.polyfit(r[1:5] - r[0], np.log(g[1:5]), 1 if r[4] - r[0] < 0.04 else 2),
            [r[0] - r[1], 0],
        )
    )
    curve = CubicSpline(np.r_[2 * r[0] - r[1], r], np.r_[ahead, g[1:]], bc_type="natural")
    width = r[1] - r[0]
    top = r[0] + width / 2

    def surplus(contact: float) -> float:
        return float(curve.integrate(contact, top)) - g[0] * width

    return (top - width if surplus(top - width) <= 0 else brentq(surplus, top - width, top)), curve
