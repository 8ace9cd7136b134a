"""Samples a model as a user asks for it: by name, with the pilot choosing the steps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral

from sqentropy.core.configurations import Configurations
from sqentropy.core.errors import InputError
from sqentropy.core.progress import progress_bar
from sqentropy.models.catalog import MAX_STEPS, MODELS, StatePoint, control_names, is_steady
from sqentropy.models.pilot import Pilot, batches_after_pilot, run_pilot

MAX_COORDINATES_IN_MEMORY = 1 << 28
MAX_SEED = (1 << 63) - 1

# The progress bar moves after about this many particle-steps.
_WORK_PER_UPDATE = 1 << 31
_FEWEST_PER_UPDATE = 64


def state_point(
    model: str,
    n: int,
    gamma: float | None,
    area_fraction: float | None,
    contact: str,
    dim: int | None,
    **others: float | None,
) -> StatePoint:
    """The point that these options name. A control of another model is refused."""
    controls = {"gamma": gamma, "area_fraction": area_fraction, **others}
    if unknown := set(controls) - set(control_names()):
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    control = None
    for name, value in controls.items():
        if value is not None and model in MODELS:
            if name != MODELS[model].control:
                raise InputError(f"the {model} model takes no {name.replace('_', ' ')}")
            control = value
    return StatePoint(model, n, control, contact, dim or 0)


def _check_whole(name: str, value: object, low: int, high: int) -> None:
    if not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value!r}")


@dataclass(frozen=True)
class Request:
    """A checked request for samples. With no `steps`, the pilot chooses them."""

    point: StatePoint
    samples: int
    seed: int
    steps: int | None
    max_steps: int | str = "auto"

    def __post_init__(self) -> None:
        _check_whole("samples", self.samples, 1, 1 << 40)
        _check_whole("seed", self.seed, 0, MAX_SEED)
        if self.steps is not None:
            _check_whole("steps", self.steps, 0, MAX_STEPS)
        if self.max_steps != "auto":
            _check_whole("max_steps, unless it is auto,", self.max_steps, 1, MAX_STEPS)
            if self.steps is not None:
                raise InputError("give steps or max_steps, not both: steps replaces the pilot")
        if self.steps and not self.point.dynamic:
            raise InputError(f"the {self.point.model} model is drawn directly, and takes no steps")

    @property
    def coordinates(self) -> int:
        return int(self.samples) * self.point.n * self.point.dim

    @cached_property
    def pilot(self) -> Pilot:
        """With given steps nothing is tested, so only absorbed samples count as steady."""
        if self.steps is not None:
            return Pilot(int(self.steps), hit_cap=False, runs=0, passed=not self.point.dynamic)
        cap = None if self.max_steps == "auto" else int(self.max_steps)
        return run_pilot(self.point, int(self.seed), cap)

    def batches(self, progress: bool) -> Iterator[Configurations]:
        point, seed = self.point, int(self.seed)
        with progress_bar("simulating", self.samples, "sample", progress) as bar:
            size = max(_WORK_PER_UPDATE // (point.n * (self.pilot.steps + 1)), _FEWEST_PER_UPDATE)
            for first in range(0, self.samples, size):
                count = min(size, self.samples - first)
                for batch in batches_after_pilot(self.pilot, point, seed, count, first):
                    yield batch
                    bar.update(len(batch))


def simulate(
    model: str,
    *,
    n: int,
    samples: int,
    seed: int,
    gamma: float | None = None,
    area_fraction: float | None = None,
    steps: int | None = None,
    contact: str = "forward",
    dim: int | None = None,
    progress: bool = False,
    max_steps: int | str = "auto",
    **controls: float,
) -> Configurations:
    """Independent configurations of a model of Ariel and Diamant, Phys. Rev. E 102, 022110 (2020).

    Each realisation runs until it is absorbed, which is when no particle moves any more, or until
    it has made `steps` steps. The same seed and steps give the same samples.

    Args:
        model: "ideal", "partitioned" (one particle in each cell of a ring), "shear" (periodic
            shear, in 1D), "randorg" (random organization of disks), or another that is registered.
        n: The particles in a configuration.
        samples: The number of configurations.
        seed: Of the random numbers.
        gamma: The strain amplitude, which "shear" needs.
        area_fraction: The share of the box that the disks cover, which "randorg" needs.
        steps: The most steps of a realisation. By default a pilot run finds enough for a steady
            state.
        contact: Which particles collide in "shear": see docs/models.md.
        dim: The dimension, for a model that has a choice.
        progress: Show a progress bar on a terminal.
        max_steps: The most that the pilot may choose. "auto" is the square of the box's length, and
            at least 10,000.
        **controls: The control of any other registered model, by its name.

    Returns:
        An object with `positions`, of shape (samples, n, d) and sorted by x; `box`, of d lengths;
        `absorbed`, a flag for each sample; `steps`; and `steady`, whether a steady state was shown.

    Raises:
        InputError: A value is out of range, or the samples would not fit in memory.

    Example:
        >>> import sqentropy
        >>> gas = sqentropy.simulate("partitioned", n=4, samples=100, seed=1)
        >>> gas.positions.shape, gas.box
        ((100, 4, 1), (4.0,))
    """
    point = state_point(model, n, gamma, area_fraction, contact, dim, **controls)
    request = Request(point, samples, seed, steps, max_steps)
    if request.coordinates > MAX_COORDINATES_IN_MEMORY:
        raise InputError(
            f"{request.coordinates:,} coordinates are over the limit of "
            f"{MAX_COORDINATES_IN_MEMORY:,} in memory: lower samples, or stream them to a file "
            "with `sqentropy simulate`"
        )
    runs = Configurations.join(request.batches(progress), samples)
    return replace(runs, steady=is_steady(request.pilot.passed, float(runs.absorbed.mean())))
