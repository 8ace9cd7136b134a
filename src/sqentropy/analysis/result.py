"""What the analysis of a trajectory or a table returns."""

import math
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from sqentropy.analysis.curve import Curve
from sqentropy.core.errors import NO_FINITE_ENTROPY, InputError


@dataclass(frozen=True, eq=False, kw_only=True)
class EntropyResult:
    """An excess entropy in nats per particle. A field that does not apply is None."""

    excess_entropy: float
    stderr: float | None
    method: str
    dim: int
    density: float
    q_max: float | None = None
    r_max: float | None = None
    tail: float | None = None
    """An estimate of what lies beyond q_max. It is not part of `excess_entropy`."""
    frames: int | None = None
    effective_frames: float | None = None
    particles: float | None = None
    average: str | None = None
    species: dict[str, float] | None = None
    """The share of each type, if they were told apart."""
    warnings: tuple[str, ...] = ()
    curve: Curve = field(repr=False)

    def __post_init__(self) -> None:
        if not math.isfinite(self.excess_entropy):
            raise InputError(NO_FINITE_ENTROPY)

    def to_dict(self) -> dict[str, Any]:
        """Every field but the curve: what --json prints."""
        return {item.name: getattr(self, item.name) for item in fields(self) if item.repr}

    def plot(self, path: str | Path) -> None:
        """Draw S(q) or g(r), the running integral and the effective pair potential."""
        from sqentropy.plots.analysis import draw_analysis

        draw_analysis(self, path)

    def save_structure(self, path: str | Path) -> None:
        """Write S(q) or g(r), with the running integral, as Parquet or else as CSV."""
        from sqentropy.analysis.export import save_structure

        save_structure(self, path)

    def save_potential(self, path: str | Path) -> None:
        """Write the effective pair potential u(r) / kT, as Parquet or else as CSV."""
        from sqentropy.analysis.export import save_potential

        save_potential(self, path)


@dataclass(frozen=True, eq=False, kw_only=True)
class BridgeResult(EntropyResult):
    """What the method `rhnc` returns. Its entropy is `green` + `ring` + `bridge`."""

    green: float
    ring: float
    bridge: float
    reference_packing: float
    """Of the hard cores that lend their bridge function."""
