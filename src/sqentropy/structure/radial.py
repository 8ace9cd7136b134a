"""Fourier transforms of functions that depend on distance alone."""

import math

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_CHUNK = 256


def middles(edges: Array) -> Array:
    return (edges[1:] + edges[:-1]) / 2


def mean_wave(phase: Array, dim: int) -> Array:
    """exp(i q . r) for |q| |r| = phase, averaged over directions."""
    if dim == 2:
        from scipy.special import j0  # slow to import, and needed only here

        return j0(phase)
    return np.cos(phase) if dim == 1 else np.sinc(phase / np.pi)


def radial_transform(weights: Array, x: Array, k: Array, dim: int) -> Array:
    """Sum each row of weights on the shells x with the mean wave of each wavenumber k."""
    chunks = np.array_split(k, math.ceil(len(k) / _CHUNK))
    return np.concatenate([weights @ mean_wave(np.outer(x, part), dim) for part in chunks], axis=-1)
