"""The wall time of `sqentropy bound` on all cores, against version 0.1 from the git history.

    python -m benchmarks.bound_speed [--only argon|Lennard-Jones]

Argon needs SQENTROPY_DATA to name the folder of its tables. The exit status is 1 if a ratio is
below its target, which is for two idle cores.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.bound_fluids import fluid
from benchmarks.validate_bound import ARGON_DENSITY
from sqentropy.core.parallel import allowed_cores

_RELEASED = "6d3b7b1"
_TARGET = 2.5
_ROUNDS = 2
_ROOT = Path(__file__).parents[1]


def _timed(source: Path, words: list[str]) -> tuple[float, str]:
    """The seconds of the whole command, and its result."""
    command = [sys.executable, "-m", "sqentropy", "bound", *words, "--json"]
    environment = {**os.environ, "PYTHONPATH": str(source)}
    start = time.perf_counter()
    run = subprocess.run(command, env=environment, capture_output=True, check=True)
    seconds, result = time.perf_counter() - start, json.loads(run.stdout)
    return seconds, f"{result['excess_entropy']:.4f} ± {result['stderr']:.4f} in {seconds:.1f} s"


def _lennard_jones(folder: Path) -> list[str]:
    positions, box = fluid(343, 3, 0.75, 1.0, 2000, seed=0)
    np.save(folder / "frames.npy", positions)
    return [str(folder / "frames.npy"), "--box", str(box[0])]


def _argon(folder: Path) -> list[str]:
    table = Path(os.environ["SQENTROPY_DATA"], "ar85K_yarnell.csv")
    return [str(table), "--density", str(ARGON_DENSITY)]


def main() -> int:
    cases = {"Lennard-Jones": _lennard_jones}
    if os.environ.get("SQENTROPY_DATA"):
        cases["argon"] = _argon
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=cases)
    only, ratios = parser.parse_args().only, []
    print(f"{allowed_cores()} cores")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.check_output(["git", "archive", _RELEASED, "src"], cwd=_ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        sources = folder / "src", _ROOT / "src"
        for case in [only] if only else cases:
            words = cases[case](folder)
            for source in sources:
                _timed(source, [*words, "--effort", "quick"])  # compiles the kernels
            # They take turns, and each is given its least time, which discards disturbances.
            rounds = [[_timed(source, words) for source in sources] for _ in range(_ROUNDS)]
            (before, old), (now, new) = map(min, zip(*rounds, strict=True))
            ratios.append(before / now)
            print(f"{case}: {before / now:.2f}x, {new}, against {old}", flush=True)
    return int(min(ratios) < _TARGET)


if __name__ == "__main__":
    sys.exit(main())
