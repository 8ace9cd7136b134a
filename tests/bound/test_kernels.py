"""The pair sums, the sampler and the annealing, against plain loops and exact integrals."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import logsumexp

from sqentropy.core.boxes import box_widths
from sqentropy.estimators.maxent.annealing import log_partition, switch_on
from sqentropy.estimators.maxent.basis import PairBasis
from sqentropy.estimators.maxent.effort import Effort
from sqentropy.estimators.maxent.pair_sums import closest_approach, pair_features
from sqentropy.estimators.maxent.reweighting import tilt
from sqentropy.estimators.maxent.sampler import Chain

BRIEF = Effort(5e4, 30, 3e6, 30)


def nearest_image_distances(fractions, cell):
    images = np.array(list(itertools.product((-1, 0, 1), repeat=len(cell))))
    pairs = itertools.combinations(fractions % 1, 2)
    return np.array([np.linalg.norm((a - b + images) @ cell, axis=1).min() for a, b in pairs])


def random_system(seed, dim, n):
    rng = np.random.default_rng(seed)
    cell = np.diag(rng.uniform(3, 5, dim)) + np.tril(rng.uniform(-1, 1, (dim, dim)), -1)
    cutoff = box_widths(cell).min() / 2
    basis = PairBasis.for_sample(0.3 * cutoff, cutoff, n / np.linalg.det(cell), dim, 400)
    return rng, cell, basis, rng.uniform(-2, 3, (n, dim)), rng.normal(size=len(basis))


@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(2, 20))
def test_pair_sums_match_a_loop_over_images(seed, dim, n):
    _, cell, basis, fractions, coefficients = random_system(seed, dim, n)
    r = nearest_image_distances(fractions, cell)
    plain = basis.table(coefficients)[np.searchsorted(basis.edges, r, side="right") - 1].sum()
    features = pair_features(fractions[None], cell[None], basis)[0]
    assert features @ np.append(coefficients, 1) == pytest.approx(plain, abs=1e-9)
    closest = closest_approach(fractions[None], cell[None], basis.cutoff)
    assert closest == pytest.approx(min(r.min(), basis.cutoff), rel=2e-6)


@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(2, 20))
def test_the_chain_keeps_track_of_its_energy(seed, dim, n):
    rng, cell, basis, fractions, coefficients = random_system(seed, dim, n)
    chain = Chain(basis, cell, fractions, rng)
    chain.set_potential(coefficients)
    weights = np.append(coefficients, 1)
    before = chain.features(chain.fractions()[None])[0] @ weights
    energies = chain.energies(np.full(20, 0.3), np.full(20, 0.5))
    after = chain.features(chain.fractions()[None])[0] @ weights
    # Single precision may put a pair in the next bin.
    assert energies[[0, -1]] == pytest.approx([before, after], abs=0.2)


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_two_particles_match_the_exact_integral(dim):
    rng, cell, basis, fractions, coefficients = random_system(dim, dim, 2)
    u, shares = basis.table(coefficients), basis.bin_volumes(dim) / np.linalg.det(cell)
    z = 1 + shares @ np.expm1(-u)
    chain = Chain(basis, cell, fractions, rng)
    chain.set_potential(coefficients)
    chain.tune(500)
    frames = chain.frames(20_000, 5)
    mean_hats = chain.features(frames).mean(axis=0)[:-1]
    assert mean_hats == pytest.approx(basis.hats() @ (shares * np.exp(-u)) / z, abs=0.01)
    sides = log_partition(chain, frames, BRIEF, progress=False)
    assert sides.upper.value == pytest.approx(math.log(z) / 2, abs=4 * sides.upper.stderr + 0.003)


def test_hasty_annealing_brackets_the_free_energy_of_hard_rods():
    n, length = 128, 160.0
    basis = PairBasis.for_sample(1, 4, n / length, 1, 1e8)
    rng = np.random.default_rng(0)
    chain = Chain(basis, np.array([[length]]), rng.random((n, 1)), rng)
    chain.set_potential(np.zeros(len(basis)))
    switch_on(chain, 2000)
    sides = log_partition(chain, chain.frames(20, 50), Effort(0, 0, 3e5, 0), progress=False)
    exact = (1 - 1 / n) * math.log(1 - n / length)
    assert sides.lower.value < exact < sides.upper.value < exact + 0.5


@given(st.integers(0, 10**6))
def test_tilt_finds_the_minimum_that_scipy_finds(seed):
    rng = np.random.default_rng(seed)
    residuals = rng.exponential(size=(500, 3)) - rng.uniform(0.6, 1.2, 3)
    stiffness, pull = np.diag(rng.random(3)), rng.normal(0, 0.1, 3)
    best = minimize(lambda x: logsumexp(-residuals @ x) + x @ (stiffness @ x / 2 + pull), [0] * 3)
    found = tilt(residuals, np.zeros(3), stiffness, pull)
    assert found.converged
    assert found.multipliers == pytest.approx(best.x, abs=1e-3)


def test_tilt_stops_short_of_a_target_that_no_sample_reaches():
    residuals = np.random.default_rng(0).random((1000, 1)) + 1
    found = tilt(residuals, np.zeros(1), np.zeros((1, 1)), np.zeros(1), least_size=200)
    assert not found.converged
    assert 200 <= found.weights.effective_size < 1000
