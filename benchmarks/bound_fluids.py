"""Fluids of known entropy, sampled by code that shares nothing with the solver."""

import math

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import reordering_kernel

Array = NDArray[np.float64]


def hard_rods(n: int, packing: float, frames: int, seed: int) -> tuple[Array, list[float]]:
    """Exact samples of unit rods on a ring: an ideal gas in the free length, spread apart."""
    rng = np.random.default_rng(seed)
    length = n / packing
    gaps = 1 + (length - n) * rng.dirichlet(np.ones(n), frames)
    positions = (np.cumsum(gaps, axis=1) + length * rng.random((frames, 1))) % length
    return positions[..., None], [length]


def rod_mixture(
    lengths: Array, packing: float, frames: int, seed: int
) -> tuple[Array, list[float]]:
    """Exact samples of rods of these lengths, in any order. Their entropy is that of equal rods."""
    rng = np.random.default_rng(seed)
    ring, order = lengths.sum() / packing, rng.random((frames, len(lengths))).argsort(axis=1)
    gaps = (ring - lengths.sum()) * rng.dirichlet(np.ones(len(lengths)), frames)
    centres = np.cumsum(gaps + lengths[order], axis=1) - lengths[order] / 2
    positions = np.take_along_axis(centres, order.argsort(axis=1), axis=1)
    return ((positions + ring * rng.random((frames, 1))) % ring)[..., None], [ring]


def hard_rod_structure_factor(q: Array, packing: float) -> Array:
    """Exact for infinitely many rods, whose gaps are independent."""
    neighbour = np.exp(1j * q) / (1 - 1j * q * (1 / packing - 1))
    return ((1 + neighbour) / (1 - neighbour)).real


def ginibre_structure_factor(q: Array) -> Array:
    """At density 1 / pi."""
    return -np.expm1(-(q**2) / 4)


def ginibre_entropy() -> float:
    """A plasma at coupling 2, with energy -gamma / 2 and free energy 1 - ln(2 pi) / 2."""
    return math.log(2 * math.pi) / 2 - 1 - np.euler_gamma / 2


def hard_rod_entropy(n: float, packing: float) -> float:
    """From Z = L (L - N)^(N - 1) / N!."""
    return (1 - 1 / n) * math.log1p(-packing)


def carnahan_starling_entropy(packing: float) -> float:
    return -packing * (4 - 3 * packing) / (1 - packing) ** 2


def sphere_mixture_entropy(packing: float, diameters: Array) -> float:
    """Boublik's, and Mansoori, Carnahan, Starling and Leland's. There is a diameter per sphere."""
    m1, m2, m3 = (np.mean(diameters**power) for power in (1, 2, 3))
    a, b, free = m1 * m2 / m3, m2**3 / m3**2, 1 - packing
    return float(-3 * a * packing / free - b * packing / free**2 - (b - 1) * math.log(free))


def henderson_disk_entropy(packing: float) -> float:
    """From Z = (1 + packing^2 / 8) / (1 - packing)^2."""
    return 7 / 8 * math.log1p(-packing) - 9 / 8 * packing / (1 - packing)


def fluid(
    n: int, dim: int, density: float, temperature: float | None, frames: int, seed: int
) -> tuple[Array, list[float]]:
    """Lennard-Jones particles cut off at half the box or, with no temperature, unit spheres."""
    length = (n / density) ** (1 / dim)
    side = math.ceil(n ** (1 / dim) - 1e-9)
    rng = np.random.default_rng(seed)
    sites = np.indices((side,) * dim).reshape(dim, -1)[:, rng.permutation(side**dim)[:n]]
    if temperature is None and length / side <= 1:
        raise ValueError("too dense to start from a simple lattice")
    columns = np.zeros((3, n))
    columns[:dim] = sites * length / side
    beta = 0.0 if temperature is None else 1 / temperature
    _metropolis(columns, dim, length, beta, 1, 3000, rng)  # melts the lattice
    return _metropolis(columns, dim, length, beta, frames, 20, rng), [length] * dim


@reordering_kernel
def _particle_energy(columns: Array, i: int, point: Array, length: float, beta: float) -> float:
    x0, y0, z0, total = point[0], point[1], point[2], 0.0
    for j in range(columns.shape[1]):
        x, y, z = columns[0, j] - x0, columns[1, j] - y0, columns[2, j] - z0
        x -= length * np.rint(x / length)
        y -= length * np.rint(y / length)
        z -= length * np.rint(z / length)
        squared = x * x + y * y + z * z
        sixth = 1 / (squared * squared * squared)
        energy = 4 * beta * sixth * (sixth - 1) if beta > 0 else 1e6 * (squared < 1)
        total += energy if (j != i) & (squared < length * length / 4) else 0.0
    return total


@reordering_kernel
def _metropolis(
    columns: Array,
    dim: int,
    length: float,
    beta: float,
    frames: int,
    apart: int,
    rng: np.random.Generator,
) -> Array:
    n = columns.shape[1]
    stored, point = np.empty((frames, n, dim)), np.empty(3)
    for frame in range(frames):
        for move in range(apart * n):
            i = move % n
            point[:] = columns[:, i]
            before = _particle_energy(columns, i, point, length, beta) if beta > 0 else 0.0
            for axis in range(dim):
                point[axis] += 0.35 * (rng.random() - 0.5)
            if rng.random() < np.exp(before - _particle_energy(columns, i, point, length, beta)):
                columns[:, i] = point
        stored[frame] = columns[:dim].T % length
    return stored
