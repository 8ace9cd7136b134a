"""The potential from which the fit starts."""

import numpy as np

from sqentropy.core.errors import InputError
from sqentropy.estimators.bridge.choice import DIMENSIONS
from sqentropy.estimators.bridge.doubts import doubts
from sqentropy.estimators.bridge.limits import SHORTEST_REACH
from sqentropy.estimators.bridge.solution import REACH, from_pairs
from sqentropy.estimators.maxent.basis import PairBasis
from sqentropy.estimators.maxent.mixture import Mixture, pair_shares
from sqentropy.estimators.maxent.reweighting import Array

_LEAST_G = 1e-4


def starting_potential(mixture: Mixture, features: Array, density: float, dim: int) -> Array:
    parts = mixture.split(features / mixture.spread(pair_shares(mixture.shares)))
    if len(parts) == 1:
        bridged = bridged_guess(mixture.pairs[0], features, density, dim)
        if bridged is not None:
            return bridged
    pairs = zip(mixture.pairs, parts, strict=True)
    return np.concatenate([first_guess(basis, part, density, dim) for basis, part in pairs])


def first_guess(basis: PairBasis, features: Array, density: float, dim: int) -> Array:
    """The repulsive part of -ln g(r), which is close for liquids and never collapses."""
    g = np.maximum(features / basis.dilute_features(density, dim), _LEAST_G)
    first_shell = basis.peaks <= basis.core + density ** (-1 / dim)
    # The first knot that comes near the peak, as noise may put the peak itself anywhere.
    rise = int(np.argmax(g >= 0.9 * g[first_shell].max()))
    return np.where(np.arange(len(g)) < rise, np.log(g[rise] / g), 0)


def bridged_guess(basis: PairBasis, features: Array, density: float, dim: int) -> Array | None:
    """The potential that the hard-core bridge finds, unless it is in doubt or would collapse."""
    spacing, weights = density ** (-1 / dim), density / 2 * basis.outer_weights(dim)
    # The g that is straight between the knots and has these features.
    hats, dilute = basis.hats(), basis.dilute_features(density, dim)
    at_knots = 1 + np.linalg.solve(weights @ hats.T, features - dilute)
    g = (1 + (at_knots - 1) @ hats).clip(0) * (basis.bins.wall == 0)
    edges = basis.edges[basis.edges <= REACH * spacing].clip(0) / spacing
    if dim not in DIMENSIONS or edges[-1] < SHORTEST_REACH:
        return None
    try:
        solution = from_pairs(edges, g[: len(edges) - 1], dim)
    except InputError:
        return None
    if solution is None or any(doubts(solution, dim)):
        return None
    r = basis.peaks / spacing
    least = np.maximum(features / dilute / 4, _LEAST_G)
    potential = (solution.log_cavity(r) - np.log(np.maximum(at_knots, least))) * (r < edges[-1])
    attraction, allowance = basis.stability_limit(density, dim)
    return potential if attraction @ potential + allowance > 0 else None
