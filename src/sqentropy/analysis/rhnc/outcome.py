"""From a solution to the result that users get."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from sqentropy.analysis.curve import Curve
from sqentropy.analysis.rhnc.checks import check_solution
from sqentropy.analysis.rhnc.result import BridgeResult
from sqentropy.estimators.bridge.grid import Array
from sqentropy.estimators.bridge.likeness import method_error
from sqentropy.estimators.bridge.solution import REACH, Solution
from sqentropy.estimators.formulas.terms import Terms

_SMALLEST_G = 1e-3


def bridge_result(
    solution: Solution,
    green: Terms | Curve,
    warnings: list[str],
    data_error: Callable[[float], float],
    **fields: Any,
) -> BridgeResult:
    """`green` holds g(r) in the data's own unit of length, and its terms of Green's entropy.

    `data_error` gives, from the entropy, what the data add to the method's own error.
    """
    density, dim = fields["density"], fields["dim"]
    r, g = green.grid * density ** (1 / dim), green.values[:, 0, 0]
    green_part = float(green.terms.sum()) + solution.far_green
    entropy = green_part + solution.ring + solution.bridge
    terms = green.terms.copy()
    terms[0] += entropy - terms.sum()
    known = r < REACH
    potential: Array = solution.log_cavity(r) - np.log(np.where(g > _SMALLEST_G, g, np.nan))
    solved = green.grid[known], potential[known, None, None]
    curve = Curve(
        "gr",
        green.grid,
        green.values,
        green.errors,
        green.weights,
        terms,
        dim,
        density,
        solved_potential=solved,
    )
    return BridgeResult(
        excess_entropy=entropy,
        systematic_error=math.hypot(method_error(solution, entropy, dim), data_error(entropy)),
        method="rhnc",
        green=green_part,
        ring=solution.ring,
        bridge=solution.bridge,
        reference_packing=solution.reference.packing,
        warnings=(*warnings, *check_solution(solution, dim)),
        curve=curve,
        **fields,
    )
