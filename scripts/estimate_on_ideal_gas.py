"""Measure an estimator's own error, on an ideal gas of a given size and sample count."""

from importlib import import_module

from sqentropy.models.catalog import StatePoint
from sqentropy.models.sampling import sample
from sqentropy.study.job import job_arguments
from sqentropy.study.specs import IdealReference
from sqentropy.study.stored.estimates import write_estimates

arguments = job_arguments(__doc__, "module", "subject", "output")
reference = IdealReference.from_json(arguments.subject)
estimator = import_module(f"sqentropy.estimators.{arguments.module}")
point = StatePoint("ideal", reference.n, dim=reference.dim)
configurations = sample(point, reference.seed, reference.samples, steps=0, purpose="reference")
variants = estimator.excess_entropies(configurations, reference.seed)
write_estimates(arguments.output, reference.made_from, {reference.name: variants})
