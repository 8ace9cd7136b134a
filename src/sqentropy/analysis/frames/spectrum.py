"""The matrix of partial structure factors, summed over frames by shell and by mode."""

from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.analysis.frames.powers import Power, Powers
from sqentropy.core.errors import InputError
from sqentropy.core.wording import option
from sqentropy.estimators.formulas.blocks import Sums
from sqentropy.estimators.formulas.shells import MOST_SPARE_MODES, shell_numbers
from sqentropy.structure.fourier import DensityModes
from sqentropy.structure.modes import MAX_MODES, Modes

# Every block keeps a sum per mode and pair of species when asked to.
MAX_SEPARATE_MODES = 1_000_000
# When a box outgrows the modes, this many more are taken, so that it seldom does.
_MARGIN = 1.03

_ROUNDING = 1 + 1e-9


class Spectrum(Powers):
    """Turns frames into sums. Modes join a shell by their |q| in each frame's own box."""

    def __init__(self, cell: NDArray[np.float64], q_max: float, species: int, average: str) -> None:
        modes = Modes.within(cell, q_max, MAX_MODES // species)
        super().__init__(modes, species)
        self.q_max, self._average = q_max, average
        entries = len(modes) * species**2
        if average == "modes" and entries > MAX_SEPARATE_MODES:
            raise InputError(
                f"{option('average', 'modes')} would keep {entries:,} sums, over the limit of "
                f"{MAX_SEPARATE_MODES:,}: lower {option('q_max')}, or use "
                f"{option('average', 'shells')}"
            )
        self._separate = average == "modes" or (average == "auto" and entries <= MOST_SPARE_MODES)
        self._smallest_q = float(modes.q.min())
        self._shells = int(self.shell(np.array(q_max * _ROUNDING))) + 1
        self._indices = modes.indices
        self._transform = DensityModes(modes.indices)
        self._first_places: Any = slice(None)
        self._covered = cell, q_max
        self._assign(cell, modes.q)

    def shell(self, q: NDArray[np.float64]) -> NDArray[np.intp]:
        return shell_numbers(q, self._smallest_q)

    def measure(self, fractions: NDArray[np.float64], kinds: NDArray[np.intp]) -> list[Power]:
        """Nothing ahead of `sums`, since the modes follow the box from frame to frame."""
        return []

    def sums(
        self, fractions: NDArray[np.float64], cell: NDArray[np.float64], kinds: NDArray[np.intp]
    ) -> Sums:
        """The sums over frames of shape (K, N, d), whose particles are of these species."""
        if not np.array_equal(cell, self._cell):
            self._change_cell(cell)
        count, frames = len(self.speckles), len(fractions)
        sizes = np.bincount(kinds, minlength=count)
        sums = {
            "shell_power": np.zeros((self._shells, count, count)),
            "shell_modes": self._shell_modes * frames,
            "shell_q": self._shell_q * frames,
            "shell_particles": np.outer(self._shell_modes, sizes * frames),
        }
        if self._separate:
            kind = float if count == 1 else complex
            sums["mode_power"] = np.zeros((len(self._indices), count, count), dtype=kind)
        if count == 1:
            self._take(sums, 0, 0, self._transform.power(fractions), frames, sizes[0])
            return sums
        for frame in fractions:
            present = (a for a in range(count) if sizes[a])
            rho = {a: self._transform.amplitudes(frame[kinds == a]) for a in present}
            for a, b in combinations_with_replacement(rho, 2):
                self._take(sums, a, b, rho[a] * rho[b].conj(), 1, sizes[a])
        return sums

    def _take(self, sums: Sums, a: int, b: int, power: NDArray[Any], frames: int, n: int) -> None:
        # A shell holds both q and -q, so the imaginary parts cancel.
        sums["shell_power"][:, a, b] += self._by_shell(power.real)
        sums["shell_power"][:, b, a] = sums["shell_power"][:, a, b]
        if self._separate:
            sums["mode_power"][:, a, b] += power
            sums["mode_power"][:, b, a] = sums["mode_power"][:, a, b].conj()
        if a == b:
            self.speckles[a].add(power.real[self._first_places], frames, n)

    def _by_shell(self, values: NDArray[np.float64] | None) -> NDArray[Any]:
        return np.bincount(self._shell_of_mode, values, self._shells + 1)[:-1]

    def _assign(self, cell: NDArray[np.float64], q: NDArray[np.float64]) -> None:
        self._cell = cell
        self._shell_of_mode = np.where(q <= self.q_max * _ROUNDING, self.shell(q), self._shells)
        self._shell_modes, self._shell_q = self._by_shell(None), self._by_shell(q)

    def _change_cell(self, cell: NDArray[np.float64]) -> None:
        if self._average == "modes":
            raise InputError(
                f"{option('average', 'modes')} needs a box that does not change: use shells"
            )
        self._separate = False
        covered_cell, covered_q = self._covered
        stretch = np.linalg.norm(np.linalg.solve(covered_cell, cell), 2)
        if stretch * self.q_max > covered_q:
            self._covered = cell, self.q_max * _MARGIN
            self._extend(Modes.within(*self._covered, MAX_MODES // len(self.speckles)).indices)
        self._assign(cell, Modes(self._indices, cell).q)

    def _extend(self, indices: NDArray[np.int32]) -> None:
        """Compute these modes from now on, and still the first frame's, for the speckle."""
        both = np.concatenate([self.first_modes.indices, indices])
        lowest = both.min(axis=0)
        keys = np.ravel_multi_index(tuple((both - lowest).T), both.max(axis=0) - lowest + 1)
        _, kept, places = np.unique(keys, return_index=True, return_inverse=True)
        self._indices, self._first_places = both[kept], places[: len(self.first_modes)]
        self._transform = DensityModes(self._indices)
