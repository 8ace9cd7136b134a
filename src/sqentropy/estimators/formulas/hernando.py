"""Hernando's formula: Green's, plus the mode sum of ln S - S + 1 + (S - 1)^2 / 2."""

from sqentropy.estimators.estimate import Convention, Estimate
from sqentropy.estimators.formulas.ensemble import refined_entropy
from sqentropy.estimators.formulas.green import green_formula
from sqentropy.estimators.formulas.integrands import ring_term
from sqentropy.estimators.formulas.jackknife import jackknife
from sqentropy.estimators.formulas.structure_factor import mode_sum, positive_structure_factor
from sqentropy.structure.accumulators import PairStructure


def _as_published(structure: PairStructure, convention: Convention) -> float:
    terms = ring_term(positive_structure_factor(structure.modes))
    return green_formula(structure, convention) + mode_sum(terms, structure.modes)


def excess_entropy(structure: PairStructure, convention: Convention = "refined") -> Estimate:
    if convention == "refined":
        positive_structure_factor(structure.modes)
        return refined_entropy(structure, "hernando")
    return jackknife(_as_published, structure, convention)
