"""What a job is told about its work. Each spec holds only what decides that work's result."""

import hashlib
import json
import math
from dataclasses import asdict, dataclass, is_dataclass
from itertools import pairwise
from typing import Any, Self, get_args, get_type_hints

from sqentropy.models.catalog import StatePoint

_SHARD_COORDINATES = 10_000_000  # 40 MB
_SHARD_WORK = 8 * 10**12  # particles times steps: an hour or two, if no run stops before the cap
_FIRST_SHARD = 10_000


def _from_fields(kind: Any, fields: Any) -> Any:
    if isinstance(fields, list):
        return tuple(_from_fields(get_args(kind)[0], item) for item in fields)
    if not is_dataclass(kind):
        return fields
    assert isinstance(kind, type)
    hints = get_type_hints(kind)
    return kind(**{name: _from_fields(hints[name], value) for name, value in fields.items()})


@dataclass(frozen=True)
class Spec:
    def to_json(self) -> str:
        return json.dumps(asdict(self), separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> Self:
        return _from_fields(cls, json.loads(text))


@dataclass(frozen=True)
class Simulation(Spec):
    """All that decides realisation k."""

    point: StatePoint
    seed: int
    max_steps: int = 0
    pilot_runs: int = 0

    @property
    def made_from(self) -> dict[str, Any]:
        fields = asdict(self)
        return {**fields.pop("point"), **fields}


@dataclass(frozen=True)
class Shard(Spec):
    simulation: Simulation
    first: int
    samples: int

    @property
    def name(self) -> str:
        return f"seed{self.simulation.seed}_{self.first}-{self.first + self.samples - 1}"

    @property
    def made_from(self) -> dict[str, Any]:
        return {**self.simulation.made_from, "first": self.first, "samples": self.samples}


@dataclass(frozen=True)
class Resolution(Spec):
    q_max: float
    bin_width: float

    def modes(self, point: StatePoint) -> float:
        """About how many modes the cutoff admits, counting q and -q as one."""
        reach = self.q_max * point.length / (2 * math.pi)
        return (1, math.pi / 2, 2 * math.pi / 3)[point.dim - 1] * reach**point.dim

    @property
    def made_from(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class Ensemble(Spec):
    """Realisations 0 to samples - 1 of a state point."""

    simulation: Simulation
    samples: int
    shard_size: int | None = None

    @property
    def point(self) -> StatePoint:
        return self.simulation.point

    @property
    def made_from(self) -> dict[str, Any]:
        return {**self.simulation.made_from, "samples": self.samples}

    @property
    def largest_shard(self) -> int:
        by_size = _SHARD_COORDINATES // (self.point.n * self.point.dim)
        by_work = _SHARD_WORK // (self.point.n * max(self.simulation.max_steps, 1))
        return self.shard_size or max(min(by_size, max(by_work, 16)), 10)

    @property
    def shards(self) -> list[Shard]:
        """Where shards end does not depend on `samples`, so a larger run reuses the whole ones."""
        size = self.largest_shard
        cuts = {self.samples, *range(0, self.samples, size)}
        if self.shard_size is None:
            # Smaller shards come first, so that a small run's work is not thrown away either.
            cut = min(_FIRST_SHARD, size // 10)
            while cut < min(size, self.samples):
                cuts.add(cut)
                cut *= 10
        return [Shard(self.simulation, a, b - a) for a, b in pairwise(sorted(cuts))]


@dataclass(frozen=True)
class Measurement(Spec):
    """An ensemble's pair structure."""

    ensemble: Ensemble
    resolution: Resolution

    @property
    def made_from(self) -> dict[str, Any]:
        return {**self.ensemble.made_from, **self.resolution.made_from}


@dataclass(frozen=True)
class Series(Spec):
    """One model at one N, over the values of its control."""

    measurements: tuple[Measurement, ...]

    @property
    def name(self) -> str:
        return "/".join(self.measurements[0].ensemble.point.name.split("/")[:2])

    @property
    def made_from(self) -> dict[str, Any]:
        digest = hashlib.sha256(json.dumps([m.made_from for m in self.measurements]).encode())
        return {"state_points": digest.hexdigest()[:16]}


@dataclass(frozen=True)
class IdealReference(Spec):
    """The ideal gas on which an estimator's own error is measured."""

    dim: int
    n: int
    samples: int
    seed: int

    @property
    def name(self) -> str:
        return f"reference/{self.dim}d_n{self.n}_samples{self.samples}"

    @property
    def made_from(self) -> dict[str, Any]:
        return asdict(self)
