"""The structure-factor formula on measured S(q), corrected for sampling bias.

The mean of n independent outer products of amplitudes is a Wishart matrix, whose ln det lies
below that of the true S by a known amount. For one species that is digamma(n) - ln n.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma, polygamma

from sqentropy.core.errors import InputError
from sqentropy.core.wording import option
from sqentropy.estimators.formulas.blocks import Sums
from sqentropy.estimators.formulas.merging import merged_starts
from sqentropy.estimators.formulas.noise import TINY, Noise
from sqentropy.estimators.formulas.terms import Terms

# Shells with fewer amplitudes than this are joined, up to a width of this share of their q.
_WANTED_AMPLITUDES = 100.0  # gives a shell's S to 10%
_WIDEST = 0.02  # under half the width of a liquid's first peak
_SHELLS_PER_SPACING = 4  # to the box's least q: a choice, finer than any peak that it can hold
# Past this many shells, each is wider in proportion to its q. That bounds their number.
_EVEN_SHELLS = 2000  # where a shell is 0.05% of its q wide

# Single modes need no shells with this many independent frames, if they are few enough to keep.
FRAMES_FOR_MODES = 100  # gives a mode's S to 10%
MOST_SPARE_MODES = 1 << 14  # 8 MB in 64 blocks


def shell_numbers(q: NDArray[np.float64], smallest_q: float) -> NDArray[np.intp]:
    """The thin shell in which each wavenumber lies."""
    steps = q / (smallest_q / _SHELLS_PER_SPACING)
    beyond = _EVEN_SHELLS * (1 + np.log(np.maximum(steps / _EVEN_SHELLS, 1)))
    return np.rint(np.minimum(steps, beyond)).astype(np.intp)


class StructureFormula:
    """ln det S - tr S + k by shell, or by mode if `mode_q` is given.

    With `ring`, half of tr (S - 1)^2 is added, which makes it the term that Hernando adds to Green.
    """

    def __init__(
        self, total: Sums, noise: Noise, mode_q: NDArray[np.float64] | None, ring: bool
    ) -> None:
        self._noise, self._mode_q, self._ring = noise, mode_q, ring
        self._frames = float(total["frames"])
        self._species = species = len(total["particles"])
        if mode_q is None:
            self._filled = np.flatnonzero(total["shell_modes"])
            modes = total["shell_modes"][self._filled]
            q = total["shell_q"][self._filled] / modes
            amplitudes = modes / (self._frames * noise.at(q))
            needed = 1 if species == 1 else 2 * species
            self._starts = merged_starts(q, amplitudes, needed, _WANTED_AMPLITUDES, _WIDEST * q)
        else:
            self._order = np.argsort(mode_q, kind="stable")
            if species > 1 and noise.values.max() * 2 * species > 1:
                raise InputError(
                    f"{option('average', 'modes')} needs {2 * species} independent frames for "
                    f"{species} types: use {option('average', 'shells')}"
                )

    def _binned(self, sums: Sums) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        """Each bin's q, its modes summed over the frames, and its S."""
        if self._mode_q is None:
            q, modes, power, particles = (
                np.add.reduceat(sums[f"shell_{name}"][self._filled], self._starts)
                for name in ("q", "modes", "power", "particles")
            )
            q = q / np.maximum(modes, 1)
        else:
            q, power = self._mode_q[self._order], sums["mode_power"][self._order]
            modes, particles = np.full(len(q), sums["frames"]), sums["particles"][None]
        roots = np.sqrt(np.maximum(particles, 1))
        s = power / (roots[:, :, None] * roots[:, None, :])
        # Leaving a block out can empty a bin, or remove a rare species.
        return q, modes, s + (particles == 0)[:, :, None] * np.eye(self._species)

    def terms(self, sums: Sums) -> Terms:
        q, modes, s = self._binned(sums)
        k, noise = self._species, self._noise.at(q)
        n = np.maximum(modes / (self._frames * noise), k)
        weights = modes / sums["particles"].sum()
        levels = np.maximum(s[:, 0].real if k == 1 else np.linalg.eigvalsh(s), TINY)

        # Single modes give complex matrices. A shell's are real, with twice the degrees of freedom.
        is_real = self._mode_q is None
        shapes = n[:, None] - np.arange(k) * (0.5 if is_real else 1)
        bias = (digamma(shapes) - np.log(n)[:, None]).sum(axis=1)
        # The power of N particles has only 1 - 1/N of a Gaussian's variance.
        sparseness = np.minimum(sums["frames"] / np.maximum(sums["particles"], 1), 1).sum()
        bias += sparseness / (2 * (n + 1))
        trace, squares = levels.sum(axis=1), (levels**2).sum(axis=1)
        excess = (trace**2 + squares) / 2 if is_real else trace**2
        # tr (S - 1)^2, less what noise adds to it.
        distance = ((levels - 1) ** 2).sum(axis=1) - (excess - sparseness * squares / k) / (n + 1)

        terms = np.log(levels).sum(axis=1) - bias - trace + k
        linear, square = distance / n, polygamma(1, shapes).sum(axis=1) - k / n
        correction = np.bincount(self._noise.band(q), weights * bias, len(self._noise.values))
        if self._ring:
            terms += distance / 2
            linear = distance * np.maximum(distance, 0) / n
            square, correction = square / n, 0 * correction
        diagonal = np.einsum("bii->bi", s).real
        spread = diagonal[:, :, None] * diagonal[:, None, :] + s.real**2
        sensitivity = weights * np.maximum(distance, 1 / n)
        return Terms(
            grid=q,
            values=s.real,
            errors=np.sqrt(spread / (2 * n[:, None, None])),
            weights=weights,
            terms=weights * terms,
            linear_variances=weights**2 * linear,
            square_variances=weights**2 * square,
            correction_variance=float(correction**2 @ self._noise.doubts),
            noise=float(np.average(noise, weights=sensitivity)),
        )
