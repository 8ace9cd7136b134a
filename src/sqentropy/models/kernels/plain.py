"""The dynamic models written plainly: float64, one realisation at a time.

These are the oracle for the vector kernels and the baseline of the benchmarks. Each function
returns the final positions, whether each run was absorbed, and the steps that each made.
"""

import math

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import kernel

PlainRuns = tuple[NDArray[np.float64], NDArray[np.bool_], NDArray[np.int64]]


@kernel
def plain_shear(
    rng: np.random.Generator, count: int, n: int, gamma: float, mutual: bool, limit: int
) -> PlainRuns:
    length, deviation = n / 0.2, math.sqrt(0.5)
    ahead = 1 + gamma
    behind = ahead if mutual else 1.0
    positions = rng.uniform(0, length, (count, n))
    absorbed, steps = np.zeros(count, np.bool_), np.zeros(count, np.int64)
    active = np.empty(n, np.bool_)
    for run in range(count):
        x = positions[run]
        while True:
            for i in range(1, n):  # insertion sort, since a step leaves x nearly in order
                j = i
                while j > 0 and x[j] < x[j - 1]:
                    x[j], x[j - 1] = x[j - 1], x[j]
                    j -= 1
            gap_behind = x[0] + length - x[n - 1]
            for i in range(n):
                gap_ahead = (x[i + 1] if i < n - 1 else x[0] + length) - x[i]
                active[i] = gap_ahead < ahead or gap_behind < behind
                gap_behind = gap_ahead
            absorbed[run] = not active.any()
            if absorbed[run] or steps[run] == limit:
                break
            for i in range(n):
                if active[i]:
                    x[i] = _wrap(x[i] + deviation * rng.standard_normal(), length)
            steps[run] += 1
    return positions.reshape(count, n, 1), absorbed, steps


@kernel
def plain_randorg(
    rng: np.random.Generator, count: int, n: int, area_fraction: float, limit: int
) -> PlainRuns:
    length = math.sqrt(n * math.pi / (4 * area_fraction))
    positions = rng.uniform(0, length, (count, n, 2))
    absorbed, steps = np.zeros(count, np.bool_), np.zeros(count, np.int64)
    active = np.empty(n, np.bool_)
    for run in range(count):
        r = positions[run]
        while True:
            active[:] = False
            for i in range(n):
                for j in range(i):
                    dx, dy = abs(r[i, 0] - r[j, 0]), abs(r[i, 1] - r[j, 1])
                    dx, dy = min(dx, length - dx), min(dy, length - dy)
                    if dx * dx + dy * dy < 1:
                        active[i] = active[j] = True
            absorbed[run] = not active.any()
            if absorbed[run] or steps[run] == limit:
                break
            for i in range(n):
                if active[i]:
                    distance, angle = 0.5 * math.sqrt(rng.random()), 2 * math.pi * rng.random()
                    r[i, 0] = _wrap(r[i, 0] + distance * math.cos(angle), length)
                    r[i, 1] = _wrap(r[i, 1] + distance * math.sin(angle), length)
            steps[run] += 1
    return positions, absorbed, steps


@kernel
def _wrap(x: float, length: float) -> float:
    return x if 0 <= x < length else x % length
