"""The estimators that take each frame as one sample, and so must hold them all."""

import math
from dataclasses import replace
from importlib import import_module

import numpy as np
from numpy.typing import NDArray

from sqentropy.analysis.frames.evaluation import evaluate
from sqentropy.analysis.frames.opening import OpenFrames
from sqentropy.analysis.result import EntropyResult
from sqentropy.core.configurations import FULL_TURN, Configurations, sort_by_x
from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch
from sqentropy.core.wording import Caveat, code_of, method, option
from sqentropy.estimators.catalog import ESTIMATORS
from sqentropy.estimators.estimate import Estimate, shifted
from sqentropy.estimators.general.checks import gif_warnings
from sqentropy.structure.measure import measure_structure

MAX_COORDINATES = 200_000_000  # 0.8 GB, of which sorting makes a few copies
MAX_COPULA_DIMENSIONS = 100  # its time grows as their square

_REFERENCE_STREAM = 0xC09  # keeps the ideal gas of reference apart from users' seeds
_BIN_WIDTH = 0.01  # mean spacings, about as fine as the study's bins


class WholeFrames:
    """Frames as fixed-point fractions of one periodic box, for an estimator of the study."""

    def __init__(self, first: Batch, method: str) -> None:
        self._first, self._method, self._kind = first, method, ESTIMATORS[method]
        self._parts: list[NDArray[np.uint32]] = []
        self._coordinates = 0
        dimensions = first.positions[0].size
        if method == "copula" and dimensions > MAX_COPULA_DIMENSIONS:
            raise InputError(
                f"a frame has {dimensions} coordinates, over the copula's limit of "
                f"{MAX_COPULA_DIMENSIONS}: choose another {option('method')}"
            )

    def add(self, batch: Batch) -> None:
        if not np.array_equal(batch.cell, self._first.cell):
            raise InputError(f"{method(self._method)} needs one periodic box that does not change")
        self._coordinates += batch.positions.size
        if self._coordinates > MAX_COORDINATES:
            raise InputError(
                f"{method(self._method)} holds all frames, and these pass its limit of "
                f"{MAX_COORDINATES:,} coordinates: take fewer with {option('frames')}"
            )
        self._parts.append((batch.fractions() % 1 * FULL_TURN).astype(np.int64).astype(np.uint32))

    def excess_entropy(self, q_max: float = 0) -> tuple[Estimate, list[str]]:
        """The estimate and its warnings. `q_max` is for an estimator that reads modes."""
        frames = np.concatenate(self._parts)
        self._parts.clear()
        if self._method == "gif":  # one scan serves here, where the study compares three
            from sqentropy.estimators.compression.gif import gif_excess_entropy

            return gif_excess_entropy(frames), gif_warnings(frames.shape)
        estimate = self._estimate(frames, q_max)
        if not self._kind.shifted:
            return estimate, []
        generator = np.random.default_rng([_REFERENCE_STREAM, 0])
        ideal = self._estimate(generator.integers(2**32, size=frames.shape, dtype=np.uint32), q_max)
        estimate = shifted(estimate, ideal)
        warning = Caveat(
            "few_frames",
            f"with these few frames the {self._method} is off by {ideal.value:.2g} on an ideal "
            "gas. That was subtracted, but its error on this system may differ by as much",
        )
        return estimate, [warning] if abs(ideal.value) > 3 * estimate.stderr else []

    def _estimate(self, frames: NDArray[np.uint32], q_max: float) -> Estimate:
        count, n, dim = frames.shape
        cell, kind = self._first.cell, self._kind
        box = tuple(np.linalg.norm(cell, axis=1).tolist())
        runs = Configurations(sort_by_x(frames), box, np.zeros(count, dtype=bool), 0)
        estimator = import_module(f"sqentropy.estimators.{kind.module}")
        if kind.reads_configurations:
            variants = estimator.excess_entropies(runs, 0)
            return variants.get(("standard", "refined")) or variants["raw", "refined"]
        if not np.array_equal(cell, box[0] * np.eye(dim)):
            raise InputError(f"{method(self._method)} needs a box that is a cube")
        structure = measure_structure(runs, q_max, _BIN_WIDTH * box[0] / n ** (1 / dim))
        return estimator.excess_entropy(structure, "refined")


def from_whole_frames(frames: OpenFrames) -> EntropyResult:
    name = frames.request.method
    held = WholeFrames(frames.first, name)
    for batch in frames.batches:
        held.add(batch)
    structure = evaluate(frames.survey, "structure_factor", frames.request.average)
    estimate, warnings = held.excess_entropy(frames.survey.shells.q_max)
    warnings += [warning for warning in structure.warnings if code_of(warning) == "drift"]
    if 2 * (structure.effective_frames or 0) < (structure.frames or 0):
        sentence = (
            f"the frames are correlated, and {method(name)} takes them as independent, so its "
            f"value and its error are too low: thin them with {option('frames', '::STEP')}"
        )
        warnings.append(Caveat("correlated_frames", sentence))
    return replace(
        structure,
        excess_entropy=estimate.value,
        stderr=estimate.stderr if math.isfinite(estimate.stderr) else None,
        method=name,
        q_max=structure.q_max if "modes" in frames.request.entry.needs else None,
        tail=None,
        average=None,
        warnings=tuple(warnings),
    )
