"""Green's formula: h = -(density / 2) times the integral over space of g ln g - g + 1."""

from sqentropy.estimators.estimate import Convention, Estimate
from sqentropy.estimators.formulas.ensemble import refined_entropy
from sqentropy.estimators.integrands import green_term
from sqentropy.estimators.jackknife import jackknife
from sqentropy.structure.accumulators import PairStructure


def as_published(structure: PairStructure, _: Convention) -> float:
    """The paper gives each particle N neighbours, and not the N - 1 that it has."""
    pairs = structure.pairs
    g = pairs.mean / pairs.ideal * (pairs.n - 1) / pairs.n
    return float(-pairs.n / (2 * pairs.volume) * (green_term(g) * pairs.bin_volumes).sum())


def excess_entropy(structure: PairStructure, convention: Convention = "refined") -> Estimate:
    if convention == "refined":
        return refined_entropy(structure, "green")
    return jackknife(as_published, structure, convention)
