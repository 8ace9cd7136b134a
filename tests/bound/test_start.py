"""The potential from which the fit starts."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import bound_fluids as fluids
from sqentropy.estimators.maxent.basis import PairBasis
from sqentropy.estimators.maxent.mixture import Mixture
from sqentropy.estimators.maxent.pair_sums import closest_approach, pair_features
from sqentropy.estimators.maxent.start import bridged_guess, first_guess, starting_potential


def observed(positions, box):
    count, n, dim = positions.shape
    cells, density = np.tile(np.diag(box), (count, 1, 1)), n / math.prod(box)
    core = closest_approach(positions / box, cells, box[0] / 2) * (1 - 2e-6)
    basis = PairBasis.for_sample(core, box[0] / 2, density, dim, count * n)
    return basis, pair_features(positions / box, cells, basis).mean(axis=0)[:-1] / n, density, dim


def test_a_liquid_starts_from_its_own_potential_with_the_well():
    basis, *data = observed(*fluids.fluid(125, 3, 0.75, 1.0, 400, seed=1))
    r = np.linspace(1, 2.5, 30)
    start = np.interp(r, basis.knots[:-1], starting_potential(Mixture.of(basis), *data))
    assert start == pytest.approx(4 * (r**-12 - r**-6), abs=0.35)


def test_what_rhnc_does_not_cover_starts_from_the_repulsion():
    gas = np.random.default_rng(0).random((300, 64, 3)), [1.0] * 3
    for sample in (gas, fluids.hard_rods(20, 0.5, 100, seed=0)):
        basis, *data = observed(*sample)
        assert bridged_guess(basis, *data) is None
        assert np.all(starting_potential(Mixture.of(basis), *data) == first_guess(basis, *data))


@pytest.mark.filterwarnings("error")
@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(2, 3), st.integers(2, 7), st.floats(0.01, 0.5))
def test_any_frame_gives_a_start_that_cannot_collapse(seed, dim, side, jitter):
    sites = np.indices((side,) * dim).reshape(dim, -1).T
    frame = sites + np.random.default_rng(seed).normal(0, jitter, (1, *sites.shape))
    basis, *data = observed(frame, [float(side)] * dim)
    attraction, allowance = basis.stability_limit(*data[1:])
    start = starting_potential(Mixture.of(basis), *data)
    assert 0 < attraction @ start + allowance < math.inf
