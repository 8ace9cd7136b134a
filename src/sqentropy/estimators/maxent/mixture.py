"""One potential for each pair of types. A single species is a mixture of one type."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from sqentropy.estimators.maxent.basis import PairBasis
from sqentropy.estimators.maxent.reweighting import Array

Kinds = NDArray[np.uint8]


class JoinedBins(NamedTuple):
    """The `Bins` of all pairs, end to end. The first three are indexed by the two types."""

    scale: Array
    offset: Array
    last: Array
    first: NDArray[np.uint32]
    values: Array
    wall: Array


def type_pairs(types: int) -> list[tuple[int, int]]:
    return list(combinations_with_replacement(range(types), 2))


def kinds_of(shares: Array, n: int) -> Kinds:
    """The kind of each of n particles, which stand in order of kind. No kind is left out."""
    counts = np.diff(np.round(n * np.cumsum(shares)).astype(int), prepend=0).clip(1)
    counts[counts.argmax()] -= counts.sum() - n
    return np.repeat(np.arange(len(shares), dtype=np.uint8), counts)


def pair_shares(shares: Array) -> Array:
    """The share of all pairs that each pair of types has, in a large system."""
    return np.array([shares[a] * shares[b] * (1 + (a != b)) for a, b in type_pairs(len(shares))])


@dataclass(frozen=True, eq=False)
class Mixture:
    """A basis for each of `type_pairs`. Their coefficients stand end to end in one vector."""

    pairs: tuple[PairBasis, ...]
    shares: Array
    """Each type's share of the particles, or for molecules its sites per molecule."""

    @classmethod
    def of(cls, basis: "PairBasis | Mixture") -> "Mixture":
        return basis if isinstance(basis, Mixture) else cls((basis,), np.ones(1))

    def __len__(self) -> int:
        return sum(map(len, self.pairs))

    @property
    def cutoff(self) -> float:
        return max(basis.cutoff for basis in self.pairs)

    def split(self, vector: Array) -> list[Array]:
        return np.split(vector, np.cumsum([len(basis) for basis in self.pairs])[:-1])

    def spread(self, per_pair: Array) -> Array:
        """Repeat each pair's value for all of its coefficients."""
        return np.repeat(per_pair, [len(basis) for basis in self.pairs])

    def table(self, coefficients: Array) -> Array:
        """u in each bin. It is 0 in the last bin of every pair."""
        parts = zip(self.pairs, self.split(coefficients), strict=True)
        return np.concatenate([basis.table(part) for basis, part in parts])

    @cached_property
    def bins(self) -> JoinedBins:
        types = len(self.shares)
        scale, offset, last = np.empty((3, types, types))
        firsts, first_bin, first_function = [], 0, 0
        for (a, b), basis in zip(type_pairs(types), self.pairs, strict=True):
            both = [a, b], [b, a]
            scale[both], offset[both] = basis.bins.scale, first_bin + max(basis.bins.offset, 0)
            firsts.append(basis.bins.first + np.uint32(first_function))
            first_bin, first_function = first_bin + len(basis.edges), first_function + len(basis)
            last[both] = first_bin - 1
        values = np.concatenate([basis.bins.values for basis in self.pairs])
        wall = np.concatenate([basis.bins.wall for basis in self.pairs])
        return JoinedBins(scale, offset, last, np.concatenate(firsts), values, wall)

    def prior(self) -> Array:
        return block_diag(*(basis.prior() for basis in self.pairs))

    def stability_limits(self, density: float, dim: int, pure: Array) -> tuple[Array, Array]:
        """(A, b) such that A @ coefficients + b >= 0 lets neither the whole nor a kind collapse.

        `pure` has a row for each kind of particle, with the number of its sites of each type.
        Unlike pairs have no limit of their own, as they attract strongly in a molten salt.
        """
        limits = [basis.stability_limit(density, dim) for basis in self.pairs]
        rows, allowances = block_diag(*(row for row, _ in limits)), [b for _, b in limits]
        compositions = [self.shares, *pure] if len(pure) > 1 else [self.shares]
        weights = np.array([pair_shares(sites) for sites in compositions])
        return weights @ rows, weights @ allowances
