"""The potential from which the fit starts."""

import numpy as np

from sqentropy.analysis.rhnc.checks import check_dimension, check_reach, check_solution
from sqentropy.bound.model.basis import PairBasis
from sqentropy.bound.model.mixture import Mixture, pair_shares
from sqentropy.bound.model.reweighting import Array
from sqentropy.core.errors import InputError
from sqentropy.estimators.bridge.solution import REACH, from_pairs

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
    first_shell = basis.knots[:-1] <= basis.core + density ** (-1 / dim)
    # The first knot that comes near the peak, as noise may put the peak itself anywhere.
    rise = int(np.argmax(g >= 0.9 * g[first_shell].max()))
    return np.where(np.arange(len(g)) < rise, np.log(g[rise] / g), 0)


def bridged_guess(basis: PairBasis, features: Array, density: float, dim: int) -> Array | None:
    """The potential of `--method rhnc`, or None where that would refuse, warn or collapse."""
    spacing, weights = density ** (-1 / dim), density / 2 * basis.outer_weights(dim)
    # The g that is straight between the knots and has these features.
    hats, dilute = basis.hats(), basis.dilute_features(density, dim)
    at_knots = 1 + np.linalg.solve(weights @ hats.T, features - dilute)
    g = (1 + (at_knots - 1) @ hats).clip(0) * (basis.bins.wall == 0)
    edges = basis.edges[basis.edges <= REACH * spacing].clip(0) / spacing
    try:
        check_dimension(dim)
        check_reach(edges[-1])
        solution = from_pairs(edges, g[: len(edges) - 1], dim)
    except InputError:
        return None
    if solution is None or any(check_solution(solution, dim)):
        return None
    r = basis.knots[:-1] / spacing
    least = np.maximum(features / dilute / 4, _LEAST_G)
    potential = (solution.log_cavity(r) - np.log(np.maximum(at_knots, least))) * (r < edges[-1])
    attraction, allowance = basis.stability_limit(density, dim)
    return potential if attraction @ potential + allowance > 0 else None
