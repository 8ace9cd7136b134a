"""Green's formula: h = -(density / 2) times the integral over space of g ln g - g + 1."""

from sqentropy.estimators.estimate import Convention, Estimate
from sqentropy.estimators.formulas.ensemble import refined_entropy
from sqentropy.estimators.formulas.integrands import green_term
from sqentropy.estimators.formulas.jackknife import jackknife
from sqentropy.structure.accumulators import PairStructure


def green_formula(structure: PairStructure, convention: Convention) -> float:
    """On the plain histogram. `paper` gives each particle N neighbours, not the N - 1 it has."""
    pairs = structure.pairs
    neighbours = pairs.n if convention == "paper" else pairs.n - 1
    g = pairs.mean / pairs.ideal * (pairs.n - 1) / neighbours
    return float(-neighbours / (2 * pairs.volume) * (green_term(g) * pairs.bin_volumes).sum())


def excess_entropy(structure: PairStructure, convention: Convention = "refined") -> Estimate:
    if convention == "refined":
        return refined_entropy(structure, "green")
    return jackknife(green_formula, structure, convention)
