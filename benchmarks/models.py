"""The vector kernels against the plain loops, per particle and step actually made."""

from functools import partial
from unittest.mock import patch

import numpy as np

from benchmarks.timing import Ratio, best_in_turns, best_seconds
from sqentropy.core.simd.packing import CAN_PERMUTE
from sqentropy.core.simd.vector import LANES
from sqentropy.models import shear
from sqentropy.models.catalog import StatePoint
from sqentropy.models.kernels.plain import plain_randorg, plain_shear
from sqentropy.models.sampling import dynamics_of, ideal_start, sample

_STEPS = 10_000


def _ours(point: StatePoint, count: int, limit: int) -> int:
    """Run seeded realisations. Returns their particles times steps."""
    positions, streams = ideal_start(point, 1, "benchmark", 0, count)
    return point.n * int(dynamics_of(point).evolve(point, positions, streams, limit).steps.sum())


def _plain(point: StatePoint, count: int, limit: int) -> int:
    rng = np.random.default_rng(1)
    if point.model == "shear":
        return point.n * int(plain_shear(rng, count, point.n, point.control, False, limit)[2].sum())
    return point.n * int(plain_randorg(rng, count, point.n, point.control, limit)[2].sum())


def _ratio(work: str, point: StatePoint, must: float, aim: float, quick: bool) -> Ratio:
    runs = partial(_plain, point, 8, _STEPS), partial(_ours, point, 128, _STEPS)
    times = best_in_turns(runs, rounds=2 if quick else 12)
    plain, ours = (time / run() for time, run in zip(times, runs, strict=True))
    return Ratio(f"{work}, per particle and step", "the plain loop", plain, ours, must, aim)


def _packing_ratio(quick: bool) -> Ratio:
    """The baseline is the step that small systems take, which makes a normal for every particle."""
    point, steps = StatePoint("shear", 1000, 3.65), 50_000 if quick else 1_000_000

    def run(packed_from: int, steps: int = steps) -> bytes:
        with patch.object(shear, "_PACKED_FROM", packed_from):
            return sample(point, 1, 16, steps).fixed_point.tobytes()

    if run(point.n + 1, 1000) != run(0, 1000):
        raise AssertionError("the two steps give different samples")
    dense, packed = best_in_turns([partial(run, point.n + 1), partial(run, 0)], 1 if quick else 3)
    work = f"shear, N = 1000, gamma = 3.65, 16 runs of {steps:,} steps"
    return Ratio(work, "normals for every particle", dense, packed, must_reach=1.5, aim=2)


def ratios(quick: bool) -> list[Ratio]:
    line, randorg = StatePoint("shear", 100, 3.7), StatePoint("randorg", 50, 0.42)
    return [
        _ratio("shear, N = 100, gamma = 3.7", line, 12, 30, quick),
        *([_packing_ratio(quick)] if CAN_PERMUTE and LANES == 8 else []),
        _ratio("random organization, N = 50, area fraction 0.42", randorg, 4, 10, quick),
    ]


def report(quick: bool) -> list[str]:
    """A cost per particle that stops growing shows that a step is O(N)."""
    lines = ["random organization, area fraction 0.45, per particle and step"]
    for n in (100, 1000, 3000, 10_000, 30_000):
        count, limit = 16, (100_000 if quick else 600_000) // n
        seconds = best_seconds(partial(_ours, StatePoint("randorg", n, 0.45), count, limit))
        # No run is absorbed at this density, and a last pass looks for overlaps once more.
        lines.append(f"  N = {n:>6,}: {seconds / (count * n * (limit + 1)) * 1e9:.3g} ns")
    return lines
