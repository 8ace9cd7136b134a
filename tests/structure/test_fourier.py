import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sqentropy.core.errors import InputError
from sqentropy.models.catalog import StatePoint
from sqentropy.models.sampling import sample
from sqentropy.structure import fourier_grid
from sqentropy.structure.fourier import DensityModes
from sqentropy.structure.fourier_grid import GridTransform
from sqentropy.structure.fourier_tiles import TiledProduct
from sqentropy.structure.modes import Modes

both_methods = pytest.mark.parametrize("method", [TiledProduct, GridTransform])


def direct(frame, indices):
    turns = indices @ frame.T
    return np.exp(-2j * np.pi * (turns - np.rint(turns))).sum(axis=1)


def assert_matches_direct_sum(method, frame, indices, atol=0.0):
    exact, transform = direct(frame, indices), method(indices)
    np.testing.assert_allclose(transform.amplitudes(frame), exact, rtol=5e-5, atol=atol)
    power = transform.power([frame[None]], len(frame))
    np.testing.assert_allclose(power, abs(exact) ** 2, rtol=1e-4, atol=atol**2)


@both_methods
@given(
    box=st.lists(st.floats(0.2, 6), min_size=1, max_size=3),
    tilt=st.floats(-1, 1),
    n=st.integers(1, 70),
    seed=st.integers(0, 1000),
)
def test_any_box_and_size(method, box, tilt, n, seed):
    cell = np.diag(box) + np.diag(tilt * np.array(box[:-1]), -1)
    q_max = {1: 3000, 2: 60, 3: 35}[len(box)]
    indices = Modes.within(cell, q_max).indices[:8000]
    assert_matches_direct_sum(method, np.random.default_rng(seed).random((n, len(box))), indices)


@both_methods
@pytest.mark.parametrize(
    ("point", "steps", "smallest_s"),
    [
        (StatePoint("partitioned", 1000), 0, 1e-5),
        (StatePoint("shear", 1000, 3.5), 30_000, 1e-3),
        (StatePoint("randorg", 300, 0.4), 3000, 1e-2),
    ],
    ids=["partitioned", "shear", "randorg"],
)
def test_hyperuniform_modes_of_single_frames(method, point, steps, smallest_s):
    runs = sample(point, 1, 3, steps)
    indices = Modes.within(runs.box, point.q_max(2, 8.0)).indices
    frames = runs.fixed_point / 2**32
    assert min(abs(direct(frame, indices)).min() for frame in frames) ** 2 < smallest_s * point.n
    for frame in frames:
        assert_matches_direct_sum(method, frame, indices)


@both_methods
@pytest.mark.parametrize("jitter", [0, 1e-4, 0.05])
@pytest.mark.parametrize("shape", [(900,), (30, 30), (9, 9, 9)])
def test_small_modes_beside_bragg_peaks(method, shape, jitter):
    sites = np.indices(shape).reshape(len(shape), -1).T + 0.37
    frame = (sites + np.random.default_rng(2).normal(0, jitter, sites.shape)) / shape
    indices = Modes.within(shape, 7).indices
    assert_matches_direct_sum(method, frame % 1, indices, atol=0 if jitter else 1e-10)


@both_methods
def test_high_indices_keep_the_precision_of_float64_positions(method):
    indices = np.arange(2_000_000, 2_000_500, dtype=np.int32)[:, None]
    assert_matches_direct_sum(method, np.random.default_rng(3).random((20, 1)), indices)


@both_methods
def test_any_subset_of_indices_in_any_order(method):
    rng = np.random.default_rng(4)
    indices = rng.integers(-40, 40, (200, 2), dtype=np.int32)
    assert_matches_direct_sum(method, rng.random((30, 2)), indices)


@pytest.mark.parametrize("box", [[700], [9, 11], [5, 4, 3]])
def test_slabs_cover_every_mode(monkeypatch, box):
    monkeypatch.setattr(fourier_grid, "_SLAB_CELLS", 150)
    frame = np.random.default_rng(5).random((200, len(box)))
    assert_matches_direct_sum(GridTransform, frame, Modes.within(box, 12).indices)


def test_budget_for_direct_sums_goes_to_the_longest_waves(monkeypatch):
    monkeypatch.setattr(fourier_grid, "_DIRECT_TERMS", 10 << 10)
    frame = (np.arange(500) + np.random.default_rng(6).normal(0, 1e-5, 500))[:, None] / 500 % 1
    indices = np.arange(400, 0, -1, dtype=np.int32)[:, None]
    rho, exact = GridTransform(indices).amplitudes(frame), direct(frame, indices)
    np.testing.assert_allclose(rho[-10:], exact[-10:], rtol=5e-5)
    np.testing.assert_allclose(rho, exact, atol=1e-4)


@pytest.mark.parametrize(("n", "dim", "count"), [(10, 1, 9000), (1000, 1, 70), (50, 2, 700)])
def test_power_repeats_exactly_and_ignores_how_frames_are_split(n, dim, count):
    frames = np.random.default_rng(7).integers(0, 2**32, (count, n, dim), dtype=np.uint32)
    indices = Modes.within([n ** (1 / dim)] * dim, 60 / dim**2).indices
    density = DensityModes(indices)
    whole = density.power(frames)
    parts = sum(density.power(part) for part in np.split(frames, [1, 1, 18, 51]))
    np.testing.assert_allclose(parts, whole, rtol=1e-12)
    np.testing.assert_array_equal(DensityModes(indices).power(frames / 2**32), whole)
    assert whole.mean() / (count * n) == pytest.approx(1, abs=0.01)


def test_one_instance_takes_any_number_layout_and_image_of_particles():
    indices, rng = Modes.within([6, 5], 20).indices, np.random.default_rng(8)
    density = DensityModes(indices)
    for n in (40, 3, 0, 5000, 40):
        frame = rng.uniform(-3, 3, (2, n)).T
        frame[:1] = -1e-20  # wraps to exactly 1
        frame.flags.writeable = False
        for given_as in (frame, frame.astype(np.float32)):
            exact = direct(given_as.astype(float), indices)
            np.testing.assert_allclose(density.amplitudes(given_as), exact, rtol=5e-5)


def test_bad_frames_are_refused():
    density = DensityModes(Modes.within([6, 5], 5).indices)
    with pytest.raises(InputError, match=r"\(N, 2\)"):
        density.power(np.zeros((4, 10, 3)))
    with pytest.raises(InputError, match=r"\(N, 2\)"):
        density.power(np.zeros((10, 2)))
    with pytest.raises(InputError, match="finite"):
        density.amplitudes([[0.1, np.nan]])
