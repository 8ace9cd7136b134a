"""Reasons not to trust the entropy of a trajectory, as its modes show them."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma, gammainccinv

from sqentropy.analysis.frames.powers import Powers
from sqentropy.analysis.frames.speckle import Noise, Speckle
from sqentropy.analysis.messages import STEALTHY_MODES, STEALTHY_S, bragg_peaks, stealthy
from sqentropy.core.wording import Caveat, method, option
from sqentropy.estimators.crystals import CRYSTAL_PEAK
from sqentropy.estimators.formulas.shells import shell_numbers

_FALSE_ALARMS = 1e-3
_BLOCKS_FOR_DRIFT = 16
_PATCHES_PER_AXIS = 8
_ANISOTROPY_SHARE = 0.03
_NEGLIGIBLE = 0.005
_SIGNIFICANT = 4.0  # standard errors


def check_drift(blocks: int, correlation: float) -> Iterator[str]:
    if blocks >= _BLOCKS_FOR_DRIFT and correlation > blocks / 5:
        yield (
            Caveat(
                "drift",
                "the structure drifts, or the run is not much longer than its correlation time, so "
                f"the error may be too small: leave out the equilibration with {option('frames')}",
            )
        )


def check_presence(spectrum: Powers, frames: int) -> Iterator[str]:
    if absent := frames - min(speckle.frames for speckle in spectrum.speckles):
        yield (
            Caveat(
                "absent_type",
                f"a type is absent from {absent} of the {frames} frames, so its sampling bias is "
                "not fully corrected and the value is too low",
            )
        )


def check_modes(spectrum: Powers, noise: Noise, spacing: float) -> Iterator[str]:
    """Peaks and holes in the S(q) of any species."""
    q = spectrum.first_modes.q
    # Nothing but long waves can have this many particles in step without a lattice.
    is_long = q * spacing < np.pi
    found: dict[str, str] = {}
    for speckle in spectrum.plentiful:
        s, n = speckle.mean, speckle.particles / speckle.frames
        speckle_peak = gammainccinv(1 / noise.values, _FALSE_ALARMS / n) * noise.values
        # A single mode gets twice the room of a shell's mean, or more if speckle needs it.
        tall = s > CRYSTAL_PEAK[speckle.modes.dim] * np.maximum(2, speckle_peak)[noise.band(q)]
        if (tall & ~is_long).any():
            peak = np.argmax(s * (tall & ~is_long))
            found["bragg"] = bragg_peaks(q[peak], s[peak])
        if (tall & is_long).any():
            peak = np.argmax(s * (tall & is_long))
            found["uneven"] = Caveat(
                "uneven",
                f"the particles fill the box unevenly (S = {s[peak]:.3g} at q = {q[peak]:.3g}), "
                "and every method assumes a uniform system: look for clusters, an interface, "
                "empty space or a wrong box",
            )
        empty = s < STEALTHY_S
        by_chance = STEALTHY_S * len(q) * noise.values.max()
        many = min(STEALTHY_MODES * n, len(q) / 2)
        if empty.sum() > many + 3 * by_chance + 2 * (by_chance > 1e-3):
            found["stealthy"] = stealthy(np.median(q[empty]) * 2 ** (1 / speckle.modes.dim))
    yield from found.values()


def check_isotropy(
    spectrum: Powers, noise: Noise, entropy: float, by_shells: bool = True
) -> Iterator[str]:
    """Whether averaging over directions, `by_shells` or otherwise, hides much of the order."""
    q = spectrum.first_modes.q
    if spectrum.first_modes.dim == 1 or not spectrum.plentiful:
        return
    shells, patches = shell_numbers(q, q.min()), _patches(spectrum.first_modes.indices)
    parts = [_hidden(speckle, shells, patches, noise) for speckle in spectrum.plentiful]
    particles = sum(speckle.particles / speckle.frames for speckle in spectrum.speckles)
    hidden, variance = np.sum(parts, axis=0)
    error = _SIGNIFICANT * math.sqrt(variance) / particles
    if -hidden / particles > max(error, _ANISOTROPY_SHARE * abs(entropy), _NEGLIGIBLE):
        advice = f"use {option('average', 'modes')}"
        if not by_shells:
            advice += f" with {method('structure_factor')}, as this method may miss it"
        yield Caveat(
            "anisotropic",
            "S(q) is anisotropic, and averaging it over shells hides an entropy of "
            f"{hidden / particles:.2g} or more: with many frames, {advice}",
        )


def _patches(indices: NDArray[np.int32]) -> NDArray[np.intp]:
    """Number the modes by the small cube of the lattice that holds each."""
    patches = np.zeros(len(indices), dtype=np.intp)
    for axis in indices.T:
        side = max(2, int(np.abs(axis).max()) // _PATCHES_PER_AXIS)
        places = (axis - axis.min()) // side
        patches = patches * (int(places.max()) + 1) + places
    return patches


def _hidden(
    speckle: Speckle, shells: NDArray[np.intp], patches: NDArray[np.intp], noise: Noise
) -> tuple[float, float]:
    """The formula on S over its shell's mean, averaged in patches, and the variance of that."""
    s = speckle.mean
    s /= (np.bincount(shells, s) / np.maximum(np.bincount(shells), 1))[shells]
    sizes = np.bincount(patches)
    filled, sizes = sizes > 0, sizes[sizes > 0]
    means, q = (np.bincount(patches, values)[filled] / sizes for values in (s, speckle.modes.q))
    noises = noise.at(q)
    terms = np.log(means) - means + 1 - digamma(sizes / noises) + np.log(sizes / noises)
    corrections = np.bincount(noise.band(q), noises / 2, len(noise.values))
    return float(sizes @ terms), float(noises @ noises + corrections**2 @ noise.doubts)
