"""The core of a measured g(r): where it ends, and what its ripples say of the table's faults."""

import numpy as np

from sqentropy.analysis.messages import CHECK_DENSITY
from sqentropy.core.boxes import ball_volume
from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat
from sqentropy.estimators.maxent.basis import PairBasis
from sqentropy.estimators.maxent.reweighting import Array

# Values of g: what counts as 0, and what is too far below 0 to be a small fault.
EMPTY = 0.01
IMPOSSIBLE = -0.2

_SUSPECT_LEVEL = 0.03
# The search for the core goes inward from where a particle has this many neighbours.
_FEW_NEIGHBOURS = 0.25
# The largest diameter, in mean spacings, by dimension.
_CLOSEST_PACKING = {1: 1.0, 2: (4 / 3) ** (1 / 4), 3: 2 ** (1 / 6)}
_FAULT_STRENGTHS = np.geomspace(1e-9, 1, 46)
_JITTER = 1e-6


def find_core(
    r: Array, g: Array, density: float, dim: int, resolution: float
) -> tuple[float, tuple[str, ...]]:
    """The radius within which g is 0 but for ripples, or 0 if there is none, and any warning."""
    ideal = density * ball_volume(r, dim)
    neighbours = np.cumsum(g * np.diff(ideal, prepend=0))
    start = int(np.argmax(neighbours > _FEW_NEIGHBOURS))
    core = float(r[: start + 1][g[: start + 1] <= EMPTY].max(initial=0))
    ripple = (r >= core - 2 * resolution) & (r <= core)
    level = neighbours[ripple].sum() / ideal[ripple].sum() if core > resolution else 0.0
    if level < IMPOSSIBLE or neighbours.min() < -2 * _FEW_NEIGHBOURS:
        raise InputError(
            f"no system has this table, as its g(r) is negative at short range: {CHECK_DENSITY}"
        )
    if core > _CLOSEST_PACKING[dim] * density ** (-1 / dim):
        raise InputError(f"cores of diameter {core:.4g} cannot pack so densely: {CHECK_DENSITY}")
    if core <= resolution:
        overlap = Caveat(
            "no_core", f"g(r) shows no core: unless the particles can overlap, {CHECK_DENSITY}"
        )
        return 0.0, (overlap,) if resolution else ()
    faulty = Caveat(
        "filled_core", f"g(r) averages {level:.2f} in the core, where it must be 0: {CHECK_DENSITY}"
    )
    return core, (faulty,) if abs(level) > _SUSPECT_LEVEL else ()


def core_shells(basis: PairBasis, dim: int, count: int) -> Array:
    """The volume of each bin in each of up to `count` shells that fill the core."""
    inner = np.flatnonzero(basis.bins.wall)
    shells = np.zeros((count, len(basis.edges)))
    shells[inner * count // max(len(inner), 1), inner] = basis.bin_volumes(dim)[inner]
    return shells[shells.any(axis=1)]


def given_empty_core(
    means: Array, covariance: Array, faults: Array, hats: int
) -> tuple[Array, Array]:
    """The first `hats` of some Gaussian values and their covariance, given that the rest are 0.

    The covariance `faults` is added first, at the strength that best explains the rest.
    """
    outer, core = slice(hats), slice(hats, None)
    scale = np.sqrt(np.diag(covariance + _JITTER * faults))[core]
    seen = means[core] / scale

    def within_core(strength: float) -> Array:
        block = (covariance + strength * faults)[core, core] / np.outer(scale, scale)
        return block + _JITTER * np.eye(len(scale))

    def surprise(strength: float) -> float:
        block = within_core(strength)
        return float(seen @ np.linalg.solve(block, seen) + np.linalg.slogdet(block)[1])

    strength = min(_FAULT_STRENGTHS, key=surprise)
    total = covariance + strength * faults
    coupling = total[outer, core] / scale
    gain = np.linalg.solve(within_core(strength), coupling.T).T
    return means[outer] - gain @ seen, total[outer, outer] - gain @ coupling.T
