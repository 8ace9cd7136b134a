import math

import numpy as np
import pytest
from scipy import stats

import sqentropy
from sqentropy.core.errors import InputError
from sqentropy.models import sampling, simulation
from sqentropy.models.catalog import StatePoint
from sqentropy.models.pilot import run_pilot
from sqentropy.models.sampling import sample

POINTS = [
    StatePoint("ideal", 7, dim=3),
    StatePoint("partitioned", 7),
    StatePoint("shear", 13, 3.6),
    StatePoint("shear", 40, 6.0, "mutual"),
    StatePoint("randorg", 13, 0.42),
    StatePoint("randorg", 150, 0.3),  # alone it takes the cell list, and in a batch the pairs
]


@pytest.mark.parametrize("point", POINTS, ids=lambda point: point.name)
def test_a_realisation_ignores_its_shard_batch_and_lane(monkeypatch, point):
    whole = sample(point, 5, 70, 400)
    monkeypatch.setattr(sampling, "_BATCH_COORDINATES", 1)
    for first, count in [(0, 1), (69, 1), (3, 50)]:
        part = sample(point, 5, count, 400, first)
        np.testing.assert_array_equal(part.fixed_point, whole.fixed_point[first : first + count])
        np.testing.assert_array_equal(part.absorbed, whole.absorbed[first : first + count])
    assert np.all(np.diff(whole.positions[:, :, 0]) >= 0)
    assert 0 <= whole.positions.min() < whole.positions.max() < point.length
    for other in (sample(point, 6, 70, 400), sample(point, 5, 70, 400, purpose="reference")):
        assert not (other.fixed_point == whole.fixed_point).any()


def test_ideal_gas_is_uniform_at_density_one():
    runs = sample(StatePoint("ideal", 27, dim=3), 1, 2000, 0)
    assert runs.box == pytest.approx((3, 3, 3))
    counts = np.histogramdd(runs.positions.reshape(-1, 3), 6, [(0, 3)] * 3)[0]
    assert stats.chisquare(counts.ravel()).pvalue > 1e-3


def test_partitioned_gas_has_one_independent_uniform_particle_per_cell():
    within = sample(StatePoint("partitioned", 10), 1, 20_000, 0).positions[:, :, 0] - np.arange(10)
    assert -1e-8 < within.min() < within.max() < 1
    assert stats.kstest(within.ravel(), "uniform").pvalue > 1e-3
    assert abs(np.corrcoef(within.T) - np.eye(10)).max() < 4.5 / math.sqrt(20_000)


@pytest.mark.parametrize(
    ("model", "control", "contact", "share"),
    [
        ("shear", 3.6, "forward", 0.94),
        ("shear", 3.7, "forward", 0.49),
        ("shear", 3.8, "forward", 0.02),
        ("shear", 3.43, "mutual", 0.5),
        ("randorg", 0.43, "forward", 0.93),
        ("randorg", 0.44, "forward", 0.67),
        ("randorg", 0.45, "forward", 0.33),
    ],
)
def test_absorbed_shares_at_twenty_particles_match_a_separate_program(
    model, control, contact, share
):
    runs = sample(StatePoint(model, 20, control, contact), 1, 1000, 10_000)
    assert runs.absorbed.mean() == pytest.approx(share, abs=0.14 * math.sqrt(share * (1 - share)))


def test_equal_points_share_a_name_and_others_do_not():
    assert StatePoint("shear", 20.0, 3).name == StatePoint("shear", 20, np.float64(3.0)).name
    assert StatePoint("shear", 20, -0.0).name == StatePoint("shear", 20, 0).name
    points = [*POINTS, StatePoint("ideal", 7), StatePoint("shear", 40, 6.0)]
    assert len({point.name for point in points}) == len(points)


def test_simulate_gives_the_samples_of_the_workflow(monkeypatch):
    monkeypatch.setattr(simulation, "_WORK_PER_UPDATE", 1)
    runs = sqentropy.simulate("shear", n=10, gamma=5, samples=150, seed=np.int64(3))
    point = StatePoint("shear", 10, 5.0)
    assert runs.steps == run_pilot(point, 3).steps
    np.testing.assert_array_equal(runs.positions, sample(point, 3, 150, runs.steps).positions)


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        ("sheer", {"gamma": 1}, "unknown model"),
        ("shear", {}, "needs a value of gamma"),
        ("shear", {"gamma": -1}, "gamma must lie"),
        ("shear", {"gamma": math.nan}, "gamma must lie"),
        ("shear", {"gamma": 1, "area_fraction": 0.1}, "takes no area fraction"),
        ("shear", {"gamma": 1, "contact": "both"}, "contact must be"),
        ("shear", {"gamma": 1, "steps": -1}, "steps must be"),
        ("shear", {"gamma": 1, "max_steps": "long"}, "max_steps, unless it is auto, must be"),
        ("shear", {"gamma": 1, "max_steps": 50, "steps": 5}, "not both"),
        ("shear", {"gamma": 1, "dim": 2}, "2 dimensions"),
        ("randorg", {"gamma": 0.3}, "takes no gamma"),
        ("randorg", {"area_fraction": 0}, "area_fraction must lie"),
        ("randorg", {"area_fraction": 0.95}, "area_fraction must lie"),
        ("randorg", {"area_fraction": 0.3, "contact": "mutual"}, "no contact rule"),
        ("ideal", {"steps": 5}, "takes no steps"),
        ("ideal", {"n": 1}, "n must be"),
        ("ideal", {"n": 2.5}, "n must be"),
        ("ideal", {"samples": 0}, "samples must be"),
        ("ideal", {"samples": 10**9}, "over the limit"),
        ("ideal", {"seed": None}, "seed must be"),
    ],
)
def test_bad_requests_name_their_cause(model, options, cause):
    with pytest.raises(InputError, match=cause):
        sqentropy.simulate(model, **{"n": 10, "samples": 5, "seed": 1} | options)
