"""A closed formula in either convention, with its standard error."""

from collections.abc import Callable

import numpy as np

from sqentropy.estimators.estimate import Convention, Estimate, check_convention, jackknife_error
from sqentropy.estimators.formulas.ensemble import refined_entropy
from sqentropy.structure.accumulators import PairStructure

Formula = Callable[[PairStructure, Convention], float]


def jackknife(formula: Formula, structure: PairStructure, convention: Convention) -> Estimate:
    """A formula on the pooled sums, with the error that leaving out each block shows."""
    blocks = np.flatnonzero(structure.samples).tolist()
    partial = [formula(structure.without(block), convention) for block in blocks if len(blocks) > 1]
    return Estimate(formula(structure, convention), jackknife_error(partial))


def in_convention(
    method: str, formula: Formula, structure: PairStructure, convention: Convention
) -> Estimate:
    """`paper` is the plain formula. `refined` is what `trajectory --method` gives."""
    check_convention(convention)
    if convention == "paper":
        return jackknife(formula, structure, convention)
    return refined_entropy(structure, method)
