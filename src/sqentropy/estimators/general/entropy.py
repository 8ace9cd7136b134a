"""The differential entropy of general samples, by a method chosen by name."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.limits import check_size
from sqentropy.core.progress import progress_bar
from sqentropy.core.wording import Caveat, codes_of
from sqentropy.estimators.compression.gif import gif_entropy, gif_excess_entropy
from sqentropy.estimators.copula.entropy import MAX_COLUMNS, copula_entropy, fewest_samples
from sqentropy.estimators.estimate import Convention, Estimate, check_convention
from sqentropy.estimators.general.checks import (
    column_warnings,
    gaussian_ceiling,
    gif_warnings,
    repeated_row_warnings,
)
from sqentropy.estimators.ideal_gas import ideal_entropy
from sqentropy.estimators.inputs import (
    METHODS,
    MIN_SAMPLES,
    Method,
    Support,
    as_real_array,
    as_samples,
    check_within,
    support_limits,
)

_SUBSET_DIVISORS = (64, 16, 4)  # together they cost a third of the whole
_SUBSET_STREAM = 0x5B5  # any fixed seed serves
_SIGNIFICANT = 3.0  # standard errors, which chance passes 3 times in 1,000
_NEGLIGIBLE = 0.01  # nats per column: a width that is 1% off
_ENOUGH_PER_COLUMN = 100  # samples: a rule of thumb, about four levels of the copula's tree


@dataclass(frozen=True)
class SampleEntropy(Estimate):
    """The total entropy in nats, with a standard error that covers sampling noise only."""

    method: Method
    samples: int
    dim: int
    """The number of coordinates in one sample."""
    gaussian_ceiling: float
    """The largest entropy that the samples' covariance allows; NaN if they are too few to tell."""
    convergence: dict[int, Estimate]
    """The estimate by sample count, on random subsets and lastly on all samples."""
    warnings: tuple[str, ...]
    warning_codes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "warning_codes", codes_of(self.warnings, self.warning_codes))
        object.__setattr__(self, "warnings", tuple(map(str, self.warnings)))


def _checked_limits(table: NDArray, support: Support, axes: int) -> NDArray:
    """The limits of each of `axes` coordinates, which repeat along a row of the table."""
    limits = support_limits(support, axes)
    for column, extremes in enumerate(zip(table.min(axis=0), table.max(axis=0), strict=True)):
        check_within(*extremes, limits[column % axes], column)
    return limits


def _sorted_rows(positions: NDArray) -> NDArray:
    """A row (x1, y1, x2, y2, ...) in order of x for each configuration."""
    table = as_samples(positions.reshape(len(positions), math.prod(positions.shape[1:])))
    x = positions[:, :, 0]
    if (x[:, 1:] >= x[:, :-1]).all():
        return table
    order = np.argsort(x, axis=1, kind="stable")
    return np.take_along_axis(positions, order[:, :, np.newaxis], axis=1).reshape(table.shape)


def _gif_of_configurations(table: NDArray, limits: NDArray) -> Estimate:
    low, widths = limits[:, 0], limits[:, 1] - limits[:, 0]
    fractions = table.reshape(len(table), -1, len(limits)) - low
    fractions /= widths
    excess, n = gif_excess_entropy(fractions), fractions.shape[1]
    return Estimate(n * (excess.value + ideal_entropy(n, float(widths.prod()))), n * excess.stderr)


def _estimator(
    table: NDArray,
    axes: int | None,
    method: Method,
    support: Support | None,
    convention: Convention,
) -> Callable[[NDArray], Estimate]:
    """The chosen method as a function of any rows of the table. `axes` is d for configurations."""
    dimension = table.shape[1]
    limits = None if support is None else _checked_limits(table, support, axes or dimension)
    if method == "copula":
        per_column = None if limits is None else np.resize(limits, (dimension, 2))
        bounds = None if per_column is None else (per_column[:, 0], per_column[:, 1])
        return lambda rows: copula_entropy(rows, bounds, convention)
    if axes is None:
        extent = (table.min(axis=0), table.max(axis=0)) if support is None else support
        return lambda rows: gif_entropy(rows, extent)
    if limits is None:
        raise InputError("the gif method needs the box of the configurations as their support")
    return lambda rows: _gif_of_configurations(rows, limits)


def _convergence(
    table: NDArray, estimate: Callable[[NDArray], Estimate], fewest: int, progress: bool
) -> dict[int, Estimate]:
    size = len(table)
    counts = [size // divisor for divisor in _SUBSET_DIVISORS if size // divisor >= fewest]
    shuffled = np.random.default_rng(_SUBSET_STREAM).permutation(size)
    with progress_bar("estimating", size + sum(counts), " samples", progress) as bar:
        estimates = {size: estimate(table)}
        bar.update(size)
        for count in counts:
            try:
                estimates[count] = estimate(table[np.sort(shuffled[:count])])
            except InputError:  # ties that the whole table can bear may crowd a subset
                continue
            finally:
                bar.update(count)
    return dict(sorted(estimates.items()))


def _convergence_warnings(estimates: dict[int, Estimate], dimension: int) -> list[str]:
    *subsets, (size, whole) = estimates.items()
    warnings: list[str] = []
    if size < _ENOUGH_PER_COLUMN * dimension:
        warnings.append(
            Caveat(
                "few_samples",
                f"{size} samples are too few for dimension {dimension}: below {_ENOUGH_PER_COLUMN} "
                "per column, most dependence goes unseen and the entropy is too high",
            )
        )
    if subsets:
        count, part = subsets[-1]
        drift = whole.value - part.value
        if abs(drift) > max(_SIGNIFICANT * part.stderr, _NEGLIGIBLE * dimension):
            warnings.append(
                Caveat(
                    "not_converged",
                    f"not converged: the estimate moves by {drift:+.3g} from {count} to {size} "
                    "samples, and its bias can be several times that. It needs more samples",
                )
            )
    return warnings


def _ceiling_warnings(whole: Estimate, ceiling: float, dimension: int) -> list[str]:
    excess = whole.value - ceiling
    if not excess > max(_SIGNIFICANT * whole.stderr, _NEGLIGIBLE * dimension):
        return []
    return [
        Caveat(
            "above_ceiling",
            f"the estimate is too high by at least {excess:.3g}: no distribution with this "
            f"covariance has an entropy above {ceiling:.6g}",
        )
    ]


def sample_entropy(
    samples: ArrayLike,
    method: Method = "copula",
    *,
    support: Support | None = None,
    convention: Convention = "refined",
    progress: bool = False,
) -> SampleEntropy:
    """The differential entropy of the distribution p that gave independent samples, in nats.

        H = -<ln p>

    Args:
        samples: Shape (K,) or (K, D), for K samples of D numbers. Or (K, N, d), for configurations
            of identical particles, which are put in order of x.
        method: "copula" is recursive copula splitting (Ariel and Louzoun, Entropy 22, 236). "gif"
            is compression, which shows trends only.
        support: (low, high), in the samples' units: each a number, or one per column or per axis.
        convention: "refined" corrects the copula's histograms for their bias, and "paper" does not.
        progress: Show a progress bar on a terminal.

    Returns:
        An `Estimate` of the total over all coordinates. It also has `method`, `samples`, `dim`,
        `gaussian_ceiling`, `convergence` (the estimate by number of samples), `warnings` and
        `warning_codes`. Read those: in many dimensions the bias far exceeds the standard error.

    Raises:
        InputError: The samples are too few, or have no finite entropy, as with a discrete column.

    Example:
        Two independent standard Gaussians have ln(2 pi e) = 2.84.

        >>> import numpy as np, sqentropy
        >>> samples = np.random.default_rng(0).normal(size=(20_000, 2))
        >>> round(sqentropy.sample_entropy(samples).value, 1)
        2.8
    """
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    check_convention(convention)
    array = as_real_array(samples)
    check_size(array.shape)
    axes = array.shape[2] if array.ndim == 3 else None
    table = as_samples(array) if axes is None else _sorted_rows(array)
    size, dimension = table.shape
    fewest = fewest_samples(dimension) if method == "copula" else MIN_SAMPLES
    if size < fewest:
        raise InputError(
            f"too few samples: {size} rows, where {dimension} columns need at least {fewest}"
        )
    estimate = _estimator(table, axes, method, support, convention)
    warnings = gif_warnings(array.shape) if method == "gif" else []
    warnings += column_warnings(table) + repeated_row_warnings(table)
    ceiling = math.nan
    if dimension <= MAX_COLUMNS and size >= fewest_samples(dimension):
        ceiling, dependent = gaussian_ceiling(table)
        warnings += dependent
    estimates = _convergence(table, estimate, fewest, progress)
    whole = estimates[size]
    warnings += _convergence_warnings(estimates, dimension)
    warnings += _ceiling_warnings(whole, ceiling, dimension)
    return SampleEntropy(
        whole.value, whole.stderr, method, size, dimension, ceiling, estimates, tuple(warnings)
    )
