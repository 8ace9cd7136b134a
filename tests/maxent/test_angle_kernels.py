"""The angular terms, their sampler and the choice of them, against plain loops."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial.chebyshev import chebval

from sqentropy.core.boxes import box_widths
from sqentropy.estimators.maxent.angles.model import AngleModel
from sqentropy.estimators.maxent.angles.terms import ORDERS, AngleTerms, all_triples, size_of
from sqentropy.estimators.maxent.basis import PairBasis
from sqentropy.estimators.maxent.mixture import Mixture, type_pairs
from sqentropy.estimators.maxent.model import CollapseError, Probes
from sqentropy.estimators.maxent.neighbours import in_three_dimensions, sorted_frame
from sqentropy.estimators.maxent.particles import Particles
from sqentropy.estimators.maxent.sampler import Chain

systems = given(
    st.integers(0, 10**6), st.lists(st.integers(2, 7), min_size=1, max_size=3), st.integers(2, 3)
)


def random_chain(seed, counts, dim, reach=None):
    rng, types = np.random.default_rng(seed), len(counts)
    cell = np.diag(rng.uniform(3, 4, dim)) + np.tril(rng.uniform(-1, 1, (dim, dim)), -1)
    cutoff, shares = reach or box_widths(cell).min() / 2, np.array(counts) / sum(counts)
    pairs = tuple(PairBasis.for_sample(cutoff / 9, cutoff, 1, dim, 100) for _ in type_pairs(types))
    outer = rng.uniform(0.4, 0.5, (types, types)) * cutoff
    outer = outer + outer.T
    triples = [triple for k, triple in enumerate(all_triples(types)) if not k or rng.random() < 0.6]
    terms = AngleTerms(0.4 * outer, outer, tuple(triples))
    model = AngleModel(Particles(shares), Mixture(pairs, shares), terms)
    chain = Chain(model, cell, rng.random((sum(counts), dim)), rng)
    # Level pair potentials, so that no rounding to another bin hides an error in the angles.
    chain.set_potential(np.pad(rng.normal(0, 0.3, len(terms)), (len(model.mixture), 0)))
    return chain


def plain_angular_energy(chain, fractions):
    terms, kinds = chain.model.terms, chain.kinds
    sizes = np.cumsum([size_of(triple) for triple in terms.triples])
    parts = np.split(chain.coefficients[len(chain.model.mixture) :], sizes[:-1])
    by_triple, total = dict(zip(terms.triples, parts, strict=True)), 0.0

    def bond(i, j):
        vector = (fractions[j] - fractions[i] - np.rint(fractions[j] - fractions[i])) @ chain.cell
        r, both = np.linalg.norm(vector), (kinds[i], kinds[j])
        t = np.interp(r, [terms.inner[both], terms.outer[both]], [1, 0])
        fade = np.interp(r / terms.inner[both], [0.8, 1], [0, 1])
        return vector / r, fade * np.array([27 / 4 * t**2 * (1 - t), 2 * t**3])

    for i in range(chain.n):
        for j, k in itertools.combinations(set(range(chain.n)) - {i}, 2):
            j, k = sorted((j, k))
            if (part := by_triple.get((kinds[i], kinds[j], kinds[k]))) is not None:
                (u, f), (v, g) = bond(i, j), bond(i, k)
                rows = [0, 1, 1, 2] if kinds[j] == kinds[k] else [0, 1, 2, 3]
                total += np.outer(f, g).ravel() @ chebval(u @ v, part.reshape(-1, ORDERS)[rows].T)
    return total


@settings(max_examples=20)
@systems
def test_the_sums_and_the_chain_match_a_plain_loop(seed, counts, dim):
    chain = random_chain(seed, counts, dim)
    kept = chain.energies(np.full(40, 0.5), np.full(40, 0.4))[-1]
    features = chain.features(chain.fractions()[None])[0]
    plain = plain_angular_energy(chain, chain.fractions())
    assert features[:-1] @ chain.coefficients == pytest.approx(plain, abs=1e-8)
    assert kept == pytest.approx(plain + features[-1], abs=2e-3)


@settings(max_examples=10)
@systems
def test_a_probe_changes_as_the_whole_frame_does(seed, counts, dim):
    # With a short reach, only a part of the frame is searched.
    chain = random_chain(seed, [20 * count for count in counts], dim, reach=0.55)
    state, moved = chain.fractions(), chain.rng.integers(chain.n)
    states = np.array([state] * 3)
    states[1:, moved] += chain.rng.normal(0, 0.02, (2, dim))
    places = np.ascontiguousarray(in_three_dimensions(states[None, :, moved]))
    probes = Probes(places, chain.kinds[[moved]], np.int32([moved]), np.int32([0]))
    found = np.zeros((1, 3, len(chain.model) + 1))
    frame = sorted_frame(state, chain.cell, chain.model.particles.layout(chain.kinds))
    chain.model.probe(frame, probes, found)
    whole = chain.features(states)
    angular = slice(len(chain.model.mixture), -1)
    assert (found[0] - found[0, 0])[:, angular] == pytest.approx(
        (whole - whole[0])[:, angular], abs=1e-8
    )
    assert found[0] - found[0, 0] == pytest.approx(whole - whole[0], abs=0.05)  # a bin's rounding


def test_three_particles_keep_the_boltzmann_distribution():
    chain = random_chain(1, [3], 2)
    chain.set_potential(3 * chain.coefficients)
    ideal = chain.features(chain.ideal_gas(30_000)) @ np.append(chain.coefficients, 1)
    exact = np.average(ideal, weights=np.exp(-0.3 * ideal))
    sampled = chain.energies(np.full(200_000, 0.3), np.full(200_000, 0.7))
    assert abs(exact - ideal.mean()) > 0.3 * sampled.std()
    assert sampled.mean() == pytest.approx(exact, abs=0.08 * sampled.std())


def test_attractive_angles_break_the_limits_and_are_caught_collapsing():
    chain = random_chain(0, [150], 3)
    coefficients = np.zeros(len(chain.model))
    rows, allowances = chain.model.stability_limits(chain.density, 3)
    coefficients[len(chain.model.mixture) :: ORDERS] = 1
    assert np.all(rows @ coefficients + allowances > 0)
    assert np.any(rows @ -coefficients + allowances < 0)
    chain.set_potential(-coefficients)
    with pytest.raises(CollapseError):
        chain.tune(500)
