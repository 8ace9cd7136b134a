"""The registered models, and the state points at which they are sampled."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from sqentropy.core.errors import InputError
from sqentropy.models.hard_cores import hard_disk_entropy, hard_rod_entropy

SHEAR_DENSITY = 0.2
CONTACT_RULES = ("forward", "mutual")
MAX_PARTICLES = 100_000
MAX_STEPS = 1_000_000_000
LEAST_CAP = 10_000  # of the automatic cap on the steps

# Beyond these, positions are too coarse for the kicks, or the disks cannot fit at all.
MAX_BOX_LENGTH = 1e6
MAX_AREA_FRACTION = math.pi / math.sqrt(12)

MODES_PER_PARTICLE_1D = 10
Q_MAX_2D = 30.0

# A larger system averages its collision rate over more particles and more steps, so a pilot of
# this many runs over N^2 will do. Pilots come in whole vectors.
_PILOT_SCALE = 4_000_000
_PILOT_UNIT = 16
_STEADY_IF_ABSORBED = 0.99


@dataclass(frozen=True)
class Model:
    """What is known of a model without loading its kernel. Lengths are in particle diameters.

    The module `sqentropy.models.<name>` acts on an ideal gas. For a model with a control it
    defines `evolve(point, positions, streams, steps, resume) -> Runs`, and otherwise
    `arrange(positions)`. With `resume`, it continues an earlier call as if that had not stopped.
    """

    dims: tuple[int, ...]
    volume: Callable[[int, float], float]  # of N and the control
    control: str | None = None
    control_range: tuple[float, float] = (0, math.inf)
    # The excess entropy of the absorbing states in equilibrium, of N and the control, if known.
    hard_core_entropy: Callable[[int, float], float] | None = None


MODELS = {
    "ideal": Model(dims=(1, 2, 3), volume=lambda n, _: n),
    "partitioned": Model(dims=(1,), volume=lambda n, _: n),
    "shear": Model(
        dims=(1,),
        volume=lambda n, _: n / SHEAR_DENSITY,
        control="gamma",
        hard_core_entropy=lambda n, gamma: hard_rod_entropy(n, SHEAR_DENSITY * (1 + gamma)),
    ),
    "randorg": Model(
        dims=(2,),
        volume=lambda n, area_fraction: n * math.pi / (4 * area_fraction),
        control="area_fraction",
        control_range=(1e-9, MAX_AREA_FRACTION),
        hard_core_entropy=hard_disk_entropy,
    ),
}


def control_names() -> list[str]:
    return list(dict.fromkeys(model.control for model in MODELS.values() if model.control))


def absorbed_ceiling(model: str, n: int, control: float, absorbed: float) -> float:
    """The largest excess entropy of runs of which this share is absorbed.

    The other runs can have as much as an ideal gas, and which kind a run is adds a little.
    """
    if (in_equilibrium := MODELS[model].hard_core_entropy) is None:
        return math.nan
    mixing = -sum(share * math.log(share) for share in (absorbed, 1 - absorbed) if share > 0)
    return absorbed * in_equilibrium(n, control) + mixing / n


def is_steady(passed: bool, absorbed_fraction: float) -> bool:
    """Whether samples show the steady state: the stopping test passed, or they are absorbed."""
    return passed or absorbed_fraction >= _STEADY_IF_ABSORBED


@dataclass(frozen=True)
class StatePoint:
    """A model at one size and one value of its control: gamma or the area fraction.

    `contact` is the shear model's collision rule. `dim` need only be given for the ideal gas.
    """

    model: str
    n: int
    control: float | None = None
    contact: str = "forward"
    dim: int = 0

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise InputError(f"unknown model {self.model!r}: choose from {', '.join(MODELS)}")
        model = MODELS[self.model]
        if not 2 <= self.n <= MAX_PARTICLES or self.n != int(self.n):
            raise InputError(f"n must be a whole number from 2 to {MAX_PARTICLES:,}, not {self.n}")
        if self.contact not in CONTACT_RULES:
            raise InputError(f"contact must be forward or mutual, not {self.contact!r}")
        if self.contact != "forward" and self.model != "shear":
            raise InputError(f"the {self.model} model has no contact rule")
        if self.dim and self.dim not in model.dims:
            raise InputError(f"the {self.model} model does not exist in {self.dim} dimensions")
        object.__setattr__(self, "n", int(self.n))
        object.__setattr__(self, "dim", self.dim or model.dims[0])
        self._check_control(model)

    def _check_control(self, model: Model) -> None:
        if model.control is None:
            if self.control is not None:
                raise InputError(f"the {self.model} model has no control")
            return
        low, high = model.control_range
        if self.control is None:
            raise InputError(f"the {self.model} model needs a value of {model.control}")
        if not (math.isfinite(self.control) and low <= self.control <= high):
            raise InputError(f"{model.control} must lie in [{low:g}, {high:g}], not {self.control}")
        # 3 and 3.0, or 0 and -0.0, must name the same point.
        object.__setattr__(self, "control", float(self.control) + 0.0)
        if self.length > MAX_BOX_LENGTH:
            raise InputError(f"{model.control} = {self.control} makes the box too large to resolve")

    @property
    def dynamic(self) -> bool:
        return MODELS[self.model].control is not None

    @property
    def volume(self) -> float:
        return float(MODELS[self.model].volume(self.n, self.control or 0.0))

    @property
    def length(self) -> float:
        return self.volume ** (1 / self.dim)

    @property
    def automatic_cap(self) -> int:
        """The default cap on the steps. The models relax by diffusion, in a time of order L^2."""
        return min(max(LEAST_CAP, round(self.length**2)), MAX_STEPS)

    def pilot_size(self, most: int) -> int:
        """The realisations on which the stopping rule is tested."""
        return min(most, _PILOT_UNIT * max(_PILOT_SCALE // (_PILOT_UNIT * self.n**2), 1))

    @property
    def name(self) -> str:
        """Identifies the point in seeds and paths, such as `shear/n20/gamma3.7`."""
        model = MODELS[self.model]
        parts = [self.model, f"n{self.n}"]
        if model.control:
            parts.append(f"{model.control}{self.control!r}")
        if self.contact != "forward":
            parts[0] += f"-{self.contact}"
        if self.dim != model.dims[0]:
            parts[0] += f"-{self.dim}d"
        return "/".join(parts)

    def q_max(
        self, modes_per_particle: int = MODES_PER_PARTICLE_1D, beyond_1d: float = Q_MAX_2D
    ) -> float:
        """The cutoff of the mode sum."""
        if self.dim == 1:
            return 2 * math.pi * modes_per_particle * self.n / self.length
        return beyond_1d
