import io
import math

import numpy as np
import pytest
from PIL import Image

from sqentropy.core.errors import InputError
from sqentropy.estimators.compression.gif import SCANS, gif_entropy, gif_excess_entropy, gif_size
from sqentropy.estimators.compression.scans import (
    hilbert_steps,
    pixels_by_hilbert_curve,
    pixels_by_x,
    to_fixed_point,
)
from sqentropy.estimators.ideal_gas import ideal_entropy


def ideal(seed, count, n, dim):
    return np.random.default_rng(seed).random((count, n, dim))


def partitioned(seed, count, n, dim=1):
    return (ideal(seed, count, n, dim) + np.arange(n)[:, np.newaxis]) / n


def lzw_bytes(stream):
    """The size of GIF's code stream: codes of 9 to 12 bits, and a dictionary cleared when full."""
    bits, known, prefix = 0, {}, stream[0]
    for pixel in stream[1:]:
        if (prefix, pixel) in known:
            prefix = known[prefix, pixel]
            continue
        bits += min(12, (257 + len(known)).bit_length())
        known[prefix, pixel] = 258 + len(known)
        if len(known) > 4096 - 258:
            bits, known = bits + 12, {}
        prefix = pixel
    return bits / 8


def test_the_size_is_that_of_plain_lzw_on_the_rows_in_order():
    pixels = pixels_by_x(to_fixed_point(partitioned(0, 4000, 20)))
    header = gif_size(pixels[:1, :1])
    for image in (pixels, pixels.T):
        expected = lzw_bytes(image.ravel().tolist()) * 256 / 255  # a length byte for each block
        assert gif_size(image) - header == pytest.approx(expected, rel=5e-4)


def test_folding_a_long_image_keeps_its_size():
    pixels = pixels_by_x(to_fixed_point(ideal(1, 70_000, 4, 1)))
    file = io.BytesIO()
    Image.fromarray(pixels.reshape(700, 400)).save(file, "GIF", interlace=False, optimize=False)
    assert gif_size(pixels) == pytest.approx(file.tell(), abs=8)
    assert gif_size(pixels.reshape(2, -1)) == gif_size(pixels)


def test_the_hilbert_curve_visits_every_cell_by_unit_steps():
    steps = hilbert_steps()
    assert np.array_equal(np.sort(steps.ravel()), np.arange(256**2))
    path = np.column_stack(np.unravel_index(np.argsort(steps.ravel()), steps.shape))
    assert (np.abs(np.diff(path, axis=0)).sum(axis=1) == 1).all()


def test_pixels_list_whole_particles_in_the_order_of_the_scan():
    corners = to_fixed_point(np.array([[[0.9, 0.1], [0.2, 0.9], [0.8, 1.0], [0.1, 0.0]]]))
    assert pixels_by_x(corners).tolist() == [[25, 0, 50, 229, 203, 254, 229, 25]]
    crossed = corners.copy()
    crossed[0, 3, 0], crossed[0, 1, 0] = corners[0, 1, 0], corners[0, 3, 0]
    assert pixels_by_hilbert_curve(crossed).tolist() == [[50, 0, 25, 229, 203, 254, 229, 25]]


@pytest.mark.parametrize("scan", SCANS)
def test_an_ideal_gas_reads_zero_whatever_its_order_and_type(scan):
    positions = ideal(2, 5000, 12, 2)
    estimate = gif_excess_entropy(positions, scan, seed=2)
    assert 0 < abs(estimate.value) < 4 * estimate.stderr < 0.06
    assert gif_excess_entropy(to_fixed_point(positions[:, ::-1]), scan, seed=2) == estimate


@pytest.mark.parametrize(("n", "published"), [(10, 0.28), (20, 0.17), (50, 0.01), (100, -0.16)])
def test_the_partitioned_gas_gives_the_published_row(n, published):
    excess = gif_excess_entropy(partitioned(3, 100_000, n))
    assert excess.value + ideal_entropy(n, n) == pytest.approx(published, abs=0.015)


def test_general_samples_run_from_one_grey_level_to_the_whole_support():
    support = ([0, -1], [2, 4])
    uniform = ideal(4, 20_000, 2, 1)[:, :, 0] * [2, 5] - [0, 1]
    estimate = gif_entropy(uniform, support)
    assert estimate.value == pytest.approx(math.log(10), abs=4 * estimate.stderr)
    narrow = (uniform + np.array([0, 1])) / 256 - [0, 1]
    assert gif_entropy(narrow, support).value == pytest.approx(math.log(10 / 255**2))


@pytest.mark.parametrize(
    ("draw", "count", "n", "dim", "scan"),
    [
        (partitioned, 1000, 10, 1, "standard"),
        pytest.param(ideal, 1000, 100, 1, "standard", marks=pytest.mark.long),
        pytest.param(ideal, 10_000, 30, 1, "standard", marks=pytest.mark.long),
        (ideal, 1000, 20, 2, "transposed"),
        (ideal, 1000, 20, 2, "hilbert"),
    ],
)
def test_error_bars_match_the_scatter_over_seeds(draw, count, n, dim, scan):
    results = [gif_excess_entropy(draw(seed, count, n, dim), scan, seed) for seed in range(30)]
    values, errors = np.transpose([(result.value, result.stderr) for result in results])
    assert 0.6 < values.std(ddof=1) / math.sqrt(np.mean(errors**2)) < 1.6


@pytest.mark.parametrize(
    ("positions", "scan", "message"),
    [
        (ideal(0, 50, 5, 2), "zigzag", "unknown scan"),
        (ideal(0, 50, 5, 1), "hilbert", "2 dimensions"),
        (ideal(0, 50, 5, 1)[:, :, 0], "standard", "shape"),
        (ideal(0, 50, 5, 1) * 5, "standard", "fractions of the box"),
        (ideal(0, 50, 5, 1) * np.nan, "standard", "fractions of the box"),
        (ideal(0, 19, 5, 1), "standard", "at least 20"),
    ],
)
def test_bad_configurations_are_refused(positions, scan, message):
    with pytest.raises(InputError, match=message):
        gif_excess_entropy(positions, scan)
