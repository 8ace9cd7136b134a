"""The hard-core bridge from a table, in the table's own units."""

import numpy as np

from sqentropy.analysis.curve import Curve
from sqentropy.analysis.rhnc.outcome import bridge_result
from sqentropy.analysis.rhnc.result import BridgeResult
from sqentropy.analysis.rhnc.table_of_g import solve_from_g
from sqentropy.analysis.rhnc.table_of_s import solve_from_s
from sqentropy.analysis.tabulated.opening import OpenTable
from sqentropy.core.boxes import ball_volume
from sqentropy.estimators.formulas.integrands import green_term


def rhnc_of_table(opened: OpenTable) -> BridgeResult:
    table, density, dim = opened.table, opened.density, opened.dim
    spacing = density ** (-1 / dim)
    x, rows, repeats = np.unique(table.x, return_inverse=True, return_counts=True)
    y = np.bincount(rows, table.y) / repeats
    errors = None if table.errors is None else np.sqrt(np.bincount(rows, table.errors**2)) / repeats
    if table.kind == "gr":
        solution, stderr, warnings = solve_from_g(x / spacing, y, errors, dim)
        extent = {"r_max": float(solution.edges[-1] * spacing)}
    else:
        solution, stderr, warnings = solve_from_s(x * spacing, y, errors, dim)
        extent = {"q_max": float(x[-1])}
    weights, g = np.diff(ball_volume(solution.edges, dim)) / 2, solution.g
    terms = -weights * green_term(g)
    green = Curve("gr", solution.r * spacing, g[:, None, None], None, weights, terms, dim, density)
    return bridge_result(
        solution, green, warnings, stderr=stderr, dim=dim, density=density, **extent
    )
