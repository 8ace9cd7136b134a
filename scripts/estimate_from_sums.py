"""Apply a closed formula to the pooled sums of each state point in a series."""

from importlib import import_module

from sqentropy.estimators.estimate import CONVENTIONS
from sqentropy.study.job import job_arguments
from sqentropy.study.layout import Layout
from sqentropy.study.specs import Series
from sqentropy.study.stored.estimates import Variants, write_estimates
from sqentropy.study.stored.sums import read_sums

arguments = job_arguments(__doc__, "folder", "module", "subject", "output")
layout, series = Layout(arguments.folder), Series.from_json(arguments.subject)
estimator = import_module(f"sqentropy.estimators.{arguments.module}")
estimates: dict[str, Variants] = {}
for measurement in series.measurements:
    name = measurement.ensemble.point.name
    structure, _ = read_sums(layout.pooled_sums(name), measurement.made_from)
    estimates[name] = {
        ("standard", convention): estimator.excess_entropy(structure, convention)
        for convention in CONVENTIONS
    }
write_estimates(arguments.output, series.made_from, estimates)
