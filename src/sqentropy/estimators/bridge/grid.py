"""Grids in r and q on which the Fourier transform of an isotropic function inverts exactly."""

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dst

from sqentropy.structure.radial import mean_wave

Array = NDArray[np.float64]


class RadialGrid:
    """`volumes` are the weights of an integral over r, and `modes` those over q / (2 pi)."""

    dim = 3

    def __init__(self, step: float, size: int) -> None:
        places, self._q_step = np.arange(size) + 0.5, np.pi / (size * step)
        self.step, self.edges = step, np.arange(size + 1) * step
        self.r, self.q = places * step, places * self._q_step
        self.volumes = 4 * np.pi * self.r**2 * step
        self.modes = self.q**2 * self._q_step / (2 * np.pi**2)

    def to_q(self, values: Array) -> Array:
        return dst(self.r * values, 4) * (2 * np.pi * self.step / self.q)

    def to_r(self, values: Array) -> Array:
        return dst(self.q * values, 4) * (self._q_step / (4 * np.pi**2 * self.r))

    def matrix(self, count: int) -> Array:
        """`to_q`, for functions that are 0 beyond the first `count` points."""
        return mean_wave(np.outer(self.q, self.r[:count]), self.dim) * self.volumes[:count]
