"""Tables of the simple fluids and of measured liquids, and ways to spoil them."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.pair_fluids import Array
from sqentropy import table_entropy
from sqentropy.estimators.bridge.continuation import continued

# File, function, density, and the entropy from the equation of state.
_MEASURED = {
    "argon at 85 K, S(q)": ("ar85K_yarnell.csv", "sq", 0.02125, -3.505),
    "argon at 85 K, g(r)": ("ar85K_yarnell_gr.csv", "gr", 0.02125, -3.505),
    "argon at 85 K, smoothed S(q)": ("ar85K_gp_posterior.txt", "sq-1", 0.02125, -3.505),
    "neon at 42 K, S(q)": ("ne42K.csv", "sq", 0.02477, -1.510),
    "neon at 42 K, g(r)": ("ne42K_gr.csv", "gr", 0.02477, -1.510),
}


@dataclass(frozen=True)
class Table:
    kind: str
    x: Array
    y: Array
    density: float
    dim: int = 3

    @property
    def reduced(self) -> Array:
        """`x`, with the mean spacing as the unit of length."""
        return self.x * self.density ** ((1 if self.kind == "gr" else -1) / self.dim)

    def rows(self, keep: Any) -> "Table":
        return replace(self, x=self.x[keep], y=self.y[keep])

    def entropy(self, **options: Any) -> Any:
        return table_entropy(
            (self.x, self.y), self.density, kind=self.kind, dim=self.dim, **options
        )


def measured() -> Iterator[tuple[str, Table, float]]:
    """With the true entropy. There are none unless SQENTROPY_DATA names their folder."""
    if folder := os.environ.get("SQENTROPY_DATA"):
        for name, (file, kind, density, known) in _MEASURED.items():
            columns = (4, 5) if kind == "sq-1" else None
            curve = table_entropy(Path(folder, file), density, kind=kind, columns=columns).curve
            yield name, Table(kind[:2], curve.grid, curve.values[:, 0, 0], density), known


def histogram(frames: Array, edge: float, width: float = 0.02) -> Table:
    """g(r) as programs write it, up to half the box. `width` is in mean spacings."""
    count, n, dim = frames.shape
    edges = np.arange(0, edge / 2, width * edge / n ** (1 / dim))
    first, second = np.triu_indices(n, 1)
    counts = np.zeros(len(edges))
    for frame in frames:
        gaps = frame[first] - frame[second]
        gaps -= edge * np.rint(gaps / edge)
        bins = (np.sqrt(np.einsum("ij,ij->i", gaps, gaps)) / edges[1]).astype(int)
        counts += np.bincount(bins, minlength=len(edges))[: len(edges)]
    shells = np.diff(edges**dim) * np.pi * (dim + 1) / 3
    ideal = count * n**2 / 2 * shells / edge**dim
    return Table("gr", (edges[1:] + edges[:-1]) / 2, counts[:-1] / ideal, n / edge**dim, dim)


def structure_factor(frames: Array, edge: float) -> Table:
    """S(q) over a neutron experiment's range. A small box has too few modes for that, so it comes
    from g(r) by the continuation that `rhnc` uses on frames."""
    pairs = histogram(frames, edge, 0.005)
    pairs = pairs.rows(pairs.reduced < 3)
    edges = np.arange(len(pairs.x) + 1) * 0.005
    whole = continued(edges, pairs.y, pairs.dim)
    assert whole
    whole = continued(edges, pairs.y / (1 - whole.s[0] / frames.shape[1]), pairs.dim)
    assert whole
    q = np.arange(0.3, 42, 0.15)
    scale = pairs.density ** (1 / pairs.dim)
    return Table("sq", q * scale, np.interp(q, whole.grid.q, whole.s), pairs.density, pairs.dim)


Disturbance = Callable[[Table, float, np.random.Generator], Table]


def _density(table: Table, size: float, rng: np.random.Generator) -> Table:
    return replace(table, density=table.density * (1 + size))


def _amplitude(table: Table, size: float, rng: np.random.Generator) -> Table:
    return replace(table, y=1 + (table.y - 1) * (1 + size))


def _level(table: Table, size: float, rng: np.random.Generator) -> Table:
    return replace(table, y=table.y * (1 + size))


def _noise(table: Table, size: float, rng: np.random.Generator) -> Table:
    return replace(table, y=rng.normal(table.y, size * np.sqrt(np.abs(table.y))))


def _thinned(table: Table, size: float, rng: np.random.Generator) -> Table:
    return table.rows(slice(rng.integers(size), None, int(size)))


def _offset(table: Table, size: float, rng: np.random.Generator) -> Table:
    return replace(table, y=table.y + size)


def _even_noise(table: Table, size: float, rng: np.random.Generator) -> Table:
    return replace(table, y=rng.normal(table.y, size))


def _cut(table: Table, size: float, rng: np.random.Generator) -> Table:
    return table.rows(table.reduced < size * (4 if table.kind == "gr" else 40))


def _holed(table: Table, size: float, rng: np.random.Generator) -> Table:
    unit = 1 if table.kind == "gr" else 7
    return table.rows(np.abs(table.reduced / unit - rng.uniform(0.8, 2)) > size / 2)


def _lost(table: Table, size: float, rng: np.random.Generator) -> Table:
    return table.rows(rng.random(len(table.x)) > size)


def _sloping(table: Table, size: float, rng: np.random.Generator) -> Table:
    return replace(table, y=table.y * (1 + size * (2 * table.x / table.x[-1] - 1)))


def _several(table: Table, size: float, rng: np.random.Generator) -> Table:
    for spoil in (_density, _amplitude, _level):
        table = spoil(table, size * rng.normal(), rng)
    return _noise(table, size, rng)


_PERCENTS = (-0.05, -0.02, -0.01, 0.01, 0.02, 0.05)
CALIBRATED: dict[str, tuple[Disturbance, tuple[float, ...]]] = {
    "density": (_density, _PERCENTS),
    "amplitude": (_amplitude, _PERCENTS),
    "level": (_level, (-0.03, -0.01, -0.003, 0.003, 0.01, 0.03)),
    "noise": (_noise, (0.005, 0.015, 0.04)),
    "rows left out evenly": (_thinned, (2, 3, 5)),
}
UNSEEN: dict[str, tuple[Disturbance, tuple[float, ...]]] = {
    "a constant added": (_offset, (-0.003, 0.003, 0.01)),
    "noise of one size in all rows": (_even_noise, (0.003, 0.01)),
    "cut short": (_cut, (0.45, 0.6)),
    "a stretch of rows missing": (_holed, (0.1, 0.25)),
    "rows left out at random": (_lost, (0.5,)),
    "a sloping level": (_sloping, (-0.005, 0.005)),
    "density, amplitude, level and noise at once": (_several, (0.005, 0.01, 0.02)),
}
