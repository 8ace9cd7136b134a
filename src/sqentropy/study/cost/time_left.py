"""How long a running workflow has to go, from a rough cost for each job and the pace so far."""

import time
from collections import defaultdict
from collections.abc import Callable, Mapping

from sqentropy.estimators.catalog import ESTIMATORS
from sqentropy.study.layout import Layout
from sqentropy.study.plan import Plan
from sqentropy.study.specs import Ensemble, Measurement, Series, Simulation

_START_UP = 1.2  # seconds, for any job
# The pace is taken as measured once about this many seconds of expected work are done.
_TRUST_AFTER = 60.0


def _simulation_seconds(simulation: Simulation, runs: int) -> float:
    """With the mean steps of a typical sweep, since a point's own are not known beforehand."""
    point = simulation.point
    steps = min(simulation.max_steps, 1500 + point.length**2 / 10)
    return runs * point.n * steps * (0.7e-9 if point.dim == 1 else 2.5e-9)


def _sample_seconds(measurement: Measurement) -> float:
    """For the sums of one realisation."""
    point = measurement.ensemble.point
    return min(point.n, 500) * measurement.resolution.modes(point) * 1e-10 + point.n**2 * 1e-9


def expected_seconds(plan: Plan, layout: Layout) -> dict[str, dict[str, float]]:
    """By rule and then by log file, for the jobs whose cost follows their size."""
    seconds: dict[str, dict[str, float]] = defaultdict(dict)

    def add(rule: str, subject: str, work: float) -> None:
        seconds[rule][layout.log(rule, subject)] = _START_UP + work

    for name, measurement in plan.points.items():
        simulation, point = measurement.ensemble.simulation, measurement.ensemble.point
        piloted = point.pilot_size(simulation.pilot_runs)
        if point.dynamic:
            add("pilot", name, _simulation_seconds(simulation, piloted))
        for shard in measurement.ensemble.shards:
            runs = min(max(shard.first + shard.samples - piloted, 0), shard.samples)
            add("simulate", f"{name}/{shard.name}", _simulation_seconds(simulation, runs))
            add("accumulate", f"{name}/{shard.name}", shard.samples * _sample_seconds(measurement))
    for estimator in ESTIMATORS:
        for name, subject in plan.subjects(estimator).items():
            if not isinstance(subject, Series):
                system = subject.point if isinstance(subject, Ensemble) else subject
                add(estimator, name, subject.samples * system.n * system.dim * 3e-7)
    return dict(seconds)


def _spoken(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


class TimeLeft:
    """`counts` are the jobs to run by rule. A resumed run has fewer of them than the plan."""

    def __init__(
        self,
        counts: Mapping[str, int],
        expected: Mapping[str, Mapping[str, float]],
        cores: int,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.total, self.done = sum(counts.values()), 0
        self._left = dict(counts)
        self._unfinished = {rule: dict(jobs) for rule, jobs in expected.items()}
        self._running: dict[int, tuple[str, str, float]] = {}
        self._cores, self._clock, self._began = cores, clock, clock()
        self._expected_so_far = self._taken_so_far = _TRUST_AFTER

    def start(self, job: int, rule: str, log: str) -> None:
        self._running[job] = rule, log, self._clock()

    def finish(self, job: int) -> None:
        rule, log, began = self._running.pop(job, ("", "", self._clock()))
        self.done += 1
        self._left[rule] = self._left.get(rule, 0) - 1
        self._expected_so_far += self._unfinished.get(rule, {}).pop(log, _START_UP)
        self._taken_so_far += self._clock() - began

    def seconds(self) -> float:
        work = 0.0
        for rule, count in self._left.items():
            jobs = self._unfinished.get(rule)
            work += max(count, 0) * (sum(jobs.values()) / len(jobs) if jobs else _START_UP)
        return work * self._taken_so_far / self._expected_so_far / self._cores

    def so_far(self) -> str:
        return f"{self.done} of {self.total} jobs in {_spoken(self._clock() - self._began)}"

    def progress_line(self) -> str:
        return f"{self.so_far()}, about {_spoken(self.seconds())} left"
