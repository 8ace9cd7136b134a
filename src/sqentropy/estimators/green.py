"""Green's formula: h = -(density / 2) times the integral over space of g ln g - g + 1."""

from sqentropy.estimators.estimate import Convention, Estimate
from sqentropy.estimators.integrands import green_term
from sqentropy.estimators.jackknife import in_convention
from sqentropy.structure.accumulators import PairStructure


def green_formula(structure: PairStructure, convention: Convention) -> float:
    """`paper` gives each particle N neighbours, and `refined` the N - 1 that it has."""
    pairs = structure.pairs
    neighbours = pairs.n if convention == "paper" else pairs.n - 1
    g = pairs.mean / pairs.ideal * (pairs.n - 1) / neighbours
    return float(-neighbours / (2 * pairs.volume) * (green_term(g) * pairs.bin_volumes).sum())


def excess_entropy(structure: PairStructure, convention: Convention = "refined") -> Estimate:
    return in_convention("green", green_formula, structure, convention)
