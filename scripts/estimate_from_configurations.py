"""Apply an estimator to all the configurations of a state point."""

from importlib import import_module

from sqentropy.study.job import job_arguments
from sqentropy.study.layout import Layout
from sqentropy.study.specs import Ensemble
from sqentropy.study.stored.estimates import write_estimates
from sqentropy.study.stored.shards import read_ensemble

arguments = job_arguments(__doc__, "folder", "module", "subject", "output")
ensemble = Ensemble.from_json(arguments.subject)
estimator = import_module(f"sqentropy.estimators.{arguments.module}")
configurations = read_ensemble(Layout(arguments.folder), ensemble)
variants = estimator.excess_entropies(configurations, ensemble.simulation.seed)
write_estimates(arguments.output, ensemble.made_from, {ensemble.point.name: variants})
