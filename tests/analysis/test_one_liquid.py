"""Frames that are not one simple liquid in its own box are named as that, by every method."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation
from writers import write_dump

from benchmarks.liquids import potentials
from benchmarks.liquids.catalog import LIQUIDS
from benchmarks.liquids.sampler import Sampler
from sqentropy import Frame, read_frames, trajectory_entropy
from sqentropy.analysis.frames.checks.states import Densities
from sqentropy.analysis.frames.opening import OpenFrames
from sqentropy.analysis.methods import methods
from sqentropy.analysis.request import Request
from sqentropy.core.frames import Batch
from sqentropy.core.wording import speaking_to

EXAMPLES = Path(__file__).parents[2] / "examples"


@cache
def example(name):
    """The positions, wrapped; the box's length; and the first frame."""
    options = {"topology": EXAMPLES / "water.gro"} if name == "water.xtc" else {}
    frames = list(read_frames(EXAMPLES / name, **options))[:24]
    box = frames[0].cell[0, 0]
    return np.array([frame.positions for frame in frames]) % box, box, frames[0]


def found(source, method="green", entropy=-2.6, **options):
    """The warnings about the data that a method would give, by code, without running it."""
    request = Request("frames", {"method": method, **options})
    with speaking_to("shell"):
        frames = OpenFrames(read_frames(source, **request.reading), request)
        result = SimpleNamespace(excess_entropy=entropy)
        return {each.code: each for each in frames.warnings(result)}


def images(rng, n, wander):
    return np.rint(rng.normal(0, wander, (n, 3)))


def wrong_box(kind):
    x, box, _ = example("liquid.dump")
    rng = np.random.default_rng(0)
    if kind.startswith("rounded"):
        wander, error = {"rounded": (1, 0.003), "rounded after a long run": (8, -0.0006)}[kind]
        return x + box * images(rng, x.shape[1], wander), box * (1 + error)
    if kind == "one edge":
        return x, box * np.array([1, 1.015, 1])
    if kind.startswith("turned"):
        turns = Rotation.from_rotvec(rng.normal(0, 0.03, (len(x), 3))).as_matrix()
        turned = (x - box / 2) @ turns
        return turned % box if kind == "turned and wrapped" else turned, box
    scales = {"breathes": 1 + 0.008 * np.sin(np.arange(len(x))), "shrank": 0.99, "grew": 1.007}
    return (x - box / 2) * np.reshape(scales[kind], (-1, 1, 1)), box


@pytest.mark.parametrize(
    "kind",
    [
        "rounded",
        "rounded after a long run",
        "breathes",
        "shrank",
        "grew",
        "one edge",
        "turned",
        "turned and wrapped",
    ],
)
def test_one_test_finds_every_box_that_is_slightly_wrong(kind):
    positions, box = wrong_box(kind)
    assert found(positions, box=box, method="bound").keys() & {"wrong_box", "empty_gap"}


@pytest.mark.parametrize("method", methods("frames"))
def test_every_method_checks_the_box_and_the_isotropy(method):
    positions, box = wrong_box("rounded")
    squash = np.array([1, 1, 0.8])
    said = found(positions * squash, method, box=box * squash, q_max=10)
    assert said.keys() == {"wrong_box", "anisotropic"}


@pytest.mark.parametrize("name", ["mixture.dump", "water.xtc"])
def test_a_wrong_box_shows_in_mixtures_and_molecules(name):
    x, box, first = example(name)
    owners = np.arange(x.shape[1]) // (3 if name == "water.xtc" else 1)
    moved = x + box * images(np.random.default_rng(0), x.shape[1], 1)[owners]
    run = [replace(first, positions=each, cell=[box * 1.004] * 3) for each in moved]
    assert "wrong_box" in found(run, "bound")


def test_files_at_two_densities_are_not_one_state(tmp_path):
    x, box, _ = example("liquid.dump")

    def files(*scales):
        parts = zip(np.array_split(np.arange(len(x)), len(scales)), scales, strict=True)
        return [
            write_dump(tmp_path / f"{rows[0]:02}.dump", x[rows] * scale, box * scale, steps=rows)
            for rows, scale in parts
        ]

    assert "from frame 12" in found(files(1, 1.004), "bound")["several_states"]
    assert "several_states" in found(files(1, 1.01, 1.02, 1.03), "bound")
    assert not found(files(1, 1, 1), "bound")
    assert not found(files(*np.random.default_rng(0).normal(1, 0.004, len(x))), "bound")


@pytest.mark.parametrize(("step", "expected"), [(0, set()), (0.04, {"several_states"})])
def test_a_step_in_density_stands_out_of_a_run_at_constant_pressure(step, expected):
    x, box, _ = example("liquid.dump")
    scales = np.random.default_rng(0).normal(1, 0.004, 96) + step * (np.arange(96) > 60)
    run = [Frame(x[k % 24] * scale, [box * scale] * 3) for k, scale in enumerate(scales)]
    assert found(run, "bound").keys() == expected


@pytest.mark.parametrize("count", [2, 3, 24])
def test_a_range_of_densities_that_the_liquid_cannot_have_is_not_one_state(count):
    x, box, _ = example("liquid.dump")
    scales = np.linspace(1, 1.05 + count / 1000, count)
    run = [Frame(x[k] * scale, [box * scale] * 3) for k, scale in enumerate(scales)]
    assert "several_states" in found(run, "bound")


def test_natural_changes_of_density_are_one_state():
    rng, raised = np.random.default_rng(0), []
    for count in [2, 3, 5, 20] * 10 + [300] * 10:
        slow = lfilter([0.14], [1, -0.99], rng.normal(size=count))  # of variance 1 in the end
        breathing = [(100, 1 + x * (0.02 / 100) ** 0.5) for x in slow]
        exchanging = [(n, 1) for n in rng.poisson(100, count)]
        for run in (breathing, exchanging):
            densities, even = Densities(), (np.arange(100) + 0.5)[None, :, None] / 100
            for n, length in run:
                densities.add(Batch(np.zeros((1, n, 1)), np.array([[length]]), None, (True,)))
            raised.append(densities.check([Batch(even, np.eye(1), None, (True,))]))
    assert not any(raised)


def test_one_species_of_a_mixture():
    result = trajectory_entropy(EXAMPLES / "mixture.dump", select=1, frames=slice(4), method="rhnc")
    assert "maxent" in result.warnings[result.warning_codes.index("part_of_mixture")]


def test_one_site_of_each_molecule_is_known_by_topology_distances_or_structure():
    x, box, first = example("water.xtc")
    names = np.tile(["O", "H", "H"], x.shape[1] // 3)
    with_topology = [replace(first, positions=each, types=names) for each in x[:4]]
    without = [Frame(each, [box] * 3, names) for each in x[:4]]
    for run in (with_topology, without):
        said = found(run, "bound", select="O")
        assert list(said) == ["positions_alone"]
        assert "--method maxent, without --select" in said["positions_alone"]
    assert "--method maxent" in found(x[:4, ::3], "bound", box=box)["directional_bonds"]


def test_advice_names_no_option_that_was_given():
    x, box, _ = example("liquid.dump")
    atoms = np.concatenate([x[0], x[0] + 0.1, x[0] - 0.1])
    names = np.repeat(["A", "B", "C"], x.shape[1])
    frame = Frame(atoms, [box] * 3, names, molecules=np.arange(len(atoms)))
    assert "--select" in found(frame)["bonded"]
    assert "--select" not in found(frame, select=["A", "B"])["bonded"]
    assert "--centres" not in found(frame, centres=True)["bonded"]


def sampled(model, count, sweeps_apart):
    molecules = model.owners + 1 if len(model.owners) > model.n else None
    return [
        Frame(positions, [model.length] * model.dim, model.types, molecules=molecules)
        for positions in Sampler(model, 0).frames(count, sweeps_apart)
    ]


@pytest.mark.long
def test_twenty_frames_of_64_silicon_atoms():
    result = trajectory_entropy(sampled(LIQUIDS["Si_64"].model, 20, 50), method="rhnc")
    assert "maxent" in result.warnings[result.warning_codes.index("directional_bonds")]


@pytest.mark.long
def test_silica_is_a_network_that_has_no_centres():
    run = sampled(potentials.silica(4000, 2.2, 150), 2, 100)
    result = trajectory_entropy(run, by_type=True, q_max=8)
    assert "maxent" in result.warnings[result.warning_codes.index("network")]
    assert "centres" not in " ".join(result.warnings)


def alarms(run, rng):
    """The codes raised by parts of a run, wrapped anywhere or with whole bodies in any images."""
    n, cell, raised = len(run[0].positions), np.diag(np.diag(np.eye(3) * run[0].cell)), set()
    owners = np.arange(n) if run[0].molecules is None else np.asarray(run[0].molecules, int) - 1
    for count, wander, repeats in ((1, 0, 1), (2, 0.4, 8), (len(run), 0, 1), (len(run), 3, 1)):
        start, shift = rng.integers(len(run) - count + 1), rng.random(3) @ cell
        moves = images(rng, n, wander)[owners] @ cell
        part = [
            replace(frame, positions=(frame.positions + shift) % np.diag(cell) + moves)
            for frame in run[start : start + count] * repeats
        ]
        raised |= found(part, "bound", entropy=-3.5, by_type=True).keys()
    return raised


@pytest.mark.parametrize(
    ("name", "expected"),
    [("liquid.dump", set()), ("mixture.dump", set()), ("water.xtc", {"bonded"})],
)
def test_clean_liquids_mixtures_and_molecules_raise_nothing_else(name, expected):
    x, _, first = example(name)
    run = [replace(first, positions=each) for each in x[:12]]
    assert alarms(run, np.random.default_rng(0)) == expected


@pytest.mark.long
@pytest.mark.parametrize("name", ["spheres_1_2", "NaCl", "CaF2", "N2", "CO2"])
def test_nor_do_salts_and_other_molecules(name):
    run = sampled(LIQUIDS[name].model, 6, 40)
    expected = set() if run[0].molecules is None else {"bonded"}
    assert alarms(run, np.random.default_rng(0)) == expected
