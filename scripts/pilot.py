"""Decide how many steps a state point runs."""

from sqentropy.models.pilot import run_pilot
from sqentropy.study.job import job_arguments
from sqentropy.study.specs import Simulation
from sqentropy.study.stored.pilots import write_pilot

arguments = job_arguments(__doc__, "simulation", "output")
simulation = Simulation.from_json(arguments.simulation)
pilot = run_pilot(simulation.point, simulation.seed, simulation.max_steps, simulation.pilot_runs)
write_pilot(arguments.output, simulation, pilot)
