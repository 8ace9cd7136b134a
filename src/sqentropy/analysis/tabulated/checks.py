"""Reasons not to trust the entropy of a table."""

from collections.abc import Iterator

import numpy as np

from sqentropy.analysis.curve import Curve
from sqentropy.analysis.messages import (
    CHECK_DENSITY,
    STEALTHY_MODES,
    STEALTHY_S,
    bragg_peaks,
    stealthy,
)
from sqentropy.analysis.tabulated.integral import EMPTY_CORE
from sqentropy.core.boxes import ball_volume
from sqentropy.core.wording import Caveat, option
from sqentropy.estimators.crystals import CRYSTAL_PEAK
from sqentropy.estimators.formulas.level import level_beyond
from sqentropy.io.structure_table import StructureTable

_LEVEL_TOLERANCE = 0.008
_GAP_SHARE = 0.01
_UPTURN, _UPTURN_SHARE = 3.0, 0.02
# A liquid's first peak is at least a twentieth of its position wide.
_CRYSTAL_WIDTH = 0.03
# In a liquid, the first peak's q is about 7 over the mean spacing, and its r about that spacing.
_LEAST_PEAK_Q = 2.0
_LEAST_PEAK_R = 0.3


def check_level(table: StructureTable, level: float | None = None) -> Iterator[str]:
    """Whether the function ends at 1. Unless it is known, the level is that of the last third."""
    level = level or level_beyond(table.x[-1] - np.ptp(table.x) / 3, table.x, table.y)
    if abs(level - 1) > _LEVEL_TOLERANCE:
        name = "S(q)" if table.kind == "sq" else "g(r)"
        yield Caveat(
            "level_of_s" if table.kind == "sq" else "level_of_g",
            f"the tail of {name} lies at {level:.3f}, not 1, so the entropy depends on its range: "
            "check the normalisation",
        )


def check_sign(table: StructureTable) -> Iterator[str]:
    if table.kind == "gr" and (least := table.y.min()) < -EMPTY_CORE:
        yield Caveat(
            "negative_g", f"g(r) is negative in places, down to {least:.3g}: read as 0 there"
        )


def check_structure_curve(curve: Curve) -> Iterator[str]:
    q, s = curve.grid, curve.values[:, 0, 0]
    modes_below = ball_volume(q[0] / (2 * np.pi), curve.dim) / (2 * curve.density)
    gap = modes_below * (np.log(s[0]) - s[0] + 1)
    if -gap > _GAP_SHARE * abs(curve.terms.sum()):
        yield (
            Caveat(
                "low_q_missing",
                f"low q is missing: the gap below q = {q[0]:.3g} is left out, and would add about "
                f"{gap:.2g} if S stayed at {s[0]:.3g}",
            )
        )
    upturn = curve.terms[np.minimum.accumulate(s) > 1].sum()
    if s[0] > _UPTURN and s.min() < 1 and -upturn > _UPTURN_SHARE * abs(curve.terms.sum()):
        yield (
            Caveat(
                "forward_scattering",
                f"S rises to {s[0]:.3g} at small q, which adds {upturn:.2g}: if that is forward "
                f"scattering, or the shape of the sample, cut it off with {option('q_min')}",
            )
        )
    if curve.weights[s < STEALTHY_S].sum() > STEALTHY_MODES:
        yield stealthy(q[s < STEALTHY_S][-1])
    peak = _main_peak(curve)
    if peak and (s[peak] > CRYSTAL_PEAK[curve.dim] or (s[peak] > 2 and _is_narrow(curve, peak))):
        yield bragg_peaks(q[peak], s[peak])
    if peak and s[:peak].min() < 0.7 and q[peak] * curve.spacing < _LEAST_PEAK_Q:
        sign = _about_density(f"the density looks too high for a first peak at q = {q[peak]:.3g}")
        yield Caveat(sign.code, f"{sign}, and that q is 2π over a wavelength")
    if (lowest := _least_smoothed_transform(curve)) < -1:
        yield _about_density(f"the density is too low for this S(q), as g(0) would be {lowest:.3g}")


def check_pair_curve(curve: Curve, has_core: bool) -> Iterator[str]:
    r, g = curve.grid, curve.values[:, 0, 0]
    pairs_below = ball_volume(r[0], curve.dim) * curve.density / 2
    if not has_core and pairs_below > _GAP_SHARE * abs(curve.terms.sum()) and r[0] > r[1] - r[0]:
        yield Caveat(
            "small_r_missing",
            f"small r is missing: the table starts at r = {r[0]:.3g}, where g is {g[0]:.3g}",
        )
    peak = _main_peak(curve)
    if peak and g[peak:].min() < 0.85 and r[peak] < _LEAST_PEAK_R * curve.spacing:
        yield _about_density(
            f"the density looks too low for a liquid with its peak at r = {r[peak]:.3g}"
        )
    if (lowest := _least_smoothed_transform(curve)) < -1:
        yield _about_density(
            f"the density is too high for this g(r), as S(0) would be {lowest:.3g}"
        )


def _about_density(sign: str) -> Caveat:
    return Caveat("wrong_density", f"{sign}: {CHECK_DENSITY}")


def _main_peak(curve: Curve) -> int:
    """The row of the highest peak that follows a dip below 1, or 0 if there is none."""
    values = curve.values[:, 0, 0]
    after_dip = np.where(np.minimum.accumulate(values) < 1, values, 0)
    peak = int(after_dip.argmax())
    return peak if after_dip[peak] > 1.1 and peak < len(values) - 1 else 0


def _is_narrow(curve: Curve, peak: int) -> bool:
    """Whether the peak is sharp at half of its height above 1."""
    values = curve.values[:, 0, 0]
    below = np.flatnonzero(values < (1 + values[peak]) / 2)
    left, right = below[below < peak], below[below > peak]
    if not len(left) or not len(right):
        return False
    return bool(curve.grid[right[0]] - curve.grid[left[-1]] < _CRYSTAL_WIDTH * curve.grid[peak])


def _least_smoothed_transform(curve: Curve) -> float:
    """g(0) from S(q), or S(0) from g(r), smoothed by Gaussians. No system makes it negative."""
    deviation = 2 * curve.weights * (curve.values[:, 0, 0] - 1)
    widths = curve.grid[-1] / 2.0 ** np.arange(2, 8, 0.5)
    return min(1 + float(deviation @ np.exp(-((curve.grid / width) ** 2))) for width in widths)
