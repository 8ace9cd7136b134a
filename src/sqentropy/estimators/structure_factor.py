"""The paper's formula: h = (1/2N) times the sum over wavevectors of ln S - S + 1."""

import numpy as np
from numpy.typing import NDArray

from sqentropy.errors import InputError
from sqentropy.estimators.estimate import Convention, Estimate
from sqentropy.estimators.integrands import structure_term
from sqentropy.estimators.jackknife import in_convention
from sqentropy.structure.accumulators import ModeSums, PairStructure


def mode_sum(terms: NDArray[np.float64], modes: ModeSums, convention: Convention) -> float:
    """Sum the terms over q and -q, and divide by 2N."""
    total = terms.sum()
    if convention == "paper" and modes.dim == 1:
        total -= (terms[0] + terms[-1]) / 2  # the trapezoid rule
    return float(total / modes.n)


def positive_structure_factor(modes: ModeSums) -> NDArray[np.float64]:
    s = modes.mean
    if not (s > 0).all():
        raise InputError(f"S(q) is not positive at q = {modes.grid[np.argmin(s > 0)]:.4g}")
    return s


def _formula(structure: PairStructure, convention: Convention) -> float:
    terms = structure_term(positive_structure_factor(structure.modes))
    return mode_sum(terms, structure.modes, convention)


def excess_entropy(structure: PairStructure, convention: Convention = "refined") -> Estimate:
    positive_structure_factor(structure.modes)
    return in_convention("structure_factor", _formula, structure, convention)
