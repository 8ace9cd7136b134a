"""Each species' power in the modes. It shows how alike the frames are, and any Bragg peaks."""

import threading
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from sqentropy.analysis.frames.speckle import Noise, Speckle
from sqentropy.structure.fourier import DensityModes
from sqentropy.structure.modes import Modes, expected_mode_count
from sqentropy.structure.sampled_modes import FewDensityModes, sampled_modes

_PLENTY = 6  # particles


class Power(NamedTuple):
    species: int
    summed: NDArray[np.float64]
    frames: int
    particles: int


class Powers:
    """If the `modes` are a sample, `stands_for` is the number that they were drawn from."""

    def __init__(self, modes: Modes, species: int, stands_for: float = 0) -> None:
        self.first_modes, self.is_sample = modes, bool(stands_for)
        self.speckles = [Speckle(modes, stands_for) for _ in range(species)]
        self._per_thread = threading.local()

    @classmethod
    def of_sample(cls, cell: NDArray[np.float64], q_max: float, species: int) -> Self:
        return cls(sampled_modes(cell, q_max), species, expected_mode_count(cell, q_max))

    @property
    def plentiful(self) -> list[Speckle]:
        """The species with enough particles for their amplitudes to be nearly Gaussian."""
        return [each for each in self.speckles if each.particles >= _PLENTY * max(each.frames, 1)]

    def noise(self) -> Noise:
        """The mean over the species that can show it."""
        commonest = max(self.speckles, key=lambda each: each.particles)
        parts = [speckle.noise() for speckle in self.plentiful or [commonest]]
        values = np.mean([part.values for part in parts], axis=0)
        return Noise(parts[0].edges, values, np.max([part.doubts for part in parts], axis=0))

    def measure(self, fractions: NDArray[np.float64], kinds: NDArray[np.intp]) -> list[Power]:
        """Of frames (K, N, d), whose particles are of these species. Any thread may call it."""
        if not hasattr(self._per_thread, "power"):
            transform = FewDensityModes if self.is_sample else DensityModes
            self._per_thread.power = transform(self.first_modes.indices).power
        power = self._per_thread.power
        if len(self.speckles) == 1:
            return [Power(0, power(fractions), *fractions.shape[:2])]
        runs = [fractions] if self.is_sample else fractions[:, None]
        return [
            Power(species, power(run[:, kinds == species]), len(run), int(n))
            for species, n in enumerate(np.bincount(kinds))
            for run in runs
            if n
        ]

    def add(self, powers: list[Power]) -> None:
        """Take what was measured, in the order of the frames."""
        for each in powers:
            self.speckles[each.species].add(each.summed, each.frames, each.particles)
