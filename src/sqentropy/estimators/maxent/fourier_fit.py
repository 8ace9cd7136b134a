"""Appendix C: the maximum-entropy model of a small ring, by reweighting ideal-gas samples.

A configuration weighs exp(-sum over m >= 1 of l_m |rho_m|^2 / N). At any l,
ln <exp(-sum l_m (|rho_m|^2 / N - S_m))> over the ideal gas is an upper bound on H - H_id.
"""

from dataclasses import dataclass

import numpy as np

from sqentropy.core.errors import InputError
from sqentropy.core.jit import reordering_kernel
from sqentropy.estimators.estimate import Estimate
from sqentropy.estimators.maxent.reweighting import Array, Tilt, Weights, tilt

MAX_STORED_VALUES = 200_000_000

# Fresh samples are not stored, so they come cheaper than those of the fit.
_FRESH_PER_FITTED = 4
_LEAST_FRESH = 1_000_000
_LEAST_EFFECTIVE_FRESH = 20
_CHUNK = 1 << 14
_RIDGES = (1.0, 0.1, 0.01, 0.0)


@dataclass(frozen=True)
class FourierFit:
    """The multipliers l_m, the S(q_m) that they give, and the excess entropy per particle.

    `excess` comes from fresh samples. `excess_in_sample` is the minimum itself, which is biased
    low. `ridge` is 0 unless the sample was too small to fit every mode freely.
    """

    multipliers: Array
    structure: Array
    excess: Estimate
    excess_in_sample: Estimate
    effective_samples: float
    effective_samples_in_sample: float
    ridge: float


def gaussian_multipliers(structure: Array) -> Array:
    """The paper's approximation, l = 1/S - 1."""
    return 1 / structure - 1


def fit_fourier_modes(structure: Array, n: int, samples: int, seed: int) -> FourierFit:
    """Fit the first modes of a ring of `n` particles to `structure`, their S(q_m) from m = 1."""
    modes = len(structure)
    if n < 2 or modes < 1 or not np.all(structure > 0):
        raise InputError("the fit needs at least 2 particles, and a positive S at 1 mode or more")
    if not modes < samples <= MAX_STORED_VALUES // modes:
        raise InputError(
            f"{modes} modes take from {modes + 1:,} to {MAX_STORED_VALUES // modes:,} samples, "
            f"not {samples:,}"
        )
    rng = np.random.default_rng(seed)
    residuals = _ideal_residuals(rng, structure, n, samples)
    fit, ridge = _least_restrained_fit(residuals, structure)
    fitted_structure = structure + fit.weights.shares @ residuals
    del residuals

    chunks = -(-max(_FRESH_PER_FITTED * samples, _LEAST_FRESH) // _CHUNK)
    energies = [
        _ideal_residuals(rng, structure, n, _CHUNK) @ fit.multipliers for _ in range(chunks)
    ]
    fresh = Weights.from_logarithms(-np.concatenate(energies))
    if fresh.effective_size < _LEAST_EFFECTIVE_FRESH:
        raise InputError(
            f"only {fresh.effective_size:.0f} ideal-gas samples resemble this structure at "
            f"N = {n}: take more samples, or use trajectory_bound, which samples the model itself"
        )
    return FourierFit(
        multipliers=fit.multipliers,
        structure=fitted_structure,
        excess=Estimate(fresh.log_mean / n, fresh.log_mean_stderr / n),
        excess_in_sample=Estimate(fit.weights.log_mean / n, fit.weights.log_mean_stderr / n),
        effective_samples=fresh.effective_size,
        effective_samples_in_sample=fit.weights.effective_size,
        ridge=ridge,
    )


def _least_restrained_fit(residuals: Array, structure: Array) -> tuple[Tilt, float]:
    """Loosen a pull towards the Gaussian result while there is an effective sample per mode.

    With fewer, the target may lie outside the sample's convex hull, and no minimum exists.
    """
    guess = gaussian_multipliers(structure)

    def restrained(start: Array, ridge: float) -> Tilt:
        stiffness = np.diag(ridge * structure**2)
        return tilt(residuals, start, stiffness, -stiffness @ guess)

    best = restrained(guess, _RIDGES[0]), _RIDGES[0]
    for ridge in _RIDGES[1:]:
        fit = restrained(best[0].multipliers, ridge)
        if not fit.converged or fit.weights.effective_size < len(structure):
            break
        best = fit, ridge
    return best


def _ideal_residuals(rng: np.random.Generator, structure: Array, n: int, samples: int) -> Array:
    residuals = np.empty((samples, len(structure)))
    for first in range(0, samples, _CHUNK):
        rows = residuals[first : first + _CHUNK]
        _fill_power(2 * np.pi * rng.random((len(rows), n)), rows)
        rows -= structure
    return residuals


@reordering_kernel
def _fill_power(angles: Array, power: Array) -> None:
    """|rho_m|^2 / N of each row of angles, by repeated rotation."""
    n = angles.shape[1]
    turn, phase = np.empty(n, np.complex128), np.empty(n, np.complex128)
    for sample in range(len(angles)):
        for j in range(n):
            turn[j] = complex(np.cos(angles[sample, j]), np.sin(angles[sample, j]))
            phase[j] = turn[j]
        for mode in range(power.shape[1]):
            rho = 0j
            for j in range(n):
                rho += phase[j]
                phase[j] *= turn[j]
            power[sample, mode] = (rho.real**2 + rho.imag**2) / n
