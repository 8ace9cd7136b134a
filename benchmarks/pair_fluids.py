"""Fluids with any pair potential, and their entropy by thermodynamic integration.

This shares no code with the estimators that it tests. Lengths are in the potential's own unit.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from sqentropy.core.jit import kernel

Array = NDArray[np.float64]
Places = NDArray[np.int32]
Potential = Callable[[Array], Array]
"""In units of kT. It is cut off at half the box, or at the `cutoff` given."""

_BINS = 1 << 14  # of the squared distance
_HIGHEST = 1e30  # so high that even the weakest coupling of the integration feels it
_BLOCKS = 20


class Integral(NamedTuple):
    entropy: float
    """Of these N particles, in their periodic box."""
    noise: float
    quadrature: float
    """The error of the integration rule."""
    to_bulk: float
    """What to add for infinite N."""


class Fluid:
    """Metropolis sampling, from a face-centred lattice of this many `cells` along each edge."""

    def __init__(
        self,
        potential: Potential,
        density: float,
        seed: int,
        cells: int = 4,
        cutoff: float = 0,
        dim: int = 3,
    ) -> None:
        sites = np.indices((2 * cells,) * dim).reshape(dim, -1)
        sites = np.pad(sites[:, sites.sum(axis=0) % 2 == 0], ((0, 3 - dim), (0, 0)))
        self._columns, self.dim = np.ascontiguousarray(sites / (2 * cells), np.float32), dim
        self.n = self._columns.shape[1]
        self.length = (self.n / density) ** (1 / dim)
        reach = cutoff or self.length / 2
        r = reach * np.sqrt((np.arange(_BINS) + 0.5) / _BINS)
        self._table = np.append(np.minimum(potential(r), _HIGHEST), 0)
        self._scale = np.float32(_BINS * (self.length / reach) ** 2)
        self._rng, self._step = np.random.default_rng(seed), 0.1 / self.length

    def relax(self, sweeps: int, coupling: float = 1) -> None:
        for _ in range(10):
            acceptance = self._run(1, sweeps // 10, coupling)[2]
            self._step = min(self._step * np.clip(acceptance / 0.35, 0.5, 1.5), 0.5)

    def frames(self, count: int, sweeps_apart: int = 10) -> Array:
        return self._run(count, sweeps_apart, 1)[0][..., : self.dim] * self.length

    def integrate(self, sweeps: int, nodes: int = 12, power: int = 4) -> Integral:
        """U - F per particle. F is the integral of U over the coupling, which is t^power.

        Hard cores stay hard at any coupling, so their own entropy is left out.
        """
        roots, weights = legendre.leggauss(nodes)
        places, means = (roots + 1) / 2, []
        for coupling in places**power:  # rising, so that the lattice melts first
            self.relax(sweeps // 5, coupling)
            means.append(_mean(self._run(sweeps, 1, coupling)[1] / self.n))
        integrand, noise = np.transpose(means) * power * places ** (power - 1)
        self.relax(sweeps // 5)
        # The energy at full coupling counts as much as all the nodes, and changes most slowly.
        frames, energies, _ = self._run(sweeps * nodes // 20, 10, 1)
        energy, error = _mean(energies / self.n)
        # The rule is exact to degree 2 nodes - 1. Its error is taken as the coefficient of that
        # degree, if they go on falling as they do up to the last that the nodes show.
        series = np.abs(legendre.legfit(roots, integrand, nodes - 1))
        quadrature = series[-2:].mean() ** 2 / series[:2].mean()
        size = _log_compressibility(frames[..., : self.dim], energies)
        return Integral(
            energy - float(weights @ integrand) / 2,
            math.hypot(error, *weights * noise / 2),
            float(quadrature),
            size / (2 * self.n),
        )

    def _run(self, count: int, apart: int, coupling: float) -> tuple[Array, Array, float]:
        options = (self._scale, coupling, self._step, self.dim, count, apart, self._rng)
        return _metropolis(self._columns, self._table, *options)


def _mean(series: Array) -> tuple[float, float]:
    blocks = [block.mean() for block in np.array_split(series, _BLOCKS)]
    return float(series.mean()), float(np.std(blocks, ddof=1) / math.sqrt(_BLOCKS))


def _log_compressibility(fractions: Array, energies: Array) -> float:
    """ln S(0) less its derivative by the coupling, from the longest waves in the box.

    A closed box has -ln S(0) / 2 more in its ln Z than N particles of the bulk have.
    """
    s = np.mean(np.abs(np.exp(2j * np.pi * fractions).sum(axis=1)) ** 2, axis=1)
    return float(np.log(s.mean() / fractions.shape[1]) + np.cov(s, energies)[0, 1] / s.mean())


@kernel
def _energy(columns: Array, i: int, table: Array, scale: float, bins: Places) -> float:
    x0, y0, z0 = columns[0, i], columns[1, i], columns[2, i]
    for j in range(len(bins)):
        x, y, z = columns[0, j] - x0, columns[1, j] - y0, columns[2, j] - z0
        x, y, z = x - np.rint(x), y - np.rint(y), z - np.rint(z)
        bins[j] = min(np.int32((x * x + y * y + z * z) * scale), np.int32(_BINS))
    bins[i] = _BINS
    even = odd = 0.0
    for j in range(0, len(bins), 2):
        even, odd = even + table[np.uint32(bins[j])], odd + table[np.uint32(bins[j + 1])]
    return even + odd


@kernel
def _metropolis(
    columns: Array,
    table: Array,
    scale: float,
    coupling: float,
    step: float,
    dim: int,
    count: int,
    apart: int,
    rng: np.random.Generator,
) -> tuple[Array, Array, float]:
    """The frames in fractions of the box, the energy of each, and the share of moves accepted."""
    n = columns.shape[1]
    frames, energies, bins = np.empty((count, n, 3)), np.empty(count), np.empty(n, np.int32)
    energy, accepted = 0.0, 0
    for i in range(n):
        energy += _energy(columns, i, table, scale, bins) / 2
    for frame in range(count):
        for move in range(apart * n):
            i = move % n
            before, old = _energy(columns, i, table, scale, bins), columns[:, i].copy()
            for axis in range(dim):
                columns[axis, i] = (old[axis] + step * (2 * rng.random() - 1)) % 1
            change = _energy(columns, i, table, scale, bins) - before
            if change <= 0 or rng.random() < np.exp(-coupling * change):
                energy, accepted = energy + change, accepted + 1
            else:
                columns[:, i] = old
        frames[frame], energies[frame] = columns.T, energy
    return frames, energies, accepted / (count * apart * n)
