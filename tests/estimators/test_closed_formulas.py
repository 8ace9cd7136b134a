import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from sqentropy.core.configurations import Configurations
from sqentropy.core.errors import InputError
from sqentropy.estimators.formulas import green, hernando, structure_factor
from sqentropy.estimators.ideal_gas import ideal_entropy
from sqentropy.estimators.partitioned_gas import (
    infinite_partitioned_gas,
    partitioned_structure_factor,
)
from sqentropy.models.catalog import StatePoint
from sqentropy.models.sampling import sample
from sqentropy.structure.accumulators import ModeSums, PairStructure
from sqentropy.structure.measure import measure_structure
from sqentropy.structure.modes import Modes

FORMULAS = [structure_factor, green, hernando]


def measured(point, count, seed=0, steps=0, q_max=None):
    return measure_structure(sample(point, seed, count, steps), q_max or point.q_max(), 0.01)


def hard_rods(n, packing, count):
    """Rods of length 1: an ideal gas in the free length, with the rods put back in."""
    generator = np.random.default_rng(0)
    length = n / packing
    gaps = generator.dirichlet(np.ones(n), count) * (length - n) + 1
    fractions = (gaps.cumsum(axis=1) / length + generator.random((count, 1))) % 1
    fixed_point = (fractions[:, :, None] * 2**32).astype(np.uint32)
    return Configurations(fixed_point, (length,), np.zeros(count, bool), 0)


def test_ideal_entropy_at_density_one():
    values = [ideal_entropy(n, n) for n in (10, 20, 50, 100)]
    assert values == pytest.approx(
        [math.log(n**n / math.factorial(n)) / n for n in (10, 20, 50, 100)]
    )


@pytest.mark.parametrize("formula", FORMULAS)
@pytest.mark.parametrize("dim", [1, 2])
def test_refined_reads_zero_on_an_ideal_gas_with_few_samples(formula, dim):
    sums = measured(StatePoint("ideal", 10, dim=dim), 1000, q_max=60)
    refined, paper = (formula.excess_entropy(sums, name) for name in ("refined", "paper"))
    assert abs(refined.value) < 3 * refined.stderr
    assert paper.value < -2 * refined.stderr  # so the correction was needed


def test_refined_is_unbiased_for_two_particles_whose_amplitudes_are_not_gaussian():
    point = StatePoint("ideal", 2)
    values = [
        structure_factor.excess_entropy(measured(point, 200, seed, q_max=600)).value
        for seed in range(30)
    ]
    gaussian_overcorrection = 190 / (2 * 200 * 2**2)
    assert abs(np.mean(values)) < 3 * stats.sem(values) < gaussian_overcorrection / 4


def test_paper_green_reads_the_missing_particle_on_an_ideal_gas():
    estimate = green.excess_entropy(measured(StatePoint("ideal", 5), 100_000), "paper")
    g = 4 / 5
    assert estimate.value == pytest.approx(-5 / 2 * (g * math.log(g) - g + 1), abs=5e-4)


@pytest.mark.parametrize("n", [10, 20])
def test_partitioned_gas_matches_its_exact_structure(n):
    sums = measured(StatePoint("partitioned", n), 60_000)
    s = partitioned_structure_factor(2 * np.pi * np.arange(1, 10 * n + 1) / n)
    terms, rings = np.log(s) - s + 1, np.log(s) - s + 1 + (s - 1) ** 2 / 2
    # g = min(|x|, 1) when normalised by N^2, and N / (N - 1) times that when by N (N - 1).
    greens = {"paper": -1 / 4, "refined": 1 / 4 - (n - 1) / 2 * math.log(n / (n - 1))}
    for convention, total in (("paper", np.trapezoid), ("refined", np.sum)):
        exact = [total(terms) / n, greens[convention], greens[convention] + total(rings) / n]
        for formula, value in zip(FORMULAS, exact, strict=True):
            estimate = formula.excess_entropy(sums, convention)
            assert estimate.value == pytest.approx(value, abs=3 * estimate.stderr + 6e-4)


def test_infinite_partitioned_gas_is_the_limit_of_the_mode_sum():
    n = 200_000
    s = partitioned_structure_factor(2 * np.pi * np.arange(1, 10 * n + 1) / n)
    limits = infinite_partitioned_gas()
    assert limits["structure_factor"] == pytest.approx(1 + (np.log(s) - s + 1).sum() / n, abs=1e-4)
    assert limits["green"] == pytest.approx(3 / 4)
    rings = (np.log(s) - s + 1 + (s - 1) ** 2 / 2).sum() / n
    assert limits["hernando"] == pytest.approx(3 / 4 + rings, abs=1e-4)


@pytest.mark.parametrize("packing", [0.2, 0.5])
def test_hard_rods_give_the_formulas_own_closed_form(packing):
    q_max = 40
    sums = measure_structure(hard_rods(200, packing, 1500), q_max, 0.01)
    # S - 1 tends to -2 c sin(q) / q, and the box lacks half of the mode at q = 0.
    c, s0 = packing / (1 - packing), (1 - packing) ** 2
    tail = -(c**2) / (2 * math.pi * packing * q_max)
    origin = (math.log(s0) - s0 + 1) / (2 * 200)
    value = structure_factor.excess_entropy(sums).value + tail + origin
    assert value == pytest.approx(-packing / (2 * (1 - packing)), rel=0.015)


def test_green_on_hard_rods_matches_the_integral_of_their_exact_g():
    n, packing = 4, 0.4
    length = n / packing

    def integrand(r):
        # The k-th neighbour lies at k plus a beta-distributed share of the free length.
        density = sum(stats.beta.pdf(r, k, n - k, k, length - n) for k in range(1, n))
        g = density * length / (n - 1)
        return g * math.log(g or 1) - g + 1

    exact = -(n - 1) / length * quad(integrand, 0, length / 2, points=[1, 2, 3])[0]
    estimate = green.excess_entropy(measure_structure(hard_rods(n, packing, 100_000), 5, 0.01))
    assert estimate.value == pytest.approx(exact, abs=3 * estimate.stderr)


def test_ginibre_structure_factor_gives_its_closed_form():
    n, samples = 40_000, np.array([10**12])
    q = Modes.within([200, 200], 14).q
    power = -np.expm1(-(q**2) / (4 * np.pi))[None] * samples
    sums = PairStructure(ModeSums(n, 2, 200, q, power, samples), None)
    estimate = structure_factor.excess_entropy(sums)
    assert estimate.value == pytest.approx((1 - math.pi**2 / 6) / 2, abs=3e-4)
    assert math.isnan(estimate.stderr)  # one block has no scatter


@pytest.mark.parametrize(
    ("point", "steps"),
    [(StatePoint("partitioned", 10), 0), (StatePoint("randorg", 10, 0.45), 200)],
)
def test_error_bars_match_the_scatter_over_seeds(point, steps):
    runs = [measured(point, 1600, seed, steps) for seed in range(40)]
    for formula in FORMULAS:
        for convention in ("paper", "refined"):
            estimates = [formula.excess_entropy(sums, convention) for sums in runs]
            scatter = np.std([estimate.value for estimate in estimates], ddof=1)
            stated = np.sqrt(np.mean([estimate.stderr**2 for estimate in estimates]))
            assert 0.7 < stated / scatter < 1.45


def test_bad_input_is_refused():
    sums = measured(StatePoint("ideal", 5), 32)
    with pytest.raises(InputError, match="unknown convention"):
        green.excess_entropy(sums, "best")
    stealthy = replace(sums, modes=replace(sums.modes, sums=sums.modes.sums * 0))
    with pytest.raises(InputError, match="not positive at q"):
        structure_factor.excess_entropy(stealthy)
