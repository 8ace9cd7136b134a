"""Hernando's formula: Green's, plus the mode sum of ln S - S + 1 + (S - 1)^2 / 2."""

from sqentropy.estimators.estimate import Convention, Estimate
from sqentropy.estimators.green import green_formula
from sqentropy.estimators.integrands import ring_term
from sqentropy.estimators.jackknife import in_convention
from sqentropy.estimators.structure_factor import mode_sum, positive_structure_factor
from sqentropy.structure.accumulators import PairStructure


def _formula(structure: PairStructure, convention: Convention) -> float:
    terms = ring_term(positive_structure_factor(structure.modes))
    return green_formula(structure, convention) + mode_sum(terms, structure.modes, convention)


def excess_entropy(structure: PairStructure, convention: Convention = "refined") -> Estimate:
    positive_structure_factor(structure.modes)
    return in_convention("hernando", _formula, structure, convention)
