"""Excess entropy from a tabulated S(q) or g(r), by the trapezoid rule."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sqentropy.analysis.checks.messages import UNCONVERGED
from sqentropy.analysis.checks.options import TABLE_METHODS, check_choice, check_positive
from sqentropy.analysis.checks.tables import check_level, check_pair_curve, check_structure_curve
from sqentropy.analysis.curve import Curve
from sqentropy.analysis.result import EntropyResult
from sqentropy.analysis.tabulated.opening import TableSource, opened_table
from sqentropy.analysis.tail import estimate_tail
from sqentropy.core.boxes import ball_volume
from sqentropy.core.errors import InputError
from sqentropy.estimators.formulas.integrands import green_term
from sqentropy.io.structure_table import (
    MIN_ROWS,
    StructureTable,
)

# Below this, a function has not yet started on its rise to the first peak.
_LOW = 0.5
_EMPTY_CORE = 0.01


def table_entropy(
    source: TableSource,
    density: float,
    *,
    dim: int = 3,
    kind: str | None = None,
    columns: Sequence[int] | None = None,
    q_min: float | None = None,
    q_max: float | None = None,
    r_max: float | None = None,
    method: str | None = None,
) -> EntropyResult:
    """The excess entropy per particle of an isotropic system, from S(q) or g(r).

    For S(q) it is the integral of ln S - S + 1 over q, divided by 2 (2 pi)^d density. For g(r) it
    is Green's: -density / 2 times the integral of g ln g - g + 1. Both are approximations.
    With `method` "rhnc", either gives the entropy of a simple liquid to about 1%.

    `source` is a path, or the arrays (grid, function) or (grid, function, standard error).
    `density` is the number density, in the length unit of the grid. `kind` is "sq", "sq-1" or
    "gr", and `columns` count from 1.
    """
    check_positive(q_min=q_min, q_max=q_max, r_max=r_max)
    if method is not None:
        check_choice("method", method, TABLE_METHODS)
    with opened_table(source, density, dim, kind, columns, q_max or r_max) as table:
        if table.kind == "gr":
            if q_min or q_max:
                raise InputError("a table of g(r) has no q range: use --r-max")
        elif r_max:
            raise InputError("a table of S(q) has no r range: use --q-max, or give --kind gr")
        if method == "rhnc":
            return _with_bridge(table, float(density), dim, q_min, q_max or r_max)
        if method not in (None, own := "green" if table.kind == "gr" else "structure_factor"):
            raise InputError(f"this table takes --method {own} or rhnc, not {method}")
        if table.kind == "gr":
            return _green(table, float(density), dim, r_max)
        return _structure_factor(table, float(density), dim, q_min, q_max)


def _with_bridge(
    whole: StructureTable, density: float, dim: int, low: float | None, high: float | None
) -> EntropyResult:
    from sqentropy.analysis.rhnc.tables import rhnc_of_table  # SciPy's splines load slowly

    table = _within(whole, low, high)
    if table.kind == "gr":
        closed = _green(table, density, dim, None)
    else:
        table = _positive(table)
        closed = _structure_factor(table, density, dim, None, None)
    # The table is continued beyond its end, and g(r) is levelled, so these are no concern.
    mended = (UNCONVERGED, "the tail of g(r)")
    doubts = [warning for warning in closed.warnings if not warning.startswith(mended)]
    return rhnc_of_table(table, density, dim, doubts)


def _rows(table: StructureTable, keep: NDArray[np.bool_], note: str = "") -> StructureTable:
    if keep.sum() < MIN_ROWS or np.ptp(table.x[keep]) == 0:
        raise InputError(
            f"fewer than {MIN_ROWS} rows lie in the range chosen; the table covers "
            f"{table.x[0]:g} to {table.x[-1]:g}"
        )
    return table.rows(keep, note)


def _within(table: StructureTable, low: float | None, high: float | None) -> StructureTable:
    note = ""
    if high and high > table.x[-1] + np.diff(table.x).max():
        note = f"the table ends at {table.x[-1]:g}, short of the cutoff {high:g}"
    return _rows(table, (table.x >= (low or 0)) & (table.x <= (high or math.inf)), note)


def _positive(table: StructureTable) -> StructureTable:
    """Leave out S <= 0 where S is small anyway, and refuse it anywhere else."""
    bad = table.y <= 0
    if not bad.any():
        return table
    last = table.x[bad][-1]
    if table.y[table.x <= last].max() >= _LOW:
        raise InputError(
            f"S <= 0 in {bad.sum()} rows from q = {table.x[bad][0]:g} to {last:g}, where ln S has "
            "no value: check --kind and the normalisation, or cut them off with --q-min or --q-max"
        )
    note = (
        f"S <= 0 in {bad.sum()} rows up to q = {last:g}, where ln S has no value, so the integral "
        "starts after them. If S is truly 0 there, the pattern is stealthy and the formula diverges"
    )
    return _rows(table, table.x > last, note if last else "")


def _volumes(grid: NDArray[np.float64], dim: int) -> NDArray[np.float64]:
    """The trapezoid rule's weights for an isotropic integral over `dim` dimensions."""
    steps = np.diff(grid, prepend=grid[0], append=grid[-1])
    return dim * ball_volume(1, dim) * grid ** (dim - 1) * (steps[:-1] + steps[1:]) / 2


def _curve(
    table: StructureTable,
    weights: NDArray[np.float64],
    terms: NDArray[np.float64],
    dim: int,
    density: float,
) -> Curve:
    errors = None if table.errors is None else table.errors[:, None, None]
    return Curve(table.kind, table.x, table.y[:, None, None], errors, weights, terms, dim, density)


def _propagated(table: StructureTable, slopes: NDArray[np.float64]) -> float | None:
    """The standard error, if the rows have errors. They are taken as independent."""
    return None if table.errors is None else float(np.linalg.norm(slopes * table.errors))


def _structure_factor(
    whole: StructureTable, density: float, dim: int, q_min: float | None, q_max: float | None
) -> EntropyResult:
    table = _positive(_within(whole, q_min, q_max))
    q, s = table.x, table.y
    weights = _volumes(q, dim) / (2 * (2 * np.pi) ** dim * density)
    curve = _curve(table, weights, weights * (np.log(s) - s + 1), dim, density)
    tail = estimate_tail(q, curve.terms, q[-1])
    return EntropyResult(
        excess_entropy=float(curve.terms.sum()),
        stderr=_propagated(table, weights * (1 / s - 1)),
        method="structure_factor",
        dim=dim,
        density=density,
        q_max=float(q[-1]),
        tail=tail.value,
        warnings=(*table.warnings, *check_level(whole), *check_structure_curve(curve, tail)),
        curve=curve,
    )


def _green(whole: StructureTable, density: float, dim: int, r_max: float | None) -> EntropyResult:
    table = _within(whole, None, r_max)
    notes = list(table.warnings)
    if table.y.min() < -_EMPTY_CORE:
        notes.append(f"g(r) is negative in places, down to {table.y.min():.3g}: read as 0 there")
    table = replace(table, y=np.maximum(table.y, 0))
    r, g = table.x, table.y
    weights = _volumes(r, dim) * density / 2
    if g[0] < _EMPTY_CORE:  # the table may start at the edge of the core
        weights[0] += ball_volume(r[0], dim) * density / 2
    curve = _curve(table, weights, -weights * green_term(g), dim, density)
    return EntropyResult(
        excess_entropy=float(curve.terms.sum()),
        stderr=_propagated(table, weights * np.log(np.where(g > 0, g, 1))),
        method="green",
        dim=dim,
        density=density,
        r_max=float(r[-1]),
        warnings=(*notes, *check_level(whole), *check_pair_curve(curve, g[0] < _EMPTY_CORE)),
        curve=curve,
    )
