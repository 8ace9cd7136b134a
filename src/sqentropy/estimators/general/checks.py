"""Signs that a table of samples has no finite entropy, or that its estimate cannot be trusted."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma

from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat
from sqentropy.estimators.compression.scans import LEVELS
from sqentropy.estimators.inputs import allowed_ties, check_span, discrete_column

# Ties up to the larger of these come of ordinary rounding. They are choices, below the refusal's.
_HARMLESS_TIES = 4
_HARMLESS_TIED_SHARE = 0.001
_HARMLESS_REPEATED_SHARE = 0.05  # lowers the error by about half as much
_HARMLESS_CORRELATION = 0.1  # makes the error too small by about as much
_BEYOND_CHANCE = 5.0  # standard deviations, which even the worst of 2,000 columns seldom reaches
_SINGULAR = 1e-12  # a relative spread of 1e-6, which single precision still resolves
_NEARLY_SINGULAR = 1e-6  # a relative spread of 1e-3, as from rounding to three digits
_NUMBERS_AT_ONCE = 2**20  # 8 MB
_COMPARED_COLUMNS = 16  # enough to tell two samples apart


def gif_warnings(shape: tuple[int, ...]) -> list[str]:
    """What compression cannot tell of a table (K, D) or of configurations (K, N, d)."""
    warnings: list[str] = [
        Caveat(
            "rough_method",
            "compression gives only a rough entropy, often wrong by several tenths of a nat per "
            "coordinate whatever the standard error: use it for trends, not for absolute values",
        )
    ]
    if len(shape) == 3 and (shape[2] > 1 or shape[1] > LEVELS):
        warnings.append(
            Caveat(
                "blind_method",
                f"in more than one dimension, or with over {LEVELS} particles, compression misses "
                "much or all of the structure, and can lose trends too: choose another method",
            )
        )
    return warnings


def column_warnings(table: NDArray) -> list[str]:
    """Refuse constant and discrete columns; warn of ties and of rows that are not independent."""
    size = len(table)
    tied, serial = [], []
    for index in range(table.shape[1]):
        column = table[:, index].astype(float)
        values, counts = np.unique(column, return_counts=True)
        ties, value = int(counts.max()), float(values[counts.argmax()])
        if ties > allowed_ties(size):
            raise discrete_column(index, value, ties, size)
        check_span(float(values[0]), float(values[-1]), index)
        tied.append((ties, index, value))
        # Quartile labels, unlike the values, keep an outlier from hiding or faking a correlation.
        edges = values[np.searchsorted(counts.cumsum(), np.arange(1, 4) * size / 4)]
        labels = np.searchsorted(edges, column).astype(float)
        labels -= labels.mean()
        serial.append(float(labels[1:] @ labels[:-1] / max(labels @ labels, 1)))
    return _tie_warnings(size, *max(tied, key=lambda tie: tie[0])) + _serial_warnings(size, serial)


def _tie_warnings(size: int, ties: int, index: int, value: float) -> list[str]:
    if ties <= max(_HARMLESS_TIES, _HARMLESS_TIED_SHARE * size):
        return []
    return [
        Caveat(
            "ties",
            f"column {index + 1} is {value:.10g} in {ties} of {size} samples. Equal values are "
            "read as rounded ones; if they are truly equal, the entropy is minus infinity",
        )
    ]


def _serial_warnings(size: int, serial: list[float]) -> list[str]:
    worst = int(np.argmax(np.abs(serial)))
    if abs(serial[worst]) <= max(_HARMLESS_CORRELATION, _BEYOND_CHANCE / math.sqrt(size)):
        return []
    return [
        Caveat(
            "correlated_samples",
            f"successive rows are correlated ({serial[worst]:.2f} in column {worst + 1}). Unless "
            "the table is merely sorted, the samples are not independent and the standard error is "
            "too small: thin them out, and leave out any column of times or row numbers",
        )
    ]


def repeated_row_warnings(table: NDArray) -> list[str]:
    """Warn of whole samples that recur, as rejected Monte Carlo moves and resampling make them."""
    rows = np.ascontiguousarray(table[:, :_COMPARED_COLUMNS])
    repeated = len(rows) - len(np.unique(rows.view(f"V{rows[0].nbytes}")))
    if repeated <= _HARMLESS_REPEATED_SHARE * len(rows):
        return []
    return [
        Caveat(
            "repeated_samples",
            f"{repeated} of {len(rows)} samples repeat an earlier one. Unless rounding made them "
            "equal, they are not independent, and the entropy and its error are too low: thin them "
            "out",
        )
    ]


def _covariance(table: NDArray) -> NDArray:
    size, dimension = table.shape
    mean = table.mean(axis=0, dtype=float)
    covariance = np.zeros((dimension, dimension))
    step = -(-_NUMBERS_AT_ONCE // dimension)
    for start in range(0, size, step):
        centred = table[start : start + step].astype(float) - mean
        covariance += centred.T @ (centred / (size - 1))
    return covariance


def gaussian_ceiling(table: NDArray) -> tuple[float, list[str]]:
    """The entropy of the Gaussian with the samples' covariance, which no distribution exceeds.

    Columns that are linearly dependent are refused, and those that nearly are give a warning.
    """
    size, dimension = table.shape
    covariance = _covariance(table)
    spreads = np.sqrt(np.diag(covariance))
    variances, directions = np.linalg.eigh(covariance / np.outer(spreads, spreads))
    weights = np.abs(directions[:, 0])
    involved = [str(index + 1) for index in np.flatnonzero(weights > 0.01 * weights.max())]
    named = ", ".join(involved[:8] + ["..."] * (len(involved) > 8))
    if variances[0] < _SINGULAR:
        raise InputError(
            f"columns {named} are copies or linear combinations of each other, so the entropy is "
            "minus infinity: leave one of them out"
        )
    nearly = Caveat(
        "dependent_columns",
        f"columns {named} are nearly linearly dependent: if only rounding parts them, omit one",
    )
    # The mean of ln det over Gaussian samples falls short of the true value by this much.
    bias = np.sum(digamma((size - 1 - np.arange(dimension)) / 2) - math.log((size - 1) / 2))
    log_determinant = np.log(variances).sum() + 2 * np.log(spreads).sum() - bias
    ceiling = (dimension * math.log(2 * math.pi * math.e) + log_determinant) / 2
    return float(ceiling), [nearly] * bool(variances[0] < _NEARLY_SINGULAR)
