"""`bound --by-type`. Hard rods of any lengths have the entropy of equal rods at their packing."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import bound_fluids as fluids
from benchmarks.liquids.potentials import hard_spheres
from benchmarks.liquids.sampler import Sampler
from sqentropy import Frame, InputError, trajectory_bound
from sqentropy.cli.main import main
from sqentropy.estimators.maxent.basis import PairBasis
from sqentropy.estimators.maxent.mixture import Mixture, kinds_of, type_pairs
from sqentropy.estimators.maxent.observed import Observed
from sqentropy.estimators.maxent.sampler import Chain
from sqentropy.estimators.maxent.structure import long_waves


def by_type(source, **options):
    return trajectory_bound(source, by_type=True, effort="quick", **options)


def random_mixture(rng, counts, dim, side=4.0):
    pairs = tuple(
        PairBasis.for_sample(rng.uniform(0.2, 1), side / 2, sum(counts) / side**dim, dim, 200)
        for _ in type_pairs(len(counts))
    )
    mixture = Mixture(pairs, np.array(counts) / sum(counts))
    chain = Chain(mixture, side * np.eye(dim), rng.random((sum(counts), dim)), rng)
    chain.set_potential(rng.normal(size=len(mixture)))
    return chain


def distance(a, b, side=4.0):
    return side * np.linalg.norm(a - b - np.rint(a - b), axis=-1)


def plain_energy(chain, fractions):
    """Of each configuration in `fractions`, whose last two axes are particles and coordinates."""
    mixture, total = chain.model.mixture, 0
    parts = zip(mixture.pairs, mixture.split(chain.coefficients), strict=True)
    by_pair = dict(zip(type_pairs(len(mixture.shares)), parts, strict=True))
    for i, j in itertools.combinations(range(chain.n), 2):
        basis, part = by_pair[chain.kinds[i], chain.kinds[j]]
        r = distance(fractions[..., i, :], fractions[..., j, :])
        total += basis.table(part)[np.searchsorted(basis.edges, r, side="right") - 1]
    return total


@given(
    st.integers(0, 10**6), st.lists(st.integers(1, 6), min_size=2, max_size=4), st.integers(1, 3)
)
def test_pair_sums_and_the_chain_match_a_plain_loop(seed, counts, dim):
    chain = random_mixture(np.random.default_rng(seed), counts, dim)
    assert np.bincount(chain.kinds).tolist() == counts
    kept = chain.energies(np.full(30, 0.1), np.full(30, 0.5))[-1]
    x = chain.fractions()
    summed = chain.features(x[None])[0] @ np.append(chain.coefficients, 1)
    assert summed == pytest.approx(plain_energy(chain, x), abs=1e-9)
    assert kept == pytest.approx(summed, abs=0.2)  # single precision may take the next bin
    assert kept == chain.energies(np.ones(1), np.ones(1))[0]
    across = distance(x[: counts[0], None], x[counts[0] :]).min()
    found = Observed(chain.model.particles, x[None], chain.cell[None]).closest_approach(2)
    assert found[0, 1:].min() == pytest.approx(min(across, 2), rel=1e-5)


def test_swaps_keep_the_boltzmann_distribution():
    rng = np.random.default_rng(3)
    chain = random_mixture(rng, [2, 1, 1], 1)
    ideal = plain_energy(chain, rng.random((400_000, 4, 1)))
    exact = np.average(ideal, weights=np.exp(-0.2 * ideal))
    sampled = chain.energies(np.full(200_000, 0.2), np.full(200_000, 0.5))
    assert sampled.mean() == pytest.approx(exact, abs=0.03 * sampled.std())


def test_long_waves_of_random_labels_are_those_of_the_whole_and_of_an_ideal_gas():
    positions, (ring,) = fluids.rod_mixture(np.ones(200), 0.5, 3000, seed=0)
    found = long_waves(positions / ring, kinds_of(np.array([0.3, 0.7]), 200))
    assert found == pytest.approx([(1 - 0.5) ** 2, 1], rel=0.06)


@pytest.mark.parametrize("counts", [(12, 12), (12, 1, 6, 5), (1400, 600), (2079, 1)])
def test_rods_of_several_lengths(counts):
    types, n = np.repeat(np.arange(len(counts)), counts), sum(counts)
    positions, box = fluids.rod_mixture(1.0 + types, 0.5, 400_000 // n, seed=0)
    bound, known = by_type(positions, box=box, types=types), fluids.hard_rod_entropy(n, 0.5)
    assert known - 2 * bound.stderr < bound.excess_entropy < 0.96 * known
    assert list(bound.species.values()) == pytest.approx(np.array(counts) / n)
    # A stand-in grows to meet the composition, or to dilute a rare type.
    assert bound.model_particles == (n if n < 512 else {600: 260, 1: 447}[counts[1]])


def test_spheres_of_two_sizes_meet_their_equation_of_state():
    assert fluids.sphere_mixture_entropy(0.4, np.array([1, 1.4])) == pytest.approx(-2.964, abs=1e-3)
    known = fluids.sphere_mixture_entropy(0.3, np.array([1, 1.4]))
    model = hard_spheres((1, 1.4), 0.3, n=108)
    bound = by_type(Sampler(model, 0).frames(1000, 10), box=[model.length] * 3, types=model.types)
    assert known - 2 * bound.stderr < bound.excess_entropy < 0.96 * known
    for pair, contact in {"A-A": 1, "A-B": 1.2, "B-B": 1.4}.items():
        assert bound.r[bound.potentials()[pair] > 5].max() == pytest.approx(contact, abs=0.01)


def test_random_labels_and_the_order_of_rows_change_nothing(hasty):
    positions, box = fluids.hard_rods(20, 0.5, 4000, seed=0)
    rng = np.random.default_rng(0)
    labelled = by_type([Frame(x, box, rng.permutation(["a"] * 6 + ["b"] * 14)) for x in positions])
    plain = trajectory_bound(positions, box=box, effort="quick")
    error = np.hypot(labelled.stderr, plain.stderr)
    assert labelled.excess_entropy == pytest.approx(plain.excess_entropy, abs=3 * error)
    alike = by_type(positions, box=box, types=["a"] * 20)
    assert (alike.excess_entropy, alike.species) == (plain.excess_entropy, {"a": 1})


def test_unusable_types_are_refused():
    x = np.random.default_rng(0).random((1000, 1))
    cases = {
        "needs particle types": [Frame(x, [1])],
        "5 types, over the limit of 4": [Frame(x[:5], [1], range(5))],
        "composition changes": [Frame(x[:3], [1], list(types)) for types in ("aab", "abb")],
        "absent from the first frame": [Frame(x[:2], [1], list(types)) for types in ("ab", "ac")],
    }
    for cause, frames in cases.items():
        with pytest.raises(InputError, match=cause):
            by_type(frames)


def test_the_command_names_each_pair(tmp_path, monkeypatch, capsys, hasty):
    monkeypatch.chdir(tmp_path)
    names = ["$a", "_b"] * 10
    positions, (ring,) = fluids.rod_mixture(np.array([1.0, 2.0] * 10), 0.5, 1000, seed=0)
    rows = [(k, *row) for k, x in enumerate(positions) for row in zip(x[:, 0], names, strict=True)]
    pd.DataFrame(rows, columns=["frame", "x", "type"]).to_csv("rods.csv", index=False)
    command = f"bound rods.csv --box {ring} --boundary periodic --effort quick --json".split()
    assert main(command) == 0
    pooled = json.loads(capsys.readouterr().out)
    assert pooled["species"] is None
    assert any("--by-type" in warning for warning in pooled["warnings"])
    assert main([*command, "--by-type", "--save-potential", "u.csv", "--plot", "u.png"]) == 0
    typed = json.loads(capsys.readouterr().out)
    assert (typed["species"], typed["warnings"]) == ({"$a": 0.5, "_b": 0.5}, [])
    assert typed["excess_entropy"] < pooled["excess_entropy"] - 0.1
    potential = pd.read_csv("u.csv", comment="#").set_index("r")
    cores = {name: column.index[column > 4].max() for name, column in potential.items()}
    contacts = {"potential_$a-$a": 1, "potential_$a-_b": 1.5, "potential__b-_b": 2}
    assert cores == pytest.approx(contacts, abs=0.01)
