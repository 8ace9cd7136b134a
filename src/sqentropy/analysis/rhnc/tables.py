"""The hard-core bridge from a table, in the table's own units."""

import numpy as np

from sqentropy.analysis.curve import Curve
from sqentropy.analysis.rhnc.outcome import bridge_result
from sqentropy.analysis.rhnc.result import BridgeResult
from sqentropy.analysis.tabulated.opening import OpenTable
from sqentropy.core.boxes import ball_volume
from sqentropy.estimators.formulas.integrands import green_term


def rhnc_of_table(opened: OpenTable) -> BridgeResult:
    flaws, density, dim = opened.flaws, opened.density, opened.dim
    if not flaws.solved:
        assert flaws.refusal
        raise flaws.refusal
    spacing, solution = density ** (-1 / dim), flaws.solved.solution
    extent = {"q_max": float(opened.table.x[-1])}
    if opened.kind == "gr":
        extent = {"r_max": float(solution.edges[-1] * spacing)}
    weights, g = np.diff(ball_volume(solution.edges, dim)) / 2, solution.g
    terms = -weights * green_term(g)
    green = Curve("gr", solution.r * spacing, g[:, None, None], None, weights, terms, dim, density)
    return bridge_result(
        solution,
        green,
        flaws.solved.warnings,
        flaws.error,
        stderr=flaws.solved.stderr,
        dim=dim,
        density=density,
        **extent,
    )
