"""The stopping rule gives the steady state, and says when it cannot."""

import math

import numpy as np
import pytest

import sqentropy
from sqentropy.estimators.formulas.structure_factor import excess_entropy
from sqentropy.models import pilot as stopping
from sqentropy.models.catalog import StatePoint
from sqentropy.models.forecast import forecast_steps
from sqentropy.models.pilot import batches_after_pilot, candidate_steps, run_pilot
from sqentropy.models.sampling import sample
from sqentropy.structure.measure import measure_structure


def entropy(point, runs):
    return excess_entropy(measure_structure(runs, point.q_max(), 1.0))


@pytest.mark.parametrize(
    ("point", "steps", "hit_cap", "passed"),
    [
        (StatePoint("partitioned", 20), 0, False, True),
        (StatePoint("randorg", 20, 0.1), 3000, False, False),  # absorbed, so it gets the whole cap
        (StatePoint("shear", 20, 6.0), 1250, False, True),
        (StatePoint("randorg", 20, 0.6), 625, False, True),
        (StatePoint("shear", 20, 3.7), 3000, True, False),  # still decaying
        (StatePoint("shear", 100, 6.0), 3000, True, False),  # flat, but too short to tell
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_pilot(point, steps, hit_cap, passed):
    pilot = run_pilot(point, 1, max_steps=3000, runs=256)
    assert (pilot.steps, pilot.hit_cap, pilot.passed) == (steps, hit_cap, passed)


def test_candidates_double_from_a_tenth_of_the_diffusion_time_to_the_cap():
    point = StatePoint("shear", 100, 4)
    assert candidate_steps(point, point.automatic_cap) == [40_000, 80_000, 160_000, 250_000]


@pytest.mark.parametrize(
    ("point", "count"),
    [
        pytest.param(StatePoint("shear", 50, 3.9), 1000, marks=pytest.mark.long),
        pytest.param(StatePoint("shear", 50, 5.0), 3000, marks=pytest.mark.long),
        (StatePoint("randorg", 20, 0.5), 4000),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_doubling_the_chosen_steps_does_not_move_the_entropy(point, count):
    pilot = run_pilot(point, 1, runs=256)
    assert pilot.passed
    chosen, doubled = (entropy(point, sample(point, k, count, k * pilot.steps)) for k in (1, 2))
    allowed = 0.01 * abs(doubled.value) + 2.5 * math.hypot(chosen.stderr, doubled.stderr)
    assert chosen.value == pytest.approx(doubled.value, abs=allowed)


@pytest.mark.parametrize(("gamma", "steady", "error"), [(3.2, -3.086, 0.009), (3.5, -4.303, 0.004)])
def test_a_hundred_particles_reach_the_steady_state_of_a_separate_program(gamma, steady, error):
    runs = sqentropy.simulate("shear", n=100, gamma=gamma, samples=400, seed=1)
    found = entropy(StatePoint("shear", 100, gamma), runs)
    assert (runs.steady, runs.steps) == (True, 250_000)
    assert found.value == pytest.approx(steady, abs=3 * math.hypot(error, found.stderr))


def test_mixed_or_untested_runs_are_not_steady():
    def steady(**options):
        return sqentropy.simulate("shear", n=20, samples=100, seed=1, **options).steady

    assert [steady(gamma=3.7), steady(gamma=5, steps=10), steady(gamma=3, max_steps=99)] == [
        False
    ] * 3
    assert [steady(gamma=5), steady(gamma=0, steps=1000)] == [True, True]


@pytest.mark.parametrize("point", [StatePoint("shear", 13, 3.7), StatePoint("randorg", 13, 0.5)])
def test_the_pilots_runs_are_the_first_samples_and_are_not_run_again(point, monkeypatch):
    pilot, asked = run_pilot(point, 4, runs=40), []
    plain = sample(point, 4, 60, pilot.steps)

    def recording(point, seed, count, steps, first):
        asked.append((first, count))
        yield sample(point, seed, count, steps, first)

    monkeypatch.setattr(stopping, "sample_batches", recording)
    for first, count in [(0, 10), (30, 25), (45, 15)]:
        parts = [part.fixed_point for part in batches_after_pilot(pilot, point, 4, count, first)]
        np.testing.assert_array_equal(np.concatenate(parts), plain.fixed_point[first:][:count])
    assert asked == [(40, 15), (45, 15)]


@pytest.mark.parametrize("gamma", [2, 6])
def test_the_forecast_of_a_long_point_is_near_its_real_work(gamma, monkeypatch):
    point = StatePoint("shear", 100, gamma)
    monkeypatch.setattr("sqentropy.models.forecast._SHORT_PILOT", 0)
    forecast = forecast_steps(point, 1, point.automatic_cap, 64)
    assert forecast.steps == run_pilot(point, 1, runs=64).steps
    positions, streams = stopping.ideal_start(point, 2, "test", 0, 32)
    made = stopping.dynamics_of(point).evolve(point, positions, streams, forecast.steps).steps
    assert 1 / 1.5 < forecast.trial_steps * forecast.stretch / made.mean() < 1.5
