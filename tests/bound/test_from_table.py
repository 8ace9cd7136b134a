import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import gamma

from benchmarks import bound_fluids as fluids
from sqentropy import InputError, table_bound
from sqentropy.analysis.maxent.table_pairs import table_pairs
from sqentropy.io.structure_table import StructureTable, read_structure_table, structure_table

Q = 0.05 * np.arange(1, 401)
R = 0.01 * np.arange(0.5, 3200)
RODS = fluids.hard_rod_structure_factor(Q, 0.5)
ARGON_DENSITY = 0.02125


def rod_pair_correlation(r):
    """At packing 0.5 the distance to the k-th neighbour is k, plus k exponential gaps."""
    return 2 * sum(gamma.pdf(r - k, k) for k in range(1, 40))


def exact_features(basis, g, density, dim):
    return density / 2 * basis.outer_weights(dim) @ g(basis.edges + basis.bin_width / 2)


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_a_gaussian_hole_is_read_alike_from_s_and_from_g(dim):
    def g(r):
        return 1 - 0.6 * np.exp(-(r**2))

    density, reach = 0.25, 5.0
    s = 1 - 0.6 * density * math.pi ** (dim / 2) * np.exp(-(Q**2) / 4)
    for table in (structure_table(Q, s), structure_table(R, g(R), "gr")):
        pairs = table_pairs(table, density, dim, reach)
        assert pairs.basis.core == 0
        assert pairs.features == pytest.approx(exact_features(pairs.basis, g, density, dim), 2e-3)
        assert np.interp(Q[10:100], pairs.structure.q, pairs.structure.s) == pytest.approx(
            s[10:100], abs=2e-3
        )


def test_the_errors_of_the_features_cover_their_scatter_under_noise():
    misses = []
    for seed in range(6):
        noisy = RODS + np.random.default_rng(seed).normal(0, 0.02, len(Q))
        pairs = table_pairs(structure_table(Q, noisy), 0.5, 1, 6.0)
        miss = pairs.features - exact_features(pairs.basis, rod_pair_correlation, 0.5, 1)
        misses.append((miss / np.sqrt(np.diag(pairs.covariance)))[pairs.basis.knots[:-1] > 1.5])
    # They are generous, as they allow for the worst that could lie beyond q_max.
    assert 0.2 < np.sqrt(np.mean(np.concatenate(misses) ** 2)) < 1


@pytest.mark.parametrize(
    ("table", "kind", "tolerance"),
    [
        ((R, rod_pair_correlation(R)), "gr", 0.05),
        ((Q, RODS - 1 + np.random.default_rng(0).normal(0, 0.02, 400), 0 * Q + 0.02), "sq-1", 0.15),
    ],
    ids=["g", "noisy S - 1"],
)
def test_hard_rods(table, kind, tolerance, hasty):
    bound = table_bound(table, 0.5, dim=1, kind=kind, effort="quick")
    exact = math.log(0.5)
    assert exact - 2 * bound.stderr < bound.excess_entropy < exact * (1 - tolerance)
    assert bound.q_max == (None if kind == "gr" else 20)


def test_the_ginibre_process(hasty):
    table = (Q, fluids.ginibre_structure_factor(Q))
    bound = table_bound(table, 1 / math.pi, dim=2, effort="quick")
    exact = fluids.ginibre_entropy()
    assert exact - bound.stderr < bound.excess_entropy < 0.95 * exact


@pytest.mark.parametrize(
    ("table", "kind", "density", "cause"),
    [
        ((Q, RODS), "sq", 0.3, "negative at short range"),
        ((Q, RODS), "sq", 500, "the bound needs"),
        ((Q[200:], RODS[200:]), "sq", 0.5, "the bound needs"),
        ((Q, RODS - 0.4 * np.exp(-(Q**2))), "sq", 0.5, "S is negative"),
        ((Q, 2 * RODS), "sq", 0.5, "levels off at 1"),
        ((Q[::80], RODS[::80]), "sq", 0.5, "10 distinct rows"),
        ((R, 1.0 * (R > 1)), "gr", 0.6, "S is negative"),
        ((R, 1.0 * (R > 1)), "gr", 2, "cannot pack"),
        ((R, 1.0 * (R > 1)), "gr", 0.001, "reach and resolve"),
        ((R[150:], rod_pair_correlation(R[150:])), "gr", 0.5, "from r = 0"),
        ((Q, RODS), "sq", -1, "`density` must be a positive"),
        ((Q,), "sq", 0.5, "pass a path"),
    ],
)
def test_impossible_tables_are_refused(table, kind, density, cause):
    with pytest.raises(InputError, match=cause):
        table_bound(table, density, dim=1, kind=kind)


def test_a_fit_that_runs_away_is_refused(hasty):
    # S and g are positive, but a window of 2.5 spacings would hold a number of particles with a
    # variance near 0.21. A whole number with that mean has 0.25 at least (Yamada's condition).
    s = 0.001 + 0.999 * expit(10 * (Q - 0.98 * math.pi))
    with pytest.raises(InputError, match="the fit runs away"):
        table_bound((Q[:200], s[:200]), 1, dim=1, effort="quick")


def test_argon(real_data):
    bound = table_bound(real_data / "ar85K_yarnell.csv", ARGON_DENSITY, effort="quick")
    # The quick annealing is loose by half its gap.
    assert bound.excess_entropy > -3.505
    assert bound.excess_entropy - bound.annealing_gap / 2 == pytest.approx(-3.505, rel=0.05)
    well = bound.potential.argmin()
    assert bound.r[well] == pytest.approx(3.75, abs=0.15)
    # The Lennard-Jones well of argon is 120 K deep.
    assert bound.potential[well] == pytest.approx(-120 / 85, abs=0.3)


@pytest.mark.parametrize("factor", [0.93, 1, 1.07])
def test_argon_shows_a_wrong_density(real_data, factor):
    table = read_structure_table(real_data / "ar85K_yarnell.csv")
    warnings = table_pairs(table, factor * ARGON_DENSITY, 3, 10.0).warnings
    assert any("check the density" in warning for warning in warnings) == (factor != 1)


def test_a_core_that_only_the_bridge_sees_is_still_kept_empty():
    q, edges = 0.05 * np.arange(1, 601), np.linspace(0, 3, 301)
    table = StructureTable(kind="sq", x=q, y=1 - 0.3 * np.exp(-(q**2) / 8), errors=None)
    fluid = SimpleNamespace(edges=edges, g=1.0 * (edges[1:] > 0.055))
    assert table_pairs(table, 1, 3, 3.0).basis.core == 0
    pairs = table_pairs(table, 1, 3, 3.0, fluid)
    assert pairs.basis.core == pytest.approx(0.05)
    assert pairs.features == pytest.approx(pairs.basis.dilute_features(1, 3))
