"""Draws realisations of a state point. Number k depends only on the seed, the point and k."""

from collections.abc import Iterator
from importlib import import_module
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.configurations import Configurations, sort_by_x
from sqentropy.core.errors import InputError
from sqentropy.models.catalog import MAX_STEPS, StatePoint
from sqentropy.models.kernels.random import make_streams, uniform_words

# Large enough that lanes seldom stand idle at the end of a batch.
_BATCH_COORDINATES = 1 << 22


def dynamics_of(point: StatePoint) -> ModuleType:
    return import_module(f"sqentropy.models.{point.model}")


def ideal_start(
    point: StatePoint, seed: int, purpose: str, first: int, count: int
) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """Uniform positions (K, N, d), and the random streams that continue from them."""
    streams = make_streams(seed, f"{point.name}/{purpose}", first, count)
    return uniform_words(streams, point.n * point.dim).reshape(count, point.n, point.dim), streams


def sample_batches(
    point: StatePoint, seed: int, count: int, steps: int, first: int = 0, purpose: str = "samples"
) -> Iterator[Configurations]:
    """Realisations first to first + count - 1, each run until absorbed or for `steps` steps.

    Another `purpose` gives independent realisations under the same seed.
    """
    if count < 1:
        raise InputError(f"the number of samples must be at least 1, not {count}")
    if not 0 <= steps <= MAX_STEPS:
        raise InputError(f"steps must lie between 0 and {MAX_STEPS:,}, not {steps}")
    size = max(_BATCH_COORDINATES // (point.n * point.dim), 16)
    for start in range(first, first + count, size):
        positions, streams = ideal_start(
            point, seed, purpose, start, min(size, first + count - start)
        )
        if point.dynamic:
            absorbed = dynamics_of(point).evolve(point, positions, streams, steps).absorbed
        else:
            dynamics_of(point).arrange(positions)
            absorbed = np.zeros(len(positions), dtype=bool)
        yield Configurations(sort_by_x(positions), (point.length,) * point.dim, absorbed, steps)


def sample(
    point: StatePoint, seed: int, count: int, steps: int, first: int = 0, purpose: str = "samples"
) -> Configurations:
    """All of `sample_batches` at once."""
    return Configurations.join(sample_batches(point, seed, count, steps, first, purpose), count)
