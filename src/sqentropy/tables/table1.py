"""Table 1: the partitioned gas by every estimator, beside the published values."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from sqentropy.estimators.catalog import ESTIMATORS
from sqentropy.estimators.estimate import CONVENTIONS
from sqentropy.estimators.partitioned_gas import infinite_partitioned_gas

TABLE1_UNITS = {
    **dict.fromkeys(("entropy", "stderr", "published"), "nats per particle"),
    "n": "particles; null for the infinite system",
    "samples": "realisations",
}

_TYPES = {"n": "Int64", "entropy": float, "stderr": float, "published": float, "samples": "Int64"}
_COLUMNS = ["estimator", "convention", *_TYPES]

# With unlimited samples, the estimators that use them whole reach the exact ln(cell length).
EXACT_LIMITS = dict.fromkeys(("copula", "gif"), math.log(1))


def table1(entropy: pd.DataFrame, published: Mapping[str, Any]) -> pd.DataFrame:
    chosen = entropy[(entropy.model == "partitioned") & (entropy.variant == "standard")]
    limits = EXACT_LIMITS | infinite_partitioned_gas()
    rows = []
    for estimator in sorted(entropy.estimator.unique(), key=list(ESTIMATORS).index):
        printed = published["table1"].get(estimator, {})
        for convention in CONVENTIONS:
            cells = chosen[(chosen.estimator == estimator) & (chosen.convention == convention)]
            rows += [
                (estimator, convention, n, value, stderr, printed.get(n), samples)
                for n, value, stderr, samples in cells[["n", "entropy", "stderr", "samples"]]
                .astype(object)
                .to_numpy()
            ]
            if estimator in limits:
                limit = limits[estimator]
                rows.append((estimator, convention, None, limit, 0, printed.get("infinite"), None))
    return pd.DataFrame(rows, columns=_COLUMNS).astype(_TYPES)


def with_bounds(table: pd.DataFrame, bounds: list[pd.DataFrame]) -> pd.DataFrame:
    """Table 1 with rows for the maximum-entropy bound, which rests on the exact S(q)."""
    rows = [
        ("bound", "refined", row.n, row.entropy, row.stderr, None, None)
        for bound in bounds
        for row in bound.itertuples()
    ]
    added = pd.DataFrame(rows, columns=_COLUMNS).astype(_TYPES)
    return pd.concat([table, added], ignore_index=True)
