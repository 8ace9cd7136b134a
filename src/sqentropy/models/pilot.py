"""The stopping rule: how many steps a state point needs, judged on its first realisations."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.configurations import Configurations, sort_by_x
from sqentropy.models.catalog import LEAST_CAP, StatePoint
from sqentropy.models.sampling import dynamics_of, ideal_start, sample_batches

DEFAULT_MAX_STEPS = LEAST_CAP
DEFAULT_PILOT_RUNS = 2048

FIRST_CANDIDATE = 625
RATE_TOLERANCE = 0.01

# A change of rate that is known less well than this falls within the tolerance only by luck.
_MOST_NOISE = 2 * RATE_TOLERANCE
# The longest density wave relaxes in about this many steps times L^2. Until then the rate can pass
# through a minimum, where it looks steady while h is still 4 to 9% off.
_RELAXATION = 0.1


@dataclass(frozen=True)
class Pilot:
    steps: int
    hit_cap: bool  # no candidate below max_steps was steady
    runs: int
    passed: bool = False  # the rate was steady at `steps`
    # Realisations 0 to runs - 1 after those steps, which serve as the first samples.
    samples: Configurations | None = field(default=None, compare=False, repr=False)


def candidate_steps(point: StatePoint, max_steps: int) -> list[int]:
    """Those of 625, 1250, ... and the cap itself that are long enough to test."""
    doublings = (FIRST_CANDIDATE << power for power in range(max_steps.bit_length()))
    candidates = [*(steps for steps in doublings if steps < max_steps), max_steps]
    least = max(FIRST_CANDIDATE, _RELAXATION * point.length**2)
    return [steps for steps in candidates if steps >= least]


def _rate_is_steady(earlier: NDArray[np.float64], later: NDArray[np.float64]) -> bool:
    """From each run's mean rate in two windows."""
    change, rate = earlier - later, earlier.mean()
    noise = change.std() / math.sqrt(len(change))
    return bool(abs(change.mean()) <= RATE_TOLERANCE * rate and noise <= _MOST_NOISE * rate)


def run_pilot(
    point: StatePoint, seed: int, max_steps: int | None = None, runs: int = DEFAULT_PILOT_RUNS
) -> Pilot:
    """The first candidate T at which the collision rate is steady, or else the cap.

    Steady means that the ensemble's mean rate over [T/2, T] is within 1% of that over [T/4, T/2].
    An ensemble that is absorbed gets the whole cap, which costs an absorbed run nothing.
    """
    if not point.dynamic:
        return Pilot(steps=0, hit_cap=False, runs=0, passed=True)
    cap, runs = max_steps or point.automatic_cap, point.pilot_size(runs)
    positions, streams = ideal_start(point, seed, "samples", 0, runs)
    candidates = candidate_steps(point, cap)
    stops = sorted({cap, *(steps // part for steps in candidates for part in (4, 2, 1))})
    moves, elapsed, passed = {0: np.zeros(runs)}, 0, False

    def rates(start: int, stop: int) -> NDArray[np.float64]:
        return (moves[stop] - moves[start]) / (stop - start)

    for stop in stops:
        done = dynamics_of(point).evolve(point, positions, streams, stop - elapsed, elapsed > 0)
        moves[stop], elapsed = moves[elapsed] + done.moves, stop
        if all_absorbed := bool(done.absorbed.all()):
            break
        if stop in candidates and (
            passed := _rate_is_steady(rates(stop // 4, stop // 2), rates(stop // 2, stop))
        ):
            break
    steps = elapsed if passed else cap
    samples = Configurations(
        sort_by_x(positions), (point.length,) * point.dim, done.absorbed, steps
    )
    return Pilot(steps, steps == cap and not all_absorbed, runs, passed, samples)


def batches_after_pilot(
    pilot: Pilot, point: StatePoint, seed: int, count: int, first: int = 0
) -> Iterator[Configurations]:
    """Realisations first to first + count - 1. Those that the pilot ran are not run again."""
    if (ready := pilot.samples) is not None and first < len(ready):
        part = slice(first, first + count)
        ready = replace(ready, fixed_point=ready.fixed_point[part], absorbed=ready.absorbed[part])
        yield ready
        first, count = first + len(ready), count - len(ready)
    if count:
        yield from sample_batches(point, seed, count, pilot.steps, first)
