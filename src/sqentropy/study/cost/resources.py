"""What a job asks of a scheduler: several times what it needs on a current processor."""

import math
from typing import NamedTuple

from sqentropy.study.specs import (
    Ensemble,
    IdealReference,
    Measurement,
    Resolution,
    Series,
    Shard,
    Simulation,
)

_BASE_MB = 700  # Python, and Numba with a cold cache
_BASE_MINUTES = 3
_SHORT_MINUTES = 60
_BYTES_PER_MODE = 16 * 8  # one sum for each jackknife block
_PAIR_TEST_LIMIT = 100  # beyond this, a 2D step costs a constant per particle


class Needs(NamedTuple):
    """Beyond those of a job that does nothing."""

    bytes: float = 0
    seconds: float = 0

    def mem_mb(self, attempt: int) -> int:
        return attempt * (_BASE_MB + math.ceil(self.bytes / 1e6))

    def runtime(self, attempt: int) -> int:
        """In minutes."""
        return attempt * (_BASE_MINUTES + math.ceil(self.seconds / 60))


def _coordinates(shard: Shard) -> int:
    return shard.samples * shard.simulation.point.n * shard.simulation.point.dim


def simulating(shard: Shard) -> Needs:
    point = shard.simulation.point
    nanoseconds = 4 if point.dim == 1 else 30 if point.n <= _PAIR_TEST_LIMIT else 300
    particle_steps = max(shard.samples, 16) * point.n * shard.simulation.max_steps
    return Needs(8 * _coordinates(shard), particle_steps * nanoseconds * 1e-9)


def piloting(simulation: Simulation) -> Needs:
    return simulating(Shard(simulation, 0, simulation.point.pilot_size(simulation.pilot_runs)))


def accumulating(shard: Shard, resolution: Resolution) -> Needs:
    point = shard.simulation.point
    modes, bins = resolution.modes(point), point.length / resolution.bin_width
    return Needs(
        8 * _coordinates(shard) + 4 * _BYTES_PER_MODE * modes + 16 * bins,
        shard.samples * point.n * (modes * 1e-9 + point.n * 1e-8),
    )


def pooling(measurement: Measurement) -> Needs:
    modes = measurement.resolution.modes(measurement.ensemble.point)
    return Needs(4 * _BYTES_PER_MODE * modes, len(measurement.ensemble.shards) * (1 + modes * 1e-6))


def estimating(subject: Series | Ensemble | IdealReference) -> Needs:
    if isinstance(subject, Series):
        largest = max(pooling(measurement).bytes for measurement in subject.measurements)
        return Needs(largest, largest * 1e-7 * len(subject.measurements))
    system = subject.point if isinstance(subject, Ensemble) else subject
    coordinates = subject.samples * system.n * system.dim
    return Needs(22 * coordinates, coordinates * 5e-6)


def whole_point(measurement: Measurement, readers: int) -> list[Needs]:
    """Every job of a state point, whose configurations go to `readers` estimators."""
    ensemble = measurement.ensemble
    return [
        piloting(ensemble.simulation),
        *map(simulating, ensemble.shards),
        *(accumulating(shard, measurement.resolution) for shard in ensemble.shards),
        pooling(measurement),
        *[estimating(ensemble)] * readers,
    ]


def are_short(*jobs: Needs) -> bool:
    """Whether these jobs are better run one after another than submitted separately."""
    return sum(job.runtime(1) for job in jobs) <= _SHORT_MINUTES
