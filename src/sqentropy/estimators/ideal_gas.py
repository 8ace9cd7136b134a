"""The ideal gas, from which excess entropies are measured."""

import math


def ideal_entropy(n: int, volume: float) -> float:
    """H_id / N = ln(V^N / N!) / N, exactly."""
    return math.log(volume) - math.lgamma(n + 1) / n
