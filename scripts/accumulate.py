"""Sum |rho(q)|^2 and the pair distances over one shard."""

from sqentropy.structure.measure import measure_structure
from sqentropy.study.job import job_arguments
from sqentropy.study.layout import Layout
from sqentropy.study.specs import Resolution, Shard
from sqentropy.study.stored.shards import read_configurations
from sqentropy.study.stored.sums import write_sums

arguments = job_arguments(__doc__, "folder", "shard", "resolution", "output")
shard, resolution = Shard.from_json(arguments.shard), Resolution.from_json(arguments.resolution)
configurations = read_configurations(Layout(arguments.folder), shard)
write_sums(
    arguments.output,
    {**shard.made_from, **resolution.made_from, "steps": configurations.steps},
    measure_structure(configurations, resolution.q_max, resolution.bin_width, shard.first),
    absorbed=int(configurations.absorbed.sum()),
)
