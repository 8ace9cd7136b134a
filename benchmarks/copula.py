"""Copula splitting against a plain NumPy version of the same algorithm."""

import math
import time

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from benchmarks.timing import Ratio, best_seconds
from sqentropy.estimators.copula.entropy import copula_values
from sqentropy.estimators.inputs import support_limits
from sqentropy.models.catalog import StatePoint
from sqentropy.models.sampling import sample


def _floor_power(n: int, exponent: float) -> int:
    return int(n**exponent + 1e-9)


def _histogram_entropies(cells: NDArray, bins: int) -> NDArray:
    """For each row of bin numbers, the entropy relative to the uniform distribution."""
    offsets = bins * np.arange(len(cells))[:, np.newaxis]
    counts = np.bincount((cells + offsets).ravel(), minlength=bins * len(cells))
    shares = counts.reshape(-1, bins) / cells.shape[1]
    return -np.sum(shares * np.log(np.where(shares > 0, shares * bins, 1)), axis=1)


def _marginal_bins(n: int) -> int:
    return max(1, min(250, _floor_power(n, 0.4), n // 10))


def _bin_of_rank(ranks: NDArray, n: int, bins: int) -> NDArray:
    return ((ranks + (0.5 + 1e-6)) * (bins / n)).astype(np.int64)  # an edge belongs above


def _ranks(columns: NDArray) -> NDArray:
    ranks = np.empty(columns.shape, np.int64)
    np.put_along_axis(ranks, np.argsort(columns, axis=1), np.arange(columns.shape[1]), axis=1)
    return ranks


def _components(ranks: NDArray, correlations: NDArray) -> list[NDArray]:
    dimension, n = ranks.shape
    t = stdtrit(n - 2, 0.975)
    linked = np.abs(correlations) > t / math.sqrt(n - 2 + t**2)
    labels = np.full(dimension, -1)
    for column in range(dimension):
        if labels[column] < 0:
            reached = np.arange(dimension) == column
            while (grown := reached | linked[reached].any(axis=0)).sum() > reached.sum():
                reached = grown
            labels[reached] = column
    if labels.any():
        bins = max(2, _floor_power(n, 0.2))
        cells = _bin_of_rank(ranks, n, bins)
        for column in range(dimension):
            apart = np.flatnonzero(labels[:column] != labels[column])
            joint = _histogram_entropies(cells[column] * bins + cells[apart], bins**2)
            for other in apart[joint * n**0.62 < -0.75]:
                labels[labels == labels[other]] = labels[column]
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def _copula_entropy(columns: NDArray, depth: int) -> float:
    dimension, n = columns.shape
    if dimension == 1 or n < 5 * dimension:
        return 0.0
    ranks = _ranks(columns)
    correlations = np.corrcoef(ranks) - np.eye(dimension)
    components = _components(ranks, correlations)
    depth += len(components) > 1
    entropy = 0.0
    for members in components:
        if len(members) == 1:
            continue
        strength = np.sum(correlations[np.ix_(members, members)] ** 2, axis=0)
        leaders = np.flatnonzero(strength.max() - strength < 0.1)
        pivot = leaders[depth % len(leaders)]
        component = ranks[members]
        lower = component[pivot] < n // 2
        for half in (component.compress(lower, axis=1), component.compress(~lower, axis=1)):
            bins = _marginal_bins(half.shape[1])
            marginals = _histogram_entropies(_bin_of_rank(half, n, bins), bins)
            marginals[pivot] = 0  # uniform, once it is rescaled
            entropy += half.shape[1] / n * (marginals.sum() + _copula_entropy(half, depth + 1))
    return entropy


def plain_copula_entropy(samples: NDArray, support: tuple[float, float]) -> float:
    """The `paper` value for (K, D) samples. Every step works on all columns of a node at once."""
    low, high = support
    columns = np.ascontiguousarray(samples.T)
    bins = _marginal_bins(len(samples))
    cells = np.minimum(((columns - low) * (bins / (high - low))).astype(np.int64), bins - 1)
    marginals = _histogram_entropies(cells, bins) + math.log(high - low)
    return float(marginals.sum() + _copula_entropy(columns, 0))


def _ratio(count: int, dimension: int) -> Ratio:
    """Both sides compute the value alone; a standard error repeats that work on subsets."""
    table = sample(StatePoint("ideal", dimension), 1, count, steps=0).fixed_point[:, :, 0]
    support = (0.0, 2.0**32)
    limits = support_limits(support, dimension)
    ours, _ = copula_values(table, limits)
    start = time.process_time()
    plain = plain_copula_entropy(table, support)
    plain_seconds = time.process_time() - start
    # Ties may be ranked in either order, which can tip a test deep in the tree.
    if abs(ours - plain) > 1e-3 * dimension:
        raise AssertionError(f"the copula reads {ours}, but its plain version {plain}")
    our_seconds = best_seconds(lambda: copula_values(table, limits), repeats=2)
    work = f"copula, {count:,} samples, D = {dimension}"
    return Ratio(work, "plain NumPy", plain_seconds, our_seconds, must_reach=5, aim=15)


def ratios(quick: bool) -> list[Ratio]:
    return [_ratio(50_000 if quick else 1_000_000, dimension) for dimension in (20, 100)]
