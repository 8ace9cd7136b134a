"""What a measured table says about pair distances, and how surely.

The mean of each hat is linear in S(q) or g(r), so Gaussian errors in the table give it a
covariance. They stand for noise, for the wavenumbers left unmeasured, and for systematic faults,
whose size shows in the tail, which must be 1, and in the core, where g must be 0.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from sqentropy.analysis.maxent.smoothing import SmoothTable
from sqentropy.analysis.maxent.table_core import (
    EMPTY,
    IMPOSSIBLE,
    core_shells,
    find_core,
    given_empty_core,
)
from sqentropy.analysis.messages import CHECK_DENSITY
from sqentropy.core.boxes import ball_volume
from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat
from sqentropy.estimators.bridge.solution import Solution
from sqentropy.estimators.crystals import CRYSTAL_PEAK
from sqentropy.estimators.maxent.basis import PairBasis
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.estimators.maxent.structure import Shells
from sqentropy.io.structure_table import StructureTable
from sqentropy.structure.radial import middles, radial_transform

# A table gets the knots and the wall of a trajectory with this many positions.
_POSITIONS = 1e6
# How much of a table is read, with the mean spacing as the unit of length.
_MOST_Q, _MOST_R = 200.0, 32.0
_TAIL_REACH = 3
_TAIL_OFFSET_REFUSED = 0.5
_IMPOSSIBLE_S = -0.03


@dataclass(frozen=True)
class TablePairs:
    """Each hat's mean sum over pairs, per particle, and the covariance of its error."""

    basis: PairBasis
    features: Array
    covariance: Array
    structure: Shells
    warnings: tuple[str, ...]


def table_pairs(
    table: StructureTable, density: float, dim: int, reach: float, fluid: Solution | None = None
) -> TablePairs:
    """Read the pairs closer than `reach` from a table.

    `fluid` is the table as the hard-core bridge reads it. That restores a sharp core, which the
    rows blur, but by assumptions that a bound may not make. The errors stay those of the rows.
    """
    curve = SmoothTable.of(table)
    if abs(curve.tail_offset) > _TAIL_OFFSET_REFUSED:
        ending = f"the table ends near {1 + curve.tail_offset:.3f}, not 1"
        raise InputError(f"{ending}: it is cut short, or is not a normalised S(q) or g(r)")
    spacing = density ** (-1 / dim)
    core = None if fluid is None else float(fluid.edges[np.argmax(fluid.g > 0)]) * spacing
    pairs = (_from_g if table.kind == "gr" else _from_s)(curve, density, dim, reach, core)
    if fluid is not None:
        inside = np.append(0, np.cumsum(fluid.g * np.diff(ball_volume(fluid.edges, dim))))
        volumes = ball_volume(pairs.basis.edges.clip(0) / spacing, dim)
        neighbours = np.diff(np.interp(volumes, ball_volume(fluid.edges, dim), inside))
        pairs = replace(pairs, features=pairs.basis.hats()[:, :-1] @ neighbours / 2)
    most = pairs.features + 3 * np.sqrt(np.diag(pairs.covariance).clip(0))
    most_g = most / pairs.basis.dilute_features(density, dim)
    if most_g.min() < IMPOSSIBLE:
        raise InputError(
            "no system has this table, as its g(r) is negative near "
            f"r = {pairs.basis.knots[most_g.argmin()]:.4g}: {CHECK_DENSITY}"
        )
    # A negative mean, however slight, would drive its coefficient up without end.
    return replace(pairs, features=pairs.features.clip(0))


def _from_g(
    curve: SmoothTable, density: float, dim: int, reach: float, known_core: float | None
) -> TablePairs:
    spacing = density ** (-1 / dim)
    if curve.x[-1] < spacing or np.median(np.diff(curve.x)) > spacing / 4:
        raise InputError(
            f"g(r) must reach and resolve the mean spacing, which is {spacing:.4g}, but has "
            f"{len(curve.x)} rows up to r = {curve.x[-1]:.4g}: {CHECK_DENSITY}"
        )
    if curve.x[0] > spacing / 4 and curve.y[0] > EMPTY:
        raise InputError(
            f"g(r) starts at r = {curve.x[0]:.4g}, where it is already {curve.y[0]:.3g}: "
            "the bound needs it from r = 0, or from inside the core"
        )
    core, warnings = find_core(curve.x, curve.y, density, dim, resolution=0)
    basis = PairBasis.for_sample(
        known_core or core, min(reach, curve.x[-1]), density, dim, _POSITIONS
    )
    g, variance = curve.averages(basis.edges)
    weights = density / 2 * basis.outer_weights(dim)[:, :-1]
    features = weights @ g
    covariance = (weights * variance) @ weights.T
    covariance += curve.tail_offset**2 * np.outer(features, features)

    q, s, doubts = _structure_from_g(curve, density, dim)
    shells = _shells(q, s, spacing, dim)
    return TablePairs(basis, features, covariance, shells, (*warnings, *doubts))


def _structure_from_g(
    curve: SmoothTable, density: float, dim: int
) -> tuple[Array, Array, tuple[str, ...]]:
    spacing = density ** (-1 / dim)
    edges = np.linspace(0, min(curve.x[-1], _MOST_R * spacing), 8192)
    r, q = middles(edges), np.linspace(0, 32 / spacing, 512)
    g, variance = curve.averages(edges)
    ideal = density * np.diff(ball_volume(edges, dim))
    # Cutting g off makes ripples in S. Wendland's window has a positive transform, so it only
    # blurs S, and cannot make it negative.
    window = (1 - r / edges[-1]) ** 4 * (1 + 4 * r / edges[-1])
    s, blurred = 1 + radial_transform(ideal * (g - 1) * np.array([r**0, window]), r, q, dim)
    error = math.hypot(
        math.sqrt((ideal * window) ** 2 @ variance), curve.tail_offset * ideal @ window
    )
    return q, s, _check_sign(q, blurred + 3 * error)


def _check_sign(q: Array, most_s: Array) -> tuple[str, ...]:
    fault = f"S is negative near q = {q[most_s.argmin()]:.4g}"
    if most_s.min() < _IMPOSSIBLE_S:
        raise InputError(f"no system has this table, as {fault}: {CHECK_DENSITY}")
    return (
        Caveat("negative_s", f"{fault}, as no system's is, so the bound may be too low"),
    ) * bool(most_s.min() < 0)


def _from_s(
    curve: SmoothTable, density: float, dim: int, reach: float, known_core: float | None
) -> TablePairs:
    spacing = density ** (-1 / dim)
    if not curve.x[0] < math.pi / spacing < curve.x[-1] / 2:
        raise InputError(
            f"S(q) covers q = {curve.x[0]:.4g} to {curve.x[-1]:.4g}, but at this density the bound "
            f"needs {math.pi / spacing:.4g} to {2 * math.pi / spacing:.4g} or more: {CHECK_DENSITY}"
        )
    q_max = min(curve.x[-1], _MOST_Q / spacing)
    edges, s, variance = _continued(curve, q_max, spacing, dim, reach)
    q, known = middles(edges), edges[:-1] < q_max
    doubts = _check_sign(q, s + 4 * np.sqrt(variance))
    modes = np.diff(ball_volume(edges / (2 * math.pi), dim)) / density

    r = np.linspace(0, reach, math.ceil(8 * q_max * reach))
    g = 1 + radial_transform((modes * (s - 1))[known], q[known], r, dim)
    core, warnings = find_core(r, g, density, dim, resolution=math.pi / q_max)
    basis = PairBasis.for_sample(known_core or core, reach, density, dim, _POSITIONS)
    inner = core_shells(basis, dim, math.ceil(2 * (core or basis.core) * q_max / math.pi))
    weights = density / 2 * np.vstack([basis.outer_weights(dim), inner])
    response = radial_transform(weights, basis.edges + basis.bin_width / 2, q, dim) * modes

    # S may be half wrong below the first row, and wrong in scale by as much as its tail is.
    shifts = response @ (s * np.array([(q < curve.x[0]) / 2, known * curve.tail_offset])).T
    features, covariance = given_empty_core(
        means=weights.sum(axis=1) + response @ (s - 1),
        covariance=(response * variance) @ response.T + shifts @ shifts.T,
        faults=(response * known / np.diff(edges)) @ response.T / spacing,
        hats=len(basis),
    )
    shown = known & (q >= curve.x[0])
    shells = _shells(q[shown], s[shown], spacing, dim)
    return TablePairs(basis, features, covariance, shells, (*warnings, *doubts))


def _continued(
    curve: SmoothTable, q_max: float, spacing: float, dim: int, reach: float
) -> tuple[Array, Array, Array]:
    """Edges of bins in q that run well past the table, and S with its variance in each."""
    measured = np.linspace(0, q_max, math.ceil(4 * q_max * reach) + 1)
    s, variance = curve.averages(measured)
    beyond = np.linspace(q_max, _TAIL_REACH * q_max, math.ceil(_TAIL_REACH * q_max * reach))
    # Unseen oscillations continue those of the last fifth, and decay as slowly as a hard core's.
    last = np.mean((s[measured[1:] > 0.8 * q_max] - 1) ** 2)
    unseen = last * (0.9 * q_max / middles(beyond)) ** (dim + 1)
    return (
        np.append(measured, beyond[1:]),
        np.append(s, np.ones(len(unseen))),
        np.append(variance, unseen * math.pi / spacing / np.diff(beyond)),
    )


def _shells(q: Array, s: Array, spacing: float, dim: int) -> Shells:
    return Shells(q, s, ordered=dim > 1 and s[q > math.pi / spacing].max() > CRYSTAL_PEAK[dim])
