"""Add the sums of a state point's shards, and tabulate its S(q) and g(r)."""

from sqentropy.io.parquet import write_table
from sqentropy.study.job import job_arguments
from sqentropy.study.layout import Layout
from sqentropy.study.specs import Measurement
from sqentropy.study.stored.shards import read_pilot
from sqentropy.study.stored.sums import pool_shards, write_sums
from sqentropy.tables.structure import UNITS, pair_distribution_table, structure_factor_table

arguments = job_arguments(__doc__, "folder", "measurement", "sums", "sq", "gr")
layout, measurement = Layout(arguments.folder), Measurement.from_json(arguments.measurement)
steps, hit_cap = read_pilot(layout, measurement.ensemble.simulation)
structure, absorbed = pool_shards(layout, measurement, steps)
outcome = {"steps": steps, "hit_cap": hit_cap, "absorbed": absorbed}
details = measurement.made_from | outcome
write_table(arguments.sq, structure_factor_table(structure.modes), UNITS, details)
write_table(arguments.gr, pair_distribution_table(structure.pairs), UNITS, details)
write_sums(arguments.sums, measurement.made_from, structure, **outcome)
