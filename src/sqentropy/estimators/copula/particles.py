"""Copula splitting on sorted configurations, each one sample of N d numbers."""

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.configurations import FULL_TURN, Configurations
from sqentropy.estimators.copula.entropy import copula_entropies
from sqentropy.estimators.estimate import Convention, Estimate
from sqentropy.estimators.ideal_gas import ideal_entropy


def raw_excess_entropies(fixed_point: NDArray[np.uint32]) -> dict[Convention, Estimate]:
    """Of sorted configurations (K, N, d). They still hold the estimator's error on an ideal gas."""
    count, n, dim = fixed_point.shape
    totals = copula_entropies(fixed_point.reshape(count, -1), (0, FULL_TURN))
    ideal = ideal_entropy(n, FULL_TURN**dim)
    return {name: Estimate(t.value / n - ideal, t.stderr / n) for name, t in totals.items()}


def excess_entropies(
    configurations: Configurations, seed: int
) -> dict[tuple[str, Convention], Estimate]:
    raw = raw_excess_entropies(configurations.fixed_point)
    return {("raw", convention): estimate for convention, estimate in raw.items()}
