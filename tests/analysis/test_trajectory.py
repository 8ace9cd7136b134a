"""Identities, other implementations, warnings and limits."""

import gc
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from patterns import hard_rods, ideal_gas, pairs_gas
from scipy.special import digamma
from scipy.stats import gamma

from sqentropy import Frame, InputError, Modes, sample_entropy, trajectory_entropy
from sqentropy.analysis.frames.pairs import Pairs
from sqentropy.core.frames import Batch


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_modes_agree_with_a_direct_sum(rng):
    cell = np.array([[4.0, 0], [1.5, 5.0]])
    positions = rng.random((400, 30, 2)) ** 1.2 @ cell
    rho = np.exp(-1j * positions @ Modes.within(cell, 8).wavevectors.T).sum(axis=1)
    s = (np.abs(rho) ** 2).mean(axis=0) / 30
    expected = (np.log(s) - digamma(400) + np.log(400) - s + 1).sum() / 30
    result = trajectory_entropy(positions, box=cell, q_max=8, average="modes")
    assert result.excess_entropy == pytest.approx(expected, abs=2e-4)


@given(st.integers(0, 1000), st.floats(0.01, 100), st.sampled_from(["structure_factor", "green"]))
def test_units_rotation_images_and_order_change_nothing(seed, scale, method):
    rng = np.random.default_rng(seed)
    positions, length = pairs_gas(rng, 2, 40, 3, 0.3)
    cell = np.diag([1, 1.13, 0.91]) * length
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0] * scale
    moved = positions + rng.integers(-3, 4, positions.shape) @ cell + rng.normal(size=3)
    first = trajectory_entropy(positions, box=cell, q_max=9, method=method)
    second = trajectory_entropy(
        moved[:, rng.permutation(40)] @ turn, box=cell @ turn, q_max=9 / scale, method=method
    )
    assert second.excess_entropy == pytest.approx(first.excess_entropy, abs=1e-4)


def test_a_box_that_flips_its_tilt_is_the_same_box(rng):
    positions, length = pairs_gas(rng, 6, 200, 2, 0.3)
    cells = [length * np.array([[1, 0], [tilt, 1]]) for tilt in (0, 1, -1, 0, 2, 0)]
    flipped = trajectory_entropy(map(Frame, positions, cells), q_max=10)
    upright = trajectory_entropy(positions, box=length, q_max=10)
    assert flipped.excess_entropy == pytest.approx(upright.excess_entropy, abs=1e-5)


def test_frames_of_different_sizes_pool_at_the_same_q(rng):
    frames = []
    for n in rng.integers(150, 300, 150):
        positions, length = hard_rods(rng, 1, n, 0.5)
        frames.append(Frame(positions[0], [length]))
    result = trajectory_entropy(frames, q_max=40)
    assert result.density == pytest.approx(0.5)
    assert result.excess_entropy + result.tail == pytest.approx(-0.5, rel=0.03)


def test_random_labels_change_nothing(rng):
    positions, box = hard_rods(rng, 100, 300, 0.6)
    frames = [Frame(frame, [box], rng.permutation(300) % 3 == 0) for frame in positions]
    plain, labelled = (trajectory_entropy(frames, q_max=20, by_type=flag) for flag in (False, True))
    assert labelled.excess_entropy == pytest.approx(plain.excess_entropy, abs=0.005)
    assert labelled.species == pytest.approx({"False": 2 / 3, "True": 1 / 3})


@pytest.mark.parametrize("average", ["shells", "modes"])
def test_partners_of_unlike_type(rng, average):
    positions, box = pairs_gas(rng, 60, 100, 2, 0.4)
    cross = np.exp(-((Modes.within([box] * 2, 10).q * 0.4) ** 2) / 2)
    result = trajectory_entropy(
        positions, box=box, q_max=10, by_type=True, types=np.arange(100) // 50, average=average
    )
    expected = np.log(1 - cross**2).sum() / 100
    assert result.excess_entropy == pytest.approx(expected, abs=3 * result.stderr)
    assert result.stderr < -expected / 15


@pytest.mark.parametrize("periodic", [(True, True, True), (False, True, False)])
def test_pair_counts_agree_with_all_images(rng, periodic):
    cell = np.array([[5.0, 0, 0], [2.0, 6.0, 0], [-1.5, 2.5, 7.0]])
    batch = Batch(rng.random((1, 80, 3)) @ cell, cell, None, periodic)
    pairs = Pairs(batch, 1)
    counts = pairs.sums(batch.fractions(), cell[None], np.zeros(80, dtype=np.intp), periodic)[
        "pairs"
    ]
    images = np.unique((np.indices((3, 3, 3)).reshape(3, -1).T - 1) * periodic, axis=0) @ cell
    gaps = batch.positions[0, :, None, None] - batch.positions[0, None, :, None] + images
    distances = np.linalg.norm(gaps, axis=-1)
    assert (
        counts.ravel().tolist() == np.histogram(distances[distances > 0], pairs.edges)[0].tolist()
    )


def test_green_for_hard_rods(rng):
    r = np.linspace(0, 40, 40_001)
    g = sum(gamma.pdf(r - k, k) for k in range(1, 40)) / 0.5
    exact = -0.5 * np.trapezoid(g * np.log(np.where(g > 0, g, 1)) - g + 1, r)
    positions, box = hard_rods(rng, 200, 400, 0.5)
    result = trajectory_entropy(positions, box=box, method="green")
    assert result.excess_entropy == pytest.approx(exact, rel=0.015)


@pytest.mark.parametrize(
    ("method", "expected"),
    [("structure_factor", 0.2243 - 1), ("green", 0.75 - 1), ("hernando", 0.141 - 1)],
)
def test_the_partitioned_gas_nears_its_closed_forms(rng, method, expected):
    positions = np.arange(1000.0) + rng.random((100, 1000))
    result = trajectory_entropy(positions, dim=1, box=1000, method=method)
    assert result.excess_entropy == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("method", ["copula", "gif"])
def test_methods_on_whole_frames(rng, method):
    ideal = trajectory_entropy(ideal_gas(rng, 4000, 4, 1)[0], box=4, method=method)
    assert abs(ideal.excess_entropy) < 4 * ideal.stderr
    cells = (np.arange(4.0) + rng.random((4000, 4)))[:, :, None]
    ordered = trajectory_entropy(cells, box=4, method=method)
    exact = np.log(24 / 4**4) / 4
    assert 1.3 * exact < ordered.excess_entropy < exact / 3  # both are crude on so few frames
    crawling = trajectory_entropy(
        cells[:1] + np.cumsum(cells - cells.mean(0), 0) / 20, box=4, method=method
    )
    assert "correlated" in " ".join(crawling.warnings)


@pytest.mark.parametrize(("n", "dim", "blind"), [(20, 1, False), (300, 1, True), (10, 2, True)])
def test_compression_says_where_it_cannot_see(rng, n, dim, blind):
    frames = rng.random((100, n, dim))
    # The gas fills part of the box, as a result above 0 would be refused.
    for result in (
        trajectory_entropy(frames, box=2, method="gif"),
        sample_entropy(frames, method="gif", support=(0, 1)),
    ):
        warnings = " ".join(result.warnings)
        assert "rough" in warnings
        assert ("misses" in warnings) == blind


def lattice(rng, jitter):
    sites = np.indices((20, 20)).reshape(2, -1).T
    return sites + rng.normal(0, jitter, (1, 400, 2)), 20


@pytest.mark.parametrize(
    ("make", "options", "warning"),
    [
        (lambda rng: lattice(rng, 0.08), {}, "Bragg peaks"),
        (lambda rng: lattice(rng, 0), {"q_max": 5}, "stealthy"),
        (lambda rng: pairs_gas(rng, 10, 400, 2, np.array([0.05, 1])), {"q_max": 15}, "anisotropic"),
        (lambda rng: hard_rods(rng, 50, 100, 0.7), {"q_max": 8}, "not converged"),
        (lambda rng: (ideal_gas(rng, 1, 900, 2)[0], 45), {}, "unevenly"),
        (lambda rng: (ideal_gas(rng, 1, 400, 2)[0], None), {}, "edges"),
        (lambda rng: pairs_gas(rng, 1, 100, 2, 0), {"method": "green"}, "exactly on others"),
        (
            lambda rng: pairs_gas(rng, 64, 200, 2, np.linspace(0.15, 0.6, 64)[:, None, None]),
            {"q_max": 15},
            "drifts",
        ),
    ],
)
def test_doubtful_results_say_why(rng, make, options, warning):
    positions, box = make(rng)
    result = trajectory_entropy(positions, box=box, **options)
    assert np.isfinite(result.excess_entropy)
    assert warning in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"q_max": 1e4}, "over the limit"),
        ({"q_max": 0.01}, "smallest wavenumber"),
        ({"q_max": float("nan")}, "positive"),
        ({"q_max": 120, "average": "modes"}, 'average="shells"'),
        ({"method": "best"}, "unknown method"),
        ({"method": "copula"}, "limit of 100"),
        ({"by_type": True}, "have none"),
        ({"by_type": True, "types": np.arange(125)}, "125 types"),
        ({"frames": slice(5, None)}, "no particles in the frames chosen"),
    ],
)
def test_refusals(rng, options, message):
    with pytest.raises(InputError, match=message):
        trajectory_entropy(ideal_gas(rng, 2, 125, 3)[0], box=[5, 5, 6], **options)


def test_types_that_come_and_go(rng):
    frames = [Frame(rng.random((50, 2)), [1, 1], np.arange(50) < count) for count in (9, 9, 0)]
    result = trajectory_entropy(frames, by_type=True, q_max=60)
    assert "absent from 1 of the 3 frames" in " ".join(result.warnings)
    with pytest.raises(InputError, match="absent from the first frame"):
        trajectory_entropy(frames[::-1], by_type=True, q_max=60)


def test_memory_does_not_grow_with_the_frames(rng, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")  # the peak of several threads depends on timing

    def peak(count):
        frames = (Frame(rng.uniform(0, 10, (100, 2)), [10, 10]) for _ in range(count))
        gc.collect()
        tracemalloc.start()
        trajectory_entropy(frames, q_max=10)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(2)
    assert peak(2400) < 1.2 * peak(150)  # a power of 2 apart, so the checks sample as many frames


def test_batching_changes_nothing(rng):
    positions, box = pairs_gas(rng, 300, 40, 2, 0.3)
    whole, singly = (trajectory_entropy(x, box=box) for x in (positions, iter(positions)))
    assert whole.q_max == singly.q_max
    assert whole.excess_entropy == pytest.approx(singly.excess_entropy, rel=1e-6)
    assert whole.stderr == pytest.approx(singly.stderr, rel=1e-4)
