"""From configurations to the sums that hold their pair structure."""

import numpy as np

from sqentropy.core.configurations import Configurations
from sqentropy.core.errors import InputError
from sqentropy.structure.accumulators import BLOCKS, ModeSums, PairStructure, PairSums
from sqentropy.structure.fourier import DensityModes
from sqentropy.structure.modes import Modes
from sqentropy.structure.pairs import PairHistogram


def measure_structure(
    configurations: Configurations, q_max: float, bin_width: float, first: int = 0
) -> PairStructure:
    """The sums over realisations that are numbered from `first`."""
    _, n, dim = configurations.fixed_point.shape
    length = configurations.box[0]
    if set(configurations.box) != {length}:
        raise InputError(f"the box {configurations.box} is not a cube: use trajectory_entropy")
    modes = Modes.within(configurations.box, q_max)
    density_modes, histogram = DensityModes(modes.indices), PairHistogram(length, dim, bin_width)
    power, pairs = np.zeros((BLOCKS, len(modes))), np.zeros((BLOCKS, len(histogram.edges) - 1))
    samples = np.zeros(BLOCKS, dtype=np.int64)
    for offset in range(min(BLOCKS, len(configurations))):
        block = (first + offset) % BLOCKS
        points = np.ascontiguousarray(configurations.fixed_point[offset::BLOCKS])
        power[block] = density_modes.power(points) / n
        pairs[block] = histogram.count(points)
        samples[block] = len(points)
    return PairStructure(
        ModeSums(n, dim, length, modes.q, power, samples),
        PairSums(n, dim, length, histogram.edges, pairs, samples),
    )
