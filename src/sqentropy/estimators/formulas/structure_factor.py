"""The paper's formula: h = (1/2N) times the sum over wavevectors of ln S - S + 1."""

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.estimators.estimate import Convention, Estimate
from sqentropy.estimators.formulas.ensemble import refined_entropy
from sqentropy.estimators.formulas.integrands import structure_term
from sqentropy.estimators.formulas.jackknife import jackknife
from sqentropy.structure.accumulators import ModeSums, PairStructure


def mode_sum(terms: NDArray[np.float64], modes: ModeSums) -> float:
    """Sum the terms over q and -q, and divide by 2N, as the paper does."""
    total = terms.sum()
    if modes.dim == 1:
        total -= (terms[0] + terms[-1]) / 2  # the trapezoid rule
    return float(total / modes.n)


def positive_structure_factor(modes: ModeSums) -> NDArray[np.float64]:
    s = modes.mean
    if not (s > 0).all():
        raise InputError(f"S(q) is not positive at q = {modes.grid[np.argmin(s > 0)]:.4g}")
    return s


def _as_published(structure: PairStructure, convention: Convention) -> float:
    terms = structure_term(positive_structure_factor(structure.modes))
    return mode_sum(terms, structure.modes)


def excess_entropy(structure: PairStructure, convention: Convention = "refined") -> Estimate:
    if convention == "refined":
        positive_structure_factor(structure.modes)
        return refined_entropy(structure, "structure_factor")
    return jackknife(_as_published, structure, convention)
