"""The block jackknife, which gives a formula its error and removes its bias."""

from collections.abc import Callable

import numpy as np

from sqentropy.estimators.estimate import Convention, Estimate, check_convention, jackknife_error
from sqentropy.structure.accumulators import PairStructure

Formula = Callable[[PairStructure, Convention], float]


def jackknife(formula: Formula, structure: PairStructure, convention: Convention) -> Estimate:
    """A formula on the pooled sums. `refined` also removes any bias that falls as 1 / samples."""
    check_convention(convention)
    whole = formula(structure, convention)
    blocks = np.flatnonzero(structure.samples).tolist()
    if len(blocks) < 2:
        return Estimate(whole, np.nan)
    partial = np.array([formula(structure.without(block), convention) for block in blocks])
    if convention == "refined":
        kept = 1 - structure.samples[blocks] / structure.samples.sum()
        whole += float((kept * (whole - partial)).sum())
    return Estimate(whole, jackknife_error(partial))
