"""ln <exp(-U)> over the ideal gas, by switching the potential off and on.

At any speed, switching off from equilibrium overestimates it on average, and switching on
underestimates it (Jarzynski's equality and Jensen's inequality). So the first keeps the bound a
bound, with no quadrature error, and the second shows how much haste has loosened it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sqentropy.core.parallel import in_parallel
from sqentropy.core.progress import progress_bar
from sqentropy.estimators.estimate import Estimate
from sqentropy.estimators.maxent.effort import Effort
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.estimators.maxent.sampler import WALKERS, Chain

_RUNS_OFF = 10
_RUNS_ON = 2
_PILOT_COUPLINGS = 24
_PILOT_SHARE = 0.04
_LEAST_PILOT_SWEEPS = 30
# Least thermodynamic length per e-fold of the coupling, where overlaps are too rare for the pilot.
_LEAST_SPEED = 0.05
# A run reports its progress after about this many moves.
_STRETCH = 200_000
_DEGREES_OF_FREEDOM = 10
# A run passes the true free energy by this many nats in all with a chance below exp(-20).
_IMPROBABLE = 20.0

_FIRST_SWEEPS = 500
_NARROWING_SHARE = 0.5
_LEAST_SHARE = 0.1  # of the budget: a short run may seem precise by chance
# The mean has been off by a tenth of the gap or less, so this gap errs about as the noise does.
_GAP_PER_NOISE = 10
# In dense liquids the gap has fallen as the sweeps to a power of -0.7 to -1.
_PACE = 1.2
# The gap is noisy, so a long run is made again only if it misses its aim by this factor.
_NEAR_ENOUGH = 2.0
# A smaller entropy, in nats, is not found more precisely than this one.
_SMALL_ENTROPY = 0.3


@dataclass(frozen=True)
class LogPartition:
    """Estimates of ln <exp(-U)> / N from either side."""

    upper: Estimate
    lower: Estimate
    escaped: bool = False
    """Whether switching on reached a state that outweighs the one that was switched off."""

    @property
    def gap(self) -> Estimate:
        error = math.hypot(self.upper.stderr, self.lower.stderr)
        return Estimate(self.upper.value - self.lower.value, error)

    @property
    def mean(self) -> Estimate:
        return Estimate((self.upper.value + self.lower.value) / 2, self.gap.stderr / 2)


@dataclass(frozen=True)
class _Path:
    """At some couplings from 0 to 1: the thermodynamic length so far, and a good step."""

    weak: float
    lengths: Array
    logarithms: Array
    """Of 1 + coupling / weak."""
    steps: Array

    def paced(self, sweeps: int) -> tuple[Array, Array]:
        """Couplings that are evenly spaced in that length, and a step for each."""
        even = np.linspace(0, self.lengths[-1], sweeps + 1)
        couplings = self.weak * np.expm1(np.interp(even, self.lengths, self.logarithms))
        return couplings, np.interp(even, self.lengths, self.steps)


def switch_on(chain: Chain, sweeps: int) -> None:
    """Bring a random start to full coupling gently enough that no overlap is frozen in."""
    couplings = np.geomspace(0.01, 1, 12)
    for coupling in couplings:
        chain.tune(sweeps // len(couplings) + 1, coupling)


def log_partition(chain: Chain, equilibrium: Array, effort: Effort, progress: bool) -> LogPartition:
    """Anneal the chain's potential. `equilibrium` holds samples of the model at full coupling."""
    sweeps = int(effort.annealing_sweeps(chain.n) / chain.model.slowness(chain.n))
    path = _path(chain, equilibrium[-1], int(_PILOT_SHARE * sweeps))
    starts = _spread(equilibrium, _RUNS_OFF)
    return _anneal(chain, path, starts, sweeps // (_RUNS_OFF + _RUNS_ON), progress)


def narrowed_log_partition(
    chain: Chain, equilibrium: Array, energy: Estimate, effort: Effort, progress: bool
) -> LogPartition:
    """Anneal both ways alike, ever more slowly, until the mean is precise or the effort is spent.

    The precision is relative to the entropy, which is `energy` plus that mean.
    """
    runs, starts = 2 * _RUNS_ON, _spread(equilibrium, _RUNS_ON)
    budget = effort.annealing_sweeps(chain.n) * _NARROWING_SHARE / chain.model.slowness(chain.n)
    left, sweeps = budget / runs, min(_FIRST_SWEEPS, budget / runs)
    path, near_enough = _path(chain, equilibrium[-1], 0), 1.0
    while True:
        sides = _anneal(chain, path, starts, int(sweeps), progress)
        entropy = max(abs(energy.value + sides.mean.value), _SMALL_ENTROPY)
        noise = max(effort.precision * entropy, energy.stderr / 3)
        # Work scatters as it dissipates, which steadies the variance that few runs show.
        variance = (sides.mean.stderr**2 + max(sides.gap.value, 0) / (runs * chain.n)) / 2
        too_wide = max(sides.gap.value / (_GAP_PER_NOISE * noise), 0) ** _PACE
        wanting = max(too_wide, variance / noise**2, _LEAST_SHARE * budget / runs / sweeps)
        left -= sweeps
        if wanting < near_enough or left < 2 * sweeps or sides.escaped:
            return sides
        sweeps *= max(wanting, 2)
        sweeps, near_enough = left if 1.5 * sweeps > left else sweeps, _NEAR_ENOUGH


def _spread(equilibrium: Array, count: int) -> Array:
    """The last states, from each walker in turn, and then earlier ones."""
    rounds, walkers = np.divmod(np.arange(count), WALKERS)
    back = rounds * (len(equilibrium) // WALKERS // (rounds[-1] + 1)) * WALKERS + walkers
    return equilibrium[(-1 - back) % len(equilibrium)]


def _anneal(chain: Chain, path: _Path, starts: Array, sweeps: int, progress: bool) -> LogPartition:
    """Switch off from each of the `starts`, and on from the ideal gas."""
    (couplings, steps), runs = path.paced(max(sweeps, 1)), len(starts) + _RUNS_ON
    forks = chain.forks(runs)
    with progress_bar("annealing", runs * (len(steps) - 1), " sweeps", progress) as bar:

        def anneal(run: int) -> Array:
            if run < len(starts):
                forks[run].place(starts[run])
                return _work(forks[run], couplings[::-1], steps[::-1], bar.update)[::-1]
            forks[run].randomise()
            return -_work(forks[run], couplings, steps, bar.update)

        works = np.array(in_parallel(anneal, range(runs)))
    # The work scatters alike in both directions, and independently in long stretches of a run.
    stretches = np.array_split(works, math.ceil(_DEGREES_OF_FREEDOM / (runs - 2)), axis=1)
    sides = np.split(np.transpose([part.sum(axis=1) for part in stretches]), [len(starts)])
    variance = sum(float(side.var(axis=0).sum()) * len(side) for side in sides) / (runs - 2)
    upper, lower = (
        Estimate(float(side.sum()) / len(side), math.sqrt(variance / len(side))) for side in sides
    )
    escape = (sides[1].sum(axis=1).max() - upper.value) * chain.n
    return LogPartition(upper, lower, bool(escape > _IMPROBABLE))


def _work(chain: Chain, couplings: Array, steps: Array, report: Callable[[int], object]) -> Array:
    """Per particle, at each change of the coupling."""
    works, stretch = [], max(_STRETCH // chain.n, 1)
    for first in range(0, len(couplings) - 1, stretch):
        part = slice(first, first + stretch + 1)
        energies = chain.energies(couplings[part][1:], steps[part][1:])
        works.append(np.diff(couplings[part]) * energies[:-1])
        report(len(energies) - 1)
    return np.concatenate(works) / chain.n


def _path(chain: Chain, start: Array, pilot_sweeps: int) -> _Path:
    chain.place(start)
    ideal = chain.features(chain.ideal_gas(64))
    spread = np.std(ideal @ np.append(chain.coefficients, 1)) / np.sqrt(chain.n)
    # Below this coupling the model is close to the ideal gas.
    weak = 0.1 / max(spread, 1)
    logarithms = np.linspace(np.log1p(1 / weak), 0, _PILOT_COUPLINGS)
    ones = np.ones(max(pilot_sweeps // _PILOT_COUPLINGS, _LEAST_PILOT_SWEEPS))

    def explore(task: tuple[Chain, Array]) -> list[tuple[float, float]]:
        fork, falling = task
        fork.tune(len(ones) // 2, falling[0])  # it comes straight from full coupling
        found = []
        for coupling in falling:
            fork.tune(len(ones) // 2, coupling)
            scatter = fork.energies(coupling * ones, fork.step * ones).std() / np.sqrt(chain.n)
            found.append((_LEAST_SPEED + (coupling + weak) * scatter, fork.step))
        return found

    tasks = zip(chain.forks(WALKERS), np.split(weak * np.expm1(logarithms), WALKERS), strict=True)
    speeds, steps = np.concatenate(in_parallel(explore, tasks)).T
    # Least work is lost if the pace also falls with the root of the time to diffuse one spacing.
    sluggishness = np.maximum(chain.density ** (-1 / chain.dim) / steps, 1)
    rising = (speeds * sluggishness)[::-1]
    length = np.append(0, np.cumsum(rising[1:] + rising[:-1]))
    return _Path(weak, length, logarithms[::-1], steps[::-1])
