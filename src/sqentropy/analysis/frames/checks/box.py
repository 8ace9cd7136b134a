"""Whether the box suits the particles: one too small folds them together, and one too large
leaves a gap."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from sqentropy.core.boxes import ball_volume, box_widths
from sqentropy.core.frames import Batch
from sqentropy.core.wording import Caveat, option
from sqentropy.structure.distances import closest_approach, count_in_shells

_CHANCE = 1e-6
# No periodic packing keeps all its particles this many mean spacings apart.
_WIDEST_PACKING = 1.2
_REACH = 2.0  # mean spacings
_WIDER, _ROUNDING = 1.5, 0.98
_THINNEST_GAP = 0.005  # of the box
_FEWEST_MISSING = 8  # particles that the gap would hold
_RIVAL_GAPS = 60
_FEWEST_RIVALS = 5


def check_folding(batch: Batch) -> str | None:
    """Whether pairs that meet only across the boundary come closer than any that meet directly.

    In the right box the two kinds are alike, whether or not the coordinates are wrapped.
    """
    (_, n, dim), number = batch.positions.shape, batch.numbers[0]
    if not any(batch.periodic):
        return None
    fractions, spacing = batch.fractions(), (batch.volume / n) ** (1 / dim)
    reach = min([_REACH * spacing, *(box_widths(batch.cell)[list(batch.periodic)] / 2)])

    def pairs_within(radius: float, periodic: bool | tuple[bool, ...]) -> int:
        return int(count_in_shells(fractions, batch.cell, radius, 1, periodic=periodic).sum()) // 2

    widest = _WIDEST_PACKING * spacing
    closest = float(closest_approach(fractions, batch.cell, widest, periodic=False)[0, 0])
    if closest == widest:
        points = batch.positions[0]
        closest = float(KDTree(points, balanced_tree=False).query(points, [2])[0].min())
    inner, outer = _ROUNDING * closest, _WIDER * closest
    if closest > widest:
        folded, pairs = ball_volume(np.array([inner, outer]) / spacing, dim) * n / 2
    elif 0 < closest < (outer := min(outer, reach)):
        if not (folded := pairs_within(inner, batch.periodic)):
            return None
        pairs = pairs_within(outer, batch.periodic)
    else:
        return None
    direct = pairs_within(outer, False)
    share = direct / max(pairs, direct + 1)
    if folded * math.log1p(-share) > math.log(_CHANCE):
        return None
    return Caveat(
        "wrong_box",
        f"the box does not fit the positions, so the result is wrong: in frame {number} no two "
        f"particles lie within {closest:.3g}, but many do once they are wrapped into the box. "
        f"Check {option('box')}, its unit, and whether the system is periodic",
    )


def check_gaps(
    fractions: NDArray[np.float64], cell: NDArray[np.float64], n: int, may_be_flat: bool
) -> str | None:
    """Whether an empty slab is far wider than the next widest, which set the scale of chance.

    `fractions` are pooled from frames of `n` particles, which may hardly have moved.
    """
    for axis, values in enumerate(np.sort(fractions % 1, axis=0).T):
        gaps = np.sort(np.diff(values, append=values[0] + 1))[::-1]
        rivals = min(int(np.count_nonzero(gaps)) // 2, n // 2, _RIVAL_GAPS)
        if rivals < _FEWEST_RIVALS or gaps[0] < max(_THINNEST_GAP, _FEWEST_MISSING / n):
            continue
        # In an exponential tail these are independent, and alike.
        first, *others = -np.diff(gaps[: rivals + 2]) * np.arange(1, rivals + 2)
        if first > sum(others) * (_CHANCE ** (-1 / rivals) - 1) and gaps[0] > 1.5 * gaps[1]:
            return Caveat(
                "empty_gap",
                f"an empty gap crosses the box, taking {gaps[0]:.1%} of its edge {axis + 1} "
                f"(of length {np.linalg.norm(cell[axis]):.4g}), so the particles are not one "
                "uniform fluid at this density: check the box, and look for walls or a surface"
                + (f". For a single layer, give {option('dim', 2)}" if may_be_flat else ""),
            )
    return None
