"""Whether the box suits the particles: one too small folds them together, and one too large
leaves a gap."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from sqentropy.analysis.frames.checks.neighbours import Neighbours
from sqentropy.core.boxes import ball_volume
from sqentropy.core.wording import Caveat, option

_CHANCE = 1e-6
# No periodic packing keeps all its particles this many mean spacings apart.
_WIDEST_PACKING = 1.2
_WIDER, _ROUNDING = 1.5, 0.98
_THINNEST_GAP = 0.005  # of the box
_FEWEST_MISSING = 8  # particles that the gap would hold
_RIVAL_GAPS = 60
_FEWEST_RIVALS = 5


def check_folding(frame: Neighbours, number: int) -> str | None:
    """Whether pairs that meet only across the boundary come closer than any that meet directly.

    In the right box the two kinds are alike, whether or not the coordinates are wrapped.
    """
    if not any(frame.periodic):
        return None
    tree = KDTree(frame.positions, balanced_tree=False)
    closest = float(tree.query(frame.positions, [2])[0].min())
    inner, outer = _ROUNDING * closest, _WIDER * closest
    if closest > _WIDEST_PACKING * frame.spacing:
        radii = np.array([inner, outer]) / frame.spacing
        folded, pairs = ball_volume(radii, frame.dim) * frame.n / 2
    elif 0 < closest < (outer := min(outer, frame.reach)):
        if not (folded := frame.pairs_within(inner)):
            return None
        pairs = frame.pairs_within(outer)
    else:
        return None
    direct = (tree.count_neighbors(tree, outer) - frame.n) / 2
    share = direct / max(pairs, direct + 1)
    if folded * math.log1p(-share) > math.log(_CHANCE):
        return None
    return Caveat(
        "wrong_box",
        f"the box does not fit the positions, so the result is wrong: in frame {number} no two "
        f"particles lie within {closest:.3g}, but many do once they are wrapped into the box. "
        f"Check {option('box')}, its unit, and whether the system is periodic",
    )


def check_gaps(fractions: NDArray[np.float64], cell: NDArray[np.float64], n: int) -> str | None:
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
                "uniform fluid at this density: check the box, and look for walls or a surface. "
                f"For a single layer, give {option('dim', 2)}",
            )
    return None
