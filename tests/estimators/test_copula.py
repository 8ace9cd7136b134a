import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.copula import plain_copula_entropy
from sqentropy.core.errors import InputError
from sqentropy.estimators.copula import entropy as copula
from sqentropy.estimators.copula.dependence import correlation_workspace, rank_correlations
from sqentropy.estimators.copula.entropy import copula_entropies, copula_entropy, copula_values
from sqentropy.estimators.copula.marginals import rank_columns
from sqentropy.models.catalog import StatePoint
from sqentropy.models.sampling import sample


def gaussian(seed, count, dimension, correlation):
    """Samples with covariance correlation^|i - j|, and their exact entropy."""
    lags = np.abs(np.subtract.outer(np.arange(dimension), np.arange(dimension)))
    covariance = correlation**lags
    samples = np.random.default_rng(seed).multivariate_normal([0] * dimension, covariance, count)
    return samples, stats.multivariate_normal(cov=covariance).entropy()


def partitioned(seed, count, n):
    return np.random.default_rng(seed).random((count, n)) + np.arange(n)


def sorted_ideal(seed, count, n):
    return np.sort(np.random.default_rng(seed).random((count, n)), axis=1) * n


def mixed_dependence(seed, count, n):
    """Independent, monotonic and folded columns: the last kind has no rank correlation."""
    samples = np.random.default_rng(seed).random((count, n))
    for column in range(1, n):
        source = [samples[:, column], samples[:, column - 1], np.abs(2 * samples[:, 0] - 1)]
        samples[:, column] = 0.3 * samples[:, column] + 0.7 * source[(seed + column) % 3]
    return samples * n


@given(
    st.sampled_from([partitioned, sorted_ideal, mixed_dependence]),
    st.integers(0, 1000),
    st.integers(60, 2500),
    st.integers(1, 11),
)
def test_the_kernels_equal_the_plain_version(draw, seed, count, n):
    samples = draw(seed, count, n)
    fast = copula_entropy(samples, (0, n), "paper").value
    assert fast == pytest.approx(plain_copula_entropy(samples, (0, n)), abs=1e-9)


@pytest.mark.parametrize(("count", "n"), [(30_001, 2), (3000, 70)])
def test_long_and_wide_tables_equal_the_plain_version(count, n):
    samples = sorted_ideal(0, count, n)[:, ::-1]
    fast, _ = copula_values(samples, np.tile([0.0, n], (n, 1)))
    assert fast == pytest.approx(plain_copula_entropy(samples, (0, n)), abs=1e-9)


@pytest.mark.parametrize("draw", ["random", "standard_cauchy", "lognormal"])
def test_ranks_and_correlations_equal_scipys(draw):
    samples = getattr(np.random.default_rng(1), draw)(size=(3001, 6)).cumsum(axis=1) ** 5
    ranks, _, _ = rank_columns(samples, None, 1)
    assert np.array_equal(ranks.T + 1, stats.rankdata(samples, axis=0))
    found = rank_correlations(ranks, np.arange(6), 0, 3001, correlation_workspace(6))
    assert found + np.eye(6) == pytest.approx(stats.spearmanr(samples).statistic, abs=1e-5)


@pytest.mark.parametrize(
    "law", [stats.uniform(), stats.norm(3, 0.1), stats.expon(), stats.t(3), stats.beta(2, 5)]
)
def test_one_column_gives_its_closed_form(law):
    estimate = copula_entropy(law.rvs(50_000, random_state=2))
    assert estimate.value == pytest.approx(law.entropy(), abs=4 * estimate.stderr + 0.002)


@pytest.mark.parametrize(
    ("dimension", "correlation", "tolerance"),
    [(2, 0.5, 0.015), (2, 0.9, 0.015), (2, -0.99, 0.02), (5, 0.5, 0.03), (10, 0.0, 0.03)],
)
def test_correlated_gaussians_give_their_closed_form(dimension, correlation, tolerance):
    samples, exact = gaussian(3, 100_000, dimension, correlation)
    assert copula_values(samples, None)[1] == pytest.approx(exact, abs=tolerance)


@pytest.mark.parametrize("n", [10, 20, 50, 100])
def test_refined_partitioned_gas_reads_zero(n):
    _, refined = copula_values(partitioned(4, 20_000, n), None)
    assert abs(refined / n) < 0.01


@pytest.mark.parametrize(("n", "artefact"), [(10, 0.0), (20, math.log(2) / 25)])
def test_paper_partitioned_gas_reads_its_binning_artefact(n, artefact):
    # At N = 20 a cell is 12.5 bins wide, so 1/25 of it is spread over twice its width.
    limits = np.tile([0.0, n], (n, 1))
    paper, _ = copula_values(partitioned(5, 1_000_000, n), limits)
    assert paper / n == pytest.approx(artefact, abs=0.002)


def test_units_and_row_order_do_not_matter():
    samples = sorted_ideal(6, 4000, 5)
    fixed = (samples * (2**32 / 5)).astype(np.uint32)
    plain, scaled = copula_entropies(samples, (0, 5)), copula_entropies(fixed[::-1], (0, 2**32))
    for convention, estimate in plain.items():
        shifted = scaled[convention].value - 5 * math.log(2**32 / 5)
        assert shifted == pytest.approx(estimate.value, abs=1e-5)


def test_rounding_does_not_look_like_dependence():
    samples = np.random.default_rng(7).integers(200, size=(20_000, 3))
    samples = samples[np.argsort(samples[:, 0])]
    assert copula_entropy(samples).value == pytest.approx(3 * math.log(200), abs=0.02)


@pytest.mark.parametrize(
    ("draw", "count", "n", "large_table"),
    [
        (sorted_ideal, 1000, 10, False),
        pytest.param(sorted_ideal, 1000, 100, False, marks=pytest.mark.long),
        (sorted_ideal, 10_000, 10, True),
        (partitioned, 1000, 10, False),
        (lambda *arguments: gaussian(*arguments, 0.8)[0], 2000, 3, False),
    ],
)
def test_error_bars_match_the_scatter_over_seeds(draw, count, n, large_table, monkeypatch):
    if large_table:
        monkeypatch.setattr(copula, "_LARGE_TABLE", 0)
    results = [copula_entropies(draw(seed, count, n)) for seed in range(30)]
    for convention in ("paper", "refined"):
        values, errors = np.transpose(
            [(r[convention].value, r[convention].stderr) for r in results]
        )
        assert 0.6 < values.std(ddof=1) / math.sqrt(np.mean(errors**2)) < 1.6


def test_refined_does_not_jump_when_chance_links_x_to_y():
    """The x and y of sorted disks are independent in pairs, which tests at 5% seldom show."""
    point, count = StatePoint("randorg", 10, 0.36), 4000
    tables = sample(point, 1, 24 * count, 2000).fixed_point.reshape(24, count, -1)
    paper, refined = np.transpose([copula_values(table, None) for table in tables])
    apart = [sum(copula_values(table[:, k::2], None)[1] for k in (0, 1)) for table in tables]
    error = np.sqrt(np.mean([copula_entropy(table).stderr ** 2 for table in tables[:6]]))
    assert refined == pytest.approx(apart, abs=error)
    assert np.abs(refined - refined.mean()).max() < 4 * error < np.ptp(paper) / 2


def with_column(change):
    samples = np.random.default_rng(8).random((500, 3))
    samples[:, 2] = change(samples[:, 0])
    return samples


@pytest.mark.parametrize(
    ("samples", "support", "message"),
    [
        (with_column(lambda x: 1.5), None, "column 3 is 1.5 in 500 of 500"),
        (with_column(np.round), None, "discrete"),
        (with_column(lambda x: np.exp(-x)), None, "column 3 is a copy or a function of column 1"),
        (with_column(lambda x: np.where(x == x[4], np.nan, x)), None, "sample 5, column 3 is nan"),
        (with_column(lambda x: x[::-1] * 1e200), None, "rescale"),
        (with_column(lambda x: x[::-1] + 1), (0, 1), "column 3 .* outside its support"),
        (partitioned(0, 100, 2), (1, 0), "lower limit below"),
        (partitioned(0, 100, 2), ([0, 0, 0], 2), "one per column"),
        (partitioned(0, 49, 10), None, "at least 50"),
        (np.zeros((2, 2001)), None, "too many columns"),
        (np.zeros((30, 2), complex), None, "real numbers"),
        ([[1.0, 2.0], [3.0]], None, "same length"),
        (np.ma.masked_less(partitioned(0, 100, 2), 0.5), None, "masked"),
    ],
)
def test_bad_samples_are_refused(samples, support, message):
    with pytest.raises(InputError, match=message):
        copula_entropies(samples, support)
