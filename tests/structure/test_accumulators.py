from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sqentropy.core.errors import InputError
from sqentropy.models.catalog import StatePoint
from sqentropy.models.sampling import sample
from sqentropy.structure.accumulators import volume_within
from sqentropy.structure.measure import measure_structure
from sqentropy.structure.modes import Modes
from sqentropy.structure.pairs import PairHistogram
from sqentropy.tables.structure import pair_distribution_table, structure_factor_table


def ideal(n, dim, count, first=0):
    return sample(StatePoint("ideal", n, dim=dim), 1, count, 0, first)


@pytest.mark.parametrize(("dim", "width"), [(1, 0.1), (1, 1e-3), (2, 0.07), (3, 0.05)])
def test_pair_histogram_matches_plain_numpy(dim, width):
    gas = ideal(37, dim, 9)
    length = gas.box[0]
    i, j = np.triu_indices(37, 1)
    separations = gas.positions[:, i] - gas.positions[:, j]
    distances = np.linalg.norm(separations - length * np.rint(separations / length), axis=2)
    histogram = PairHistogram(length, dim, width)
    expected, _ = np.histogram(distances, histogram.edges)
    assert expected.sum() == distances.size
    np.testing.assert_array_equal(histogram.count(gas.fixed_point), expected)


@pytest.mark.parametrize("radius", [0.3, 1.0, 1.2, 1.4, 2**0.5])
def test_area_of_a_disk_cut_by_the_square_matches_a_grid_count(radius):
    centres = (np.arange(1000) + 0.5) / 1000
    counted = 4 * (np.hypot(*np.meshgrid(centres, centres)) < radius).mean()
    assert volume_within(np.array([radius]), 2, 2)[0] == pytest.approx(counted, abs=5e-4)


def test_mean_is_the_direct_structure_factor():
    gas = ideal(12, 2, 40)
    phases = gas.positions @ Modes.within(gas.box, 9).wavevectors.T
    direct = (np.abs(np.exp(-1j * phases).sum(axis=1)) ** 2).mean(axis=0) / 12
    np.testing.assert_allclose(measure_structure(gas, 9, 0.1).modes.mean, direct, rtol=1e-5)


@settings(max_examples=15)
@given(st.lists(st.integers(1, 40), min_size=2, max_size=4), st.sampled_from([1, 2]))
def test_any_sharding_gives_the_same_blocks(sizes, dim):
    whole = measure_structure(ideal(8, dim, sum(sizes)), 10, 0.1)
    firsts = np.cumsum([0, *sizes]).tolist()
    parts = [
        measure_structure(ideal(8, dim, size, first), 10, 0.1, first)
        for size, first in zip(sizes, firsts, strict=False)
    ]
    total = sum(reversed(parts[1:]), parts[0])
    np.testing.assert_array_equal(total.samples, whole.samples)
    np.testing.assert_array_equal(total.pairs.sums, whole.pairs.sums)
    np.testing.assert_allclose(total.modes.sums, whole.modes.sums, rtol=1e-5, atol=1e-7)


def test_sums_of_other_systems_are_not_added():
    sums = measure_structure(ideal(8, 1, 4), 10, 0.1)
    for other, name in [
        (measure_structure(ideal(9, 1, 4), 10, 0.1), "n"),
        (measure_structure(ideal(8, 1, 4), 12, 0.1), "grid"),
        (measure_structure(ideal(8, 1, 4), 10, 0.2), "grid"),
    ]:
        with pytest.raises(InputError, match=f"differ in {name}"):
            sums + other
    with pytest.raises(TypeError):
        sums.modes + sums.pairs


def test_a_box_that_is_no_cube_is_refused():
    with pytest.raises(InputError, match="not a cube"):
        measure_structure(replace(ideal(8, 2, 4), box=(2.0, 4.0)), 10, 0.1)


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_tabulated_ideal_gas_is_one_within_its_errors(dim):
    sums = measure_structure(ideal(30, dim, 3200), 25, 0.02)
    s = structure_factor_table(sums.modes).to_pandas()
    g = pair_distribution_table(sums.pairs).to_pandas()[10:-10]
    assert s.modes.sum() == len(sums.modes.grid)
    assert s.q.to_numpy() == pytest.approx(np.unique(sums.modes.grid.round(9)))
    for deviations in ((s.s - 1) / s.stderr, (g.g - 1) / g.stderr):
        assert 0.75 < np.sqrt((deviations**2).mean()) < 1.4
