"""The configurations that Figure 1 shows: always realisation 0 of a state point."""

import math

import numpy as np
import pandas as pd

from sqentropy.models.catalog import StatePoint
from sqentropy.models.sampling import sample

SNAPSHOT_UNITS = {
    **dict.fromkeys(("x", "y", "length"), "sigma"),
    "control": "that of the model: gamma for shear, area fraction for randorg",
}

_PARTITIONED_N = 10
_DRAWN = ("shear", "randorg")
_SWEPT_N = 20
# Where to look on the grid, as multiples of the critical value.
_STAGES = {"below": 0.5, "at": 1.0, "above": 1.3}


def active_particles(point: StatePoint, positions: np.ndarray) -> np.ndarray:
    """The particles that the next step would move."""
    if not point.dynamic:
        return np.zeros(point.n, dtype=bool)
    ahead = (positions[None, :] - positions[:, None]) % point.length
    distance = np.linalg.norm(np.minimum(ahead, point.length - ahead), axis=2)
    reach = 1 + (point.control or 0) if point.model == "shear" else 1
    if point.model == "shear" and point.contact == "forward":
        colliding = (ahead[:, :, 0] < reach) | (distance < 1)
    else:
        colliding = distance < reach
    np.fill_diagonal(colliding, False)
    return colliding.any(axis=1)


def _snapshot(point: StatePoint, seed: int, steps: int, stage: str) -> pd.DataFrame:
    positions = sample(point, seed, 1, steps).positions[0]
    return pd.DataFrame(
        {
            "model": point.model,
            "n": point.n,
            "control": point.control if point.dynamic else math.nan,
            "stage": stage,
            "length": point.length,
            "x": positions[:, 0],
            "y": positions[:, 1] if point.dim > 1 else math.nan,
            "active": active_particles(point, positions),
        }
    )


def _stages(controls: pd.Series, critical: float) -> dict[str, float]:
    """Grid values below, at and above the critical one, as far as the grid has them."""
    if math.isnan(critical):
        return {"above": controls.min()}
    sides = controls < critical, controls == critical, controls > critical
    return {
        stage: min(controls[side], key=lambda control: abs(control - factor * critical))
        for (stage, factor), side in zip(_STAGES.items(), sides, strict=True)
        if side.any()
    }


def snapshot_table(
    entropy: pd.DataFrame, critical: pd.DataFrame, seed: int, shear_contact: str
) -> pd.DataFrame:
    snapshots = [_snapshot(StatePoint("partitioned", _PARTITIONED_N), seed, 0, "")]
    for model, sizes in critical[critical.model.isin(_DRAWN)].groupby("model", sort=False):
        chosen = sizes.loc[(sizes.n - _SWEPT_N).abs().idxmin()]
        series = entropy[(entropy.model == model) & (entropy.n == chosen.n)]
        contact = shear_contact if model == "shear" else "forward"
        for stage, control in _stages(series.control, chosen.critical).items():
            steps = int(series.steps[series.control == control].iloc[0])
            snapshots.append(
                _snapshot(StatePoint(model, chosen.n, control, contact), seed, steps, stage)
            )
    return pd.concat(snapshots, ignore_index=True)
