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
from sqentropy.estimators.estimate import Estimate, block_error
from sqentropy.estimators.maxent.effort import Effort
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.estimators.maxent.sampler import WALKERS, Chain

_RUNS_OFF = 10
_RUNS_ON = 2
_PILOT_COUPLINGS = 24
_PILOT_SHARE = 0.04
_LEAST_PILOT_SWEEPS = 20
# Least thermodynamic length per e-fold of the coupling, where overlaps are too rare for the pilot.
_LEAST_SPEED = 0.05
# A run reports its progress after about this many moves.
_STRETCH = 500_000


@dataclass(frozen=True)
class LogPartition:
    """Estimates of ln <exp(-U)> / N from either side."""

    upper: Estimate
    lower: Estimate


def switch_on(chain: Chain, sweeps: int) -> None:
    """Bring a random start to full coupling gently enough that no overlap is frozen in."""
    couplings = np.geomspace(0.01, 1, 12)
    for coupling in couplings:
        chain.tune(sweeps // len(couplings) + 1, coupling)


def log_partition(chain: Chain, equilibrium: Array, effort: Effort, progress: bool) -> LogPartition:
    """Anneal the chain's potential. `equilibrium` holds samples of the model at full coupling."""
    sweeps = effort.annealing_sweeps(chain.n)
    runs = _RUNS_OFF + _RUNS_ON
    chain.place(equilibrium[-1])
    couplings, steps = _schedule(chain, sweeps // runs, int(_PILOT_SHARE * sweeps))
    forks = chain.forks(runs)
    starts = np.linspace(0, len(equilibrium) - 1, _RUNS_OFF).astype(int)
    with progress_bar("annealing", runs * (len(steps) - 1), " sweeps", progress) as bar:

        def anneal(run: int) -> float:
            if run < _RUNS_OFF:
                forks[run].place(equilibrium[starts[run]])
                return _work(forks[run], couplings[::-1], steps[::-1], bar.update)
            forks[run].randomise()
            return -_work(forks[run], couplings, steps, bar.update)

        off, on = np.split(np.array(in_parallel(anneal, range(runs))), [_RUNS_OFF])
    # The work scatters alike in both directions.
    error = block_error(off)
    return LogPartition(
        Estimate(float(np.mean(off)), error),
        Estimate(float(np.mean(on)), error * math.sqrt(_RUNS_OFF / _RUNS_ON)),
    )


def _work(chain: Chain, couplings: Array, steps: Array, report: Callable[[int], object]) -> float:
    work, stretch = 0.0, max(_STRETCH // chain.n, 1)
    for first in range(0, len(couplings) - 1, stretch):
        part = slice(first, first + stretch + 1)
        energies = chain.energies(couplings[part][1:], steps[part][1:])
        work += float(np.diff(couplings[part]) @ energies[:-1])
        report(len(energies) - 1)
    return work / chain.n


def _schedule(chain: Chain, sweeps: int, pilot_sweeps: int) -> tuple[Array, Array]:
    """Couplings from 0 to 1, evenly spaced in thermodynamic length, and a step length for each."""
    ideal = chain.features(chain.rng.random((64, chain.n, chain.dim)))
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
    even = np.linspace(0, length[-1], sweeps + 1)
    couplings = weak * np.expm1(np.interp(even, length, logarithms[::-1]))
    return couplings, np.interp(even, length, steps[::-1])
