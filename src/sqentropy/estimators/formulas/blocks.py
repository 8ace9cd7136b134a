"""Sums over consecutive frames, in a bounded number of blocks, and the error that they give."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.series import autocovariances, correlation_time

Sums = dict[str, NDArray[Any]]

MAX_BLOCKS = 64  # a long run keeps 32 to 64, which give its error to about 12%


@dataclass(frozen=True)
class BlockError:
    stderr: float
    correlation: float
    """How many blocks count as one independent block."""


class Blocks:
    """When all blocks are full, neighbours merge in pairs and new blocks are twice as long."""

    def __init__(self) -> None:
        self._sums: list[Sums] = []
        self._frames: list[int] = []
        self._length = 1
        self._in_time_order = True

    @classmethod
    def of_independent(cls, blocks: list[Sums]) -> "Blocks":
        """Finished blocks, which hold their `frames` and have no order in time."""
        whole = cls()
        whole._sums, whole._frames = blocks, [int(block["frames"]) for block in blocks]
        whole._in_time_order = False
        return whole

    def __len__(self) -> int:
        return len(self._frames)

    @property
    def filled(self) -> int:
        """The frames in the block that is being filled."""
        return self._frames[-1] % self._length if self._frames else 0

    @property
    def room(self) -> int:
        """The most frames that the next `add` may bring."""
        return self._length - self.filled

    def add(self, frames: int, sums: Sums) -> None:
        if self.filled:
            self._sums[-1] = _joined(self._sums[-1], sums)
            self._frames[-1] += frames
        else:
            self._sums.append(sums)
            self._frames.append(frames)
        if len(self) == MAX_BLOCKS and not self.filled:
            self._length *= 2
            self._sums = list(map(_joined, self._sums[::2], self._sums[1::2]))
            self._frames = [self._length] * len(self._sums)

    def total(self) -> Sums:
        """The sums over all frames, of whatever every frame supplied."""
        total = self._sums[0]
        for sums in self._sums[1:]:
            total = _joined(total, sums)
        return total

    def joined_into(self, count: int) -> "Blocks":
        """The same frames in this many blocks, which are taken as independent."""
        groups = np.array_split(np.arange(len(self)), count)
        return self.of_independent([reduce(_joined, (self._sums[i] for i in g)) for g in groups])

    def _influences(self, estimate: Callable[[Sums], float]) -> tuple[NDArray[Any], NDArray[Any]]:
        """Each block's share of the frames, and how far it pulls the estimate."""
        total = self.total()
        without = [estimate({key: total[key] - sums[key] for key in total}) for sums in self._sums]
        shares = np.array(self._frames) / sum(self._frames)
        return shares, (1 - shares) * (estimate(total) - np.array(without))

    def bias(self, estimate: Callable[[Sums], float]) -> float:
        """The jackknife's measure of a bias that falls as one over the number of frames."""
        return -float(self._influences(estimate)[1].sum())

    def error(self, estimate: Callable[[Sums], float]) -> BlockError:
        """The jackknife error, widened by the correlation between neighbouring blocks."""
        (shares, influence), count = self._influences(estimate), len(self)
        influence -= shares * influence.sum()
        correlation = _correlation_time(influence) if self._in_time_order else 1.0
        variance = influence @ influence * correlation * count / max(count - correlation, 1)
        return BlockError(math.sqrt(variance), correlation)


def _joined(first: Sums, second: Sums) -> Sums:
    return {key: first[key] + second[key] for key in first if key in second}


def _correlation_time(series: NDArray[np.float64]) -> float:
    """It is 1 unless neighbours are correlated beyond chance."""
    covariances = autocovariances(series)
    if covariances[0] == 0 or covariances[1] < covariances[0] / math.sqrt(len(series)):
        return 1.0
    return correlation_time(covariances, falling=True)
