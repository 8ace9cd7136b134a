"""A table as the terms of its closed formula, by the trapezoid rule."""

import numpy as np
from numpy.typing import NDArray

from sqentropy.analysis.curve import Curve
from sqentropy.core.boxes import ball_volume
from sqentropy.estimators.formulas.integrands import green_term
from sqentropy.io.structure_table import StructureTable

EMPTY_CORE = 0.01  # g below this is 0, to the two decimals of a measured table


def closed_curve(table: StructureTable, density: float, dim: int) -> Curve:
    """S must be positive. A negative g is read as 0."""
    x, y = table.x, np.maximum(table.y, 0)
    if table.kind == "sq":
        weights = _volumes(x, dim) / (2 * (2 * np.pi) ** dim * density)
        terms = weights * (np.log(y) - y + 1)
    else:
        weights = _volumes(x, dim) * density / 2
        if y[0] < EMPTY_CORE:  # the table may start at the edge of the core
            weights[0] += ball_volume(x[0], dim) * density / 2
        terms = -weights * green_term(y)
    errors = None if table.errors is None else table.errors[:, None, None]
    return Curve(table.kind, x, y[:, None, None], errors, weights, terms, dim, density)


def _volumes(grid: NDArray[np.float64], dim: int) -> NDArray[np.float64]:
    """The trapezoid rule's weights for an isotropic integral over `dim` dimensions."""
    steps = np.diff(grid, prepend=grid[0], append=grid[-1])
    return dim * ball_volume(1, dim) * grid ** (dim - 1) * (steps[:-1] + steps[1:]) / 2
