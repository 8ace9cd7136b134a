"""Set `--method rhnc` beside known entropies, the closed formula and Green's.

    python -m benchmarks.validate_rhnc [--bound] [--only WORD]

Argon's rows need SQENTROPY_DATA to name the folder of its tables. The exit status is 1 if a row
misses its tolerance and has no warning.
"""

import argparse
import math
import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.bound_fluids import carnahan_starling_entropy, henderson_disk_entropy
from benchmarks.pair_fluids import Fluid, Potential
from benchmarks.validate_bound import ARGON, ARGON_DENSITY
from sqentropy import table_bound, table_entropy, trajectory_bound, trajectory_entropy

# Temperature, density and entropy, from the equation of state of Thol et al. (2016).
_LENNARD_JONES = [
    (0.75, 0.85, -3.597),
    (0.9, 0.8, -3.055),
    (5, 1.1, -2.982),
    (1.35, 0.5, -1.368),
    (2, 0.3, -0.667),
]
# Each is at density 1, and is shifted to 0 at r = 3.
_INTEGRATED: dict[str, Potential] = {
    "inverse power, u = 4/r⁶": lambda r: 4 / r**6,
    "Yukawa, u = 200 exp(-4r)/r": lambda r: 200 * np.exp(-4 * r) / r,
    "Gaussian core, u = 30 exp(-3r²)": lambda r: 30 * np.exp(-3 * r**2),
    "Gaussian core, u = 8 exp(-1.5r²)": lambda r: 8 * np.exp(-1.5 * r**2),
}

Row = tuple[float, Any, dict[str, Any]]  # the known entropy, the data, and the options to read them


def _sampled(fluid: Fluid, known: float, relaxing: int = 1500) -> Row:
    fluid.relax(relaxing)
    return known, fluid.frames(100_000 // fluid.n), {"box": fluid.length}


def _spheres(packing: float) -> Row:
    # With this cutoff the core ends at the edge of a bin of the sampler's table.
    fluid = Fluid(lambda r: np.where(r < 1, np.inf, 0), 6 * packing / math.pi, 0, cutoff=2)
    return _sampled(fluid, carnahan_starling_entropy(packing), 10_000 if packing > 0.4 else 1000)


def _lennard_jones(temperature: float, density: float, known: float, cells: int) -> Row:
    fluid = Fluid(lambda r: 4 * (r**-12 - r**-6) / temperature, density, 0, cells)
    fluid.relax(500, coupling=0.05)
    return _sampled(fluid, known)


def _integrated(potential: Potential) -> Row:
    fluid = Fluid(lambda r: potential(r) - potential(np.array(3.0)), 1, 0, cutoff=3)
    return _sampled(fluid, fluid.entropy(sweeps=1000), 100)


def _disks(packing: float) -> Row:
    density = 4 * packing / math.pi
    fluid = Fluid(lambda r: np.where(r < 1, np.inf, 0), density, 0, 11, cutoff=2, dim=2)
    return _sampled(fluid, henderson_disk_entropy(packing))


def _flat_lennard_jones(temperature: float, density: float) -> Row:
    fluid = Fluid(lambda r: 4 * (r**-12 - r**-6) / temperature, density, 0, 11, cutoff=4, dim=2)
    return _sampled(fluid, fluid.entropy(sweeps=1000, power=6), 100)


def _cases() -> Iterator[tuple[str, float, Callable[[], Row]]]:
    if folder := os.environ.get("SQENTROPY_DATA"):
        for function, file in (("S(q)", "ar85K_yarnell.csv"), ("g(r)", "ar85K_yarnell_gr.csv")):
            row = ARGON, Path(folder, file), {"density": ARGON_DENSITY}
            yield f"argon at 85 K, measured {function}", 0.01, lambda row=row: row
    for packing in (0.1, 0.3, 0.48):
        yield f"hard spheres, packing {packing}", 0.015, partial(_spheres, packing)
    for state in _LENNARD_JONES:
        name = f"Lennard-Jones, T = {state[0]}, density {state[1]}"
        yield name, 0.015, partial(_lennard_jones, *state, 4)
    small = partial(_lennard_jones, *_LENNARD_JONES[1], 3)
    yield "Lennard-Jones, T = 0.9, density 0.8, N = 108", 0.015, small
    for name, potential in _INTEGRATED.items():
        yield name, 0.03, partial(_integrated, potential)
    for packing in (0.2, 0.5, 0.65):
        yield f"2D hard disks, packing {packing}", 0.02, partial(_disks, packing)
    for flat in ((0.7, 0.75), (1, 0.5), (2, 0.85)):
        name = f"2D Lennard-Jones, T = {flat[0]}, density {flat[1]}"
        yield name, 0.02, partial(_flat_lennard_jones, *flat)


def _closed(data: Any, options: dict[str, Any]) -> list[str]:
    if "density" in options:
        result = table_entropy(data, **options)
        value = f"{result.excess_entropy:.3f}"
        return ["", value] if result.method == "green" else [value, ""]
    formula = trajectory_entropy(data, q_max=30, **options)
    green = trajectory_entropy(data, method="green", **options)
    return [f"{formula.excess_entropy + (formula.tail or 0):.3f}", f"{green.excess_entropy:.3f}"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--bound", action="store_true", help="add the bound: minutes for each row")
    parser.add_argument("--only", default="", metavar="WORD", help="run the rows that contain it")
    arguments = parser.parse_args()
    head = ["system", "true", "closed formula", "Green", "`rhnc`", "off by"]
    head += ["`bound`"] * arguments.bound
    print(f"| {' | '.join(head)} |\n{'|---' * len(head)}|")
    notes, failed = [], False
    for name, tolerance, make in _cases():
        if arguments.only not in name:
            continue
        known, data, options = make()
        is_table = "density" in options
        result = (table_entropy if is_table else trajectory_entropy)(data, method="rhnc", **options)
        miss = (result.excess_entropy - known) / abs(known)
        error = "" if result.stderr is None else f" ± {result.stderr:.3f}"
        cells = [name, f"{known:.3f}", *_closed(data, options)]
        cells += [f"{result.excess_entropy:.3f}{error}", f"{miss:+.1%}"]
        if arguments.bound:
            bound = (table_bound if is_table else trajectory_bound)(data, **options)
            cells.append(f"{bound.excess_entropy:.3f}")
        print(f"| {' | '.join(cells)} |", flush=True)
        notes += [f"{name}: {warning}" for warning in result.warnings]
        if abs(miss) > tolerance and not result.warnings:
            failed = True
            notes.append(f"{name}: FAILED")
    print("", *notes, sep="\n")
    return int(failed)


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
