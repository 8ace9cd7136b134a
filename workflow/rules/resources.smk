# What each job asks of a scheduler, and which jobs share a submission.
from sqentropy.study.cost import resources as needs
from sqentropy.study.specs import Shard

places = {name: place for place, name in enumerate(plan.points)}


def memory(of):
    """A resource that follows the job's size, and grows with each attempt."""
    return lambda wildcards, attempt: of(wildcards).mem_mb(attempt)


def minutes(of):
    return lambda wildcards, attempt: of(wildcards).runtime(attempt)


def point_name(wildcards):
    return wildcards.get("point") or wildcards.subject


def earliest_point_first(wildcards):
    """Finishing one state point before the next keeps few raw configurations on disk."""
    return len(places) - places[point_name(wildcards)]


@cache
def is_short_point(name):
    estimators = plan.estimators(ensemble_of(name).point)
    readers = sum(ESTIMATORS[estimator].reads_configurations for estimator in estimators)
    return needs.are_short(*needs.whole_point(plan.points[name], readers))


def grouped(otherwise):
    """On a cluster, all the jobs of a short state point go in one submission."""
    return lambda wildcards: "short" if is_short_point(point_name(wildcards)) else otherwise


def grouped_if_short(of):
    return lambda wildcards: "short" if needs.are_short(of(wildcards)) else None


def little(wildcards):
    return needs.Needs(bytes=3e8)


def piloting(wildcards):
    return needs.piloting(ensemble_of(wildcards.point).simulation)


def simulating(wildcards):
    return needs.simulating(shard_of(wildcards))


def accumulating(wildcards):
    return needs.accumulating(shard_of(wildcards), plan.points[wildcards.point].resolution)


def pooling(wildcards):
    return needs.pooling(plan.points[wildcards.point])


def estimating(estimator):
    return lambda wildcards: needs.estimating(subject_of(estimator, wildcards))


def reweighting(wildcards):
    terms = settings["figure2"]["samples"] * settings["figure2"]["modes"]
    return needs.Needs(bytes=20 * terms, seconds=5e-6 * terms)


def bounding(wildcards):
    return needs.Needs(bytes=1e9, seconds=3600)


def bounding_point(wildcards):
    simulation = ensemble_of(wildcards.point).simulation
    sampling = needs.simulating(Shard(simulation, 0, 600_000 // simulation.point.n))
    return needs.Needs(bytes=5e8, seconds=600 + sampling.seconds)


def analysing(wildcards):
    size = sum(file.stat().st_size for file in sheet_rows[wildcards.key].files)
    return needs.Needs(bytes=3e9, seconds=1800 + 1e-5 * size)
