"""Analyse one row of a sample sheet."""

from sqentropy.analysis.sheets.results import analyse_row
from sqentropy.study.job import job_arguments

arguments = job_arguments(__doc__, "row", "output")
analyse_row(arguments.row, arguments.output)
