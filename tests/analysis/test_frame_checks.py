"""Each doubt about frames is raised where it should be, and never by a clean fluid."""

import re
from functools import cache

import numpy as np
import pytest
from patterns import diffusing_gas, hard_rods, ideal_gas
from writers import write_dump

from benchmarks.bound_fluids import fluid
from sqentropy import Frame, read_frames, trajectory_entropy
from sqentropy.analysis.frames.checks.watcher import Watcher
from sqentropy.analysis.maxent.reading import sample_frames


@cache
def liquid(dim):
    """Forty frames of hard rods, hard disks or a Lennard-Jones liquid, and the box's length."""
    if dim == 1:
        return hard_rods(np.random.default_rng(0), 40, 250, 0.7)
    frames, box = fluid(256, dim, *((0.7, None) if dim == 2 else (0.8, 1.0)), 40, seed=0)
    return frames, box[0]


def doubts(source, by_type=False, **options):
    trajectory, watcher = read_frames(source, **options), Watcher(by_type)
    for _ in watcher.watch(trajectory.batches()):
        pass
    return " ".join(watcher.warnings())


def clean_runs(dim, rng):
    frames, box = liquid(dim)
    for count in (1, 1, 2, 5, 40):
        start = rng.integers(len(frames) - count + 1)
        yield frames[start : start + count], box
    yield np.repeat(frames[:1], 30, axis=0), box
    for n in (5, 20, 100, 400):
        for count in (1, 3, 30):
            yield ideal_gas(rng, count, n, dim)
        for step in (0.003, 0.03, 0.3):
            yield diffusing_gas(rng, 100, n, dim, step)


@pytest.mark.parametrize("dim", [1, *(pytest.param(d, marks=pytest.mark.long) for d in (2, 3))])
def test_clean_fluids_raise_no_doubt(dim):
    rng, raised = np.random.default_rng(dim), []
    for frames, box in clean_runs(dim, rng):
        for wander in (0, 0.4, 30):  # wrapped, and unwrapped after a short run or a long one
            images = np.rint(rng.normal(0, wander, frames.shape[1:]))
            moved = (frames + rng.uniform(0, box, dim)) % box + box * images
            raised += filter(None, [doubts(moved.round(6), box=box)])
        raised += filter(None, [doubts(frames % box)])  # as an open region
    assert raised == []


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_neither_sorting_nor_compartments_pass_for_a_seam(dim):
    frames, box = liquid(dim)
    ordered = np.take_along_axis(frames, frames[..., :1].argsort(axis=1), axis=1)
    assert doubts(ordered, box=box) == ""
    assert doubts(ordered + np.random.default_rng(0).normal(0, 0.01, frames.shape), box=box) == ""
    side = (100, 12, 6)[dim - 1]
    corners = np.indices((side,) * dim).reshape(dim, -1).T
    assert doubts(corners + np.random.default_rng(0).random((64, *corners.shape)), box=side) == ""


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("scale", [0.1, 0.5, 0.93])
def test_too_small_a_box(dim, scale):
    frames, box = liquid(dim)
    assert "box does not fit" in doubts(frames[:5], box=box * scale)


def test_the_wrong_box_for_unwrapped_positions():
    frames, box = liquid(3)
    images = np.rint(np.random.default_rng(0).normal(0, 0.4, frames.shape[1:]))
    assert "box does not fit" in doubts(frames[:5] + box * images, box=box * 1.1)


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize(("count", "share"), [(1, 0.15), (40, 0.04)])
def test_a_gap(dim, count, share):
    frames, box = liquid(dim)
    lengths = np.r_[[box] * (dim - 1), box / (1 - share)]
    found = re.search(rf"gap .* (\S+)% of its edge {dim}", doubts(frames[:count] + 3, box=lengths))
    assert float(found[1]) == pytest.approx(100 * share, rel=0.2)


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("start", ["random", "lattice"])
def test_a_starting_frame_is_named(dim, start):
    frames, box = liquid(dim)
    first = np.random.default_rng(0).random(frames[0].shape)
    if start == "lattice":
        side = int(np.ceil(len(first) ** (1 / dim)))
        first = np.indices((side,) * dim).reshape(dim, -1).T[: len(first)] / side
        frames = frames if dim == 1 else ideal_gas(np.random.default_rng(0), 9, 256, dim)[0]
        box = box if dim == 1 else 256 ** (1 / dim)
    run = [first * box, *frames]
    assert re.search('frame 0: .*frames="1:"', doubts(run, box=box))
    assert doubts(run, box=box, frames=slice(1, None)) == ""


def test_the_start_of_a_later_file_is_named_by_the_bound_too(tmp_path):
    frames, box = liquid(3)
    restart = [np.random.default_rng(0).uniform(0, box, (256, 3)), *frames[14:]]
    files = [
        write_dump(tmp_path / "a1", frames[:14], box),
        write_dump(tmp_path / "a2", restart, box),
    ]
    assert "frame 14: " in " ".join(sample_frames(read_frames(files), False).warnings)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("kind", ["swarming", "stiff", "numbered"])
def test_bonded_sites(dim, kind):
    frames, box = liquid(dim)
    arms = np.random.default_rng(0).normal(0, 0.01, frames[:2].shape)
    if kind != "swarming":
        arms *= (0.2 if kind == "stiff" else 0.35) / np.linalg.norm(arms, axis=2, keepdims=True)
    molecules = np.tile(np.arange(256), 2) if kind == "numbered" else None
    sites = np.concatenate([frames[:2] + arms, frames[:2] - arms], axis=1) % box
    run = [Frame(x, [box] * dim, molecules=molecules) for x in sites]
    said = " ".join(trajectory_entropy(run, q_max=10).warnings)
    assert "`select`, or take `centres`" in said
    assert "raise `q_max`" not in said


def test_molecule_numbers_that_only_mark_groups_are_no_bonds():
    frames, box = liquid(3)
    for size in (1, 4, 128, 256):
        assert doubts(Frame(frames[0], [box] * 3, molecules=np.arange(256) % (256 // size))) == ""


def test_radii(tmp_path):
    frames, box = liquid(3)
    kinds = np.arange(256) % 2
    path = write_dump(tmp_path / "two", frames[:1], box, type=kinds, diameter=0.9 + 0.2 * kinds)
    assert re.search("radii spread by 10%.*: give `by_type=True`", doubts(path))
    assert doubts(path, by_type=True) == ""
    assert "radii" not in doubts(path, select=1)
    path = write_dump(tmp_path / "many", frames[:1], box, type=kinds, radius=np.linspace(4, 5, 256))
    assert "sort them into types" in doubts(path, by_type=True)


def test_pixels():
    frames, box = liquid(2)
    assert "whole pixels" in doubts(np.floor(8 * frames), box=8 * box)
    locked = 8 * frames - 0.12 * np.sin(2 * np.pi * 8 * frames)
    assert "within each pixel" in doubts(locked, box=8 * box)
    assert doubts(8 * frames, box=8 * box) == ""


@pytest.mark.parametrize(("dim", "decimals"), [(1, 2), (2, 1), (2, 2), (3, 1)])
def test_rounding_adds_no_order_to_an_ideal_gas(dim, decimals):
    frames = np.random.default_rng(0).uniform(0, 8, (20_000 // 8**dim, 8**dim, dim))
    result = trajectory_entropy(frames.round(decimals), box=8, method="green")
    assert result.excess_entropy == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("method", ["structure_factor", "green"])
def test_a_skewed_cell_of_the_same_lattice_changes_nothing(method):
    frames, box = liquid(3)
    skewed = np.array([[1, 0, 0], [3, 1, 0], [-1, 2, 1]]) * box
    plain, other = (trajectory_entropy(frames[:8], box=b, method=method) for b in (box, skewed))
    assert other.excess_entropy == pytest.approx(plain.excess_entropy, rel=1e-3)
    assert other.r_max == pytest.approx(plain.r_max)


@pytest.mark.parametrize("method", ["structure_factor", "green"])
@pytest.mark.parametrize(("n", "dim"), [(4, 1), (6, 2), (10, 3)])
def test_few_particles_in_an_open_region_show_no_order(n, dim, method):
    frames = iter(ideal_gas(np.random.default_rng(0), 1000, n, dim)[0])
    result = trajectory_entropy(frames, method=method, q_max=12)
    assert result.excess_entropy == pytest.approx(0, abs=0.015)


@pytest.mark.parametrize("count", [1, 6, 40])
def test_the_warning_of_a_tail_follows_its_size_alone(count):
    frames, box = hard_rods(np.random.default_rng(0), count, 100, 0.6)
    for q_max in (10, 20, 40, 80, 400):
        result = trajectory_entropy(frames, box=box, q_max=q_max)
        large = result.tail / result.excess_entropy > 0.05
        assert ("not converged" in " ".join(result.warnings)) == large
