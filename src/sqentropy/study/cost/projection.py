"""Projects a run's CPU time and disk from small shards, timed on this machine."""

import math
import os
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import import_module
from typing import TypeVar

from sqentropy.core.configurations import Configurations
from sqentropy.core.progress import progress_bar
from sqentropy.estimators.catalog import ESTIMATORS
from sqentropy.models.catalog import StatePoint
from sqentropy.models.forecast import forecast_steps
from sqentropy.models.sampling import sample
from sqentropy.structure.measure import measure_structure
from sqentropy.study.plan import Plan
from sqentropy.study.specs import Ensemble, Measurement, Series

Result = TypeVar("Result")

_TRIAL_PARTICLES = 10_000  # in a trial shard; enough that lanes are seldom idle
_TRIAL_COORDINATES = 400_000  # for the estimators that hold a whole state point
_FEWEST_TRIAL_SAMPLES = 16
_ROOM_FOR_TABLES = 5_000_000
_ROOM_FOR_A_JOB = 20_000  # its log, its benchmark and Snakemake's record


@dataclass
class Projection:
    seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))  # by stage
    jobs: int = 0
    lasting_bytes: int = _ROOM_FOR_TABLES
    raw_bytes: list[int] = field(default_factory=list)  # of each state point's configurations

    def add(self, stage: str, seconds: float, jobs: int) -> None:
        self.seconds[stage] += seconds
        self.jobs += jobs
        self.lasting_bytes += jobs * _ROOM_FOR_A_JOB

    def peak_bytes(self, keep_configurations: bool, cores: int) -> int:
        """At worst each core, and the next in line, holds one of the largest state points."""
        held = len(self.raw_bytes) if keep_configurations else cores + 1
        return self.lasting_bytes + sum(sorted(self.raw_bytes, reverse=True)[:held])


def _timed(work: Callable[..., Result], *arguments: object) -> tuple[Result, float]:
    start = time.process_time()
    result = work(*arguments)
    return result, time.process_time() - start


@cache
def _compile(model: str, n: int, contact: str, control: float | None) -> None:
    point = StatePoint(model, n, control, contact)
    sample(point, 0, 1, 1)
    point = replace(point, n=10)
    measure_structure(sample(point, 0, 16, 1), point.q_max(), 0.1)


def _start_up_seconds() -> float:
    """The CPU time of a job that loads a kernel and does nothing with it."""
    program = "from sqentropy.models.sampling import *; sample(StatePoint('ideal', 2), 0, 1, 0)"
    before = os.times()
    subprocess.run([sys.executable, "-c", program], check=True)
    after = os.times()
    spent = after.children_user + after.children_system
    return spent - before.children_user - before.children_system


def _project_point(projection: Projection, measurement: Measurement) -> None:
    """Adds the pilot, simulation and accumulation."""
    ensemble, resolution = measurement.ensemble, measurement.resolution
    simulation, point, shards = ensemble.simulation, ensemble.point, len(ensemble.shards)
    forecast = forecast_steps(point, simulation.seed, simulation.max_steps, simulation.pilot_runs)
    count = min(max(_TRIAL_PARTICLES // point.n, _FEWEST_TRIAL_SAMPLES), ensemble.samples)
    trial, seconds = _timed(sample, point, simulation.seed, count, forecast.trial_steps)
    each = seconds * forecast.stretch / count
    piloted = point.pilot_size(simulation.pilot_runs)
    projection.add("pilot", each * piloted, jobs=int(point.dynamic))
    projection.add("simulate", each * max(ensemble.samples - piloted, 0), shards)

    # Two sizes tell the cost of a shard's set-up from that of its samples.
    few = replace(trial, fixed_point=trial.fixed_point[:16], absorbed=trial.absorbed[:16])
    many = Configurations.join([few, trial], len(few) + count)
    (sums, fixed), (_, longer) = (
        _timed(measure_structure, part, resolution.q_max, resolution.bin_width)
        for part in (few, many)
    )
    seconds = shards * fixed + max(longer - fixed, 0) * ensemble.samples / count
    projection.add("accumulate", seconds, shards + 1)
    projection.lasting_bytes += (shards + 1) * (sums.modes.sums.nbytes + sums.pairs.sums.nbytes)
    projection.raw_bytes.append(trial.fixed_point.nbytes // count * ensemble.samples)


def _estimator_seconds(name: str, ensemble: Ensemble) -> float:
    """For one state point, from a trial on the model's static or starting configurations."""
    point = ensemble.point
    dimensions = point.n * point.dim
    fewest = 20 * dimensions if name == "copula" else 32
    count = min(max(_TRIAL_COORDINATES // dimensions, fewest), ensemble.samples)
    estimate = import_module(f"sqentropy.estimators.{ESTIMATORS[name].module}").excess_entropies
    trial = sample(point, ensemble.simulation.seed, count, steps=0)
    seconds = min(_timed(estimate, trial, 0)[1] for _ in range(2))
    growth = ensemble.samples / count
    if name == "copula":  # each doubling of the samples adds a level to its tree
        growth *= math.log(ensemble.samples / dimensions) / math.log(count / dimensions)
    return seconds * growth


def _project_series(projection: Projection, plan: Plan, series: Series) -> None:
    ensemble = series.measurements[0].ensemble
    for name in plan.estimators(ensemble.point):
        if ESTIMATORS[name].reads_configurations:
            jobs = len(series.measurements) + bool(plan.reference(name, ensemble))
            projection.add(name, jobs * _estimator_seconds(name, ensemble), jobs)
        else:
            projection.jobs += 1


def project(plan: Plan) -> Projection:
    """Forecasts each state point's steps and times a small shard, so it takes a few minutes."""
    projection = Projection()
    with progress_bar("timing", len(plan.points), "point") as progress:
        for series in plan.series.values():
            point = series.measurements[-1].ensemble.point
            _compile(point.model, point.n, point.contact, point.control)
            for measurement in series.measurements:
                _project_point(projection, measurement)
                progress.update(1)
            _project_series(projection, plan, series)
    projection.add("start-up", projection.jobs * _start_up_seconds(), jobs=0)
    return projection
