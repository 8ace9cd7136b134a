"""Whether two runs agree within their error bars."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from sqentropy.estimators.catalog import those_that_read
from sqentropy.structure.accumulators import BLOCKS

KEY = ["model", "n", "control", "estimator", "variant", "convention"]

FALSE_ALARM_RATE = 0.01  # for the whole comparison, not for each row
_ROUNDING = 1e-6


class Comparison(NamedTuple):
    rows: pd.DataFrame  # those compared, with their `deviation` in standard errors
    limit: float  # the largest deviation that chance explains
    left_out: dict[str, int]  # numbers of the run's rows, by reason

    @property
    def disagreements(self) -> pd.DataFrame:
        return self.rows[self.rows.deviation.abs() > self.limit]


def _incomparable(rows: pd.DataFrame, changed: set[str]) -> dict[str, pd.Series]:
    """Rows whose two values are not estimates of the same number."""
    whole_samples, uses_modes, uses_pairs = (
        rows.estimator.isin(those_that_read(what)) for what in ("configurations", "modes", "pairs")
    )
    biased = whole_samples | (rows.convention == "paper")
    return {
        "not in the reference": rows.excess_reference.isna(),
        "another contact rule": (rows.model == "shear") & ("contact" in changed),
        "other steps before the sample": (rows.steps != rows.steps_reference)
        & (rows[["absorbed_fraction", "absorbed_fraction_reference"]].min(axis=1) < 1),
        "another q_max": uses_modes & ~np.isclose(rows.q_max, rows.q_max_reference),
        "other bins of g(r)": uses_pairs & ("bin_width" in changed),
        "another version of the estimator": (rows.convention == "refined")
        & (uses_pairs | (rows.estimator == "copula"))
        & ("methods" in changed),
        "other sample counts, on which the estimator's bias depends": biased
        & (rows.samples != rows.samples_reference),
        "no error bar": rows.stderr.isna() | rows.stderr_reference.isna(),
    }


def compare_runs(run: pd.DataFrame, reference: pd.DataFrame) -> Comparison:
    """Compare two entropy tables, row by row."""
    rows = run.merge(reference, "left", KEY, suffixes=("", "_reference"))
    ours, theirs = (table.attrs.get("details", {}) for table in (run, reference))
    changed = {key for key in ours | theirs if ours.get(key) != theirs.get(key)}
    kept, left_out = pd.Series(True, rows.index), {}
    for reason, applies in _incomparable(rows, changed).items():
        if count := int((applies & kept).sum()):
            left_out[reason] = count
        kept &= ~applies
    rows = rows[kept]
    error = np.hypot(rows.stderr, rows.stderr_reference).clip(lower=_ROUNDING)
    rows = rows.assign(deviation=(rows.excess - rows.excess_reference) / error)
    # Errors that come from a few blocks are uncertain themselves, which Student's t allows for.
    limit = stats.t.isf(FALSE_ALARM_RATE / (2 * max(len(rows), 1)), BLOCKS - 1)
    return Comparison(rows, float(limit), left_out)
