"""The fit without simulation, its limits, and the splines that it may use."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, minimize

from benchmarks import bound_fluids as fluids
from sqentropy.estimators.maxent.basis import SplineBasis
from sqentropy.estimators.maxent.guess import pair_guess
from sqentropy.estimators.maxent.limits import supporting_force
from sqentropy.estimators.maxent.observed import Observed
from sqentropy.estimators.maxent.particles import Particles


def observed(positions, box):
    return Observed(
        Particles(np.ones(1)), positions / box, np.tile(np.diag(box), (len(positions), 1, 1))
    )


def test_it_finds_the_force_of_lennard_jones():
    data = observed(*fluids.fluid(125, 3, 0.75, 1.0, 200, seed=1))
    guess = pair_guess(data, 2.7, np.random.default_rng(0))
    r = np.linspace(1, 1.8, 20)
    found = guess.model.mixture.pairs[0].smooth_part(guess.coefficients, r)
    assert np.ptp(found - 4 * (r**-12 - r**-6)) < 0.4


@given(st.integers(0, 10**6))
def test_the_limited_step_is_the_minimum_that_scipy_finds(seed):
    rng = np.random.default_rng(seed)
    root, gradient = rng.normal(size=(8, 4)), 5 * rng.normal(size=4)
    hessian, rows = root.T @ root + np.eye(4), rng.normal(size=(9, 4))
    rows, allowances = np.vstack([rows, rows[:2]]), rng.uniform(0.1, 1, 11)
    compliance = np.linalg.inv(hessian)
    force = supporting_force(gradient, compliance, np.zeros(4), (rows, allowances))
    best = minimize(
        lambda x: x @ (hessian @ x / 2 + gradient),
        np.zeros(4),
        constraints=LinearConstraint(rows, -allowances),
        tol=1e-12,
    )
    assert compliance @ (force - gradient) == pytest.approx(best.x, abs=1e-4)


def test_splines_follow_a_steep_well_and_end_smoothly():
    basis = SplineBasis.for_sample(0.85, 2.5, 1, 3, 900)
    r = basis.edges + basis.bin_width / 2
    wanted, outside = 10 * (r.clip(0.85) ** -8 - r.clip(0.85) ** -6) * (2.5 - r) ** 2, r > 0.85
    coefficients = np.linalg.lstsq(basis.hats().T[outside], wanted[outside])[0]
    assert basis.table(coefficients)[outside] == pytest.approx(wanted[outside], abs=0.02)
    assert basis.smooth_part(np.ones(len(basis)), np.array([2.499, 3])) == pytest.approx(
        0, abs=1e-3
    )


@pytest.mark.parametrize(("step", "least", "most"), [(0, 1, 1), (0.05, 1.5, 3), (1, 50, 50)])
def test_frames_hold_as_many_structures_as_their_particles_diffuse_through(step, least, most):
    rng = np.random.default_rng(0)
    positions = 5 * rng.random((125, 3)) + rng.normal(0, step, (50, 125, 3)).cumsum(axis=0)
    assert least <= observed(positions, np.full(3, 5.0)).renewals() <= most
