"""The paper's formula on a table of S(q), and Green's on one of g(r)."""

import numpy as np

from sqentropy.analysis.messages import not_converged
from sqentropy.analysis.result import EntropyResult
from sqentropy.analysis.tabulated.opening import OpenTable
from sqentropy.analysis.tail import estimate_tail


def closed_formula(opened: OpenTable) -> EntropyResult:
    curve, is_s = opened.curve, opened.kind == "sq"
    y, end = curve.values[:, 0, 0], float(curve.grid[-1])
    tail = estimate_tail(curve.grid, curve.terms, end)
    if is_s:
        slopes = 1 / y - 1
        cutoff, cause = (
            "q_max",
            "the range is too short, or noise or a wrong level dominates its end",
        )
    else:
        slopes = np.log(np.where(y > 0, y, 1))
        cutoff, cause = "r_max", "g(r) has not settled at 1"
    # The rows' errors are taken as independent.
    errors = None if curve.errors is None else curve.weights * slopes * curve.errors[:, 0, 0]
    return EntropyResult(
        excess_entropy=float(curve.terms.sum()),
        stderr=None if errors is None else float(np.linalg.norm(errors)),
        method=opened.request.method,
        dim=curve.dim,
        density=curve.density,
        q_max=end if is_s else None,
        r_max=None if is_s else end,
        tail=tail.value if is_s else None,
        warnings=() if tail.converged else (not_converged(cutoff, end, tail.value, cause),),
        curve=curve,
    )
