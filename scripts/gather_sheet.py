"""Gather the results of a sample sheet's rows, a <key>.json in the folder for each."""

from sqentropy.analysis.sheets.results import gather_rows
from sqentropy.analysis.sheets.rows import read_sample_sheet
from sqentropy.study.job import job_arguments

arguments = job_arguments(__doc__, "sheet", "folder", "output")
gather_rows(read_sample_sheet(arguments.sheet), arguments.folder, arguments.output)
