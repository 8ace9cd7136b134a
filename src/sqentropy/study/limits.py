"""Refuses a well-formed config whose jobs could not succeed."""

import math
from collections.abc import Mapping
from typing import Any

from sqentropy.core.errors import InputError
from sqentropy.estimators.catalog import ESTIMATORS
from sqentropy.models.catalog import MODELS, StatePoint
from sqentropy.study.plan import Plan
from sqentropy.study.specs import Measurement

MAX_MODES = 4_000_000  # each is held once for every jackknife block
MAX_BINS = 100_000_000
MAX_COORDINATES = 2_000_000_000  # of a state point, for the estimators that hold them all
MAX_SHARD_COORDINATES = 200_000_000
MAX_SHARDS = 100_000
MAX_CONTROLS = 400  # a series is named on one command line

_RESERVED_NAME = "reference"


def _refuse(key: str, reason: str) -> InputError:
    return InputError(f"config key {key}: {reason}")


def _check_state_points(config: Mapping[str, Any]) -> None:
    for model, description in MODELS.items():
        if description.control is None or model not in config:
            continue
        key, controls = f"{model}.{description.control}", config[model][description.control]
        if config[model]["n"] and not controls:
            raise _refuse(key, "needs at least one value")
        if len(controls) > MAX_CONTROLS:
            raise _refuse(key, f"has {len(controls)} values, and the limit is {MAX_CONTROLS}")
        for n in config[model]["n"]:
            for control in controls:
                try:
                    StatePoint(model, n, control)
                except InputError as error:
                    raise _refuse(key, str(error)) from error


def _check_resolution(measurement: Measurement) -> None:
    point, resolution = measurement.ensemble.point, measurement.resolution
    key = "structure.modes_per_particle" if point.dim == 1 else "structure.q_max"
    modes = resolution.modes(point)
    if resolution.q_max * point.length < 2 * math.pi:
        raise _refuse(key, f"is below the smallest wavenumber of {point.name}")
    if modes > MAX_MODES:
        raise _refuse(key, f"gives {modes:.3g} modes at {point.name}; the limit is {MAX_MODES:,}")
    if not 4 <= point.length / resolution.bin_width <= MAX_BINS:
        raise _refuse("structure.bin_width", f"must cut {point.name} into 4 to {MAX_BINS:,} bins")


def _check_samples(plan: Plan, measurement: Measurement) -> None:
    ensemble, point = measurement.ensemble, measurement.ensemble.point
    key, samples = plan.setting_for_samples(point.model, point.n)
    dimensions, estimators = point.n * point.dim, plan.estimators(point)
    if not estimators and point.n * point.dim <= plan.config["copula_max_dimensions"]:
        raise _refuse(key, f"{samples} are too few for any of the estimators at {point.name}")
    holders = [name for name in estimators if ESTIMATORS[name].reads_configurations]
    if holders and samples * dimensions > MAX_COORDINATES:
        raise _refuse(
            key,
            f"{point.name} would have over {MAX_COORDINATES:,} coordinates: "
            f"lower the samples, or take {' and '.join(holders)} out of estimators",
        )
    if min(ensemble.shard_size or 0, samples) * dimensions > MAX_SHARD_COORDINATES:
        raise _refuse("shard_size", f"a shard holds at most {MAX_SHARD_COORDINATES:,} coordinates")


def check_limits(config: Mapping[str, Any]) -> None:
    if config["name"].lower() == _RESERVED_NAME:
        raise _refuse("name", f"{_RESERVED_NAME} is kept for the committed results")
    if "\0" in (config["sample_sheet"] or ""):
        raise _refuse("sample_sheet", "is no path")
    for name in config["estimators"]:
        if name not in ESTIMATORS:
            raise _refuse("estimators", f"{name!r} is not one of {', '.join(ESTIMATORS)}")
    _check_state_points(config)
    plan = Plan(config)
    if not plan.points:
        raise _refuse(
            "n", "no model has any N; for a sample sheet alone, ask for the target samples"
        )
    for measurement in plan.points.values():
        _check_resolution(measurement)
        _check_samples(plan, measurement)
    ensembles = [measurement.ensemble for measurement in plan.points.values()]
    shards = sum(ensemble.samples / ensemble.largest_shard for ensemble in ensembles)
    if shards > MAX_SHARDS:
        raise _refuse(
            "shard_size",
            f"with these samples, gives {shards:.3g} shards; the limit is {MAX_SHARDS:,}",
        )
