"""What a closed formula yields from the sums over frames."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from sqentropy.estimators.formulas.blocks import Sums


@dataclass(frozen=True, eq=False)
class Terms:
    """A formula bin by bin, with the errors that Gaussian modes or Poisson counts would give."""

    grid: NDArray[np.float64]
    values: NDArray[np.float64]
    errors: NDArray[np.float64]
    weights: NDArray[np.float64]
    terms: NDArray[np.float64]
    linear_variances: NDArray[np.float64]
    """From the noise of the values, to first order. Noise can make an entry negative."""
    square_variances: NDArray[np.float64]
    """From the square of that noise, which is all that an ideal gas has."""
    correction_variance: float
    """From not knowing exactly how large the sampling bias is."""
    noise: float
    """One over the number of independent frames, where the formula is most sensitive."""

    @property
    def variances(self) -> NDArray[np.float64]:
        return self.linear_variances + self.square_variances

    @property
    def model_variance(self) -> float:
        return float(max(self.linear_variances.sum(), 0) + self.square_variances.sum())


class Formula(Protocol):
    """Its bins are settled once, from all the frames, and then serve any subset of them."""

    def terms(self, sums: Sums) -> Terms: ...
