"""Leaving out the rows of a table that are not wanted, or are no part of the function."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat, option
from sqentropy.io.structure_table import MIN_ROWS, StructureTable

_SPIKE_ROWS = 3
_SPIKE_HEIGHT = 10  # times the rows that follow
_BELOW_ONE = 0.97
_LEAST_FALL = 0.06
_LOW = 0.5  # below this, S has not yet started on its rise to the first peak


def without_spike(table: StructureTable) -> StructureTable:
    """Each particle paired with itself in g(r), or the forward beam in S(q)."""
    for rows in range(min(_SPIKE_ROWS, len(table.y) - MIN_ROWS), 0, -1):
        spike, after = table.y[:rows], table.y[rows : rows + MIN_ROWS]
        # In a table that starts at the edge of a core, a sharp first row is the contact peak.
        at_origin = table.kind == "sq" or table.x[0] <= table.x[1] - table.x[0] + 1e-9 * table.x[1]
        if at_origin and spike.min() > max(_SPIKE_HEIGHT * after.max(), 1):
            where = f"a spike of {spike.max():.3g} up to {table.x[rows - 1]:.3g}"
            if table.kind == "sq":
                note = Caveat("spike", f"{where} was taken as forward scattering, and left out")
                return table.rows(slice(rows, None), note if table.x[rows - 1] else "")
            note = Caveat(
                "spike", f"{where} was taken as each particle paired with itself, and left out"
            )
            cleaned = np.r_[[after[0]] * rows, table.y[rows:]]
            return replace(table, y=cleaned, warnings=(*table.warnings, note))
    return table


def within_half_box(table: StructureTable) -> StructureTable:
    """Past half of a periodic box, shells lack their caps, and g(r) falls away for good."""
    r, g = table.x, table.y
    high = np.flatnonzero(g >= _BELOW_ONE)
    if table.kind != "gr" or len(high) < MIN_ROWS or high[-1] >= len(g) - 2:
        return table
    knee = r[high[-1]]
    before = g[(r <= knee) & (r >= knee - max(r[-1] - knee, 0.12 * knee).clip(max=0.3 * knee))]
    fall = 1 - g[-2:].max()
    # A trough would be shallower than the peak before it.
    if fall < max(_LEAST_FALL, 2 * (before.max() - 1)):
        return table
    note = Caveat(
        "past_half_box",
        f"g(r) falls away beyond r = {knee:.4g}, as it does past half of a periodic box: "
        "the rows from there on were left out",
    )
    return table.rows(r <= knee, note)


def within(table: StructureTable, low: float | None, high: float | None) -> StructureTable:
    note = ""
    if high and high > table.x[-1] + np.diff(table.x).max():
        note = Caveat(
            "short_table", f"the table ends at {table.x[-1]:g}, short of the cutoff {high:g}"
        )
    return _rows(table, (table.x >= (low or 0)) & (table.x <= (high or math.inf)), note)


def positive(table: StructureTable) -> StructureTable:
    """Leave out S <= 0 where S is small anyway, and refuse it anywhere else."""
    bad = table.y <= 0
    if not bad.any():
        return table
    last = table.x[bad][-1]
    if table.y[table.x <= last].max() >= _LOW:
        raise InputError(
            f"S <= 0 in {bad.sum()} rows from q = {table.x[bad][0]:g} to {last:g}, where ln S has "
            f"no value: check {option('kind')} and the normalisation, or cut them off with "
            f"{option('q_min')} or {option('q_max')}"
        )
    note = Caveat(
        "nonpositive_s",
        f"S <= 0 in {bad.sum()} rows up to q = {last:g}, where ln S has no value, so the integral "
        "starts after them. If S is truly 0 there, the pattern is stealthy and the formula "
        "diverges",
    )
    return _rows(table, table.x > last, note if last else "")


def _rows(table: StructureTable, keep: NDArray[np.bool_], note: str) -> StructureTable:
    if keep.sum() < MIN_ROWS or np.ptp(table.x[keep]) == 0:
        raise InputError(
            f"fewer than {MIN_ROWS} rows lie in the range chosen; the table covers "
            f"{table.x[0]:g} to {table.x[-1]:g}"
        )
    return table.rows(keep, note)
