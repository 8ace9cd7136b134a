"""Sums over independent realisations, from which S(q) and g(r) follow.

Realisation k always goes to block k mod BLOCKS, whichever shard holds it. So sums can be added
in any grouping, and the blocks serve the jackknife.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import ball_volume
from sqentropy.core.errors import InputError

BLOCKS = 16


@dataclass(frozen=True, eq=False)
class BlockSums:
    """A function on a grid, summed over realisations of N particles in a periodic cube."""

    n: int
    dim: int
    length: float
    grid: NDArray[np.float64]
    sums: NDArray[np.float64]  # one row per block
    samples: NDArray[np.int64]  # in each block

    def __add__(self, other: Self) -> Self:
        if type(other) is not type(self):
            return NotImplemented
        for name in ("n", "dim", "length", "grid"):
            ours, theirs = getattr(self, name), getattr(other, name)
            # Two kinds of processor may round a grid differently.
            if np.shape(ours) != np.shape(theirs) or not np.allclose(ours, theirs, 1e-12, 0):
                raise InputError(f"these sums cannot be added, because they differ in {name}")
        return replace(self, sums=self.sums + other.sums, samples=self.samples + other.samples)

    @property
    def volume(self) -> float:
        return self.length**self.dim

    @property
    def count(self) -> int:
        return int(self.samples.sum())

    @property
    def mean(self) -> NDArray[np.float64]:
        return self.sums.sum(axis=0) / self.count

    @property
    def stderr(self) -> NDArray[np.float64]:
        """The standard error of `mean`, from the scatter of the blocks."""
        used = self.samples > 0
        if used.sum() < 2:
            return np.full(self.sums.shape[1], np.nan)
        sizes = self.samples[used, None]
        scatter = (sizes * (self.sums[used] / sizes - self.mean) ** 2).sum(axis=0)
        return np.sqrt(scatter / ((len(sizes) - 1) * self.count))

    def without(self, block: int) -> Self:
        """All the other blocks, merged into one."""
        others = np.arange(len(self.samples)) != block
        return replace(
            self,
            sums=self.sums[others].sum(axis=0, keepdims=True),
            samples=self.samples[others].sum(keepdims=True),
        )


class ModeSums(BlockSums):
    """|rho(q)|^2 / N, whose mean is S(q). The grid is |q|, for one mode of each pair (q, -q)."""


class PairSums(BlockSums):
    """Pairs, each counted once, by their minimum-image distance. The grid is the bins' edges."""

    @property
    def bin_volumes(self) -> NDArray[np.float64]:
        return np.diff(volume_within(self.grid, self.length, self.dim))

    @property
    def ideal(self) -> NDArray[np.float64]:
        """The mean for N ideal particles, so that g = mean / ideal."""
        return self.n * (self.n - 1) / 2 * self.bin_volumes / self.volume


@dataclass(frozen=True, eq=False)
class PairStructure:
    """Both sums over the same realisations."""

    modes: ModeSums
    pairs: PairSums

    def __add__(self, other: "PairStructure") -> "PairStructure":
        return PairStructure(self.modes + other.modes, self.pairs + other.pairs)

    @property
    def samples(self) -> NDArray[np.int64]:
        return self.modes.samples

    def without(self, block: int) -> "PairStructure":
        return PairStructure(self.modes.without(block), self.pairs.without(block))


def volume_within(radii: NDArray[np.float64], length: float, dim: int) -> NDArray[np.float64]:
    """The part of a cube that lies within each radius of its centre.

    In 3D this holds only for radii up to half the edge, and for the corner's.
    """
    half = length / 2
    volume = ball_volume(radii, dim)
    if dim == 2:
        reach = np.maximum(radii, half)
        volume -= 4 * (reach**2 * np.arccos(half / reach) - half * np.sqrt(reach**2 - half**2))
    return np.minimum(volume, length**dim)
