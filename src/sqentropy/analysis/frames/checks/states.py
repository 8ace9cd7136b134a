"""Whether the frames are of one state, as their densities tell."""

import math
from array import array
from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.frames import Batch
from sqentropy.core.wording import Caveat

_LEAST_DIFFERENCE = 0.003  # it moves a dense liquid's entropy by 1%
_SIGNIFICANT = 4.0  # deviations of a single frame, since the frames may be correlated
# At constant pressure the density's relative variance is S(0) / N. A run may be too slow to show
# that, so a liquid's S(0) is always allowed for. Parts of a few frames are allowed a larger one,
# and where particles come and go, that of the difference between two frames of a gas.
_LIQUID, _FEW_FRAMES, _EXCHANGE = 0.02, 0.3, 2.0
_FRAMES_FOR_SPREAD = 5
# Where S is below the first in the longest waves, S(0) is at most the second times as large.
_INCOMPRESSIBLE, _RISE = 0.2, 1.4
_MOST_MEASURED = 8  # frames


class Densities:
    def __init__(self) -> None:
        self._logs, self._counts, self._numbers = array("d"), array("q"), array("q")
        self._file_starts: list[int] = []
        self._fewest, self._most, self._is_closed = math.inf, 0, True

    def add(self, batch: Batch) -> None:
        count, n, _ = batch.positions.shape
        if batch.starts_file:
            self._file_starts.append(len(self._logs))
        self._logs.append(math.log(n / batch.volume))
        self._counts.append(count)
        self._numbers.append(batch.numbers[0] if batch.numbers else 0)
        self._fewest, self._most = min(self._fewest, n), max(self._most, n)
        self._is_closed &= all(batch.periodic)

    def check(self, sample: Sequence[Batch]) -> Caveat | None:
        """Compares the files, then the two parts of the run that differ most, then all frames."""
        logs, counts = np.array(self._logs), np.array(self._counts)
        if len(logs) < 2 or np.ptp(logs) < _LEAST_DIFFERENCE:
            return None
        before = np.cumsum(counts)[:-1]
        excess = np.cumsum(counts * (logs - np.average(logs, weights=counts)))[:-1]
        step = int(np.argmax(excess**2 / (before * (counts.sum() - before)))) + 1
        return (
            self._compare(logs, counts, self._file_starts[1:])
            or self._compare(logs, counts, [step])
            or self._check_range(logs, sample)
        )

    def _check_range(self, logs: NDArray[np.float64], sample: Sequence[Batch]) -> Caveat | None:
        """A ramp, or a file for each of many states, spreads more than the fluid's S(0) allows."""
        # K normal values span about 2 sqrt(2 ln K) deviations, and hardly ever 3 more.
        widest = (2 * math.sqrt(2 * math.log(len(logs))) + 3) / math.sqrt(self._fewest)
        is_fixed = self._is_closed and self._fewest == self._most
        if not is_fixed or np.ptp(logs) < widest * math.sqrt(_LIQUID):
            return None
        s = np.mean([_longest_waves(frame) for frame in sample[-_MOST_MEASURED:]])
        if s > _INCOMPRESSIBLE or np.ptp(logs) < widest * math.sqrt(max(_RISE * s, _LIQUID)):
            return None
        return self._warning({int(row): logs[row] for row in (logs.argmin(), logs.argmax())}, "in")

    def _compare(
        self, logs: NDArray[np.float64], counts: NDArray[np.int64], cuts: list[int]
    ) -> Caveat | None:
        starts = [0, *cuts]
        sizes = np.add.reduceat(counts, starts)
        if not cuts or (len(cuts) > 1 and np.median(sizes) < 2):  # a file for each frame
            return None
        means = np.add.reduceat(logs * counts, starts) / sizes
        residuals = logs - np.repeat(means, [b - a for a, b in pairwise([*starts, len(logs)])])
        variance = counts @ residuals**2 / max(counts.sum() - len(starts), 1)
        low, high = int(means.argmin()), int(means.argmax())
        shortest = min(sizes[low], sizes[high])
        is_steady = self._is_closed and variance < 1e-12 and shortest > 1
        if not is_steady:
            unseen = _FEW_FRAMES if self._fewest == self._most else _EXCHANGE
            variance += (_LIQUID + unseen * min(_FRAMES_FOR_SPREAD / shortest, 1)) / self._fewest
        if means[high] - means[low] < max(_SIGNIFICANT * math.sqrt(variance), _LEAST_DIFFERENCE):
            return None
        return self._warning({starts[part]: means[part] for part in (low, high)}, "from")

    def _warning(self, logs: dict[int, float], where: str) -> Caveat:
        first, second = (
            f"{math.exp(logs[row]):.4g} {where} frame {self._numbers[row]}" for row in sorted(logs)
        )
        return Caveat(
            "several_states",
            f"the frames differ in density, which is {first} and {second}. They are not one "
            "state, and their pooled structure has the entropy of neither: analyse each state "
            "by itself",
        )


def _longest_waves(frame: Batch) -> float:
    """The mean of S(q) over the modes with one period along one or two edges."""
    fractions = frame.fractions()[0]
    indices = [m for m in product((-1, 0, 1), repeat=fractions.shape[1]) if m > (0,) * len(m)]
    phases = (2 * np.pi * fractions @ m for m in indices if np.count_nonzero(m) < 3)
    return float(np.mean([abs(np.exp(1j * each).sum()) ** 2 for each in phases])) / len(fractions)
