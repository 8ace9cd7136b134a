import numpy as np
import pytest
from patterns import hard_rod_structure

from sqentropy import InputError, table_entropy

Q = np.linspace(0.01, 60, 6000)
RODS = hard_rod_structure(Q, 0.6)


def test_hard_rods_and_their_tail():
    result = table_entropy((Q, RODS), 0.6, dim=1)
    assert result.excess_entropy + result.tail == pytest.approx(-0.75, rel=0.006)
    assert result.tail == pytest.approx(-(1.5**2) / (2 * np.pi * 0.6 * 60), rel=0.1)
    assert (result.stderr, result.warnings) == (None, ())


def test_ginibre_on_an_uneven_grid():
    q = np.geomspace(1e-3, 12, 2000)
    result = table_entropy((q, -np.exp(-(q**2) / 4)), 1 / np.pi, dim=2, kind="sq-1")
    assert result.excess_entropy == pytest.approx((1 - np.pi**2 / 6) / 2, rel=1e-4)
    assert result.warnings == ()


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_a_gaussian_potential_is_recovered(dim):
    """In the random-phase approximation, 1/S - 1 is the density times the potential's transform."""
    q = np.linspace(0, 80, 4001)
    s = 1 / (1 + 0.5 * 2 * np.pi ** (dim / 2) * np.exp(-(q**2) / 4))
    r, potential = table_entropy((q, s), 0.5, dim=dim).curve.potential()
    np.testing.assert_allclose(potential[:, 0, 0], 2 * np.exp(-(r**2)), atol=0.01)


@pytest.mark.parametrize("start", [0, 0.9])
def test_green_for_a_hard_core_whether_or_not_it_is_tabulated(start):
    r = np.arange(start, 5, 0.001) + 0.0005
    result = table_entropy((r, r > 1), 0.1, kind="gr")
    assert result.excess_entropy == pytest.approx(-0.1 * 2 * np.pi / 3, rel=2e-3)
    assert (result.method, result.warnings) == ("green", ())


def test_the_error_matches_the_scatter_of_noisy_tables():
    rng = np.random.default_rng(0)
    errors = np.full(len(Q), 0.005)
    results = [table_entropy((Q, rng.normal(RODS, errors), errors), 0.6, dim=1) for _ in range(60)]
    scatter = np.std([result.excess_entropy for result in results])
    assert results[0].stderr == pytest.approx(scatter, rel=0.25)


@pytest.mark.parametrize(
    ("s", "options", "warning"),
    [
        (RODS * 1.03, {}, "lies at 1.03"),
        (RODS, {"q_min": 1.5}, "low q is missing"),
        (RODS, {"q_max": 7}, "not converged"),
        (RODS, {"q_max": 100}, "ends at 60"),
        (np.where(Q < 0.3, -0.01, RODS), {}, "S <= 0"),
        (np.where(Q < 2, 1e-9, RODS), {}, "stealthy"),
        (RODS + 3 * np.exp(-(((Q - 5) / 0.02) ** 2)), {}, "Bragg"),
        (RODS, {"density": 6}, "too high"),
        (RODS, {"density": 0.06}, "too low"),
    ],
)
def test_doubtful_results_say_why(s, options, warning):
    result = table_entropy((Q, s), **{"density": 0.6, "dim": 1, **options})
    assert warning in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ((Q, np.where(abs(Q - 9) < 0.1, -0.1, RODS)), {}, "S <= 0 in 1?\\d+ rows from q = 8.9"),
        ((Q, RODS[1:]), {}, "one length"),
        ((Q, RODS), {"density": -1}, "`density` must be a positive"),
        ((Q, RODS), {"q_max": 0.02}, "fewer than 5 rows"),
        ((Q, RODS), {"kind": "gr", "q_max": 5}, "`r_max`"),
        (np.column_stack([Q, RODS]), {}, "the arrays"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(InputError, match=message):
        table_entropy(source, **{"density": 0.6, **options})
