"""Whether the angles between short bonds are those that g(r) alone would give.

In Kirkwood's superposition, two neighbours of a particle take each angle in proportion to g at
their own distance. Simple liquids follow that roughly. Silicon, germanium and the oxygens of water
have far fewer triangles, and more angles near the tetrahedral one.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sqentropy.analysis.frames.checks.advice import Advice
from sqentropy.analysis.frames.checks.neighbours import Neighbours
from sqentropy.core.boxes import ball_volume, box_widths
from sqentropy.core.wording import Caveat
from sqentropy.structure.distances import count_in_shells

Array = NDArray[np.float64]

_SHORT_BONDS = 2  # per particle
_ANGLES = np.radians(np.arange(2.5, 180, 5))
_NARROW, _WIDE = math.radians(75), math.radians(120)  # between these, an angle is open
_SHELLS, _REACH = 55, 2.2  # mean spacings
_ENOUGH_PARTICLES = 6000
# The contrast is the odds of open against narrow angles, over those that g(r) gives. Models of
# liquid silicon and germanium have 1.6 to 26, and the first peak of g at 0.90 to 0.96 spacings.
# A row holds a range of that peak, the most that simple fluids showed there, and the least that is
# worth a warning. The first row that fits applies, and only the last to mixtures and to 2D.
_CONTRASTS = ((0.87, 0.96, 1.3, 1.5), (0.0, 1.0, 1.5, 1.85), (0.0, math.inf, 2.5, 4.0))
_SIGNIFICANT = 3.0  # standard errors


class Contrast(NamedTuple):
    value: float
    log_error: float
    peak: float


def check_angles(frames: Sequence[Neighbours], worth: float, advice: Advice) -> Caveat | None:
    """Each frame is `worth` this share of an independent one."""
    if (found := contrast(frames, worth)) is None:
        return None
    usual, least = next(row[2:] for row in _CONTRASTS if row[0] <= found.peak <= row[1])
    if found.value < max(least, usual * math.exp(_SIGNIFICANT * found.log_error)):
        return None
    return Caveat(
        "directional_bonds",
        f"the bonding is directional: near neighbours favour open angles over triangles "
        f"{found.value:.2g} times as much as g(r) accounts for. That is seen in silicon and "
        "germanium, in one site of a molecule, such as water's oxygen, and in a salt without its "
        f"types. Pairs miss this order, so the entropy is too high: {advice.for_angles()}",
    )


def contrast(frames: Sequence[Neighbours], worth: float) -> Contrast | None:
    dim, types = frames[0].dim, max(int(frame.kinds.max()) for frame in frames) + 1
    step = math.ceil(sum(len(frame.centres) for frame in frames) / _ENOUGH_PARTICLES)
    frames, worth = frames[::-step], min(worth * step, 1)
    distances = np.concatenate([frame.distances / frame.spacing for frame in frames])
    longest = float(np.sort(distances, axis=None)[_SHORT_BONDS * len(distances)])
    if dim == 1 or math.isinf(longest):
        return None
    a, b, cosines, ends = map(
        np.concatenate, zip(*(_corners(frame, longest, types) for frame in frames), strict=True)
    )
    r, g = _pair_distribution(frames, types)
    apart = np.sqrt((a**2 + b**2)[:, None] - 2 * (a * b)[:, None] * np.cos(_ANGLES))
    shells = np.minimum(apart / (2 * r[0]), len(r)).astype(np.intp)
    weights = np.r_[g, np.ones((1, types**2))][shells, ends[:, None]] * np.sin(_ANGLES) ** (dim - 2)
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    bounds = [0, _NARROW, _WIDE]
    expected = np.histogram(_ANGLES, bounds, weights=weights.sum(axis=0))[0] * worth + 0.5
    seen = np.histogram(np.arccos(np.clip(cosines, -1, 1)), bounds)[0] * worth + 0.5
    top = np.maximum(g[:, 0] - 0.8 * g[:, 0].max(), 0)
    peak = float(top @ r / top.sum()) if dim == 3 and types == 1 and top.any() else math.inf
    narrow, wide = seen / expected
    # The error is that of counts as many as a usual liquid's, and not of the few that were seen.
    counts = np.maximum(seen, expected * [0.5, 0])
    return Contrast(wide / narrow, math.sqrt(np.sum(1 / counts)), peak)


def _corners(frame: Neighbours, longest: float, types: int) -> tuple[Array, ...]:
    """For each two short bonds of one particle: their lengths, cosine and the types at the ends."""
    lengths, (nearer, farther) = frame.distances / frame.spacing, np.triu_indices(6, 1)
    rows, pairs = np.nonzero((lengths[:, farther] < longest) & (lengths[:, nearer] > 0))
    one, other = (rows, nearer[pairs]), (rows, farther[pairs])
    u, v = (frame.steps[end] @ frame.batch.cell / frame.spacing for end in (one, other))
    ends = frame.kinds[frame.others[one]] * types + frame.kinds[frame.others[other]]
    return lengths[one], lengths[other], (u * v).sum(axis=1) / (lengths[one] * lengths[other]), ends


def _pair_distribution(frames: Sequence[Neighbours], types: int) -> tuple[Array, Array]:
    """Distances in mean spacings, and g with a column for each two types."""
    width = _REACH / _SHELLS
    halves = (box_widths(frame.batch.cell).min() / (2 * frame.spacing) for frame in frames)
    edges = width * np.arange(min(max(int(min(halves) / width), 1), _SHELLS) + 1)
    counts, partners = np.zeros((len(edges) - 1, types, types)), np.zeros((types, types))
    for frame in frames:
        if min(box_widths(frame.batch.cell)) >= 2 * edges[-1] * frame.spacing:
            layout = frame.fractions[None], frame.batch.cell / frame.spacing, width, len(counts)
            counts += count_in_shells(*layout, frame.kinds, types, periodic=frame.batch.periodic)
            sizes = np.bincount(frame.kinds, minlength=types)
            partners += (np.outer(sizes, sizes) - np.diag(sizes)) / frame.n
    ideal = np.diff(ball_volume(edges, frames[0].dim))[:, None] * partners.ravel()
    return edges[1:] - width / 2, counts.reshape(len(ideal), -1) / np.maximum(ideal, 1e-300)
