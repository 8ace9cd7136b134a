"""What every estimator returns, and the two ways of getting its standard error."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from sqentropy.core.errors import InputError

Convention = Literal["paper", "refined"]
CONVENTIONS: tuple[Convention, ...] = get_args(Convention)


@dataclass(frozen=True)
class Estimate:
    """An entropy with its error.

    Attributes:
        value: In nats.
        stderr: Its standard error from sampling noise, or NaN where the data cannot give one.

    Example:
        >>> import sqentropy
        >>> sqentropy.Estimate(2.84, 0.01).value
        2.84
    """

    value: float
    stderr: float


def shifted(raw: Estimate, on_ideal_gas: Estimate) -> Estimate:
    """An estimate less what the same estimator reads for an independent ideal gas."""
    return Estimate(raw.value - on_ideal_gas.value, math.hypot(raw.stderr, on_ideal_gas.stderr))


def check_convention(convention: str) -> None:
    if convention not in CONVENTIONS:
        raise InputError(f"unknown convention {convention!r}: choose from {', '.join(CONVENTIONS)}")


def jackknife_error(leave_one_out: ArrayLike) -> float:
    """Standard error from the estimates that each leave one block of the data out."""
    values = np.asarray(leave_one_out, dtype=float)
    return float(np.sqrt((values.size - 1) * values.var())) if values.size > 1 else np.nan


def block_error(per_block: ArrayLike) -> float:
    """Standard error of the whole from the estimates on its disjoint, equal blocks."""
    values = np.asarray(per_block, dtype=float)
    return float(values.std(ddof=1) / np.sqrt(values.size)) if values.size > 1 else np.nan
