"""All of `trajectory_entropy(method="rhnc")`: against freud's RDF, against N, on two cores."""

import math
import os
import tempfile
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from benchmarks.timing import Ratio, best_in_turns, best_seconds
from benchmarks.trajectory import measure_command
from sqentropy import trajectory_entropy
from sqentropy.core.parallel import allowed_cores
from sqentropy.estimators.bridge.solution import REACH

Array = NDArray[np.float64]

_POSITIONS = 500_000
_FREUD_BINS = 300


def hard_cores(n: int, frames: int) -> Array:
    """Matérn's second process at density 1, which is quick to draw at any size.

    The costs depend on the number of neighbours, and hardly on how they are arranged.
    """
    rng, length = np.random.default_rng(0), n ** (1 / 3)
    made = np.empty((frames, n, 3))
    for frame in made:
        points = rng.uniform(0, length, (2 * n, 3))
        later = KDTree(points, boxsize=length).query_pairs(0.5, output_type="ndarray")[:, 1]
        frame[:] = np.delete(points, later, axis=0)[:n]
    return made


def _analyse(frames: Array) -> None:
    trajectory_entropy(frames, box=frames.shape[1] ** (1 / 3), method="rhnc", progress=False)


def _freud(frames: Array) -> None:
    import freud

    freud.parallel.set_num_threads(1)
    length = frames.shape[1] ** (1 / 3)
    box, rdf = freud.Box.cube(length), freud.density.RDF(_FREUD_BINS, REACH)
    for points in np.asarray(frames - length / 2, dtype=np.float32):
        rdf.compute((box, points), reset=False)


def ratios(quick: bool) -> list[Ratio]:
    found = []
    for n in (500, 4000, 108_000) if find_spec("freud") else ():
        frames = hard_cores(n, math.ceil(_POSITIONS / n))
        # freud's time is in proportion to the frames, so each turn times a share of them.
        some = frames[: len(frames) // 5]
        works = partial(_freud, some), partial(_analyse, frames)
        theirs, ours = best_in_turns(works, 2 if quick else 4)
        work = f"--method rhnc, checks included, on {len(frames):,} frames of {n:,} particles"
        found.append(Ratio(work, "freud's RDF", theirs * len(frames) / len(some), ours, 5, 15))
    return found + _two_cores(quick)


def _two_cores(quick: bool) -> list[Ratio]:
    """The only ratio of wall times, so it needs an idle machine."""
    with patch.dict(os.environ, OMP_NUM_THREADS="2"):
        if allowed_cores() < 2:
            return []
    frames = np.tile(hard_cores(4000, 125), (8 if quick else 20, 1, 1))

    def seconds(cores: int) -> float:
        with patch.dict(os.environ, OMP_NUM_THREADS=str(cores)):
            start = time.perf_counter()
            _analyse(frames)
            return time.perf_counter() - start

    one, two = np.min([(seconds(1), seconds(2)) for _ in range(2)], axis=0)
    work = f"--method rhnc on two cores, for {len(frames):,} frames of 4,000 particles"
    return [Ratio(work, "one core, in wall time", one, two, 1.6, 1.8)]


def report(quick: bool) -> list[str]:
    lines = [] if find_spec("freud") else ["freud is not installed, so its ratios are left out"]
    for n in (10**4, 10**5, 10**6):
        frame = hard_cores(n, 1)
        seconds = best_seconds(partial(_analyse, frame), 2)
        lines.append(f"one frame of {n:,}: {seconds:.2f} s, or {seconds / n * 1e6:.2g} us each")
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := Path(folder) / "frame.npz", positions=frame, box=[n ** (1 / 3)] * 3)
        peak = measure_command(path, "--method", "rhnc")[1]
    return [*lines, f"the command on that last frame peaks at {peak:,.0f} MB (limit: 1,000 MB)"]
