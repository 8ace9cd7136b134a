"""Set `maxent` and `rhnc` beside the true entropies of liquids of every kind.

    python -m benchmarks.validate_maxent [--effort E] [--seed S] [--only WORD] [--frames FOLDER]

The public files need SQENTROPY_DATA to name their folder. The other frames are made once, and kept.
The exit status is 1 if a row misses its tolerance by more than the truth's error, lies over three
combined errors from the truth, or has a warning.
"""

import argparse
import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import simple_fluids
from benchmarks.liquids.catalog import FOLDER, LIQUIDS, frames_file
from sqentropy import InputError, trajectory_entropy
from sqentropy.estimators.maxent.effort import EFFORTS

PAIRS, MOLECULES, NETWORKS = 0.01, 0.015, 0.02
_SIMULATED = {
    "spheres_1_2": PAIRS,
    "kob_andersen": PAIRS,
    "NaCl": PAIRS,
    "CaF2": PAIRS,
    "SiO2": NETWORKS,
    "flat_network": NETWORKS,
    "Si_64": 0.05,
    "N2": MOLECULES,
    "CO2": MOLECULES,
    "benzene": MOLECULES,
    "brine": MOLECULES,
}
# From free energies: by switching to a reference fluid, and for water from Wang et al. (2009).
_PUBLIC = {
    "Cu_1400K.npz": ("copper (embedded atoms), 1400 K", -3.642, 0.015, PAIRS),
    "CuZr_1500K.npz": ("CuZr (embedded atoms), 1500 K", -3.74, 0.05, PAIRS),
    "Si_2000K.npz": ("silicon (Stillinger-Weber), 2000 K", -3.43, 0.03, NETWORKS),
    "water_nvt.xtc": ("water (SPC/E), 1.024 g/cm³", -7.86, 0.06, MOLECULES),
}
# The liquids whose results led to a change of the method or of its constants.
_DEVELOPED = {*_PUBLIC, "kob_andersen", "NaCl", "SiO2", "Si_64", "brine"}
_DEVELOPED |= {f"simple {key}" for key in ("lj_vapour", "lj_warm", "metal", "flat_lj_hot")}


@dataclass(frozen=True)
class Case:
    key: str
    name: str
    entropy: float
    error: float
    tolerance: float
    frames: Callable[[], Path]
    options: dict[str, Any] = field(default_factory=dict)


def cases(folder: Path) -> Iterator[Case]:
    if public := os.environ.get("SQENTROPY_DATA"):
        for file, row in _PUBLIC.items():
            path = Path(public, file)
            options = {"topology": path.with_suffix(".tpr")} if path.suffix == ".xtc" else {}
            yield Case(file, *row, partial(Path, path), options)
    for key, tolerance in _SIMULATED.items():
        liquid, frames = LIQUIDS[key], partial(frames_file, key, folder=folder)
        yield Case(key, liquid.description, liquid.entropy, liquid.error, tolerance, frames)
    for key, fluid in simple_fluids.FLUIDS.items():
        _, entropy, error = simple_fluids.truth(key)
        frames = partial(simple_fluids.stored_frames, key, folder / "simple")
        yield Case(f"simple {key}", fluid.name, entropy, error, PAIRS, frames)


def _rhnc(path: Path, options: dict[str, Any]) -> str:
    """On the centres of molecules, if there are any, and with the types ignored."""
    has_molecules = bool(options) or "molecules" in np.load(path)
    try:
        result = trajectory_entropy(path, method="rhnc", centres=has_molecules, **options)
    except InputError:
        return "refused"
    return f"{result.excess_entropy:.2f}" + " (warned)" * bool(result.warnings)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--effort", choices=EFFORTS, default="full")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", metavar="WORD", help="run the keys that contain it")
    parser.add_argument("--frames", type=Path, default=FOLDER, help="where frames are kept")
    arguments = parser.parse_args()
    print("| liquid | true | `rhnc` | `maxent` | off by | model | CPU (s) |\n" + "|---" * 7 + "|")
    failures, distances = [], []
    for case in (case for case in cases(arguments.frames) if arguments.only in case.key):
        path, start = case.frames(), time.process_time()
        options = {"effort": arguments.effort, "seed": arguments.seed, **case.options}
        result = trajectory_entropy(path, method="maxent", **options)
        seconds, miss = time.process_time() - start, result.excess_entropy - case.entropy
        cells = [
            case.name + " *" * (case.key in _DEVELOPED),
            f"{case.entropy:.3f} ± {case.error:.3f}",
            _rhnc(path, case.options),
            f"{result.excess_entropy:.3f} ± {result.error:.3f}",
            f"{miss / abs(case.entropy):+.1%}",
            result.model,
            f"{seconds:.0f}",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
        distances.append(abs(miss) / math.hypot(result.error, case.error))
        if abs(miss) > case.tolerance * abs(case.entropy) + case.error or distances[-1] > 3:
            failures.append(f"{case.name}: too far from the truth")
        failures += [f"{case.name}: {warning}" for warning in result.warnings]
    covered = sum(distance < 2 for distance in distances)
    print(f"\n{covered} of {len(distances)} lie within two combined errors.", *failures, sep="\n")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())
