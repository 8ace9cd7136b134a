"""Signs that frames are of a fluid in equilibrium: no crystal, no glass and no cavity."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from benchmarks.liquids.model import Array, Model


class Health(NamedTuple):
    """Each is the worst over the kinds of body, whose first sites stand for them."""

    peak: float
    """The highest S(q) of any one wave, over a quarter of the run. A crystal's is of order N."""
    memory: float
    """The self-intermediate scattering function between frames, at 2 pi per mean spacing."""
    hole: float
    """The radius of the largest empty sphere in a typical frame, in mean spacings."""


def health(model: Model, frames: Array) -> Health:
    firsts = np.searchsorted(model.owners, np.arange(model.n))
    fractions, per_edge = frames[:, firsts] / model.length % 1 % 1, model.n ** (1 / model.dim)
    kinds = np.split(fractions, np.cumsum([kind.count for kind in model.bodies])[:-1], axis=1)
    memory = max(np.cos(2 * np.pi * round(per_edge) * np.diff(k, axis=0)).mean() for k in kinds)
    probes = np.random.default_rng(0).random((10 * model.n, model.dim))
    holes = [KDTree(frame, boxsize=1).query(probes)[0].max() for frame in fractions[::5]]
    peak = max(_peak(part, round(2 * per_edge)) for k in kinds for part in np.array_split(k, 4))
    return Health(peak, float(memory), float(np.median(holes) * per_edge))


def _peak(fractions: Array, highest: int) -> float:
    count, n, dim = fractions.shape
    orders, total = np.arange(-highest, highest + 1), 0
    for frame in fractions:
        waves = np.exp(2j * np.pi * frame.T[..., None] * orders)
        rest = waves[1] if dim == 2 else (waves[1, :, :, None] * waves[2, :, None]).reshape(n, -1)
        total += np.abs(waves[0].T @ rest).ravel() ** 2
    return float(np.delete(total, len(total) // 2).max() / (count * n))
