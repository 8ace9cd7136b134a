"""Green's formula on counted pairs, corrected for sampling bias."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma

from sqentropy.estimators.formulas.blocks import Sums
from sqentropy.estimators.formulas.merging import merged_starts
from sqentropy.estimators.formulas.noise import FOURTH_DIFFERENCE_GAIN, Noise
from sqentropy.estimators.formulas.terms import Terms

_NEEDED_PAIRS = 5.0  # in a bin: the usual least count for Poisson statistics
_WANTED_PAIRS = 100.0  # gives a bin's g to 10%
_WANTED_NEAR_CONTACT = 10.0  # fewer where g is steep, so that the bins stay narrow
_FIRST_SHELL = 1.5  # mean spacings, about the first minimum of a liquid's g(r)


class GreenFormula:
    """-(g ln g - g + 1) by bin, with digamma for the logarithm to remove the bias of counting."""

    def __init__(
        self, total: Sums, noise: Noise, edges: NDArray[np.float64], spacing: float
    ) -> None:
        # Narrow bins forget as fast as the shortest waves do, or faster.
        self._noise, self._doubt = float(noise.values[-1]), 0.0
        self._frames = float(total["frames"])
        self._repeats = self._noise * self._frames
        r = (edges[:-1] + edges[1:]) / 2
        ideal = total["ideal_pairs"].reshape(len(r), -1)
        rarest = ideal[:, ideal.any(axis=0)].min(axis=1) / (2 * self._repeats)
        # Structure is sharp at contact and broad further out. In wider bins than these, the
        # counts of a liquid are no longer Poisson's.
        wanted = _WANTED_PAIRS * (1 + (r / spacing) ** 4)
        if noise.independent:
            # Each bin's correction is then sure, so narrower bins can follow the steps of g.
            wanted = np.minimum(
                wanted, _WANTED_NEAR_CONTACT * (1 + (r / (_FIRST_SHELL * spacing)) ** 6)
            )
        # Chosen to be well under the width of a liquid's peaks, which broaden with r.
        widths = np.clip(r / 50, spacing / 40, spacing / 12)
        # A bin across the edge of a hard core would hide the step in g, and so raise the entropy.
        core = int(np.argmax(total["pairs"].any(axis=(1, 2))))
        parts = [slice(0, core), slice(core, None)] if core else [slice(0, None)]
        self._starts = np.concatenate(
            [
                part.start
                + merged_starts(r[part], rarest[part], _NEEDED_PAIRS, wanted[part], widths[part])
                for part in parts
            ]
        )
        bounds = edges[np.append(self._starts, len(r))]
        self._grid = (bounds[:-1] + bounds[1:]) / 2
        if noise.doubts[-1]:
            self._measure_repeats(total)
        # A bin of width w feels the waves up to pi / w alike, and the long ones are slow.
        slow = (noise.values[:-1] - self._noise) @ np.diff(noise.edges, prepend=0) * self._frames
        self._bin_repeats = np.clip(self._repeats + slow * np.diff(bounds) / np.pi, 1, self._frames)

    def _measure_repeats(self, total: Sums) -> None:
        """Settle how often a pair is counted again, midway between two limits.

        The shortest waves in S(q) give the upper one. The scatter between neighbouring bins, which
        is finer still, gives the lower.
        """
        outer = self._starts[len(self._starts) // 3 :]
        counts, ideal = (
            np.add.reduceat(total[name].sum(axis=(1, 2)) / 2, outer)
            for name in ("pairs", "ideal_pairs")
        )
        squares = np.diff(counts / ideal, 4) ** 2 * ideal[2:-2] / FOURTH_DIFFERENCE_GAIN
        most = self._repeats
        least = float(np.clip(squares.mean(), 1, most)) if len(squares) else 1.0
        self._repeats = (least + most) / 2
        self._doubt = ((most - least) / (most + least)) ** 2

    def terms(self, sums: Sums) -> Terms:
        counts, ideal, bulk = (
            np.add.reduceat(sums[name], self._starts)
            for name in ("pairs", "ideal_pairs", "bulk_pairs")
        )
        # Ordered pairs count each pair of one species twice, and correlated frames repeat pairs.
        unit = self._bin_repeats[:, None, None] * (1 + np.eye(counts.shape[1]))
        seen, expected = counts / unit, np.where(ideal > 0, ideal, 1) / unit
        g = seen / expected
        log_g = np.where(seen > 0, digamma(np.maximum(seen, 1e-9)) - np.log(expected), 0)
        weights = bulk / (2 * sums["particles"].sum())
        shares = ideal / np.maximum(ideal.sum(axis=(1, 2), keepdims=True), 1e-300)
        shares *= weights[:, None, None]
        # The two halves of the matrix are the same counts, so their errors add linearly.
        variance = shares**2 * (2 - np.eye(counts.shape[1])) / expected
        # The broad features of g, to which the entropy responds, outlast those of single bins.
        linear = (variance * (g * log_g**2 - (seen > 0) / expected)).sum(axis=(1, 2))
        correction = (shares * (seen > 0) / (2 * expected)).sum()
        return Terms(
            grid=self._grid,
            values=g,
            errors=np.sqrt(seen) / expected,
            weights=weights,
            terms=-(shares * (g * log_g - g + 1)).sum(axis=(1, 2)),
            linear_variances=linear * self._noise * self._frames / self._bin_repeats,
            square_variances=(variance * (seen > 0) / (2 * expected)).sum(axis=(1, 2)),
            correction_variance=self._doubt * float(correction) ** 2,
            noise=self._noise,
        )
