"""Positions that were rounded to pixels, or to a few decimals."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.frames import Batch
from sqentropy.core.wording import Caveat

_FEWEST_VALUES = 12
_MOST_POINTS = 200_000
# Steps are in mean spacings. The bins of g(r) resolve these ones, in 1, 2 and 3 dimensions.
_RESOLVED = (1 / 4000, 1 / 2000, 1 / 200)
_COARSE = 1 / 40
_LATTICE = 1 / 3
_LOCKED = 0.3
_STREAM = 0xD17  # keeps the shifts apart from the seeds that made users' data


def _grid_step(values: NDArray[np.float64]) -> float:
    """The step of which all the differences are multiples, or 0."""
    differences = np.diff(np.unique(values[:_MOST_POINTS]))
    if len(differences) < _FEWEST_VALUES:
        return 0.0
    step = differences[differences < 1.5 * differences.min()].mean()
    multiples = differences / step
    return float(step) if np.abs(multiples - np.rint(multiples)).max() < 0.1 else 0.0


def check_pixels(points: NDArray[np.float64], n: int, spacing: float) -> str | None:
    """`points` are pooled from frames of `n` particles."""
    step = max(_grid_step(values) for values in points.T)
    if step / spacing > _COARSE:
        sign = f"the positions are rounded to a grid of step {step:.3g}, such as whole pixels"
    elif _COARSE < 1 / spacing < _LATTICE and _favour_whole_numbers(points, n):
        sign, step = "the positions favour one place within each pixel", 1.0
    else:
        return None
    return Caveat(
        "rounded_positions",
        f"{sign}. That is {step / spacing:.0%} of their mean spacing: it blurs true order, and "
        f"adds false order near q = {2 * np.pi / step:.3g}. Locate the particles more finely",
    )


def _favour_whole_numbers(points: NDArray[np.float64], n: int) -> bool:
    strength = np.abs(np.exp(2j * np.pi * points).mean(axis=0)).max()
    # The frames may be correlated, so they count as one.
    return bool(strength > _LOCKED and n * strength**2 > 16)


def unrounded(pilot: Sequence[Batch], batches: Iterable[Batch]) -> Iterator[Batch]:
    """Each position moved at random within its pixel, if those of the pilot were rounded.

    Rounding allows only some distances, and the comb that this makes in g(r) would pass for order.
    """
    _, n, dim = pilot[0].positions.shape
    points = np.concatenate([batch.positions.reshape(-1, dim)[:_MOST_POINTS] for batch in pilot])
    steps = np.array([_grid_step(values) for values in points.T])
    share = steps / (pilot[0].volume / n) ** (1 / dim)
    steps *= (share > _RESOLVED[dim - 1]) & (share < _LATTICE)
    generator = np.random.default_rng([_STREAM, 0])
    for batch in batches:
        if steps.any():
            shifts = steps * (generator.random(batch.positions.shape) - 0.5)
            yield replace(batch, positions=batch.positions + shifts)
        else:
            yield batch
