"""Bound the entropy of one state point of a sweep, for Figure 7."""

from sqentropy.analysis.maxent.frames import trajectory_bound
from sqentropy.models.sampling import sample
from sqentropy.study.job import job_arguments
from sqentropy.study.layout import Layout
from sqentropy.study.specs import Simulation
from sqentropy.study.stored.records import write_record
from sqentropy.study.stored.shards import read_pilot

POSITIONS = {"quick": 40_000, "full": 600_000}

arguments = job_arguments(__doc__, "folder", "simulation", "effort", "output")
simulation, effort = Simulation.from_json(arguments.simulation), arguments.effort
point, seed = simulation.point, simulation.seed
steps, _ = read_pilot(Layout(arguments.folder), simulation)
runs = sample(point, seed, max(POSITIONS[effort] // point.n, 32), steps, purpose="bound")
bound = trajectory_bound(runs.positions, box=runs.box, seed=seed, effort=effort, progress=False)
write_record(
    arguments.output,
    simulation.made_from | {"effort": effort},
    excess=bound.excess_entropy,
    stderr=bound.stderr,
    warnings=bound.warnings,
)
