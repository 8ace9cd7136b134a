"""The wall time of `sqentropy bound` on all cores, against version 0.1 from the git history.

    python -m benchmarks.bound_speed

Argon needs SQENTROPY_DATA to name the folder of its tables. The exit status is 1 if a ratio is
below its target, which is for two idle cores.
"""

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
_ROOT = Path(__file__).parents[1]


def _timed(source: Path, words: list[str]) -> tuple[float, str]:
    """The seconds of the whole command, once its kernels are compiled, and its result."""
    command = [sys.executable, "-m", "sqentropy", "bound", *words, "--json"]
    environment = {**os.environ, "PYTHONPATH": str(source)}
    subprocess.run([*command, "--effort", "quick"], env=environment, capture_output=True)
    start = time.perf_counter()
    result = json.loads(subprocess.check_output(command, env=environment))
    seconds = time.perf_counter() - start
    return seconds, f"{result['excess_entropy']:.4f} ± {result['stderr']:.4f} in {seconds:.1f} s"


def _cases(folder: Path) -> dict[str, list[str]]:
    positions, box = fluid(343, 3, 0.75, 1.0, 2000, seed=0)
    np.save(folder / "frames.npy", positions)
    cases = {"Lennard-Jones": [str(folder / "frames.npy"), "--box", str(box[0])]}
    if data := os.environ.get("SQENTROPY_DATA"):
        cases["argon"] = [str(Path(data, "ar85K_yarnell.csv")), "--density", str(ARGON_DENSITY)]
    return cases


def main() -> int:
    print(f"{allowed_cores()} cores")
    ratios = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.check_output(["git", "archive", _RELEASED, "src"], cwd=_ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        for case, words in _cases(folder).items():
            (before, old), (now, new) = (_timed(root / "src", words) for root in (folder, _ROOT))
            ratios.append(before / now)
            print(f"{case}: {before / now:.2f}x, {new}, against {old}", flush=True)
    return int(min(ratios) < _TARGET)


if __name__ == "__main__":
    sys.exit(main())
