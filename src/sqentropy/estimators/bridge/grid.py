"""Grids in r and q on which the Fourier transform of an isotropic function inverts exactly."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dst
from scipy.special import j0, j1, jn_zeros

Array = NDArray[np.float64]


class RadialGrid:
    """`size` points, each in a shell between two `edges`. Edge number `count` lies at `reach`.

    `volumes` are the weights of an integral over r, and `modes` those over q / (2 pi).
    """

    dim = 3

    def __init__(self, reach: float, count: int, size: int) -> None:
        places, self._step = np.arange(size) + 0.5, reach / count
        self._q_step = np.pi / (size * self._step)
        self.edges = np.arange(size + 1) * self._step
        self.r, self.q = places * self._step, places * self._q_step
        self.volumes = 4 * np.pi * self.r**2 * self._step
        self.modes = self.q**2 * self._q_step / (2 * np.pi**2)

    def to_q(self, values: Array) -> Array:
        return dst(self.r * values, 4) * (2 * np.pi * self._step / self.q)

    def to_r(self, values: Array) -> Array:
        return dst(self.q * values, 4) * (self._q_step / (4 * np.pi**2 * self.r))

    def matrix(self, count: int) -> Array:
        """`to_q`, for functions that are 0 beyond the first `count` points."""
        return np.sinc(np.outer(self.q, self.r[:count]) / np.pi) * self.volumes[:count]


class PlaneGrid(RadialGrid):
    """The same in two dimensions, on the zeros of the Bessel function (Lado 1971)."""

    dim = 2

    def __init__(self, reach: float, count: int, size: int) -> None:
        zeros, self._waves = _bessel_table(size)
        weights = 1 / j1(zeros[:-1]) ** 2
        edges = 2 * np.sqrt(np.append(0, np.cumsum(weights)))
        unit = reach / edges[count]
        self.edges, self.r, self.q = (
            edges * unit,
            zeros[:-1] * unit,
            zeros[:-1] / (zeros[-1] * unit),
        )
        self.volumes = 4 * np.pi * unit**2 * weights
        self.modes = weights / (np.pi * (zeros[-1] * unit) ** 2)

    def to_q(self, values: Array) -> Array:
        return self._waves @ (self.volumes * values)

    def to_r(self, values: Array) -> Array:
        return self._waves @ (self.modes * values)

    def matrix(self, count: int) -> Array:
        return self._waves[:, :count] * self.volumes[:count]


@cache
def _bessel_table(size: int) -> tuple[Array, Array]:
    zeros = jn_zeros(0, size + 1)
    return zeros, j0(np.outer(zeros[:-1], zeros[:-1]) / zeros[-1])


GRIDS = {2: PlaneGrid, 3: RadialGrid}
