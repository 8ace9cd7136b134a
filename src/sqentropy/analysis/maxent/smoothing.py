"""A table as a smooth function with noise."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import Akima1DInterpolator
from scipy.ndimage import uniform_filter1d

from sqentropy.core.errors import InputError
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.io.structure_table import StructureTable

_LEAST_ROWS = 10
_NOISE_WINDOW = 7


@dataclass(frozen=True)
class SmoothTable:
    """`variance` is each row's: that of its stated error or of the scatter nearby, if larger."""

    x: Array
    y: Array
    variance: Array

    @classmethod
    def of(cls, table: StructureTable) -> "SmoothTable":
        x, row = np.unique(table.x, return_inverse=True)
        if len(x) < _LEAST_ROWS:
            raise InputError(f"the bound needs {_LEAST_ROWS} distinct rows, and there are {len(x)}")
        repeats = np.bincount(row)
        y = np.bincount(row, table.y) / repeats
        # Fourth differences of a smooth curve vanish; those of noise have 70 times its variance.
        scatter = np.pad(np.diff(y, 4) ** 2 / 70, 2, "edge")
        variance = uniform_filter1d(scatter, _NOISE_WINDOW).clip(0)
        if table.errors is not None:
            variance = np.maximum(variance, np.bincount(row, table.errors**2) / repeats**2)
        return cls(x, y, variance)

    def averages(self, edges: Array) -> tuple[Array, Array]:
        """The mean between successive edges, and its variance. The first row continues to 0."""
        inside = np.clip(edges, self.x[0], self.x[-1])
        area = Akima1DInterpolator(self.x, self.y, method="makima").antiderivative()(inside)
        spread = np.interp(edges, self.x, np.cumsum(self.variance * np.gradient(self.x) ** 2))
        widths = np.diff(edges)
        return np.diff(area + self.y[0] * (edges - inside)) / widths, np.diff(spread) / widths**2

    @property
    def tail_offset(self) -> float:
        """The mean departure from 1 in the last fifth of the range."""
        return float(np.mean(self.y[self.x >= 0.8 * self.x[-1]]) - 1)
