"""A closed formula's value and error. Trajectories and the study both end here."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from sqentropy.estimators.formulas.blocks import Blocks
from sqentropy.estimators.formulas.noise import Noise
from sqentropy.estimators.formulas.terms import Formula, Terms

# With fewer independent frames than this, their scatter says little about the error.
_FRAMES_FOR_SCATTER = 8  # gives the error to about a quarter, 1 / sqrt(2 (n - 1))
_FRAMES_FOR_CORRELATED_SCATTER = 30  # more, as the correlation time must be measured too


@dataclass(frozen=True)
class Reading:
    parts: dict[str, Terms]
    entropy: float
    stderr: float
    correlation: float
    """How many blocks count as one independent block."""


def read_formulas(blocks: Blocks, formulas: Mapping[str, Formula], noise: Noise) -> Reading:
    """The sum of the formulas.

    Its error comes from the scatter of the frames if enough are independent, and else from a model
    of their noise as well.
    """
    total = blocks.total()
    parts = {kind: formula.terms(total) for kind, formula in formulas.items()}
    variance = sum(math.sqrt(part.model_variance) for part in parts.values()) ** 2
    correlation = 1.0
    if len(blocks) > 2:
        scatter = blocks.error(
            lambda sums: sum(formula.terms(sums).terms.sum() for formula in formulas.values())
        )
        # The jackknife counts the variance that comes from the square of the noise twice.
        square = float(sum(part.square_variances.sum() for part in parts.values()))
        measured = max(scatter.stderr**2 - square, square)
        needed = _FRAMES_FOR_SCATTER if noise.independent else _FRAMES_FOR_CORRELATED_SCATTER
        enough = round(1 / next(iter(parts.values())).noise) >= needed
        variance = measured if enough else max(variance, measured)
        correlation = scatter.correlation
    variance += sum(part.correction_variance for part in parts.values())
    entropy = float(sum(part.terms.sum() for part in parts.values()))
    if "gr" in formulas and noise.independent and len(blocks) >= _FRAMES_FOR_SCATTER:
        # Green's own correction is for Poisson's counts, and strong order makes them vary more.
        entropy -= blocks.bias(lambda sums: formulas["gr"].terms(sums).terms.sum())
    return Reading(parts, entropy, math.sqrt(variance), correlation)
