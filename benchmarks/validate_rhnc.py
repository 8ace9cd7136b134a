"""Set `--method rhnc` beside known entropies, the closed formula and Green's.

    python -m benchmarks.validate_rhnc [--frames FOLDER] [--only WORD]

The measured rows need SQENTROPY_DATA. The exit status is 1 if any row misses its tolerance, or if
a simulated one lies beyond its errors or has an unexpected warning. No warning excuses a miss.
"""

import math
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.calibrate_error import parser_for_fluids
from benchmarks.fluid_tables import measured
from benchmarks.simple_fluids import FLUIDS, stored_frames, truth
from sqentropy import trajectory_entropy

# These are the ranges that the manual states.
_TOLERANCE = {"developed": 0.01, "calibrated": 0.02, "unseen": 0.03, "measured": 0.08}
_MOST_ERRORS = 3  # of 32 rows, one or two should lie beyond two errors
# The fluids that are not simple, and the warning that must say so.
_WARNINGS = {
    "gauss_8": ("no_core",),
    "shoulder": ("directional_bonds",),
    "metal": ("unlike_hard_cores",),
    "softened": ("unlike_hard_cores",),
}


def _row(role: str, name: str, known: str, result: Any, miss: float, *others: str) -> None:
    value = f"{result.excess_entropy:.3f} ± {result.error:.3f}"
    cells = [name, role, known, value, f"{miss:+.1%}", *others, " ".join(result.warning_codes)]
    print(f"| {' | '.join(cells)} |", flush=True)


def _failures(folder: Path, only: str) -> Iterator[str]:
    for name, table, known in measured():
        if only in name:
            result, closed = table.entropy(method="rhnc"), table.entropy().excess_entropy
            miss, others = 1 - result.excess_entropy / known, [f"{1 - closed / known:+.0%}", ""]
            _row(
                "measured",
                name,
                f"{known:.3f}",
                result,
                miss,
                *others[:: -1 if table.kind == "gr" else 1],
            )
            if abs(miss) > _TOLERANCE["measured"]:
                yield f"{name}: misses its tolerance"
    for key, fluid in FLUIDS.items():
        if only not in key:
            continue
        path, (known, _, error) = stored_frames(key, folder), truth(key)
        result = trajectory_entropy(path, method="rhnc")
        formula, green = (
            trajectory_entropy(path, q_max=30),
            trajectory_entropy(path, method="green"),
        )
        values = (formula.excess_entropy + formula.tail, green.excess_entropy)
        miss, others = 1 - result.excess_entropy / known, [f"{1 - h / known:+.0%}" for h in values]
        _row(fluid.role, fluid.name, f"{known:.3f} ± {error:.3f}", result, miss, *others)
        if abs(miss) > _TOLERANCE[fluid.role]:
            yield f"{fluid.name}: misses its tolerance"
        if abs(miss * known) > _MOST_ERRORS * math.hypot(result.error, error):
            yield f"{fluid.name}: lies beyond its errors"
        if result.warning_codes != _WARNINGS.get(key, ()):
            yield f"{fluid.name}: its warnings are {result.warnings}"


def main(scratch: str) -> int:
    arguments = parser_for_fluids(__doc__, scratch).parse_args()
    print("| system | role | true | `rhnc` | off by | closed formula | Green | warnings |")
    print("|---" * 8 + "|")
    failures = list(_failures(arguments.frames, arguments.only))
    print("", *(f"FAILED {failure}" for failure in failures), sep="\n")
    return int(bool(failures))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(folder))
