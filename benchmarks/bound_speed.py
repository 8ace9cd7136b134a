"""Wall times of `maxent` and `bound` on all cores, against version 0.2 from the git history.

    python -m benchmarks.bound_speed [--rounds R]

The unit is that version's `bound CuZr_1500K.npz --by-type`. SQENTROPY_DATA must name the folder of
the public files. The exit status is 1 if a time is over its limit, which is for two idle cores.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from sqentropy.core.parallel import allowed_cores

_RELEASED = "08acc9f"
_ROOT = Path(__file__).parents[1]
_UNIT = "bound CuZr_1500K.npz --by-type"
# Each command, and the most units that it may take.
_LIMITS = {
    "trajectory CuZr_1500K.npz --method maxent": 0.25,
    "trajectory Si_2000K.npz --method maxent": 1,
    "trajectory water_nvt.xtc --topology water_nvt.tpr --method maxent": 1.5,
    f"{_UNIT} --effort quick": 0.25,
}


def _timed(source: Path, command: str) -> tuple[float, float]:
    """The seconds of the whole command, and its entropy."""
    words = [sys.executable, "-m", "sqentropy", *command.split(), "--json"]
    environment, folder = {**os.environ, "PYTHONPATH": str(source)}, os.environ["SQENTROPY_DATA"]
    start = time.perf_counter()
    run = subprocess.run(words, env=environment, cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - start, json.loads(run.stdout)["excess_entropy"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=2)
    rounds = parser.parse_args().rounds
    if not os.environ.get("SQENTROPY_DATA"):
        parser.error("set SQENTROPY_DATA to the folder of the public files")
    with tempfile.TemporaryDirectory() as name:
        archive = subprocess.check_output(["git", "archive", _RELEASED, "src"], cwd=_ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=name, check=True)
        runs = [(Path(name, "src"), _UNIT), *((_ROOT / "src", command) for command in _LIMITS)]
        for source, command in runs:
            _timed(source, f"{command} --effort quick")  # compiles the kernels
        # They take turns, and each is given its least time, which discards disturbances.
        turns = [[_timed(*run) for run in runs] for _ in range(rounds)]
    (unit, entropy), *found = map(min, zip(*turns, strict=True))
    print(f"{allowed_cores()} cores. The unit is {unit:.1f} s, and gave {entropy:.3f}.")
    met = True
    for (command, limit), (seconds, entropy) in zip(_LIMITS.items(), found, strict=True):
        print(f"{command}: {seconds / unit:.2f} of {limit:g}, {entropy:.3f} in {seconds:.1f} s")
        met &= seconds / unit <= limit
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
