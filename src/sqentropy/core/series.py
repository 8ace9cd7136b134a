"""How many values of a correlated series are worth one independent value."""

import numpy as np
from numpy.typing import NDArray


def autocovariances(series: NDArray[np.float64]) -> NDArray[np.float64]:
    """The sums of products of the centred series, by lag."""
    spectrum = np.abs(np.fft.rfft(series - series.mean(), 2 * len(series))) ** 2
    return np.fft.irfft(spectrum)[: len(series)]


def correlation_time(covariances: NDArray[np.float64], falling: bool) -> float:
    """1 + 2 times the sum of the autocorrelations, cut off by Geyer's initial positive sequence.

    With `falling` the sequence is also made monotone, which steadies it for a short series.
    """
    pairs = covariances[: len(covariances) // 2 * 2].reshape(-1, 2).sum(axis=1)
    kept = pairs[np.logical_and.accumulate(pairs > 0)]
    total = (np.minimum.accumulate(kept) if falling else kept).sum()
    return max(float(2 * total / covariances[0] - 1), 1.0)


def inefficiency(series: NDArray[np.float64]) -> float:
    """The correlation time of a series. One that never changes is worth a single value."""
    if np.ptp(series) <= 1e-12 * np.abs(series).max():
        return float(len(series))
    return min(correlation_time(autocovariances(series), falling=False), len(series))
