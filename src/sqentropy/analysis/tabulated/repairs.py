"""Removing what programs leave in a table of S(q) or g(r) that is no part of the function."""

from dataclasses import replace

import numpy as np

from sqentropy.io.structure_table import MIN_ROWS, StructureTable

_SPIKE_ROWS = 3
_SPIKE_HEIGHT = 10  # times the rows that follow
_BELOW_ONE = 0.97
_LEAST_FALL = 0.06


def without_spike(table: StructureTable) -> StructureTable:
    """Each particle paired with itself in g(r), or the forward beam in S(q)."""
    for rows in range(min(_SPIKE_ROWS, len(table.y) - MIN_ROWS), 0, -1):
        spike, after = table.y[:rows], table.y[rows : rows + MIN_ROWS]
        # In a table that starts at the edge of a core, a sharp first row is the contact peak.
        at_origin = table.kind == "sq" or table.x[0] <= table.x[1] - table.x[0] + 1e-9 * table.x[1]
        if at_origin and spike.min() > max(_SPIKE_HEIGHT * after.max(), 1):
            where = f"a spike of {spike.max():.3g} up to {table.x[rows - 1]:.3g}"
            if table.kind == "sq":
                note = f"{where} was taken as forward scattering, and left out"
                return table.rows(slice(rows, None), note if table.x[rows - 1] else "")
            note = f"{where} was taken as each particle paired with itself, and left out"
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
    note = (
        f"g(r) falls away beyond r = {knee:.4g}, as it does past half of a periodic box: "
        "the rows from there on were left out"
    )
    return table.rows(r <= knee, note)
