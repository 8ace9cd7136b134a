"""A sample of the modes, against all of them."""

import numpy as np
import pytest

from sqentropy import Modes
from sqentropy.structure.sampled_modes import FewDensityModes, longest_waves, sampled_modes

CELLS = [
    [[4000.0]],
    [[40, 0], [15, 30]],
    [[12, 0, 0], [3, 11, 0], [-2, 4, 10]],
    np.diag([4, 4, 100]),
    np.diag([25, 25, 3]),
]


@pytest.mark.parametrize("cell", CELLS)
def test_the_sample_holds_the_longest_waves_and_some_of_every_band(cell):
    cell = np.array(cell, dtype=float)
    every, sample = Modes.within(cell, 25), sampled_modes(cell, 25)
    chosen = set(map(tuple, sample.indices.tolist()))
    assert len(chosen) == len(sample) < 4000
    assert set(map(tuple, longest_waves(cell).indices.tolist())) < chosen
    assert chosen < set(map(tuple, every.indices.tolist()))
    bands = np.bincount((len(cell) * np.log2(25 / sample.q)).astype(int))
    assert bands[0] > 500
    assert bands[: int(np.log2(len(every) / 256))].min() > 15


@pytest.mark.parametrize("cell", CELLS[:3])
@pytest.mark.parametrize("n", [70, 4501])
def test_the_power_is_that_of_a_direct_sum(cell, n):
    indices = sampled_modes(np.array(cell, dtype=float), 25).indices
    fractions = np.random.default_rng(n).normal(size=(2, n, len(cell)))
    direct = np.abs(np.exp(2j * np.pi * fractions @ indices[::29].T).sum(axis=1)) ** 2
    power = FewDensityModes(indices).power(fractions)
    assert power[::29] == pytest.approx(direct.sum(axis=0), rel=1e-3)
