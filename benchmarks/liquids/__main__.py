"""The command line, which the package's docstring explains."""

import argparse
import json
import math
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks import liquids
from benchmarks.liquids.catalog import FOLDER, LIQUIDS, TRUTHS, frames_file
from benchmarks.liquids.health import health
from benchmarks.liquids.integration import integrate

_ERRORS_ALLOWED = 3


def _row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def _heading(*cells: str) -> None:
    _row(*cells)
    print("|---" * len(cells) + "|")


def _list(arguments: argparse.Namespace) -> int:
    _heading("name", "liquid", "N", "true h")
    for name in arguments.names:
        liquid = LIQUIDS[name]
        truth = "" if math.isnan(liquid.entropy) else f"{liquid.entropy:.3f} ± {liquid.error:.3f}"
        _row(name, liquid.description, liquid.model.n, truth)
    return 0


def _frames(arguments: argparse.Namespace) -> int:
    _heading("file", "highest S(q)", "memory between frames", "largest hole, in spacings")
    for name in arguments.names:
        path = frames_file(name, arguments.seed, arguments.folder)
        signs = health(LIQUIDS[name].model, np.load(path)["positions"].astype(float))
        _row(path, *(f"{sign:.2f}" for sign in signs))
    return 0


def _truth(arguments: argparse.Namespace) -> int:
    _heading("name", "h", "error", "cooling", "heating", "quadrature", "U", "seconds", "recorded")
    recorded, failed = json.loads(TRUTHS.read_text()), False
    for name in arguments.names:
        liquid, start = LIQUIDS[name], time.process_time()
        found = integrate(liquid.model, liquid.sweeps * arguments.effort, arguments.seed)
        values = {field: round(value, 4) for field, value in found._asdict().items()}
        seconds, old = round(time.process_time() - start), recorded.get(name, values)
        _row(name, *values.values(), seconds, old["entropy"])
        allowed = _ERRORS_ALLOWED * math.hypot(found.error, old["error"])
        failed |= abs(found.entropy - old["entropy"]) > allowed
        if arguments.record:
            recorded[name] = values | {"seed": arguments.seed, "effort": arguments.effort}
            TRUTHS.write_text(json.dumps(recorded, indent=2) + "\n")
    return int(failed)


def main() -> int:
    actions = {"list": _list, "frames": _frames, "truth": _truth}
    parser = argparse.ArgumentParser(
        "python -m benchmarks.liquids",
        description=liquids.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("action", choices=actions)
    parser.add_argument("names", nargs="*", metavar="NAME", default=list(LIQUIDS), help="or all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--effort", type=float, default=1, help="scales the integration's sweeps")
    parser.add_argument("--record", action="store_true", help="keep the results in truths.json")
    parser.add_argument("--folder", type=Path, default=FOLDER, help="where frames are kept")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in LIQUIDS]:
        parser.error(f"there is no liquid {unknown[0]!r}; choose from {', '.join(LIQUIDS)}")
    return actions[arguments.action](arguments)


if __name__ == "__main__":
    sys.exit(main())
