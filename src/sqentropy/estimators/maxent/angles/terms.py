"""The angular terms: f_m(r1) f_n(r2) T_k(cos angle), for each particle and each two of its bonds.

There are two radial functions f, and T_k is a Chebyshev polynomial. A triple (c, a, b) names the
types of the centre and of the two ends, with a <= b. Only some triples have terms.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly, chebvander
from numpy.typing import NDArray
from scipy.linalg import block_diag

from sqentropy.core.jit import inline
from sqentropy.estimators.maxent.mixture import type_pairs
from sqentropy.estimators.maxent.reweighting import Array

Triple = tuple[int, int, int]

ORDERS = 7
POWERS = 8  # the room for a polynomial, so that two fill whole vectors
# The prior size of the term of order k is this over k + 1, in kT. Common models of silicon, silica
# and one-site water have terms of 2 to 8.
_PRIOR_SIZE = 10.0
# The most that an angle may attract, in kT for each unit of the radial functions.
_PULL = 0.05
# Bond lengths at which that is checked, from 0 at the reach to 1 at the core.
_CHECKED_LENGTHS = (0.25, 0.5, 0.75, 1.0)


class Bonding(NamedTuple):
    """By the two types: f is level inside `inner` and 0 beyond `outer`, which is 0 for no bond.

    The term (m, n, k) of ends a and b about c is number places[c, a, b, m, n] + k, if that is not
    negative.
    """

    inner: Array
    outer: Array
    places: NDArray[np.int32]


@inline
def radial_functions(r: float, inner: float, outer: float) -> tuple[float, float]:
    """Both peak at about 1. They fade out within the core, or overlaps could attract."""
    t = min(max((outer - r) / (outer - inner), 0.0), 1.0)
    bump = t * t * min(max(5 * r / inner - 4, 0.0), 1.0)
    return 6.75 * bump * (1 - t), 2 * bump * t


def all_triples(types: int) -> tuple[Triple, ...]:
    return tuple((c, a, b) for c in range(types) for a, b in type_pairs(types))


def size_of(triple: Triple) -> int:
    return ORDERS * (3 if triple[1] == triple[2] else 4)


@dataclass(frozen=True, eq=False)
class AngleTerms:
    inner: Array
    outer: Array
    triples: tuple[Triple, ...]
    freedom: float = 1.0
    """Less than 1 holds the terms back."""

    def __len__(self) -> int:
        return sum(map(size_of, self.triples))

    @cached_property
    def bonding(self) -> Bonding:
        types, first = len(self.inner), 0
        places, bonded = np.full((*[types] * 3, 2, 2), -ORDERS, np.int32), np.zeros_like(self.outer)
        for c, a, b in self.triples:
            order = np.array([[0, 1], [1, 2]] if a == b else [[0, 1], [2, 3]])
            places[c, a, b], places[c, b, a] = first + ORDERS * order, first + ORDERS * order.T
            bonded[[c, c, a, b], [a, b, c, c]] = 1
            first += size_of((c, a, b))
        return Bonding(self.inner, self.outer * bonded, places)

    def polynomials(self, coefficients: Array) -> NDArray[np.float32]:
        """The factors of the powers of the cosine, indexed by c, a, b, m, n and the power."""
        powers = [
            np.pad(cheb2poly(unit[: k + 1]), (0, POWERS - 1 - k))
            for k, unit in enumerate(np.eye(ORDERS))
        ]
        padded = np.pad(coefficients, (0, ORDERS))
        terms = padded[self.bonding.places[..., None] + np.arange(ORDERS)]
        return (terms @ np.array(powers)).astype(np.float32)

    def prior(self) -> Array:
        return np.diag(((np.arange(len(self)) % ORDERS + 1) / (_PRIOR_SIZE * self.freedom)) ** 2)

    def stability_limits(self) -> tuple[Array, Array]:
        """(A, b) such that A @ coefficients + b >= 0 leaves no angle more than slightly attractive.

        A crowd's angles outnumber its pairs, so attraction between them would beat any wall.
        """
        radial = np.array([radial_functions.py_func(2 - t, 1, 2) for t in _CHECKED_LENGTHS])
        angles = chebvander(np.cos(np.linspace(0, np.pi, 2 * ORDERS - 1)), ORDERS - 1)
        blocks, allowances = [], []
        for _, a, b in self.triples:
            products = np.kron(radial, radial)
            if a == b:
                products = np.add.reduceat(products, [0, 1, 3], axis=1)
                products = products[np.tri(len(radial), dtype=bool).ravel()]
            blocks.append(np.kron(products, angles))
            allowances.append(products.sum(axis=1).repeat(len(angles)) * _PULL * self.freedom)
        return block_diag(*blocks), np.concatenate(allowances)

    def abundance(self, shares: Array) -> Array:
        products = [shares[list(triple)].prod() for triple in self.triples]
        return np.repeat(products, [size_of(triple) for triple in self.triples])
