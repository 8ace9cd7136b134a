"""Entropy from the structure factor, after Ariel and Diamant, Phys. Rev. E 102, 022110 (2020)."""

import sys
from importlib import import_module
from typing import Any

from sqentropy.moved import MovedModules

__version__ = "0.2.0"

# Names load on first use, so that importing the package does not load Numba.
HOMES = {
    "BridgeResult": "sqentropy.analysis.rhnc.result",
    "EntropyBound": "sqentropy.analysis.maxent.result",
    "EntropyResult": "sqentropy.analysis.result",
    "Estimate": "sqentropy.estimators.estimate",
    "Frame": "sqentropy.core.frames",
    "InputError": "sqentropy.core.errors",
    "MaxentResult": "sqentropy.analysis.maxent.result",
    "Modes": "sqentropy.structure.modes",
    "Result": "sqentropy.analysis.result",
    "read_frames": "sqentropy.io.trajectory",
    "sample_entropy": "sqentropy.estimators.general.entropy",
    "simulate": "sqentropy.models.simulation",
    "table_bound": "sqentropy.analysis.maxent.table",
    "table_entropy": "sqentropy.analysis.front",
    "trajectory_bound": "sqentropy.analysis.maxent.frames",
    "trajectory_entropy": "sqentropy.analysis.front",
}

__all__ = sorted(HOMES)

sys.meta_path.insert(0, MovedModules())


def __getattr__(name: str) -> Any:
    if name not in HOMES:
        raise AttributeError(f"module 'sqentropy' has no attribute {name!r}")
    return getattr(import_module(HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
