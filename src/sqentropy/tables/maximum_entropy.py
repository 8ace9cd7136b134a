"""The tables behind Figure 2: the partitioned gas's optimised potential and its entropy."""

import numpy as np
import pandas as pd

from sqentropy.estimators.estimate import Estimate
from sqentropy.estimators.formulas.integrands import structure_term
from sqentropy.estimators.ideal_gas import ideal_entropy
from sqentropy.estimators.maxent.fourier_fit import (
    FourierFit,
    fit_fourier_modes,
    gaussian_multipliers,
)
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.estimators.partitioned_gas import partitioned_structure_factor

POTENTIAL_UNITS = {"q": "1/cell", "lambda_analytic": "cell", "lambda_optimised": "cell"}
POTENTIAL_UNITS |= dict.fromkeys(("s_exact", "s_fitted"), "1")
SUMMARY_UNITS = dict.fromkeys(("entropy", "excess", "stderr"), "nats per particle")
SUMMARY_UNITS |= dict.fromkeys(("effective_samples", "ridge"), "1")

# The paper's alpha = 1 / (2 (2 pi)^d density), which turns l_m into lambda(q_m).
_ALPHA = 1 / (4 * np.pi)
_CURVE_POINTS_PER_MODE = 8


def figure2_tables(
    n: int, modes: int, samples: int, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fit the partitioned gas of `n` unit cells; return its potential and its entropies."""
    q: Array = 2 * np.pi * np.arange(1.0, modes + 1) / max(n, 1)  # the fit refuses n < 2
    fit = fit_fourier_modes(partitioned_structure_factor(q), n, samples, seed)
    return _potential_table(q, fit), _summary_table(n, samples, fit)


def _potential_table(q: Array, fit: FourierFit) -> pd.DataFrame:
    """Rows between the box's modes carry only the analytic curves."""
    dense = np.linspace(q[0], q[-1], (len(q) - 1) * _CURVE_POINTS_PER_MODE + 1)
    exact = partitioned_structure_factor(dense)
    at_modes = np.arange(len(q)) * _CURVE_POINTS_PER_MODE
    return pd.DataFrame(
        {
            "q": dense,
            "mode": pd.Series(np.arange(1, len(q) + 1), at_modes, dtype="Int64"),
            "lambda_analytic": _ALPHA * gaussian_multipliers(exact),
            "lambda_optimised": pd.Series(_ALPHA * fit.multipliers, at_modes),
            "s_exact": exact,
            "s_fitted": pd.Series(fit.structure, at_modes),
        },
        index=range(len(dense)),
    )


def _summary_table(n: int, samples: int, fit: FourierFit) -> pd.DataFrame:
    terms = structure_term(fit.structure)
    rows = {
        "maximum_entropy": (fit.excess, fit.effective_samples),
        "maximum_entropy_in_sample": (fit.excess_in_sample, fit.effective_samples_in_sample),
        # The published 0.47 stands beside Table 1's 0.45, so it takes that table's trapezoid rule.
        "closed_formula": (Estimate(float(np.trapezoid(terms)) / n, np.nan), np.nan),
        "closed_formula_refined": (Estimate(terms.sum() / n, np.nan), np.nan),
    }
    return pd.DataFrame(
        {
            "quantity": quantity,
            "entropy": excess.value + ideal_entropy(n, n),
            "stderr": excess.stderr,
            "excess": excess.value,
            "n": n,
            "modes": len(terms),
            "samples": samples,
            "effective_samples": effective,
            "ridge": fit.ridge,
        }
        for quantity, (excess, effective) in rows.items()
    )
