"""Density modes as a float32 matrix product, the fastest way up to about a thousand particles.

Each index is split as m = row +- column, where the column is a step along the last axis. With a
and b a particle's phases at the row and at the column, the four sums over particles of
(cos a, sin a) x (cos b, sin b) give rho at both signs.

The data layout:

- A band is three rows. A tile is a band times LANES columns, whose sums stay in registers.
  A band has only as many tiles as its modes reach.
- A finished tile is six vector pairs (real, imaginary): + and - for each of its rows.
- The row table has particles across its lanes, and the column table has columns across them.
- A position is a 32-bit fraction of the box plus a small remainder, so phases wrap exactly.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.configurations import FULL_TURN
from sqentropy.core.jit import borrowing_kernel, inline
from sqentropy.core.simd.functions import cos_sin
from sqentropy.core.simd.vector import (
    LANES,
    add_widened,
    aligned_zeros,
    any_lane,
    as_signed,
    as_unsigned,
    load,
    multiply_add,
    nearest_integer,
    repeat,
    store,
    to_real,
)
from sqentropy.structure.fourier_direct import direct_amplitude

_BAND_ROWS = 3
_TILE_PAIRS = 2 * _BAND_ROWS
_MAX_TABLE_BYTES = 1 << 26

# Rounding leaves in rho an error of variance N (table + N sum + P coherent), where P is the
# power at both signs of the column. A mode is summed again in float64 unless 1e-4 of its power
# is five deviations of that error.
_TABLE_VARIANCE, _SUM_VARIANCE, _COHERENT_VARIANCE = 6e-8**2, 1.5e-8**2, 1.5e-8**2
_SAFE_POWER_PER_VARIANCE = (2 * 5 / 1e-4) ** 2

# Nanoseconds for one particle and one mode.
_PER_TERM = 0.7 / LANES
_PER_DIRECT_TERM = 2.0


class _Tiling(NamedTuple):
    rows: NDArray[np.int32]  # (bands, 3 rows, 3 axes)
    widths: NDArray[np.int64]  # tiles in each band
    columns: NDArray[np.uint32]  # 0, 1, 2, ... across the widest band


class _Workspace(NamedTuple):
    order: NDArray[np.int64]  # (N,)
    axes: NDArray[np.float64]  # (3, N padded to whole vectors)
    fixed_point: NDArray[np.uint32]  # (d, padded N)
    remainder: NDArray[np.float32]  # (d, padded N)
    row_table: NDArray[np.float32]  # (3 rows x (cos, sin), padded N)
    column_table: NDArray[np.float32]  # (tiles of the widest band, N, (cos, sin), LANES)
    tile: NDArray[np.float32]  # (6 pairs x (real, imaginary), LANES)


class TiledProduct:
    def __init__(self, indices: NDArray[np.int32]) -> None:
        self._dim = indices.shape[1]
        rows, row_of, column = _split(indices)
        band, tile = row_of // _BAND_ROWS, np.abs(column) // LANES
        widths = np.zeros(band.max() + 1, dtype=np.int64)
        np.maximum.at(widths, band, tile + 1)
        padded = np.zeros((len(widths), _BAND_ROWS, 3), dtype=np.int32)
        padded.reshape(-1, 3)[: len(rows), : self._dim] = rows
        self._tiling = _Tiling(padded, widths, np.arange(widths.max() * LANES, dtype=np.uint32))
        tile += (np.cumsum(widths) - widths)[band]
        pair = tile * _TILE_PAIRS + 2 * (row_of % _BAND_ROWS) + (column < 0)
        self._slots = pair * LANES + np.abs(column) % LANES
        self._pairs = int(widths.sum()) * _TILE_PAIRS
        self._workspace = self._make_workspace(0)

    @staticmethod
    def cost(n: int, modes: int, extent: tuple[int, ...]) -> float:
        """Rough nanoseconds per frame, for indices that span `extent`."""
        columns = extent[-1] // 2 + LANES if len(extent) > 1 else 4 * LANES
        if 8 * n * columns > _MAX_TABLE_BYTES:
            return math.inf
        # Every row has a table and a partly filled last tile; every column has a table.
        terms = modes + 2 * LANES * math.prod(extent[:-1]) + 12 * columns
        doubtful = min(_SAFE_POWER_PER_VARIANCE * (_TABLE_VARIANCE + n * _SUM_VARIANCE), 1)
        return n * (terms * _PER_TERM + modes * doubtful * _PER_DIRECT_TERM)

    def amplitudes(self, frame: NDArray[np.float64]) -> NDArray[np.complex128]:
        sums = np.zeros((2, self._pairs, LANES))
        _sum_frames(frame[None], self._tiling, self._workspace_for(len(frame)), sums)
        return sums[0].take(self._slots) + 1j * sums[1].take(self._slots)

    def power(self, chunks: Iterable[NDArray[np.float64]], n: int) -> NDArray[np.float64]:
        sums = aligned_zeros((1, self._pairs, LANES), np.float64)
        for frames in chunks:
            _sum_frames(frames, self._tiling, self._workspace_for(n), sums)
        return sums.take(self._slots)

    def _workspace_for(self, n: int) -> _Workspace:
        if n != len(self._workspace.order):
            self._workspace = self._make_workspace(n)
        return self._workspace

    def _make_workspace(self, n: int) -> _Workspace:
        padded = -(-n // LANES) * LANES
        return _Workspace(
            # In sorted order a long wave's partial sums grow like N, and their rounding with them.
            np.random.default_rng(0).permutation(n),
            np.zeros((3, padded)),
            aligned_zeros((self._dim, padded), np.uint32),
            aligned_zeros((self._dim, padded), np.float32),
            aligned_zeros((2 * _BAND_ROWS, padded), np.float32),
            aligned_zeros((self._tiling.widths.max(), n, 2, LANES), np.float32),
            aligned_zeros((2 * _TILE_PAIRS, LANES), np.float32),
        )


def _split(
    indices: NDArray[np.int32],
) -> tuple[NDArray[np.int32], NDArray[np.int64], NDArray[np.int64]]:
    """The distinct rows, and each mode's place among them and signed column."""
    rows, last = indices.copy(), indices[:, -1].astype(np.int64)
    if indices.shape[1] == 1:
        # Near the square root of the mode count, the two tables together cost least.
        reach = LANES * min(max(math.isqrt(len(indices)) // (2 * LANES), 1), 4) - 1
        column = (last - 1) % (2 * reach + 1) - reach
    else:
        column = last
    rows[:, -1] -= column
    starts_row = np.append(True, (rows[1:] != rows[:-1]).any(axis=1))
    return rows[starts_row], np.cumsum(starts_row) - 1, column


@borrowing_kernel
def _sum_frames(
    frames: NDArray[np.float64], tiling: _Tiling, work: _Workspace, sums: NDArray[np.float64]
) -> None:
    """Add to `sums` (parts, pairs, LANES) either the power, or the real and imaginary parts."""
    for frame in range(len(frames)):
        _take_positions(frames[frame], work)
        _fill_column_table(tiling.columns, work)
        first_pair = 0
        for band in range(len(tiling.rows)):
            _fill_row_table(tiling.rows[band], work)
            for tile in range(tiling.widths[band]):
                if _multiply(work.row_table, work.column_table[tile], work.tile):
                    _mend(tiling.rows[band], tile * LANES, work)
                _add_tile(work.tile, sums, first_pair)
                first_pair += _TILE_PAIRS


@inline
def _take_positions(frame: NDArray[np.float64], work: _Workspace) -> None:
    for axis in range(frame.shape[1]):
        for j in range(len(frame)):
            x = frame[work.order[j], axis]
            units = np.int64(x * FULL_TURN)
            work.axes[axis, j] = x
            work.fixed_point[axis, j] = units
            work.remainder[axis, j] = x * FULL_TURN - units


@inline
def _phase(index: Any, fixed_point: Any, remainder: Any) -> Any:
    carried = nearest_integer(to_real(as_signed(index)) * remainder)
    return index * fixed_point + as_unsigned(carried)


@inline
def _fill_column_table(columns: NDArray[np.uint32], work: _Workspace) -> None:
    n, last = len(work.order), len(work.fixed_point) - 1
    for tile in range(len(work.column_table)):
        index = load(columns, tile)
        for j in range(n):
            cosine, sine = cos_sin(
                _phase(index, work.fixed_point[last, j], work.remainder[last, j])
            )
            store(work.column_table, 2 * (tile * n + j), cosine)
            store(work.column_table, 2 * (tile * n + j) + 1, sine)


@inline
def _fill_row_table(rows: NDArray[np.int32], work: _Workspace) -> None:
    dim, vectors = len(work.fixed_point), work.fixed_point.shape[1] // LANES
    for row in range(len(rows)):
        for vector in range(vectors):
            phase = repeat(np.uint32(0))
            for axis in range(max(dim - 1, 1)):  # beyond 1D, the last axis is all in the column
                index, at = as_unsigned(repeat(rows[row, axis])), axis * vectors + vector
                phase = phase + _phase(index, load(work.fixed_point, at), load(work.remainder, at))
            cosine, sine = cos_sin(phase)
            store(work.row_table, 2 * row * vectors + vector, cosine)
            store(work.row_table, (2 * row + 1) * vectors + vector, sine)


@inline
def _add_products(sums: Any, cos_a: Any, sin_a: Any, cos_b: Any, sin_b: Any) -> Any:
    return (
        multiply_add(cos_a, cos_b, sums[0]),
        multiply_add(cos_a, sin_b, sums[1]),
        multiply_add(sin_a, cos_b, sums[2]),
        multiply_add(sin_a, sin_b, sums[3]),
    )


@inline
def _multiply(
    rows: NDArray[np.float32], columns: NDArray[np.float32], tile: NDArray[np.float32]
) -> bool:
    """Compute one tile. Returns whether any of its modes is too small to trust."""
    n, zero = len(columns), repeat(np.float32(0))
    first = second = third = (zero, zero, zero, zero)
    for j in range(n):
        cos_b, sin_b = load(columns, 2 * j), load(columns, 2 * j + 1)
        first = _add_products(first, rows[0, j], rows[1, j], cos_b, sin_b)
        second = _add_products(second, rows[2, j], rows[3, j], cos_b, sin_b)
        third = _add_products(third, rows[4, j], rows[5, j], cos_b, sin_b)
    return any_lane(
        _store_row(tile, 0, first, n)
        | _store_row(tile, 1, second, n)
        | _store_row(tile, 2, third, n)
    )


@inline
def _store_row(tile: NDArray[np.float32], row: int, sums: Any, n: int) -> Any:
    """Turn a row's four sums into its two pairs. Returns the lanes where either is doubtful."""
    cc, cs, sc, ss = sums  # cos a cos b, cos a sin b, and so on
    store(tile, 4 * row, cc - ss)
    store(tile, 4 * row + 1, -1 * (cs + sc))
    store(tile, 4 * row + 2, cc + ss)
    store(tile, 4 * row + 3, cs - sc)
    plus, minus = _power(tile, 2 * row), _power(tile, 2 * row + 1)
    safe = _safe_power(n, plus + minus)
    return (plus < safe) | (minus < safe)


@inline
def _power(tile: NDArray[np.float32], pair: int) -> Any:
    real, imaginary = load(tile, 2 * pair), load(tile, 2 * pair + 1)
    return multiply_add(real, real, imaginary * imaginary)


@inline
def _safe_power(n: int, both_signs: Any) -> Any:
    scale = _SAFE_POWER_PER_VARIANCE * n
    return scale * _COHERENT_VARIANCE * both_signs + scale * (_TABLE_VARIANCE + n * _SUM_VARIANCE)


@borrowing_kernel
def _mend(rows: NDArray[np.int32], first_column: int, work: _Workspace) -> None:
    """Replace the doubtful modes of the tile by direct sums."""
    tile, n, dim = work.tile, len(work.order), len(work.fixed_point)
    for pair in range(_TILE_PAIRS):
        row, partner = pair // 2, pair ^ 1
        for lane in range(LANES):
            power = tile[2 * pair, lane] ** 2 + tile[2 * pair + 1, lane] ** 2
            other = tile[2 * partner, lane] ** 2 + tile[2 * partner + 1, lane] ** 2
            if power < _safe_power(n, power + other):
                step = (first_column + lane) * (-1 if pair % 2 else 1)
                mx = rows[row, 0] + step * (dim == 1)
                my = rows[row, 1] + step * (dim == 2)
                rho = direct_amplitude(work.axes, n, mx, my, step * (dim == 3))
                tile[2 * pair, lane], tile[2 * pair + 1, lane] = rho.real, rho.imag


@inline
def _add_tile(tile: NDArray[np.float32], sums: NDArray[np.float64], first_pair: int) -> None:
    for pair in range(_TILE_PAIRS):
        if len(sums) == 1:
            add_widened(sums, first_pair + pair, _power(tile, pair))
        else:
            add_widened(sums, first_pair + pair, load(tile, 2 * pair))
            add_widened(sums, sums.shape[1] + first_pair + pair, load(tile, 2 * pair + 1))
