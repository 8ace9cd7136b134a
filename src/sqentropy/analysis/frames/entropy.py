"""Excess entropy from particle positions."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sqentropy.analysis.checks.frames.rounding import unrounded
from sqentropy.analysis.checks.frames.watcher import Watcher
from sqentropy.analysis.checks.options import AVERAGES, METHODS, check_choice, check_positive
from sqentropy.analysis.frames.bridge import rhnc_of_frames
from sqentropy.analysis.frames.cutoff import choose_q_max, starting_q_max, take_pilot
from sqentropy.analysis.frames.evaluation import evaluate
from sqentropy.analysis.frames.pairs import Pairs
from sqentropy.analysis.frames.species import Species
from sqentropy.analysis.frames.spectrum import Spectrum
from sqentropy.analysis.frames.survey import Survey
from sqentropy.analysis.frames.whole_frames import WholeFrames
from sqentropy.analysis.result import EntropyResult
from sqentropy.analysis.rhnc.checks import CENTRES, POOLED, check_dimension
from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch
from sqentropy.core.progress import progress_bar
from sqentropy.estimators.catalog import those_that_read
from sqentropy.io.compact_cells import with_compact_cells
from sqentropy.io.trajectory import Trajectory, read_frames


def trajectory_entropy(
    source: Any,
    *,
    q_max: float | None = None,
    method: str = "structure_factor",
    by_type: bool = False,
    average: str = "auto",
    box: ArrayLike | None = None,
    dim: int | None = None,
    boundary: str | None = None,
    frames: slice | None = None,
    types: ArrayLike | None = None,
    columns: Sequence[int] | None = None,
    frame_column: int | None = None,
    type_column: int | None = None,
    topology: str | os.PathLike[str] | None = None,
    select: str | int | Sequence[str | int] | None = None,
    centres: bool = False,
    progress: bool = True,
) -> EntropyResult:
    """The excess entropy per particle of one frame or many, which are streamed.

    The default method is the sum of ln S - S + 1 over the wavevectors up to `q_max`, divided by
    2N. It is an approximation. With `by_type`, the term is ln det S - tr S + k for the matrix of
    partial structure factors, and the reference is the ideal mixture. `average` says whether S is
    averaged over thin "shells" or kept by "modes".

    `source` is a path or a list of paths, an array, a `Frame`, an ASE or MDAnalysis object, or an
    iterable of frames. It and the arguments from `box` to `centres` go to `read_frames`.

    `method` is "structure_factor", "green", "hernando", "rhnc", "copula" or "gif". For a simple
    liquid "rhnc" is the accurate one. Without `q_max`, a cutoff is chosen from the data. With
    `progress`, a bar is shown on a terminal.
    """
    check_choice("method", method, METHODS)
    check_choice("average", average, AVERAGES)
    check_positive(q_max=q_max)
    if by_type and method in those_that_read("configurations"):
        raise InputError(f"--method {method} cannot tell types apart: drop --by-type")
    if by_type and method == "rhnc":
        raise InputError("--method rhnc takes one species: use `sqentropy bound --by-type`")
    trajectory = read_frames(
        source,
        box=box,
        dim=dim,
        boundary=boundary,
        frames=frames,
        types=types,
        columns=columns,
        frame_column=frame_column,
        type_column=type_column,
        topology=topology,
        select=select,
        centres=centres,
    )
    with _naming(trajectory):
        return _analyse(trajectory, q_max, method, by_type, average, progress)


@contextmanager
def _naming(trajectory: Trajectory) -> Iterator[None]:
    """Start every refusal with the name of the file."""
    try:
        yield
    except InputError as error:
        if not trajectory.paths or str(error).startswith(tuple(map(str, trajectory.paths))):
            raise
        message = str(error).replace("lower q_max", "lower --q-max")
        raise InputError(f"{trajectory.name}: {message}") from error


def _analyse(
    trajectory: Trajectory,
    q_max: float | None,
    method: str,
    by_type: bool,
    average: str,
    progress: bool,
) -> EntropyResult:
    watcher = Watcher(by_type)
    rest = watcher.watch(with_compact_cells(trajectory.batches()))
    counts_pairs = method in (*those_that_read("pairs"), "rhnc")
    pilot = take_pilot(rest) if counts_pairs or not q_max else [next(rest)]
    first = pilot[0]
    if method == "rhnc":
        check_dimension(len(first.cell))
    species = Species(first, by_type)
    held = WholeFrames(first, method) if method in those_that_read("configurations") else None
    if method in those_that_read("modes"):
        q_max = q_max or trajectory.stored_q_max or choose_q_max(pilot, species)
    # The other methods need S(q) too: it shows Bragg peaks, and how correlated the frames are.
    q_max = float(q_max or starting_q_max(first, species))
    pairs = Pairs(first, len(species)) if counts_pairs else None
    survey = Survey(species, Spectrum(first.cell, q_max, len(species), average), pairs)
    batches: Iterable[Batch] = chain(pilot, rest)
    with progress_bar("frames", None, " frames", progress) as bar:
        for batch in unrounded(pilot, batches) if pairs else batches:
            if held:
                held.add(batch)
            survey.add(batch)
            bar.update(len(batch.positions))
    if held:
        result = _from_whole_frames(held, method, evaluate(survey, "structure_factor", average))
    elif method == "rhnc":
        result = _with_bridge(survey, first, trajectory)
    else:
        result = evaluate(survey, method, average, watcher.bonded)
    warnings = (*trajectory.warnings, *watcher.warnings(), *result.warnings)
    return replace(result, warnings=warnings)


def _with_bridge(survey: Survey, first: Batch, trajectory: Trajectory) -> EntropyResult:
    result = rhnc_of_frames(survey)
    pooled = first.types is not None and len(np.unique(first.types)) > 1
    notes = [POOLED] * pooled + [CENTRES] * trajectory.stands_for_molecules
    return replace(result, warnings=(*notes, *result.warnings))


def _from_whole_frames(held: WholeFrames, method: str, structure: EntropyResult) -> EntropyResult:
    estimate, warnings = held.excess_entropy()
    if 2 * (structure.effective_frames or 0) < (structure.frames or 0):
        warnings.append(
            f"the frames are correlated, and --method {method} takes them as independent, so its "
            "value and its error are too low: thin them with --frames ::STEP"
        )
    return replace(
        structure,
        excess_entropy=estimate.value,
        stderr=estimate.stderr if math.isfinite(estimate.stderr) else None,
        method=method,
        q_max=None,
        tail=None,
        average=None,
        warnings=tuple(warnings),
    )
