"""Stored excess entropies: one record for each job of an estimator."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sqentropy.estimators.estimate import Convention, Estimate
from sqentropy.study.stored.records import read_record, write_record

Variants = dict[tuple[str, Convention], Estimate]


def write_estimates(
    path: str | Path, made_from: Mapping[str, Any], by_subject: Mapping[str, Variants]
) -> None:
    rows = [
        [subject, variant, convention, estimate.value, estimate.stderr]
        for subject, variants in by_subject.items()
        for (variant, convention), estimate in variants.items()
    ]
    columns = ["subject", "variant", "convention", "excess", "stderr"]
    write_record(path, made_from, columns=columns, rows=rows)


def read_estimates(path: str | Path, made_from: Mapping[str, Any]) -> dict[str, Variants]:
    by_subject: dict[str, Variants] = {}
    for subject, variant, convention, excess, stderr in read_record(path, made_from)["rows"]:
        by_subject.setdefault(subject, {})[variant, convention] = Estimate(excess, stderr)
    return by_subject
