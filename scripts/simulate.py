"""Draw the realisations of one shard."""

from sqentropy.core.configurations import Configurations
from sqentropy.models.pilot import batches_after_pilot
from sqentropy.study.job import job_arguments
from sqentropy.study.layout import Layout
from sqentropy.study.specs import Shard
from sqentropy.study.stored.pilots import load_pilot
from sqentropy.study.stored.shards import write_configurations

arguments = job_arguments(__doc__, "folder", "shard", "output")
shard = Shard.from_json(arguments.shard)
simulation = shard.simulation
pilot = load_pilot(Layout(arguments.folder), simulation)
batches = batches_after_pilot(pilot, simulation.point, simulation.seed, shard.samples, shard.first)
write_configurations(arguments.output, shard, Configurations.join(batches, shard.samples))
