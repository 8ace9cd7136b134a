"""Each published number beside ours, with a verdict."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from sqentropy.estimators.catalog import title_of
from sqentropy.tables.table1 import EXACT_LIMITS

PUBLISHED_UNITS = dict.fromkeys(
    ("published", "ours", "stderr", "tolerance"), "those of the quantity; entropies in nats"
)

_CRITICAL_NAMES = {"shear": "critical gamma", "randorg": "critical area fraction"}
_ROUNDING = 1e-9  # 3.8 - 3.7 must count as 0.1

# A quantity's name, its published value, the tolerance, and our rows for it: one or none.
_Claim = tuple[str, float, float, pd.DataFrame]


def read_published(path: str | Path) -> dict[str, Any]:
    return yaml.safe_load(Path(path).read_bytes())


def _table1_claims(table1: pd.DataFrame, published: Mapping[str, Any]) -> Iterator[_Claim]:
    tolerances = published["table1_tolerance"]
    for estimator, cells in published["table1"].items():
        rows = table1[(table1.estimator == estimator) & (table1.convention == "paper")]
        for n, value in cells.items():
            if n == "infinite" and estimator in EXACT_LIMITS:
                continue  # stated by both sides, not computed
            keys = (f"{estimator} {n}", estimator, "default")
            tolerance = next(tolerances[key] for key in keys if key in tolerances)
            ours = rows[rows.n.isna() if n == "infinite" else rows.n.isin([n])]
            size = "infinite N" if n == "infinite" else f"N = {n}"
            yield f"Table 1, {title_of(estimator)}, {size}", value, tolerance, ours


def _critical_claims(critical: pd.DataFrame, published: Mapping[str, Any]) -> Iterator[_Claim]:
    for claim in published["critical"]:
        ours = critical[(critical.model == claim["model"]) & (critical.n == claim["n"])]
        name = f"{_CRITICAL_NAMES[claim['model']]}, N = {claim['n']}"
        yield name, claim["value"], claim["tolerance"], ours.assign(entropy=ours.critical)


def _figure2_claim(summary: pd.DataFrame, published: Mapping[str, Any]) -> _Claim:
    claim = published["figure2"]
    ours = summary[(summary.quantity == "closed_formula") & (summary.n == claim["n"])]
    name = f"closed formula on the fitted S(q), N = {claim['n']}"
    return name, claim["value"], claim["tolerance"], ours


def published_table(
    table1: pd.DataFrame, critical: pd.DataFrame, fit: pd.DataFrame, published: Mapping[str, Any]
) -> pd.DataFrame:
    """`fit` is the summary of Figure 2. The verdict is `pass`, `fail` or `not run`."""
    rows = []
    for quantity, value, tolerance, found in (
        *_table1_claims(table1, published),
        *_critical_claims(critical, published),
        _figure2_claim(fit, published),
    ):
        row = {} if found.empty else found.iloc[0].dropna().to_dict()
        ours = row.get("entropy", float("nan"))
        agrees = abs(ours - value) <= tolerance + _ROUNDING
        verdict = "not run" if found.empty else "pass" if agrees else "fail"
        rows.append(
            (quantity, value, ours, row.get("stderr"), tolerance, row.get("samples"), verdict)
        )
    columns = ["quantity", "published", "ours", "stderr", "tolerance", "samples", "verdict"]
    return pd.DataFrame(rows, columns=columns).astype({"stderr": float, "samples": "Int64"})
