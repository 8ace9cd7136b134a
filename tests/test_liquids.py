"""The integration behind the true entropies of `benchmarks/liquids`, against known answers."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.bound_fluids import sphere_mixture_entropy
from benchmarks.liquids import potentials
from benchmarks.liquids.catalog import LIQUIDS, frames_file
from benchmarks.liquids.health import health
from benchmarks.liquids.integration import integrate
from benchmarks.liquids.model import Bodies, Model
from benchmarks.liquids.sampler import SPLITTING, Sampler
from sqentropy import read_frames


def test_hard_spheres_of_two_sizes_meet_their_equation_of_state():
    found = integrate(potentials.hard_spheres((1, 1.4), 0.3, n=128), 40_000)
    known = sphere_mixture_entropy(0.3, np.array([1, 1.4]))
    # Three times the noise, and 1 / N, since the equation of state is for an infinite system.
    assert found.entropy == pytest.approx(known, abs=0.035)
    assert 0.004 < found.error < 0.02


def test_two_molecules_meet_a_plain_average_over_the_ideal_gas():
    def pair(a, b, r):
        return (4 if a == b else -3) * np.exp(-(r**2)) * (r < 1.5)

    shape = np.array([(0, 0, 0), (1, 0, 0), (0, 0.7, 0)])
    rng, count = np.random.default_rng(0), 200_000
    turned = shape @ Rotation.random(2 * count, rng=rng).as_matrix()
    sites = (turned + 3 * rng.random((2 * count, 1, 3))).reshape(2, count, 3, 3)
    energy = 0
    for (i, a), (j, b) in itertools.product(enumerate("ABB"), repeat=2):
        apart = (sites[0, :, i] - sites[1, :, j] + 1.5) % 3 - 1.5
        energy += pair(a, b, np.linalg.norm(apart, axis=1))
    weights = np.exp(-energy)
    known = (np.average(energy, weights=weights) + np.log(weights.mean())) / 2
    found = integrate(Model([Bodies(2, "ABB", shape)], 2 / 27, pair, ceiling=4), 60_000)
    assert known < -0.2
    assert found.entropy == pytest.approx(known, abs=0.015)


def test_the_ewald_sum_gives_the_madelung_constant_of_rock_salt():
    sites = np.indices((4, 4, 4)).reshape(3, -1).T
    sites = sites[np.argsort(sites.sum(axis=1) % 2)]
    ions = [Bodies(32, "A"), Bodies(32, "B")]
    model = Model(ions, 1, lambda a, b, r: 0 * r, charges={"A": 1, "B": -1})
    self_energy = SPLITTING / 4 / math.sqrt(math.pi)
    assert 2 * (Sampler(model, 0).place(sites) - self_energy) == pytest.approx(-1.74756, abs=2e-4)


@pytest.mark.parametrize("name", ["SiO2", "Si_64", "flat_network"])
def test_the_energy_of_angles_is_the_plain_sum(name):
    model = replace(LIQUIDS[name].model, pair=lambda a, b, r: 0 * r)
    angles, types, length = model.angles, model.types, model.length
    positions, total = length * np.random.default_rng(0).random((model.n, model.dim)), 0
    for centre, kind in zip(positions, types, strict=True):
        apart = (positions - centre + length / 2) % length - length / 2
        r = np.linalg.norm(apart, axis=1)
        bonded = (r > 0) & (r < angles.reach) & ((types != kind) | (len(model.bodies) == 1))
        for j, k in itertools.combinations(np.flatnonzero(bonded), 2):
            bend = apart[j] @ apart[k] / (r[j] * r[k]) - angles.ideal_cosines[kind]
            radial = np.exp(np.sum(angles.softness / (r[[j, k]] - angles.reach)))
            total += angles.strengths[kind] * radial * bend**2
    assert Sampler(model, 0).place(positions) == pytest.approx(total / model.n, rel=1e-4)


def test_a_crystal_that_does_not_move_is_told_from_a_gas():
    model = Model([Bodies(64, "A")], 1, lambda a, b, r: 0 * r)
    crystal = health(model, np.tile(np.indices((4, 4, 4)).reshape(3, -1).T + 0.5, (40, 1, 1)))
    gas = health(model, Sampler(model, 0).frames(40, 10))
    assert crystal[:2] == pytest.approx((64, 1))
    assert gas.peak < 4 and abs(gas.memory) < 0.05


def test_frames_are_read_with_their_molecules_and_follow_their_seed(tmp_path, monkeypatch):
    monkeypatch.setitem(LIQUIDS, "N2", replace(LIQUIDS["N2"], count=2, sweeps_apart=10))
    made = [frames_file("N2", seed, tmp_path / str(k)) for k, seed in enumerate([0, 0, 1])]
    first, again, other = (list(read_frames(path))[-1] for path in made)
    assert np.array_equal(first.positions, again.positions)
    assert not np.allclose(first.positions, other.positions)
    assert list(first.molecules[:4]) == [1, 1, 2, 2]
    bonds = np.linalg.norm(first.positions[::2] - first.positions[1::2], axis=1)
    assert bonds == pytest.approx(1.09, abs=1e-4)
