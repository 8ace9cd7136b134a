"""The estimators that take each frame as one sample, and so must hold them all."""

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.configurations import FULL_TURN, sort_by_x
from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch
from sqentropy.estimators.compression.gif import gif_excess_entropy
from sqentropy.estimators.copula.particles import raw_excess_entropies
from sqentropy.estimators.estimate import Estimate, shifted
from sqentropy.estimators.general.checks import gif_warnings

MAX_COORDINATES = 200_000_000
MAX_COPULA_DIMENSIONS = 100

_REFERENCE_STREAM = 0xC09  # keeps the ideal gas of reference apart from users' seeds


class WholeFrames:
    """Frames as fixed-point fractions of one periodic box."""

    def __init__(self, first: Batch, method: str) -> None:
        self._first, self._method = first, method
        self._parts: list[NDArray[np.uint32]] = []
        self._coordinates = 0
        dimensions = first.positions[0].size
        if method == "copula" and dimensions > MAX_COPULA_DIMENSIONS:
            raise InputError(
                f"a frame has {dimensions} coordinates, over the copula's limit of "
                f"{MAX_COPULA_DIMENSIONS}: choose another --method"
            )

    def add(self, batch: Batch) -> None:
        same = batch.positions.shape[1:] == self._first.positions.shape[1:]
        if not (same and all(batch.periodic) and np.array_equal(batch.cell, self._first.cell)):
            raise InputError(
                f"--method {self._method} needs one periodic box and a fixed number of particles"
            )
        self._coordinates += batch.positions.size
        if self._coordinates > MAX_COORDINATES:
            raise InputError(
                f"--method {self._method} holds all frames, and these pass its limit of "
                f"{MAX_COORDINATES:,} coordinates: take fewer with --frames"
            )
        self._parts.append((batch.fractions() % 1 * FULL_TURN).astype(np.int64).astype(np.uint32))

    def excess_entropy(self) -> tuple[Estimate, list[str]]:
        """Relative to what the estimator reads for as many frames of an ideal gas, and warnings."""
        frames = np.concatenate(self._parts)
        self._parts.clear()
        if self._method == "gif":
            return gif_excess_entropy(frames), gif_warnings(frames.shape)
        generator = np.random.default_rng([_REFERENCE_STREAM, 0])
        ideal = _raw_copula(generator.integers(2**32, size=frames.shape, dtype=np.uint32))
        estimate = shifted(_raw_copula(frames), ideal)
        warning = (
            f"with these few frames the copula is off by {ideal.value:.2g} on an ideal gas. That "
            "was subtracted, but its error on this system may differ by as much"
        )
        return estimate, [warning] if abs(ideal.value) > 3 * estimate.stderr else []


def _raw_copula(frames: NDArray[np.uint32]) -> Estimate:
    return raw_excess_entropies(sort_by_x(frames))["refined"]
