"""Checks on a table of samples and its support, shared by the sampling estimators."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sqentropy.core.errors import InputError

Method = Literal["copula", "gif"]
METHODS: tuple[Method, ...] = get_args(Method)

Support = tuple[ArrayLike, ArrayLike]

MIN_SAMPLES = 20  # two bins of ten, the least that a histogram can use

# A value may repeat this often, or in this share of the samples, and still count as rounding.
_MAX_TIES = 8
_MAX_TIED_SHARE = 0.02

_WIDEST = 1e150  # beyond it, squares overflow


def as_real_array(samples: ArrayLike) -> NDArray:
    if np.ma.is_masked(samples):
        raise InputError("the samples have masked entries: leave those rows out")
    try:
        table = np.asarray(samples)
    except ValueError as error:
        raise InputError("the samples must all have the same length") from error
    if table.dtype.kind not in "fiu":
        raise InputError(f"the samples must be real numbers, not of type {table.dtype}")
    return table


def as_samples(samples: ArrayLike) -> NDArray:
    """The samples as a (K, D) array of finite real numbers, copied only if need be."""
    table = as_real_array(samples)
    if table.ndim not in (1, 2) or table.size == 0:
        raise InputError(f"the samples must have shape (samples, columns), not {table.shape}")
    table = table.reshape(len(table), -1)
    if table.dtype.kind == "f" and not np.isfinite([table.min(), table.max()]).all():
        row, column = np.argwhere(~np.isfinite(table))[0]
        raise InputError(f"sample {row + 1}, column {column + 1} is {table[row, column]}")
    return table


def support_limits(support: Support, dimension: int) -> NDArray[np.float64]:
    """The lower and upper limit of each column, with shape (D, 2)."""
    try:
        low, high = (np.broadcast_to(np.asarray(limit, float), dimension) for limit in support)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"the support must be (low, high), each a number or one per column ({dimension})"
        ) from error
    if not (np.isfinite(low) & np.isfinite(high) & (low < high)).all():
        raise InputError("the support must be finite, with each lower limit below the upper")
    return np.column_stack([low, high])


def allowed_ties(size: int) -> float:
    return max(_MAX_TIES, _MAX_TIED_SHARE * size)


def discrete_column(index: int, value: float, ties: int, size: int) -> InputError:
    return InputError(
        f"column {index + 1} is {value:.10g} in {ties} of {size} samples. A constant or discrete "
        "column has no differential entropy: leave it out or, if it was rounded, add uniform "
        "noise as wide as the rounding step"
    )


def check_span(least: float, greatest: float, column: int) -> None:
    if not 1 / _WIDEST < greatest - least < _WIDEST:
        raise InputError(f"column {column + 1} spans {greatest - least:g}: rescale it")


def check_within(least: float, greatest: float, limits: NDArray, column: int) -> None:
    """Refuse a column whose extreme values lie outside its limits."""
    low, high = limits
    if least < low or greatest > high:
        raise InputError(
            f"column {column + 1} holds {float(least if least < low else greatest)!r}, "
            f"outside its support [{low:.10g}, {high:.10g}]"
        )
