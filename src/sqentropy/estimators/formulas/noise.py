"""The noise of a mean over frames: its variance, relative to that of one frame."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

TINY = 1e-30  # keeps logarithms finite, and is far below any rounding of S
# Fourth differences of white noise have this many times its variance.
FOURTH_DIFFERENCE_GAIN = 70  # 1 + 16 + 36 + 16 + 1


@dataclass(frozen=True, eq=False)
class Noise:
    """The noise in bands of q that each hold twice the modes of the one below."""

    edges: NDArray[np.float64]
    """Between the bands."""
    values: NDArray[np.float64]
    doubts: NDArray[np.float64]
    """The relative variance of each value. It is 0 where the frames are independent."""

    @classmethod
    def of_independent(cls, frames: int) -> "Noise":
        return cls(np.empty(0), np.array([1 / frames]), np.zeros(1))

    @property
    def independent(self) -> bool:
        return not self.doubts.any()

    def band(self, q: NDArray[np.float64]) -> NDArray[np.intp]:
        return np.searchsorted(self.edges, q)

    def at(self, q: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.values[self.band(q)]
