"""How often the truth lies within two combined errors of the result, on spoilt tables.

    python -m benchmarks.calibrate_error [--frames FOLDER] [--only WORD] [--misses]
                                         [--method rhnc|maxent] [--share S]

The measured tables need SQENTROPY_DATA. The exit status is 1 if under 90% of the results with no
warning are covered, either where the error was calibrated or where it was not.
"""

import argparse
import math
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.fluid_tables import CALIBRATED, UNSEEN, Table, histogram, measured, structure_factor
from benchmarks.simple_fluids import FLUIDS, stored_frames, truth
from sqentropy import InputError

_COVERAGE = 0.9


def outcome(table: Table, known: float, method: str = "rhnc") -> tuple[str, str]:
    """Whether it is refused, warned of, covered or missed, and the figures behind it."""
    try:
        result = table.entropy(method=method)
    except InputError as error:
        return "refused", str(error)
    miss = result.excess_entropy - known
    figures = f"{miss / -known:+.1%} ± {result.error / -known:.1%} {' '.join(result.warning_codes)}"
    if result.warnings:
        return "warned", figures
    return "covered" if abs(miss) <= 2 * result.error else "missed", figures


def _tables(folder: Path, only: str) -> Iterator[tuple[str, str, Table, float]]:
    """Each with its source and name, and the true entropy."""
    for name, table, known in measured():
        if only in name:
            yield "measured", name, table, known
    for key, fluid in FLUIDS.items():
        if only in key:
            stored = np.load(stored_frames(key, folder))
            frames = stored["positions"], float(stored["box"][0])
            source = "unseen" if fluid.role == "unseen" else "simulated"
            yield source, f"{key} g(r)", histogram(*frames), truth(key).bulk
            if fluid.dim == 3:
                yield source, f"{key} S(q)", structure_factor(*frames), truth(key).bulk


def _coverage(counts: Counter[str]) -> float:
    silent = counts["covered"] + counts["missed"]
    return counts["covered"] / silent if silent else math.nan


def _print(title: str, rows: dict[str, Counter[str]]) -> None:
    print(f"\n| {title} | tables | refused | warned | of the rest, covered |\n{'|---' * 5}|")
    for name, counts in rows.items():
        cells = (name, counts.total(), counts["refused"], counts["warned"])
        print(f"| {' | '.join(map(str, cells))} | {_coverage(counts):.0%} |")


def parser_for_fluids(usage: str, scratch: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=usage.splitlines()[0])
    parser.add_argument("--frames", type=Path, default=scratch, metavar="FOLDER", help="keeps them")
    parser.add_argument("--only", default="", metavar="WORD", help="the fluids that contain it")
    return parser


def main(scratch: str) -> int:
    parser = parser_for_fluids(__doc__, scratch)
    parser.add_argument(
        "--misses", action="store_true", help="list them, the clean tables, and any share"
    )
    parser.add_argument("--method", choices=("rhnc", "maxent"), default="rhnc")
    parser.add_argument("--share", type=float, default=1, help="of the tables, drawn at random")
    arguments, draw = parser.parse_args(), np.random.default_rng(0)
    groups, kinds, halves = (defaultdict[str, Counter[str]](Counter) for _ in range(3))
    disturbances = {"none": (lambda table, *_: table, (0,)), **CALIBRATED, **UNSEEN}
    for source, name, table, known in _tables(arguments.frames, arguments.only):
        rng = np.random.default_rng(list(name.encode()))
        for kind, (spoil, sizes) in disturbances.items():
            for size in sizes:
                spoilt = spoil(table, size, rng)
                if draw.random() > arguments.share:
                    continue
                found, figures = outcome(spoilt, known, arguments.method)
                groups[f"{source}, {'unseen' if kind in UNSEEN else 'calibrated'}"][found] += 1
                kinds[f"{name[-4:]}, {kind}"][found] += 1
                halves["unseen" if kind in UNSEEN or source == "unseen" else "calibrated"][
                    found
                ] += 1
                if arguments.misses and (found == "missed" or not size or arguments.share < 1):
                    print(f"{name}, {kind} {size}: {found}, {figures}", flush=True)
    _print("function, disturbance", dict(sorted(kinds.items(), key=lambda row: row[0][:4])))
    _print("fluids, disturbances", groups)
    _print("all", halves)
    return int(any(_coverage(counts) < _COVERAGE for counts in halves.values()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(folder))
