"""`python -m benchmarks [--quick] [NAMES]`: speed ratios, side by side on one core.

A benchmark is a module here with `ratios(quick) -> list[Ratio]`, `report(quick) -> list[str]`
or both. The exit status is 1 if a ratio is below what it must reach.
"""

import argparse
import os
import platform
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.timing import Ratio

NAMES = ("models", "structure", "copula", "trajectory", "frames", "scaling")

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def _machine() -> str:
    import numba

    from sqentropy.core.simd.vector import LANES

    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return (
        f"{next(models, platform.machine())}, {LANES} lanes, one core; "
        f"Python {platform.python_version()}, Numba {numba.__version__}"
    )


def _duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("us", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def _describe(ratio: Ratio) -> str:
    verdict = "aim met" if ratio.speedup >= ratio.aim else "met" if ratio.met else "MISSED"
    return (
        f"{ratio.work}\n  {ratio.speedup:5.1f}x  {_duration(ratio.our_seconds)} against "
        f"{_duration(ratio.baseline_seconds)} for {ratio.baseline}; "
        f"must reach {ratio.must_reach:g}x, aim {ratio.aim:g}x: {verdict}"
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", allow_abbrev=False)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(NAMES)}")
    parser.add_argument("--quick", action="store_true", help="smaller runs, for rough figures")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in NAMES]:
        parser.error(f"no benchmark is named {unknown[0]!r}: choose from {', '.join(NAMES)}")
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))  # before NumPy and Numba load
    print(_machine())
    all_met = True
    for name in arguments.names or NAMES:
        print(f"\n== {name}", flush=True)
        module = import_module(f"benchmarks.{name}")
        if hasattr(module, "ratios"):
            for ratio in module.ratios(arguments.quick):
                print(_describe(ratio), flush=True)
                all_met &= ratio.met
        if hasattr(module, "report"):
            print(*module.report(arguments.quick), sep="\n", flush=True)
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
