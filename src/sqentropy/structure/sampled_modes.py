"""A few thousand of a box's modes, whose cost for each particle does not grow with the box."""

import math

import numpy as np
from numpy.typing import NDArray

from sqentropy.structure.fourier_tiles import TiledProduct
from sqentropy.structure.modes import Modes, expected_mode_count

Array = NDArray[np.float64]

_LONGEST = 256  # modes, which are all kept
_HALF_RUN = 15  # a run of 31 modes is one tile of the product, or two on narrower vectors
_RUNS_IN_LAST_BAND = 48
_RUNS_IN_OTHERS = 60  # in all
_CHUNK = 2048  # particles, whose tables stay in the cache
_STREAM = 0x5A3


def longest_waves(cell: Array) -> Modes:
    """The few hundred modes of least |q|."""
    q = (_LONGEST / expected_mode_count(cell, 1)) ** (1 / len(cell))
    while len(modes := Modes.within(cell, q)) > 2 * _LONGEST:  # as in a thin box
        q /= 2 ** (1 / len(cell))
    return modes


def sampled_modes(cell: Array, q_max: float) -> Modes:
    """The longest waves, and runs of neighbouring modes in each band from there to `q_max`.

    A band holds twice the modes of the one below. The runs lie along the last axis.
    """
    dim, count = len(cell), expected_mode_count(cell, q_max)
    if count < (_RUNS_IN_LAST_BAND + _RUNS_IN_OTHERS) * 2 * _HALF_RUN:
        return Modes.within(cell, q_max)
    halvings = np.r_[
        np.linspace(0, 1, _RUNS_IN_LAST_BAND, endpoint=False),
        np.linspace(1, math.log2(count / _LONGEST), _RUNS_IN_OTHERS),
    ]
    reciprocal, across = 2 * np.pi * np.linalg.inv(cell).T, max(dim - 1, 1)
    # Random directions in the plane of the other axes.
    plane = np.linalg.qr(reciprocal[:across].T)[0].T
    directions = np.random.default_rng(_STREAM).normal(size=(len(halvings), across)) @ plane
    lengths = q_max * 2 ** (-halvings / dim) / np.linalg.norm(directions, axis=1)
    middles = np.rint(directions * lengths[:, None] @ cell.T / (2 * np.pi))
    steps = np.arange(-_HALF_RUN, _HALF_RUN + 1)[:, None] * np.eye(dim)[-1]
    indices = np.r_[(middles[:, None] + steps).reshape(-1, dim), longest_waves(cell).indices]
    leading = indices[np.arange(len(indices)), np.argmax(indices != 0, axis=1)]
    indices = np.unique((indices * np.sign(leading)[:, None]).astype(np.int32), axis=0)
    q = np.linalg.norm(indices @ reciprocal, axis=1)
    return Modes(indices[(q > 0) & (q <= q_max)], cell)


class FewDensityModes:
    """The power that `DensityModes` gives, for modes that are few or scattered, and any N."""

    def __init__(self, indices: NDArray[np.int32]) -> None:
        self._product = TiledProduct(indices)

    def power(self, fractions: Array) -> Array:
        n = fractions.shape[1]
        inside = np.subtract(fractions, np.floor(fractions), order="C")
        if n <= _CHUNK:
            return self._product.power([inside], n)
        # Every chunk spans the box, as one corner of it would have huge long waves to round.
        chunks = math.ceil(n / _CHUNK)
        amplitudes = (
            sum(self._product.amplitudes(frame[first::chunks].copy()) for first in range(chunks))
            for frame in inside
        )
        return np.sum([np.abs(rho) ** 2 for rho in amplitudes], axis=0)
