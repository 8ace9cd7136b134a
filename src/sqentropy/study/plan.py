"""The work that a checked config asks for."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from sqentropy.estimators.catalog import ESTIMATORS
from sqentropy.models.catalog import MODELS, StatePoint
from sqentropy.study.layout import Layout
from sqentropy.study.specs import (
    Ensemble,
    IdealReference,
    Measurement,
    Resolution,
    Series,
    Simulation,
)
from sqentropy.study.stored.records import read_record

TABLE1_MODEL = "partitioned"
_BOUNDED_N = 20

# Where no key sets the samples. The work is particles times steps, for a point that meets its cap.
_MOST_SAMPLES = 10_000
_AFFORDABLE_WORK = 16_000_000_000


class Plan:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self.config = config
        self.series = {series.name: series for series in self._all_series()}
        self.points = {
            measurement.ensemble.point.name: measurement
            for series in self.series.values()
            for measurement in series.measurements
        }

    def _all_series(self) -> Iterator[Series]:
        for model, description in MODELS.items():
            section = self.config.get(model) or {"n": []}
            contact = section.get("contact", "forward")
            controls = sorted(section.get(description.control, [None]))
            for n in sorted(section["n"]):
                samples = self.setting_for_samples(model, n)[1]
                points = [StatePoint(model, n, control, contact) for control in controls]
                yield Series(tuple(self._measurement(point, samples) for point in points))

    def setting_for_samples(self, model: str, n: int) -> tuple[str, int]:
        """The most specific key that sets the samples of a series, and its value."""
        section = self.config[model]
        candidates = {
            f"{model}.samples_by_n.{n}": section.get("samples_by_n", {}).get(str(n)),
            f"{model}.samples": section.get("samples"),
            "samples": self.config["samples"] or self._affordable_samples(model, n),
        }
        return next((key, value) for key, value in candidates.items() if value is not None)

    def _affordable_samples(self, model: str, n: int) -> int:
        if (control := MODELS[model].control) is None:
            return _MOST_SAMPLES
        cap = self._cap(StatePoint(model, n, max(self.config[model][control])))
        return min(max(_AFFORDABLE_WORK // (n * cap) // 16, 1) * 16, _MOST_SAMPLES)

    def _cap(self, point: StatePoint) -> int:
        cap = self.config["max_steps"]
        return point.automatic_cap if cap == "auto" else cap

    def _measurement(self, point: StatePoint, samples: int) -> Measurement:
        config, structure = self.config, self.config["structure"]
        simulation = Simulation(point, config["seed"])
        if point.dynamic:
            simulation = replace(
                simulation, max_steps=self._cap(point), pilot_runs=config["pilot_runs"]
            )
        q_max = point.q_max(structure["modes_per_particle"], structure["q_max"])
        return Measurement(
            Ensemble(simulation, samples, config["shard_size"]),
            Resolution(q_max, structure["bin_width"]),
        )

    def estimators(self, point: StatePoint) -> list[str]:
        """The estimators that run at a state point."""
        coordinates, samples = (
            point.n * point.dim,
            self.setting_for_samples(point.model, point.n)[1],
        )
        too_large = coordinates > self.config["copula_max_dimensions"]
        return [
            name
            for name, estimator in ESTIMATORS.items()
            if name in self.config["estimators"]
            and samples >= estimator.fewest_samples(coordinates)
            and not (name == "copula" and too_large)
        ]

    def bounded_points(self) -> list[str]:
        """The state points of Figure 7: each sweep at N = 20, or at its nearest size."""
        points = [m.ensemble.point for m in self.points.values() if m.ensemble.point.dynamic]
        nearest = {
            point.model: point.n
            for point in sorted(points, key=lambda point: -abs(point.n - _BOUNDED_N))
        }
        return [point.name for point in points if point.n == nearest[point.model]]

    def reference(self, estimator: str, ensemble: Ensemble) -> IdealReference | None:
        """The ideal gas by which an estimate is shifted, if it is. Table 1 is raw."""
        point = ensemble.point
        if not ESTIMATORS[estimator].shifted or point.model == TABLE1_MODEL:
            return None
        return IdealReference(point.dim, point.n, ensemble.samples, ensemble.simulation.seed)

    def subjects(self, estimator: str) -> dict[str, Series | Ensemble | IdealReference]:
        """What each job of an estimator works on, by name."""
        subjects: dict[str, Series | Ensemble | IdealReference] = {}
        for name, series in self.series.items():
            ensembles = [measurement.ensemble for measurement in series.measurements]
            if estimator not in self.estimators(ensembles[0].point):
                continue
            if not ESTIMATORS[estimator].reads_configurations:
                subjects[name] = series
                continue
            subjects |= {ensemble.point.name: ensemble for ensemble in ensembles}
            if reference := self.reference(estimator, ensembles[0]):
                subjects[reference.name] = reference
        return subjects


def read_plan(layout: Layout) -> Plan:
    """The plan of the config that a run recorded."""
    return Plan(read_record(layout.config, {})["config"])
