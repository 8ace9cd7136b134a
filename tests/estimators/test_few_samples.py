"""The `refined` formulas with few samples, and their agreement with `trajectory`."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import sqentropy
from sqentropy.estimators.formulas import green, hernando, structure_factor
from sqentropy.models.catalog import StatePoint
from sqentropy.models.sampling import sample
from sqentropy.structure.measure import measure_structure

FORMULAS = {"structure_factor": structure_factor, "green": green, "hernando": hernando}


@pytest.fixture(
    scope="module",
    params=[
        StatePoint("randorg", 20, 0.33),
        StatePoint("shear", 20, 2),
        StatePoint("shear", 20, 5),
    ],
    ids=lambda point: point.name,
)
def ensemble(request):
    return request.param, sample(request.param, 1, 10_000, 1000)


def part(runs, first, count):
    rows = slice(first, first + count)
    return replace(runs, fixed_point=runs.fixed_point[rows], absorbed=runs.absorbed[rows])


def workflow_route(point, runs):
    sums = measure_structure(runs, point.q_max(), 0.01)
    return {name: module.excess_entropy(sums) for name, module in FORMULAS.items()}


@pytest.fixture(scope="module")
def from_all(ensemble):
    return workflow_route(*ensemble)


@pytest.mark.parametrize("count", [16, 10_000])
def test_the_workflow_and_trajectory_agree(ensemble, from_all, count):
    point, runs = ensemble[0], part(ensemble[1], 0, count)
    for method, ours in (from_all if count == 10_000 else workflow_route(point, runs)).items():
        theirs = sqentropy.trajectory_entropy(
            runs.positions, box=runs.box, q_max=point.q_max(), method=method
        )
        # The two bin their pairs differently, and only the workflow has an edge at contact.
        allowed = 1e-6 if method == "structure_factor" else max(0.004, 0.7 * ours.stderr)
        assert theirs.excess_entropy == pytest.approx(ours.value, abs=allowed)


@pytest.mark.parametrize("count", [16, pytest.param(100, marks=pytest.mark.long)])
def test_few_samples_are_unbiased_and_their_error_bars_honest(ensemble, from_all, count):
    point, runs = ensemble
    parts = [workflow_route(point, part(runs, k * count, count)) for k in range(60)]
    for method, whole in from_all.items():
        values, errors = np.transpose([(each[method].value, each[method].stderr) for each in parts])
        assert abs(values.mean() - whole.value) < 3 * stats.sem(values), method
        assert 0.7 < np.sqrt(np.mean(errors**2)) / values.std(ddof=1) < 1.45, method
