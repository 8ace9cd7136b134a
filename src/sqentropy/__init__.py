"""Entropy from the structure factor, after Ariel and Diamant, Phys. Rev. E 102, 022110 (2020)."""

import sys
from importlib import import_module
from typing import Any

from sqentropy.moved import MovedModules

__version__ = "0.1.0"

# Names load on first use, so that importing the package does not load Numba.
_HOMES = {
    "EntropyBound": "sqentropy.bound.result",
    "EntropyResult": "sqentropy.analysis.result",
    "Estimate": "sqentropy.estimators.estimate",
    "Frame": "sqentropy.io.frames",
    "InputError": "sqentropy.errors",
    "Modes": "sqentropy.structure.modes",
    "read_frames": "sqentropy.io.trajectory",
    "sample_entropy": "sqentropy.estimators.samples",
    "simulate": "sqentropy.models.simulation",
    "table_bound": "sqentropy.bound.from_table",
    "table_entropy": "sqentropy.analysis.table",
    "trajectory_bound": "sqentropy.bound.from_frames",
    "trajectory_entropy": "sqentropy.analysis.trajectory",
}

__all__ = sorted(_HOMES)

sys.meta_path.append(MovedModules())


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sqentropy' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
