"""Every estimate of a run in one table, and the critical points."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from sqentropy.estimators.catalog import ESTIMATORS
from sqentropy.estimators.estimate import Estimate, shifted
from sqentropy.estimators.ideal_gas import ideal_entropy
from sqentropy.io.parquet import read_table
from sqentropy.models.catalog import MODELS, StatePoint, absorbed_ceiling, is_steady
from sqentropy.study.layout import Layout
from sqentropy.study.plan import Plan
from sqentropy.study.specs import Measurement
from sqentropy.study.stored.estimates import Variants, read_estimates
from sqentropy.study.stored.records import read_archive
from sqentropy.study.stored.shards import read_pilot_record

_CONTROL = "that of the model: gamma for shear, area fraction for randorg"
ENTROPY_UNITS = {
    **dict.fromkeys(("entropy", "excess", "stderr", "ideal", "ceiling"), "nats per particle"),
    "control": _CONTROL,
    "n": "particles",
    "samples": "realisations",
    "steps": "steps",
    "absorbed_fraction": "1",
    "q_max": "1/sigma",
}
# Counts the changes to the `refined` estimators, so that a comparison can allow for them.
METHODS_REVISION = 2
CRITICAL_UNITS = {**ENTROPY_UNITS, "critical": _CONTROL, "next_control": _CONTROL}


def _with_standard(variants: Variants, ideal_gas: Variants | None) -> Variants:
    """Adds the `standard` variant: `raw`, less what the estimator reads on an ideal gas."""
    standard: Variants = {}
    for (_, convention), raw in variants.items():
        error = ideal_gas["raw", convention] if ideal_gas else Estimate(0, 0)
        standard["standard", convention] = shifted(raw, error)
    return standard | variants


def _estimates(plan: Plan, layout: Layout, estimator: str) -> dict[str, Variants]:
    """An estimator's results at each state point where it runs."""
    found: dict[str, Variants] = {}
    for name, subject in plan.subjects(estimator).items():
        found |= read_estimates(layout.estimate(estimator, name), subject.made_from)
    at_points = {name: found[name] for name in plan.points if name in found}
    if ESTIMATORS[estimator].shifted:
        for name, variants in at_points.items():
            reference = plan.reference(estimator, plan.points[name].ensemble)
            at_points[name] = _with_standard(variants, found[reference.name] if reference else None)
    return at_points


def _describe(layout: Layout, measurement: Measurement) -> dict[str, Any]:
    point, samples = measurement.ensemble.point, measurement.ensemble.samples
    pooled, _ = read_archive(layout.pooled_sums(point.name), measurement.made_from)
    absorbed = pooled["absorbed"] / samples if point.dynamic else math.nan
    passed = read_pilot_record(layout, measurement.ensemble.simulation)["passed"]
    return {
        "model": point.model,
        "n": point.n,
        "control": point.control if point.dynamic else math.nan,
        "samples": samples,
        "steps": pooled["steps"],
        "absorbed_fraction": absorbed,
        "hit_cap": pooled["hit_cap"],
        "ideal": ideal_entropy(point.n, point.volume),
        "q_max": measurement.resolution.q_max,
        "steady": is_steady(passed, absorbed),
    }


def entropy_table(plan: Plan, layout: Layout) -> pd.DataFrame:
    estimates = {name: _estimates(plan, layout, name) for name in ESTIMATORS}
    rows = []
    for name, measurement in plan.points.items():
        state = _describe(layout, measurement)
        rows += [
            {
                **{column: state[column] for column in ("model", "n", "control")},
                "estimator": estimator,
                "variant": variant,
                "convention": convention,
                "entropy": estimate.value + state["ideal"],
                "excess": estimate.value,
                "stderr": estimate.stderr,
                **state,
            }
            for estimator in plan.estimators(measurement.ensemble.point)
            for (variant, convention), estimate in estimates[estimator][name].items()
        ]
    return _with_derived_columns(pd.DataFrame(rows))


def _with_derived_columns(entropy: pd.DataFrame) -> pd.DataFrame:
    """Adds `undersampled` and `ceiling`, which follow from the other columns."""
    undersampled, ceilings = [], []
    for row in entropy.itertuples():
        coordinates, estimator = row.n * MODELS[row.model].dims[0], ESTIMATORS.get(row.estimator)
        undersampled.append(bool(estimator and row.samples < estimator.enough_samples(coordinates)))
        state = row.model, row.n, row.control, row.absorbed_fraction
        ceilings.append(absorbed_ceiling(*state) if is_steady(False, state[-1]) else math.nan)
    return entropy.assign(undersampled=undersampled, ceiling=ceilings)


def read_entropy(path: str | Path) -> pd.DataFrame:
    """A stored entropy table, with the columns that version 0.1 did not write."""
    entropy = read_table(path)
    if "steady" in entropy:
        return entropy
    # That version's stopping test was too weak to show a steady state.
    states = zip(entropy.control.isna(), entropy.absorbed_fraction, strict=True)
    return _with_derived_columns(entropy.assign(steady=[is_steady(*state) for state in states]))


def critical_table(entropy: pd.DataFrame, max_steps: int | str) -> pd.DataFrame:
    """The largest control on the grid at which at least half of the realisations are absorbed.

    `next_control` is the grid's next value. Where either is null, the grid misses the transition.
    """
    points = entropy.dropna(subset="control").drop_duplicates(["model", "n", "control"])
    rows = []
    for (model, n), series in points.groupby(["model", "n"], sort=False):
        critical = series.control[series.absorbed_fraction >= 0.5].max()
        next_control = series.control[~(series.control <= critical)].min()
        cap = max_steps
        if cap == "auto":
            near = next_control if math.isnan(critical) else critical
            cap = StatePoint(model, n, near).automatic_cap
        rows.append((model, n, critical, next_control, series.samples.min(), cap))
    types = {"model": "str", "n": int, "critical": float, "next_control": float}
    return pd.DataFrame(rows, columns=[*types, "samples", "max_steps"]).astype(types)
