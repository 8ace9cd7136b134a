"""Differential entropy by recursive copula splitting (Ariel and Louzoun, Entropy 22, 236)."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sqentropy.core.errors import InputError
from sqentropy.estimators.copula.dependence import (
    correlation_workspace,
    rank_correlations,
    separate_groups,
)
from sqentropy.estimators.copula.marginals import rank_columns
from sqentropy.estimators.copula.tree import SAMPLES_PER_DIMENSION, tree_entropy
from sqentropy.estimators.estimate import CONVENTIONS, Convention, Estimate, check_convention
from sqentropy.estimators.inputs import (
    MIN_SAMPLES,
    Support,
    allowed_ties,
    as_samples,
    support_limits,
)

MAX_SAMPLES = 2**31 - 1  # ranks are 32-bit integers
MAX_COLUMNS = 2000  # a choice: each node of the tree tests every pair of columns

_LARGE_TABLE = 4_000_000  # numbers; beyond it, the error comes from fewer and smaller parts
_ERROR_STREAM = 0xC0B  # any fixed seed serves
_SUSPECT_CORRELATION = 0.999  # a copy has 1, less rounding; an exact test follows


def fewest_samples(dimension: int) -> int:
    """Below this number, the tree would stop at its root and see no dependence at all."""
    return max(MIN_SAMPLES, SAMPLES_PER_DIMENSION * dimension)


def _refuse_duplicates(table: NDArray, ranks: NDArray) -> None:
    size, dimension = table.shape
    workspace = correlation_workspace(dimension)
    correlations = rank_correlations(ranks, np.arange(dimension), 0, size, workspace)
    for first, second in np.argwhere(np.triu(np.abs(correlations) > _SUSPECT_CORRELATION)):
        in_order = np.empty(size, table.dtype)
        in_order[ranks[first]] = table[:, second]
        if (in_order[1:] >= in_order[:-1]).all() or (in_order[1:] <= in_order[:-1]).all():
            raise InputError(
                f"column {second + 1} is a copy or a function of column {first + 1}, so the "
                "entropy is minus infinity: leave one of them out"
            )


def _through_tree(ranks: NDArray, paper: float, refined: float) -> tuple[float, float]:
    groups = separate_groups(ranks)
    if len(groups) == 1:
        copula, bias = tree_entropy(ranks)
        return paper + copula, refined + copula - bias
    for group in groups:
        copula, bias = tree_entropy(ranks[group])
        refined += copula - bias
    return paper + tree_entropy(ranks)[0], refined


def copula_values(table: NDArray, limits: NDArray | None) -> tuple[float, float]:
    """The `paper` and `refined` entropies of a checked table, without their errors."""
    ranks, paper, refined = rank_columns(table, limits, allowed_ties(len(table)))
    _refuse_duplicates(table, ranks)
    return _through_tree(ranks, paper, refined)


def _standard_errors(table: NDArray, limits: NDArray | None) -> NDArray:
    """The errors of `paper` and `refined`, from the scatter over random disjoint parts.

    The parts are as large as time allows, because the noise from the tests that shape the tree
    hardly falls with the number of samples.
    """
    size = len(table)
    rounds, parts = (8, 2) if table.size <= _LARGE_TABLE else (2, 4)
    generator = np.random.default_rng(_ERROR_STREAM)
    values = np.empty((rounds, parts, len(CONVENTIONS)))
    for attempt in values:
        owners = generator.permutation(size) % parts
        for part in range(parts):
            try:
                marginals = rank_columns(table[owners == part], limits, allowed_ties(size))
            except InputError:  # a column is constant within the part
                return np.full(len(CONVENTIONS), math.nan)
            attempt[part] = _through_tree(*marginals)
    return np.sqrt(values.var(axis=1, ddof=1).mean(axis=0) / parts)


def copula_entropies(
    samples: ArrayLike, support: Support | None = None
) -> dict[Convention, Estimate]:
    """The total entropy of (K, D) independent samples, in nats, in both conventions.

    `support` is (low, high), each a number or one per column. The standard errors cover sampling
    noise only: dependence that K samples cannot resolve makes the values too high.
    """
    table = as_samples(samples)
    size, dimension = table.shape
    if dimension > MAX_COLUMNS:
        raise InputError(
            f"too many columns: {dimension}, where the copula's limit is {MAX_COLUMNS}. "
            "Each sample must be a row"
        )
    if size < fewest_samples(dimension):
        raise InputError(
            f"too few samples: {size} rows, where {dimension} columns need at least "
            f"{fewest_samples(dimension)}"
        )
    if size > MAX_SAMPLES:
        raise InputError(f"too many samples: {size} rows, where the limit is {MAX_SAMPLES}")
    limits = None if support is None else support_limits(support, dimension)
    results = zip(
        CONVENTIONS, copula_values(table, limits), _standard_errors(table, limits), strict=True
    )
    return {name: Estimate(float(value), float(error)) for name, value, error in results}


def copula_entropy(
    samples: ArrayLike, support: Support | None = None, convention: Convention = "refined"
) -> Estimate:
    """One convention of `copula_entropies`."""
    check_convention(convention)
    return copula_entropies(samples, support)[convention]
