"""How a state point's time and its accumulators' memory grow with ten times the samples."""

import tracemalloc

from benchmarks.timing import best_seconds
from sqentropy.core.configurations import Configurations
from sqentropy.models.catalog import StatePoint
from sqentropy.models.pilot import run_pilot
from sqentropy.models.sampling import sample
from sqentropy.structure.measure import measure_structure

_POINTS = (StatePoint("shear", 20, 3.7), StatePoint("randorg", 20, 0.43))
_DEFAULT_SAMPLES = 10_000
_BIN_WIDTH = 0.01


def _cost(point: StatePoint, samples: int, steps: int) -> tuple[float, float, int]:
    """Seconds to simulate and to accumulate, and the bytes that the sums then hold."""
    drawn: list[Configurations] = []
    simulating = best_seconds(lambda: drawn.append(sample(point, 0, samples, steps)), 1)
    summing = best_seconds(lambda: measure_structure(drawn[0], point.q_max(), _BIN_WIDTH), 2)
    tracemalloc.start()
    sums = measure_structure(drawn[0], point.q_max(), _BIN_WIDTH)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert sums.modes.count == samples
    return simulating, summing, held


def report(quick: bool) -> list[str]:
    few = _DEFAULT_SAMPLES // 10 if quick else _DEFAULT_SAMPLES
    lines = []
    for point in _POINTS:
        steps = run_pilot(point, 0).steps
        small, large = _cost(point, few, steps), _cost(point, 10 * few, steps)
        simulating, summing, held = (b / a for a, b in zip(small, large, strict=True))
        lines.append(
            f"{point.name}, {10 * few:,} samples against {few:,}: simulation {simulating:.1f}x, "
            f"accumulation {summing:.1f}x, memory of the sums {held:.2f}x ({large[2] / 1e6:.1f} MB)"
        )
    return lines
