"""Entropy from the size of the samples as a GIF image (the paper's Appendix B, corrected).

With C the file size, lambda = (C_data - C_0) / (C_1 - C_0) places the data between a blank image
and a random reference. Each coordinate has an entropy (1 - lambda) ln 255 below the reference's.
"""

import io
import math
from collections.abc import Callable
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from sqentropy.core.errors import InputError
from sqentropy.estimators.compression.scans import (
    LEVELS,
    digitise,
    pixels_by_hilbert_curve,
    pixels_by_x,
    to_fixed_point,
)
from sqentropy.estimators.estimate import Estimate
from sqentropy.estimators.inputs import (
    MIN_SAMPLES,
    Support,
    as_samples,
    check_within,
    support_limits,
)

Scan = Literal["standard", "transposed", "hilbert"]
SCANS: tuple[Scan, ...] = get_args(Scan)

MAX_SIDE = 65535  # of a GIF image

_ERROR_PAIRS = 8  # give the error to a quarter, 1 / sqrt(2 n)
_PART_PIXELS = 2**17  # many lifetimes of the LZW dictionary
_PART_COLUMN = 2**15  # likewise, within each column of a transposed image
_PIXELS_AT_ONCE = 2**17  # bounds the memory, and changes no value
_ERROR_STREAM = 0xE44  # any fixed seed serves
_REFERENCE_STREAM = 0x61F  # keeps the reference apart from data drawn with the same seed


def gif_size(pixels: NDArray[np.uint8]) -> int:
    """The bytes in a GIF of a matrix, read row by row and folded to fit the format."""
    if max(pixels.shape) > MAX_SIDE:
        width = -(-pixels.size // MAX_SIDE)
        pixels = np.pad(pixels.ravel(), (0, -pixels.size % width)).reshape(-1, width)
    file = io.BytesIO()
    Image.fromarray(np.ascontiguousarray(pixels)).save(file, "GIF", interlace=False, optimize=False)
    return file.tell()


def _size_and_variance(
    pixels: NDArray[np.uint8], transposed: bool, generator: np.random.Generator
) -> tuple[int, float]:
    """The file size, and its variance from the differences between random disjoint sets of rows."""

    def size(rows: NDArray[np.uint8]) -> int:
        return gif_size(rows.T if transposed else rows)

    count, width = pixels.shape
    length = min(count // 2, max(-(-_PART_PIXELS // width), transposed * _PART_COLUMN))
    pairs = (generator.choice(count, (2, length), replace=False) for _ in range(_ERROR_PAIRS))
    differences = [size(pixels[first]) - size(pixels[second]) for first, second in pairs]
    return size(pixels), float(np.square(differences).mean()) / 2 * count / length


def _entropy_deficit(
    samples: NDArray,
    to_fixed: Callable[[NDArray], NDArray[np.uint32]],
    to_pixels: Callable[[NDArray[np.uint32]], NDArray[np.uint8]],
    transposed: bool,
    seed: int,
) -> Estimate:
    """The entropy per coordinate, less that of uniform noise that is treated in the same way."""
    count, width = len(samples), samples[0].size
    if count < MIN_SAMPLES:
        raise InputError(f"the gif method needs at least {MIN_SAMPLES} samples, not {count}")
    if samples.size > MAX_SIDE**2:
        raise InputError(f"a GIF holds at most {MAX_SIDE**2} numbers, not {samples.size}")
    pixels = np.zeros((count, width), np.uint8)
    blank = gif_size(pixels)
    chooser = np.random.default_rng(_ERROR_STREAM)
    step = -(-_PIXELS_AT_ONCE // width)
    chunks = [slice(start, start + step) for start in range(0, count, step)]

    for rows in chunks:
        pixels[rows] = to_pixels(to_fixed(samples[rows]))
    data, data_variance = _size_and_variance(pixels, transposed, chooser)

    generator = np.random.default_rng([_REFERENCE_STREAM, seed])
    for rows in chunks:
        pixels[rows] = to_pixels(generator.integers(2**32, size=samples[rows].shape, dtype="u4"))
    reference, reference_variance = _size_and_variance(pixels, transposed, chooser)

    weight = (data - blank) / (reference - blank)
    error = math.sqrt(data_variance + weight**2 * reference_variance) / (reference - blank)
    return Estimate((weight - 1) * math.log(LEVELS), error * math.log(LEVELS))


def gif_excess_entropy(fractions: ArrayLike, scan: Scan = "standard", seed: int = 0) -> Estimate:
    """The excess entropy per particle of (K, N, d) configurations, in any particle order.

    Positions are fractions of the box: floats in [0, 1), or uint32 fixed point. Particles are
    ordered by x or, for the `hilbert` scan, along a Hilbert curve. The `transposed` scan reads the
    image column by column. `seed` draws the ideal gas that serves as the reference.
    """
    positions = np.asarray(fractions)
    if scan not in SCANS:
        raise InputError(f"unknown scan {scan!r}: choose from {', '.join(SCANS)}")
    if positions.ndim != 3 or positions.size == 0:
        raise InputError(f"configurations must have shape (K, N, d), not {positions.shape}")
    dim = positions.shape[2]
    if scan == "hilbert" and dim != 2:
        raise InputError(f"the hilbert scan is for 2 dimensions, not {dim}")
    if positions.dtype != np.uint32 and not (
        positions.dtype.kind == "f" and positions.min() >= 0 and positions.max() <= 1
    ):
        raise InputError("positions must be fractions of the box: floats in [0, 1), or uint32")
    to_pixels = pixels_by_hilbert_curve if scan == "hilbert" else pixels_by_x
    deficit = _entropy_deficit(positions, to_fixed_point, to_pixels, scan == "transposed", seed)
    return Estimate(dim * deficit.value, dim * deficit.stderr)


def gif_entropy(samples: ArrayLike, support: Support, seed: int = 0) -> Estimate:
    """The total entropy of (K, D) samples, with uniform noise on the support as the reference."""
    table = as_samples(samples)
    dimension = table.shape[1]
    limits = support_limits(support, dimension)
    for column, extremes in enumerate(zip(table.min(axis=0), table.max(axis=0), strict=True)):
        check_within(*extremes, limits[column], column)
    low, widths = limits[:, 0], limits[:, 1] - limits[:, 0]
    deficit = _entropy_deficit(
        table, lambda rows: to_fixed_point((rows - low) / widths), digitise, False, seed
    )
    uniform = float(np.log(widths).sum())
    return Estimate(uniform + dimension * deficit.value, dimension * deficit.stderr)
