"""Draw the entropy of a sample sheet's rows against their control value."""

from sqentropy.io.parquet import read_table
from sqentropy.plots.sheet import draw_sheet
from sqentropy.study.job import job_arguments

arguments = job_arguments(__doc__, "table", lists=("output",))
draw_sheet(read_table(arguments.table), *arguments.output)
