"""Put the bounds of the sweeps in one table."""

from sqentropy.io.parquet import write_table
from sqentropy.study.job import job_arguments
from sqentropy.study.layout import Layout
from sqentropy.study.plan import read_plan
from sqentropy.tables.entropy import ENTROPY_UNITS
from sqentropy.tables.sweep_bound import sweep_bound_table

arguments = job_arguments(__doc__, "folder", "output")
layout = Layout(arguments.folder)
table, details = sweep_bound_table(read_plan(layout), layout)
write_table(arguments.output, table, ENTROPY_UNITS, details)
