"""Grids in r and q on which the Fourier transform of an isotropic function inverts exactly."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dct, dst
from scipy.linalg import hankel, toeplitz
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
        """`values` may stop short of the grid's end, and are 0 from there on."""
        waves = dst(self.r[: len(values)] * values, 4, len(self.r))
        return waves * (2 * np.pi * self._step / self.q)

    def to_r(self, values: Array) -> Array:
        return dst(self.q * values, 4) * (self._q_step / (4 * np.pi**2 * self.r))

    def overlaps(self, weights: Array, count: int) -> Array:
        """The weighted sums over q of products of the transforms of the first `count` points."""
        # A product of two sines is a difference of two cosines.
        cosines = dct(weights / self.q**2, 2) / 4
        sums = hankel(cosines[1 : count + 1], cosines[count : 2 * count])
        factors = self.volumes[:count] / self.r[:count]
        return (toeplitz(cosines[:count]) - sums) * np.outer(factors, factors)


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
        return (self.volumes[: len(values)] * values) @ self._waves[: len(values)]

    def to_r(self, values: Array) -> Array:
        return self._waves @ (self.modes * values)

    def overlaps(self, weights: Array, count: int) -> Array:
        scaled = self._waves[:count] * self.volumes[:count, None] * np.sqrt(weights)
        return scaled @ scaled.T


@cache
def _bessel_table(size: int) -> tuple[Array, Array]:
    zeros = jn_zeros(0, size + 1)
    return zeros, j0(np.outer(zeros[:-1], zeros[:-1]) / zeros[-1])


GRIDS = {2: PlaneGrid, 3: RadialGrid}
