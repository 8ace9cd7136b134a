"""Set `bound --by-type` beside the true entropies of mixtures.

    python -m benchmarks.validate_mixtures [--effort quick|full|long] [--only WORD]

The exit status is 1 if a bound is below the truth by over three of their combined errors, or above
it by over 1% and those errors. `--effort quick` is not expected to come so close.
"""

import argparse
import math
import sys
from functools import partial

from benchmarks.liquids.catalog import LIQUIDS, frames_file
from sqentropy import EntropyBound, trajectory_bound
from sqentropy.estimators.maxent.effort import EFFORTS

_ERRORS_ALLOWED = 3
_SLACK = 0.01
_CASES = (
    "spheres_thin",
    "spheres_dense",
    "spheres_many",
    "spheres_four",
    "spheres_equal",
    "kob_andersen",
)
_ALSO_POOLED = ("spheres_dense", "spheres_equal")


def _shown(bound: EntropyBound) -> str:
    return f"{bound.excess_entropy:.4f} ± {bound.stderr:.4f}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--effort", choices=EFFORTS, default="full")
    parser.add_argument("--only", default="", metavar="WORD", help="run the rows that contain it")
    arguments = parser.parse_args()
    print("| system | true | `--by-type` | above by | types ignored |\n" + "|---" * 5 + "|")
    notes, failed = [], False
    for name in _CASES:
        liquid = LIQUIDS[name]
        if arguments.only not in liquid.description:
            continue
        solve = partial(trajectory_bound, frames_file(name), effort=arguments.effort)
        typed = solve(by_type=True)
        pooled = _shown(solve()) if name in _ALSO_POOLED else ""
        surplus = (typed.excess_entropy - liquid.entropy) / abs(liquid.entropy)
        noise = _ERRORS_ALLOWED * math.hypot(typed.stderr, liquid.error) / abs(liquid.entropy)
        truth = f"{liquid.entropy:.3f} ± {liquid.error:.3f}"
        cells = liquid.description, truth, _shown(typed), f"{surplus:+.1%}", pooled
        print("|", " | ".join(cells), "|", flush=True)
        notes += [f"{liquid.description}: {warning}" for warning in typed.warnings]
        failed |= not -noise <= surplus <= _SLACK + noise
    print("", *notes, sep="\n")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
