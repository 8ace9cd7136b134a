"""The cost of reading an XTC file, and the time and peak memory of `sqentropy trajectory`."""

import json
import subprocess
import sys
import tempfile
from collections import deque
from pathlib import Path

import numpy as np

from benchmarks.timing import Ratio, best_in_turns
from sqentropy import read_frames

_DENSITY = 0.8  # a liquid's, in particles per cubic diameter

# The peak comes from /proc where there is one: on Linux, ru_maxrss starts at the parent's.
_MEASURED_RUN = """
import json, pathlib, re, resource, sys, time
from sqentropy.cli.main import main
code = main(sys.argv[1:])
status = pathlib.Path("/proc/self/status")
if status.exists():
    peak = 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1])
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([time.process_time(), peak]))
sys.exit(code)
"""


def measure_command(path: Path, *options: str) -> tuple[float, float]:
    """CPU seconds and peak megabytes, start-up and reading included."""
    command = [sys.executable, "-c", _MEASURED_RUN, "trajectory", str(path), "--json", *options]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    seconds, peak = json.loads(output.splitlines()[-1])
    return seconds, peak / 1e6


def _write_dump(path: Path, frames: int, n: int) -> Path:
    """An ideal gas: the cost does not depend on the structure."""
    generator, length = np.random.default_rng(0), (n / _DENSITY) ** (1 / 3)
    with path.open("w") as file:
        for step in range(frames):
            file.write(f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{n}\n")
            file.write("ITEM: BOX BOUNDS pp pp pp\n" + f"0 {length}\n" * 3 + "ITEM: ATOMS x y z\n")
            np.savetxt(file, generator.uniform(0, length, (n, 3)), fmt="%.6f")
    return path


def _write_xtc(path: Path, frames: int, n: int) -> Path:
    from MDAnalysis.lib.formats.libmdaxdr import XTCFile

    generator, length = np.random.default_rng(0), (n / 100) ** (1 / 3)  # as in water
    with XTCFile(str(path), "w") as file:
        for step in range(frames):  # the box breathes, as at constant pressure
            box = np.eye(3) * length * generator.normal(1, 0.002)
            file.write(generator.random((n, 3)) @ box, box, step, step, 1000)
    return path


def ratios(quick: bool) -> list[Ratio]:
    """Reading may cost 1.5 times what the library takes, which is a speed-up of 0.67."""
    import MDAnalysis

    found = []
    with tempfile.TemporaryDirectory() as folder:
        for n in (1500, 30_000):
            frames = (3_000_000 if quick else 15_000_000) // n
            path = _write_xtc(Path(folder) / f"{n}.xtc", frames, n)

            def library(path: Path = path) -> None:
                with MDAnalysis.coordinates.XTC.XTCReader(str(path)) as reader:
                    deque((step.positions for step in reader), 0)

            seconds = best_in_turns([library, lambda path=path: deque(read_frames(path), 0)], 3)
            work = f"reading an XTC file of {frames:,} frames of {n:,} atoms"
            found.append(Ratio(work, "MDAnalysis alone", *seconds, round(1 / 1.5, 2), 1))
    return found


def report(quick: bool) -> list[str]:
    """Lines on one large frame, and on memory against the number of frames."""
    n, counts = (10_000, (100, 1000)) if quick else (100_000, (100, 1000, 10_000))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "frames.dump"
        measure_command(_write_dump(path, 1, 100), "--q-max", "10")  # fills Numba's cache
        seconds, peak = measure_command(_write_dump(path, 1, n), "--q-max", "20")
        lines = [
            f"trajectory, one 3D frame of {n:,} particles, q_max = 20: {seconds:.1f} s and "
            f"{peak:,.0f} MB (at 100,000 it must stay under 60 s and 4,000 MB)"
        ]
        for frames in counts:
            seconds, peak = measure_command(_write_dump(path, frames, 100), "--q-max", "10")
            lines.append(
                f"trajectory, {frames:,} frames of N = 100: {seconds:.1f} s and {peak:,.0f} MB"
            )
    return lines


if __name__ == "__main__":
    print("\n".join(report(quick="--quick" in sys.argv)))
