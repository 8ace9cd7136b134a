"""The curves of a result, as CSV or Parquet tables."""

from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from sqentropy.analysis.curve import Curve
from sqentropy.io.curves import Columns, write_curves


class Curved(Protocol):
    """A result that holds a curve."""

    @property
    def curve(self) -> Curve: ...

    def to_dict(self) -> dict[str, Any]: ...


def _pair_columns(curve: Curve, name: str, matrices: NDArray[np.float64], unit: str) -> Columns:
    return {
        f"{name}_{pair}" if pair else name: (values, unit)
        for pair, values in curve.by_pair(matrices).items()
    }


def save_structure(result: Curved, path: str | Path) -> None:
    curve = result.curve
    grid, unit, function = ("q", "1/length", "S") if curve.kind == "sq" else ("r", "length", "g")
    columns = {grid: (curve.grid, unit), **_pair_columns(curve, function, curve.values, "1")}
    if curve.errors is not None:
        columns |= _pair_columns(curve, "stderr", curve.errors, "1")
    columns["running_entropy"] = (np.cumsum(curve.terms), "nats per particle")
    if curve.kind == "sq":
        unit = f"kT length^{curve.dim}"
        columns |= _pair_columns(curve, "potential", curve.fourier_potential(), unit)
    write_curves(path, columns, result.to_dict())


def save_potential(result: Curved, path: str | Path) -> None:
    curve = result.curve
    distances, potential = curve.potential()
    pairs = _pair_columns(curve, "potential", potential, "kT")
    write_curves(path, {"r": (distances, "length"), **pairs}, result.to_dict())
