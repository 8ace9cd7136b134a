"""The entropy of free, classical motion, in k_B. Units are kelvin, daltons and angstroms."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.constants import angstrom, atomic_mass, hbar, k

_QUANTUM = hbar**2 / (k * atomic_mass * angstrom**2)  # kelvin, for a dalton and an angstrom


def thermal_wavelength(mass: ArrayLike, temperature: float) -> NDArray[np.float64]:
    """h / sqrt(2 pi m k T)."""
    return np.sqrt(math.tau * _QUANTUM / (np.asarray(mass, dtype=float) * temperature))


def rotational_temperatures(moments: ArrayLike) -> NDArray[np.float64]:
    """hbar^2 / (2 I k)."""
    return _QUANTUM / (2 * np.asarray(moments, dtype=float))


def translation(mass: ArrayLike, density: float, temperature: float) -> NDArray[np.float64]:
    """Sackur and Tetrode's 5/2 - ln(density wavelength^3)."""
    return 2.5 - math.log(density) - 3 * np.log(thermal_wavelength(mass, temperature))


def mixing(shares: ArrayLike) -> float:
    """-sum of x ln x."""
    return abs(float(np.dot(shares, np.log(shares))))


def rotation(moments: ArrayLike, symmetry_number: int, temperature: float) -> float:
    """Of a rigid body with a moment for each axis about which it turns: none, two or three."""
    warmth = temperature / rotational_temperatures(moments)
    if not len(warmth):
        return 0.0
    constant = math.sqrt(math.pi) if len(warmth) == 3 else 1
    return float(np.sum(1 + np.log(warmth)) / 2) + math.log(constant / symmetry_number)
