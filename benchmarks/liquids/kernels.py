"""Energies and Metropolis moves. Every length here is a fraction of the box."""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

Singles = NDArray[np.float32]
Indices = NDArray[np.int32]
BINS = 1 << 14  # of the distance; in water, the steps between bins are worth under 0.001 k_B

_OPTIONS = {"fastmath": True, "error_model": "numpy", "_nrt": False}
_compiled = numba.njit(cache=True, **_OPTIONS)
_inlined = numba.njit(forceinline=True, **_OPTIONS)
_single = np.float32


class Forces(NamedTuple):
    """A model, in tables. A table has `BINS` entries and then a zero."""

    firsts: Indices  # each body's first site, and then the number of sites
    types: Indices
    radii: NDArray[np.float64]  # of each body
    pair_tables: Singles
    table_starts: Indices  # (types, sites)
    bins_per_length: np.float32
    charges: Singles
    waves: Singles  # (3, waves)
    wave_weights: Singles
    bond_table: Singles
    bond_bins_per_length: np.float32  # 0 if there are no angles
    squared_reaches: Singles  # of bonds; (types, sites)
    strengths: Singles
    ideal_cosines: Singles


class State(NamedTuple):
    exact: NDArray[np.float64]  # (3, sites), with whole molecules, which keep their shape
    sites: Singles  # the same, for the vector loops
    amplitudes: Singles  # (2, waves), the charge density's real and imaginary parts
    changes: Singles  # the rest is room to work in
    trial: NDArray[np.float64]
    places: NDArray[np.uint32]  # in the pair tables
    rows_of_places: NDArray[np.uint32]  # the same memory, in rows of eight
    flags: NDArray[np.uint8]
    words_of_flags: NDArray[np.uint64]  # the same memory, to skip eight at once
    partners: NDArray[np.uint32]
    bonds: Singles


@_inlined
def _apart(sites: Singles, i: int, j: int) -> tuple[float, float, float]:
    x, y, z = sites[0, j] - sites[0, i], sites[1, j] - sites[1, i], sites[2, j] - sites[2, i]
    return x - np.rint(x), y - np.rint(y), z - np.rint(z)


@numba.njit(cache=True, _nrt=False)
def _look_up(table: Singles, places: NDArray[np.uint32]) -> float:
    """Without fastmath this stays scalar, which is faster than the processor's gather."""
    a = b = c = d = _single(0)
    for row in places:
        a, b = a + (table[row[0]] + table[row[1]]), b + (table[row[2]] + table[row[3]])
        c, d = c + (table[row[4]] + table[row[5]]), d + (table[row[6]] + table[row[7]])
    return a + b + c + d


@_inlined
def _pair_energy(forces: Forces, state: State, body: int) -> float:
    total, places = _single(0), state.places
    first, end = forces.firsts[body], forces.firsts[body + 1]
    for i in range(first, end):
        starts = forces.table_starts[forces.types[i]]
        for j in range(len(starts)):
            x, y, z = _apart(state.sites, i, j)
            place = min(np.sqrt(x * x + y * y + z * z) * forces.bins_per_length, _single(BINS))
            places[j] = starts[j] + np.int32(place)
        for j in range(first, end):
            places[j] = BINS
        total += _look_up(forces.pair_tables, state.rows_of_places)
    return total


@_inlined
def _sine(turns: float) -> float:
    """Of up to a quarter turn either way, by its series, to 1e-7."""
    x = _single(2 * np.pi) * turns
    square = x * x
    series = _single(1 / 362880) - square * _single(1 / 39916800)
    series = _single(1 / 120) - square * (_single(1 / 5040) - square * series)
    return x * (_single(1) - square * (_single(1 / 6) - square * series))


@_inlined
def _add_waves(forces: Forces, sites: Singles, body: int, sign: int, amplitudes: Singles) -> None:
    waves, quarter = forces.waves, _single(0.25)
    for i in range(forces.firsts[body], forces.firsts[body + 1]):
        x, y, z, charge = sites[0, i], sites[1, i], sites[2, i], _single(sign) * forces.charges[i]
        for k in range(waves.shape[1]):
            turns = waves[0, k] * x + waves[1, k] * y + waves[2, k] * z
            behind = turns - quarter
            amplitudes[0, k] += charge * _sine(quarter - abs(turns - np.rint(turns)))
            amplitudes[1, k] += charge * _sine(quarter - abs(behind - np.rint(behind)))


@_inlined
def _find_bonds(forces: Forces, state: State, atom: int, row: int) -> int:
    """Fill a row of `partners` and of `bonds`, and return the number of bonds."""
    reaches, flags, count = forces.squared_reaches[forces.types[atom]], state.flags, 0
    for j in range(len(reaches)):
        x, y, z = _apart(state.sites, atom, j)
        flags[j] = x * x + y * y + z * z < reaches[j]
    flags[atom] = 0
    for word in range(len(state.words_of_flags)):
        if state.words_of_flags[word]:
            for j in range(8 * word, 8 * word + 8):
                state.partners[row, np.uint32(count)] = j
                count += flags[np.uint32(j)]
    bonds = state.bonds[row]
    for k in range(count):
        x, y, z = _apart(state.sites, atom, state.partners[row, k])
        r = np.sqrt(x * x + y * y + z * z) + _single(1e-12)
        bonds[k, 0], bonds[k, 1], bonds[k, 2] = x / r, y / r, z / r
        bonds[k, 3] = forces.bond_table[np.uint32(r * forces.bond_bins_per_length)]
    return count


@_inlined
def _bending(forces: Forces, bonds: Singles, a: int, others: int, centre: int) -> float:
    """Of the angles between one bond and the first `others`."""
    kind, total = forces.types[centre], _single(0)
    for b in range(others):
        cosine = bonds[a, 0] * bonds[b, 0] + bonds[a, 1] * bonds[b, 1] + bonds[a, 2] * bonds[b, 2]
        total += bonds[b, 3] * (cosine - forces.ideal_cosines[kind]) ** 2 * _single(a != b)
    return forces.strengths[kind] * bonds[a, 3] * total


@_inlined
def _angle_energy(forces: Forces, state: State, atom: int) -> float:
    """Of every angle in which the atom takes part."""
    total = _single(0)
    for a in range(_find_bonds(forces, state, atom, 0)):
        total += _bending(forces, state.bonds[0], a, a, atom)
        centre = state.partners[0, a]
        count, own = _find_bonds(forces, state, centre, 1), 0
        for b in range(count):
            own += b * (state.partners[1, b] == atom)
        total += _bending(forces, state.bonds[1], own, count, centre)
    return total


@_inlined
def _local_energy(forces: Forces, state: State, body: int, sign: int) -> float:
    """The body's pairs and angles. Its waves, times the sign, are added to `changes`."""
    _add_waves(forces, state.sites, body, sign, state.changes)
    pairs = _pair_energy(forces, state, body)
    return pairs + _angle_energy(forces, state, body) if forces.bond_bins_per_length else pairs


@_compiled
def energy(forces: Forces, state: State) -> float:
    """The whole energy, but for Ewald's constant terms. This also renews the amplitudes."""
    total = 0.0
    state.amplitudes[:] = 0
    for body in range(len(forces.radii)):
        _add_waves(forces, state.sites, body, 1, state.amplitudes)
        total += _pair_energy(forces, state, body) / 2
        if forces.bond_bins_per_length:
            total += _angle_energy(forces, state, body) / 3
    for k, weight in enumerate(forces.wave_weights):
        total += weight * (state.amplitudes[0, k] ** 2 + state.amplitudes[1, k] ** 2)
    return total


@_inlined
def _propose(
    forces: Forces, state: State, body: int, step: float, dim: int, draws: NDArray[np.float64]
) -> None:
    """Shift the body, and turn it so that its outermost site moves about as far again."""
    exact, trial = state.exact, state.trial
    first, size = forces.firsts[body], forces.firsts[body + 1] - forces.firsts[body]
    centre = trial[:, -1]
    for axis in range(3):
        centre[axis] = exact[axis, first : first + size].sum() / size
        shifted = centre[axis] + (step * (2 * draws[axis] - 1) if axis < dim else 0)
        trial[axis, :size] = shifted - np.floor(shifted)
    if size == 1:
        return
    # The quaternion (1, a, b, c) is as likely as its inverse.
    turn = min(step / forces.radii[body], 2)
    a, b, c = turn * (draws[3] - 0.5), turn * (draws[4] - 0.5), turn * (draws[5] - 0.5)
    scale = 2 / (1 + a * a + b * b + c * c)
    for k in range(size):
        i = first + k
        x, y, z = exact[0, i] - centre[0], exact[1, i] - centre[1], exact[2, i] - centre[2]
        u, v, w = b * z - c * y, c * x - a * z, a * y - b * x
        trial[0, k] += x + scale * (u + b * w - c * v)
        trial[1, k] += y + scale * (v + c * u - a * w)
        trial[2, k] += z + scale * (w + a * v - b * u)


@_compiled
def metropolis(
    forces: Forces, state: State, coupling: float, step: float, dim: int, draws: NDArray[np.float64]
) -> float:
    """Try a move for each row of seven uniform draws. Returns the share that was accepted."""
    amplitudes, changes, accepted = state.amplitudes, state.changes, 0
    for move in range(len(draws)):
        body = move % len(forces.radii)
        first, end = forces.firsts[body], forces.firsts[body + 1]
        changes[:] = 0
        before = _local_energy(forces, state, body, -1)
        _propose(forces, state, body, step, dim, draws[move])
        for i in range(first, end):
            for axis in range(3):
                state.sites[axis, i] = state.trial[axis, i - first]
        rise = _local_energy(forces, state, body, 1) - before
        for part in range(2):
            for k in range(changes.shape[1]):
                old, change = amplitudes[part, k], changes[part, k]
                rise += forces.wave_weights[k] * change * (old + old + change)
        keep = rise <= 0 or draws[move, 6] < np.exp(-coupling * rise)
        for i in range(first, end):
            for axis in range(3):
                if keep:
                    state.exact[axis, i] = state.trial[axis, i - first]
                state.sites[axis, i] = state.exact[axis, i]
        if keep:
            accepted += 1
            for part in range(2):
                for k in range(changes.shape[1]):
                    amplitudes[part, k] += changes[part, k]
    return accepted / len(draws)
