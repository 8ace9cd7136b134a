"""Starting frames, from a lattice or at random, that are unlike the rest of a run."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.wording import Caveat, option

# Kolmogorov and Smirnov's distance passes this, over the root of the sample size, once in 10^6.
_CRITICAL = 2.7
_LEAST_DISTANCE = 0.2


@dataclass(frozen=True)
class Glance:
    """What is kept of a frame."""

    number: int
    starts_file: bool
    nearest: NDArray[np.float64]
    """The distance from each particle to its nearest neighbour."""
    spacing: float


def check_starts(glances: Sequence[Glance]) -> str | None:
    if len(glances) < 2:
        return None
    later = [glance for glance in glances[len(glances) // 2 :] if not glance.starts_file]
    later = later or [glances[-1]]
    leading = list(takewhile(lambda glance: _is_odd(glance, later), glances))
    restarts = [g for g in glances[len(leading) + 1 :] if g.starts_file and _is_odd(g, later)]
    if not leading and not restarts:
        return None
    named = [f"frame {glance.number}" for glance in (*leading[:1], *restarts[:5])]
    if len(leading) > 1:
        named[0] += f" to frame {leading[-1].number}"
    advice = "drop the start of each file"
    if not restarts:
        advice = f"start later, with {option('frames', f'{leading[-1].number + 1}:')} or more"
    return Caveat(
        "odd_start",
        f"{', '.join(named)}: the distances between neighbours are unlike those of later frames, "
        f"as in a start from a lattice or at random. This distorts the result: {advice}",
    )


def _is_odd(glance: Glance, later: Sequence[Glance]) -> bool:
    # A change of volume alone is no oddity, whether or not the distances follow it.
    scaled = [other.nearest * glance.spacing / other.spacing for other in later]
    choices = [other.nearest for other in later], scaled
    distance = min(_distance(glance.nearest, np.concatenate(each)) for each in choices)
    # Neighbours come in pairs, and the later frames may be no better than one.
    sizes = np.array([len(glance.nearest), len(later[-1].nearest)]) / 2
    return distance > max(_CRITICAL * float(np.sqrt(np.sum(1 / sizes))), _LEAST_DISTANCE)


def _distance(first: NDArray[np.float64], second: NDArray[np.float64]) -> float:
    """The largest difference of two distributions, once they may shift by 1%, as rounding does."""
    first, second = np.sort(first), np.sort(second)
    return max(
        float(
            np.max(
                np.arange(1, len(a) + 1) / len(a) - np.searchsorted(b, a * 1.01, "right") / len(b)
            )
        )
        for a, b in ((first, second), (second, first))
    )
