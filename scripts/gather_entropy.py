"""Gather every estimate into one table, and find the critical points."""

from sqentropy.io.parquet import write_table
from sqentropy.study.job import job_arguments
from sqentropy.study.layout import Layout
from sqentropy.study.plan import read_plan
from sqentropy.tables.entropy import (
    CRITICAL_UNITS,
    ENTROPY_UNITS,
    METHODS_REVISION,
    critical_table,
    entropy_table,
)

arguments = job_arguments(__doc__, "folder", "entropy", "critical")
layout = Layout(arguments.folder)
plan = read_plan(layout)
details = {
    "seed": plan.config["seed"],
    "contact": plan.config["shear"]["contact"],
    "bin_width": plan.config["structure"]["bin_width"],
    "estimators": plan.config["estimators"],
    "methods": METHODS_REVISION,
}
entropy = entropy_table(plan, layout)
write_table(arguments.entropy, entropy, ENTROPY_UNITS, details)
critical = critical_table(entropy, plan.config["max_steps"])
write_table(arguments.critical, critical, CRITICAL_UNITS, details)
