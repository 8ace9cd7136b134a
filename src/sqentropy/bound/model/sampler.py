"""Metropolis sampling of a tabulated pair potential in a small periodic box.

Positions are 32-bit fractions of the box, so integer overflow finds the nearest image. A move
visits every particle in one vector loop: the box is hardly wider than twice the potential's range,
so a cell list would skip nothing.

Most moves are short steps. A few are leaps to anywhere in the box: they are seldom accepted, but
they relax long density waves, which steps alone would take of order L^2 sweeps to do.
"""

import numpy as np
from numpy.typing import NDArray

from sqentropy.bound.model.basis import PairBasis
from sqentropy.bound.model.pair_sums import pair_features
from sqentropy.bound.model.reweighting import Array
from sqentropy.core.jit import inline, kernel

Singles = NDArray[np.float32]

_TURN = 2.0**32
_TARGET_ACCEPTANCE = 0.35
_LANES = 16
# One move in this many is a leap, in 1, 2 and 3 dimensions.
_LEAP_PERIODS = (3, 8, 16)


class Chain:
    """One Markov chain, whose weight is exp(-coupling * U). It begins with U = 0."""

    def __init__(
        self, basis: PairBasis, cell: Array, fractions: Array, rng: np.random.Generator
    ) -> None:
        self.basis, self.cell, self.rng = basis, cell, rng
        self.n, self.dim = fractions.shape
        self.density = self.n / abs(float(np.linalg.det(cell)))
        self.coefficients = np.zeros(len(basis))
        self._table = np.zeros(len(basis.edges), np.float32)
        self._lengths = np.linalg.norm(cell, axis=1)
        self.step = float(self._lengths.min()) / self.n ** (1 / self.dim) / 4
        metric = np.zeros((3, 3))
        metric[: self.dim, : self.dim] = cell @ cell.T * (basis.bins.scale / _TURN) ** 2
        crossed = 2 * metric[[0, 0, 1], [1, 2, 2]]
        self._geometry = np.array([*np.diag(metric), *crossed, basis.bins.offset], np.float32)
        self._columns = np.zeros((3, -(-self.n // _LANES) * _LANES), np.int32)
        self.place(fractions)

    def place(self, fractions: Array) -> None:
        fixed = (fractions.T % 1 * _TURN).astype(np.int64)
        self._columns[: self.dim, : self.n] = fixed.astype(np.int32)

    def randomise(self) -> None:
        """Start again from an exact sample of the ideal gas."""
        self.place(self.rng.random((self.n, self.dim)))

    def set_potential(self, coefficients: Array) -> None:
        self.coefficients = coefficients
        self._table = self.basis.table(coefficients).astype(np.float32)

    def fractions(self) -> Array:
        return np.ascontiguousarray(self._columns[: self.dim, : self.n].T / _TURN)

    def features(self, frames: Array) -> Array:
        return pair_features(frames, np.tile(self.cell, (len(frames), 1, 1)), self.basis)

    def energies(self, couplings: Array, steps: Array) -> Array:
        """Sweep once at each coupling and step length. Return U before, and after each sweep."""
        changes = self._advance(couplings, steps, frames=0)[0]
        end = _total_energy(self._columns, self.n, self._table, self._geometry)
        return end - changes.sum() + np.append(0, np.cumsum(changes))

    def frames(self, count: int, sweeps_apart: int, coupling: float = 1) -> Array:
        """Sample configurations as fractions of the box, shape (count, N, d)."""
        ones = np.ones(count * sweeps_apart)
        return self._advance(coupling * ones, self.step * ones, count)[1]

    def tune(self, sweeps: int, coupling: float = 1) -> None:
        """Relax at this coupling while adapting the step. These sweeps serve no average."""
        rounds = 5
        ones = np.ones(-(-sweeps // rounds))
        for _ in range(rounds):
            acceptance = self._advance(coupling * ones, self.step * ones, frames=0)[2]
            factor = np.clip(acceptance / _TARGET_ACCEPTANCE, 0.5, 1.5)
            self.step = float(min(self.step * factor, self._lengths.max() / 2))

    def _advance(self, couplings: Array, steps: Array, frames: int) -> tuple[Array, Array, float]:
        stored = np.empty((frames, self.n, self.dim))
        reaches = np.minimum(steps[:, None] / self._lengths, 0.5) * _TURN
        changes, acceptance = _sweep(
            self._columns, self._table, self._geometry, couplings, reaches, stored, self.rng
        )
        return changes, stored, acceptance


@inline
def _fill_bins(
    columns: NDArray[np.int32],
    point: NDArray[np.int32],
    geometry: Singles,
    last: np.float32,
    bins: NDArray[np.uint32],
) -> None:
    xx, yy, zz = geometry[0], geometry[1], geometry[2]
    xy, xz, yz, offset = geometry[3], geometry[4], geometry[5], geometry[6]
    x0, y0, z0 = point[0], point[1], point[2]
    for j in range(len(bins)):
        x = np.float32(np.int32(columns[0, j] - x0))
        y = np.float32(np.int32(columns[1, j] - y0))
        z = np.float32(np.int32(columns[2, j] - z0))
        squared = x * (xx * x + xy * y + xz * z) + y * (yy * y + yz * z) + zz * z * z
        place = np.sqrt(abs(squared)) + offset
        bins[j] = np.int32(place if place < last else last)


@inline
def _difference(table: Singles, new: NDArray[np.uint32], old: NDArray[np.uint32]) -> np.float32:
    # Four scalar sums outrun the vector gathers that a reordered sum would compile to.
    a = b = c = d = np.float32(0)
    for group in range(len(new) // 4):
        j = 4 * group
        a += table[new[j]] - table[old[j]]
        b += table[new[j + 1]] - table[old[j + 1]]
        c += table[new[j + 2]] - table[old[j + 2]]
        d += table[new[j + 3]] - table[old[j + 3]]
    return a + b + c + d


@kernel
def _total_energy(columns: NDArray[np.int32], n: int, table: Singles, geometry: Singles) -> float:
    bins, total = np.empty(columns.shape[1], np.uint32), 0.0
    for i in range(n):
        _fill_bins(columns, columns[:, i].copy(), geometry, np.float32(len(table) - 1), bins)
        for j in range(i):
            total += table[bins[j]]
    return total


@kernel
def _sweep(
    columns: NDArray[np.int32],
    table: Singles,
    geometry: Singles,
    couplings: Array,
    reaches: Array,
    stored: Array,
    rng: np.random.Generator,
) -> tuple[Array, float]:
    """Return each sweep's change in U, and the share of short steps that were accepted."""
    frames, n, dim = stored.shape
    last = len(table) - 1
    old, new = np.empty(columns.shape[1], np.uint32), np.empty(columns.shape[1], np.uint32)
    point = np.zeros(3, np.int32)
    changes, tried, accepted = np.zeros(len(couplings)), 0, 0
    apart = len(couplings) // max(frames, 1)
    for sweep in range(len(couplings)):
        for i in range(n):
            for axis in range(dim):
                point[axis] = columns[axis, i]
            _fill_bins(columns, point, geometry, np.float32(last), old)
            leap = (i + sweep) % _LEAP_PERIODS[dim - 1] == 0
            tried += not leap
            for axis in range(dim):
                reach = _TURN / 2 if leap else reaches[sweep, axis]
                shift = np.int64((2 * rng.random() - 1) * reach)
                point[axis] = np.int32(point[axis] + shift)
            _fill_bins(columns, point, geometry, np.float32(last), new)
            new[i] = old[i]
            for padding in range(n, len(new)):
                new[padding] = old[padding]
            change = _difference(table, new, old)
            if change <= 0 or rng.random() < np.exp(-couplings[sweep] * change):
                for axis in range(dim):
                    columns[axis, i] = point[axis]
                changes[sweep] += change
                accepted += not leap
        if frames and (sweep + 1) % apart == 0:
            for i in range(n):
                for axis in range(dim):
                    stored[sweep // apart, i, axis] = columns[axis, i] / _TURN
    return changes, accepted / tried
