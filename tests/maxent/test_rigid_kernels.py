"""Rigid molecules and their sampler, against plain loops and the ideal gas."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from sqentropy.core.boxes import box_widths
from sqentropy.estimators.maxent.basis import SiteBasis
from sqentropy.estimators.maxent.mixture import Mixture, type_pairs
from sqentropy.estimators.maxent.rigid.model import RigidModel
from sqentropy.estimators.maxent.rigid.particles import RigidBodies
from sqentropy.estimators.maxent.sampler import Chain


def random_chain(seed, kinds):
    """`kinds` holds the number of molecules and of their sites."""
    rng = np.random.default_rng(seed)
    cell = np.diag(rng.uniform(3, 4, 3)) + np.tril(rng.uniform(-1, 1, (3, 3)), -1)
    counts, sizes = np.transpose(kinds)
    shapes = [rng.normal(0, 0.4, (size, 3)) * (size > 1) for size in sizes]
    types = np.split(np.arange(sizes.sum()) % 3, np.cumsum(sizes)[:-1])
    bodies = RigidBodies.of(counts / counts.sum(), shapes, types)
    sites, cutoff = bodies.shares @ bodies.site_counts, box_widths(cell).min() / 2
    pairs = tuple(SiteBasis.for_sample(0.1, cutoff, 1, 3, 100) for _ in type_pairs(len(sites)))
    model = RigidModel(bodies, Mixture(pairs, sites))
    chain = Chain(model, cell, bodies.ideal_gas(1, counts.sum(), 3, rng)[0], rng)
    chain.set_potential(rng.normal(size=len(model)))
    return chain


def plain_energy(chain, state):
    bodies, mixture, total = chain.model.particles, chain.model.mixture, 0.0
    parts = zip(mixture.pairs, mixture.split(chain.coefficients), strict=True)
    by_pair = dict(zip(type_pairs(len(mixture.shares)), parts, strict=True))
    molecules = [
        list(
            zip(
                bodies.site_types[kind],
                row[:3]
                + Rotation.from_quat(row[3:]).apply(bodies.shapes[kind])
                @ np.linalg.inv(chain.cell),
                strict=True,
            )
        )
        for kind, row in zip(chain.kinds, state, strict=True)
    ]
    for one, other in itertools.combinations(molecules, 2):
        for (a, x), (b, y) in itertools.product(one, other):
            r = np.linalg.norm((x - y - np.rint(x - y)) @ chain.cell, keepdims=True)
            basis, part = by_pair[min(a, b), max(a, b)]
            total += float((basis.smooth_part(part, r) + basis.wall(r))[0])
    return total


@settings(max_examples=12)
@given(
    st.integers(0, 10**6),
    st.lists(st.tuples(st.integers(2, 3), st.integers(1, 4)), min_size=1, max_size=3),
)
def test_the_sums_and_the_chain_match_a_plain_loop(seed, kinds):
    chain = random_chain(seed, kinds)
    kept = chain.energies(np.full(40, 0.3), np.full(40, 0.4))[-1]
    summed = chain.features(chain.fractions()[None])[0] @ np.append(chain.coefficients, 1)
    plain = plain_energy(chain, chain.fractions())
    assert [kept, summed] == pytest.approx([plain, plain], abs=0.05)  # the bins' width


def test_two_molecules_keep_the_boltzmann_distribution():
    chain = random_chain(2, [(1, 3), (1, 2)])
    chain.set_potential(2 * chain.coefficients)
    ideal = chain.features(chain.ideal_gas(20_000)) @ np.append(chain.coefficients, 1)
    exact = np.average(ideal, weights=np.exp(-0.6 * ideal))
    sampled = chain.energies(np.full(200_000, 0.6), np.full(200_000, 0.5))
    assert abs(exact - ideal.mean()) > 0.3 * sampled.std()
    assert sampled.mean() == pytest.approx(exact, abs=0.08 * sampled.std())


def test_free_molecules_turn_uniformly_and_stay_rigid():
    chain = random_chain(0, [(4, 3)])
    chain.step = 0.2
    states = chain.frames(2000, 20, coupling=0)
    assert np.linalg.norm(states[..., 3:], axis=2) == pytest.approx(1)
    # Uniform rotations have the mean 0, and each element the variance 1/3.
    turns = Rotation.from_quat(states[..., 3:].reshape(-1, 4)).as_matrix()
    assert turns.mean(axis=0) == pytest.approx(0, abs=0.04)
    assert turns.var(axis=0) == pytest.approx(1 / 3, abs=0.02)
