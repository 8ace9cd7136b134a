"""Forecasts how many steps a state point's runs will take, for less than its pilot costs."""

from typing import NamedTuple

import numpy as np

from sqentropy.models.catalog import StatePoint
from sqentropy.models.pilot import FIRST_CANDIDATE, candidate_steps, run_pilot
from sqentropy.models.sampling import dynamics_of, ideal_start

_RUNS = 8
# A pilot of at most this many particles times steps is simply run.
_SHORT_PILOT = 2e10
# Past this work, a point that has not settled is taken to run to its cap.
_MOST_WORK = 2.5e10
# A rate that changes by less than this share as the time doubles is close to its steady value.
_SETTLING = 0.04


class Forecast(NamedTuple):
    steps: int  # that the pilot will choose
    trial_steps: int  # the most that a timed trial should make
    stretch: float  # the work of a whole run over that of such a trial


def forecast_steps(point: StatePoint, seed: int, cap: int, pilot_runs: int) -> Forecast:
    """A long point is run only until it is absorbed or its rate has nearly settled."""
    if point.pilot_size(pilot_runs) * point.n * cap <= _SHORT_PILOT:
        steps = run_pilot(point, seed, cap, pilot_runs).steps
        return Forecast(steps, steps, 1.0)
    positions, streams = ideal_start(point, seed, "samples", 0, _RUNS)
    made, elapsed, rates = np.zeros(_RUNS), 0, [np.inf]
    while True:
        length = min(max(elapsed, FIRST_CANDIDATE), cap - elapsed)
        runs = dynamics_of(point).evolve(point, positions, streams, length, elapsed > 0)
        made, elapsed = made + runs.steps, elapsed + length
        rates.append(runs.moves.sum() / length)
        if runs.absorbed.all():
            steps, mean = cap, float(made.mean())
            break
        if abs(rates[-2] - rates[-1]) < _SETTLING * rates[-1]:
            steps = next((each for each in candidate_steps(point, cap) if each >= elapsed), cap)
            mean = steps
            break
        if elapsed == cap or 2 * elapsed * _RUNS * point.n > _MOST_WORK:
            steps = cap
            mean = min(2 * made.mean(), cap) if runs.absorbed.any() else cap
            break
    trial = max(min(round(mean), int(_MOST_WORK / 100 / (_RUNS * point.n))), 1)
    return Forecast(steps, trial, mean / trial)
