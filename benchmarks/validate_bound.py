"""Set the bound beside known entropies, the closed formula and Green's.

    python -m benchmarks.validate_bound [--effort quick|full|long] [--seed S] [--only WORD]

Argon's rows need SQENTROPY_DATA to name the folder of its tables. The exit status is 1 if a bound
misses its tolerance, or lies below a known entropy by more than two combined errors.
"""

import argparse
import math
import os
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import bound_fluids as fluids
from benchmarks import simple_fluids
from sqentropy import table_bound, table_entropy, trajectory_bound, trajectory_entropy
from sqentropy.analysis.maxent.result import EntropyBound
from sqentropy.estimators.ideal_gas import ideal_entropy
from sqentropy.estimators.maxent.effort import EFFORTS

# From the equation of state.
ARGON, ARGON_DENSITY = -3.505, 0.02125


@dataclass(frozen=True)
class Outcome:
    bound: EntropyBound
    seconds: float
    formula: float | None
    green: float | None


@dataclass(frozen=True)
class Case:
    """`tolerance` is relative. A measurement has faults of its own, so it may lie below `known`."""

    name: str
    known: float
    tolerance: float
    run: Callable[[int, str], Outcome]
    measured: bool = False
    error: float = 0

    def passes(self, bound: EntropyBound) -> bool:
        surplus = bound.excess_entropy - self.known
        close = abs(surplus) <= self.tolerance * abs(self.known)
        return close and (self.measured or surplus >= -2 * math.hypot(bound.stderr, self.error))


def _timed(solve: Callable[..., EntropyBound], *data: Any, **options: Any) -> Any:
    start = time.process_time()
    return solve(*data, **options), time.process_time() - start


def _of_frames(sample: Callable[[int], Any], q_max: float, seed: int, effort: str) -> Outcome:
    positions, box = sample(seed)
    bound, seconds = _timed(trajectory_bound, positions, box=box, seed=seed, effort=effort)
    some = positions[:: math.ceil(positions[..., 0].size / 500_000)]
    formula = trajectory_entropy(some, box=box, q_max=q_max)
    green = trajectory_entropy(some, box=box, method="green")
    return Outcome(
        bound, seconds, formula.excess_entropy + (formula.tail or 0), green.excess_entropy
    )


def _of_table(source: Any, density: float, dim: int, seed: int, effort: str) -> Outcome:
    bound, seconds = _timed(table_bound, source, density, dim=dim, seed=seed, effort=effort)
    closed = table_entropy(source, density, dim=dim)
    if closed.method == "green":
        return Outcome(bound, seconds, None, closed.excess_entropy)
    return Outcome(bound, seconds, closed.excess_entropy, None)


def _simulated(fluid: simple_fluids.SimpleFluid, seed: int) -> Any:
    positions, edge = fluid.frames(400_000, sweeps_apart=10)
    return positions, [edge] * fluid.dim


def _partitioned(n: int, seed: int) -> Any:
    cells = np.arange(n) + np.random.default_rng(seed).random((4_000_000 // n, n))
    return cells[..., None], [n]


def _sampled_cases() -> list[Case]:
    def case(
        name: str,
        known: float,
        sample: Any,
        q_max: float,
        tolerance: float = 0.01,
        error: float = 0,
    ) -> Case:
        return Case(name, known, tolerance, partial(_of_frames, sample, q_max), error=error)

    rods = [
        case(
            f"hard rods, packing {packing}, N = 100",
            fluids.hard_rod_entropy(100, packing),
            partial(fluids.hard_rods, 100, packing, 20_000),
            q_max=100,
        )
        for packing in (0.2, 0.5, 0.8)
    ]
    hard = [
        case(
            f"hard {name}, packing {packing}, N = {n}",
            truth.in_box,
            partial(fluids.fluid, n, dim, 2 * dim * packing / math.pi, None, frames),
            q_max=q_max,
            error=truth.error,
        )
        for name, dim, packing, n, frames, q_max in (
            ("disks", 2, 0.5, 196, 3000, 60),
            ("spheres", 3, 0.3, 256, 2000, 30),
            ("spheres", 3, 0.3, 1000, 300, 30),
        )
        for truth in [simple_fluids.hard_core_truth(packing, dim, n)]
    ]
    fluid, truth = simple_fluids.FLUIDS["lj_warm"], simple_fluids.truth("lj_warm")
    lennard_jones = case(
        f"{fluid.name}, N = 256",
        truth.in_box,
        partial(_simulated, fluid),
        q_max=30,
        error=truth.error,
    )
    # No pair potential makes this gas, so its bound cannot be tight.
    partitioned = [
        case(
            f"partitioned gas, N = {n}",
            -ideal_entropy(n, n),
            partial(_partitioned, n),
            q_max=20 * math.pi,
            tolerance=math.inf,
        )
        for n in (10, 100)
    ]
    return [*rods, *hard, lennard_jones, *partitioned]


def _table_cases() -> list[Case]:
    q = 0.05 * np.arange(1, 601)
    ginibre = partial(_of_table, (q, fluids.ginibre_structure_factor(q)), 1 / math.pi, 2)
    cases = [Case("Ginibre process, exact S(q)", fluids.ginibre_entropy(), 0.05, ginibre)]
    folder = os.environ.get("SQENTROPY_DATA")
    if not folder:
        print("argon is left out, as SQENTROPY_DATA is not set", file=sys.stderr)
        return cases
    for function, file in (("S(q)", "ar85K_yarnell.csv"), ("g(r)", "ar85K_yarnell_gr.csv")):
        run = partial(_of_table, Path(folder, file), ARGON_DENSITY, 3)
        cases.append(Case(f"argon at 85 K, measured {function}", ARGON, 0.05, run, measured=True))
    return cases


def _row(case: Case, outcome: Outcome) -> str:
    bound = outcome.bound
    cells = [
        case.name,
        f"{case.known:.4f}" + f" ± {case.error:.4f}" * (case.error >= 5e-5),
        f"{bound.excess_entropy:.4f} ± {bound.stderr:.4f}",
        f"{(bound.excess_entropy - case.known) / abs(case.known):+.1%}",
        *("" if value is None else f"{value:.3f}" for value in (outcome.formula, outcome.green)),
        f"{bound.mismatch:.3f}",
        f"{outcome.seconds:.0f}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--effort", choices=EFFORTS, default="full")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", metavar="WORD", help="run the rows that contain it")
    arguments = parser.parse_args()
    cases = [case for case in _sampled_cases() + _table_cases() if arguments.only in case.name]
    if not cases:
        parser.error(f"no row contains {arguments.only!r}")
    print("| system | known | bound | above by | closed formula | Green | mismatch | CPU (s) |")
    print("|---" * 8 + "|")
    notes, failed = [], False
    for case in cases:
        with threadpool_limits(1):
            outcome = case.run(arguments.seed, arguments.effort)
        print(_row(case, outcome), flush=True)
        notes += [f"{case.name}: {warning}" for warning in outcome.bound.warnings]
        if not case.passes(outcome.bound):
            failed = True
            notes.append(f"{case.name}: FAILED")
    print("", *notes, sep="\n")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
