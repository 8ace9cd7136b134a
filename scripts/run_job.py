"""Run a job script as the rules do: run_job.py PACKAGE THREADS LOG SCRIPT [OPTIONS].

The job sees the sqentropy package in the folder PACKAGE, and nothing else from outside its own
environment. Its output goes to LOG, whose last line records its cost and its versions. A failure
also goes to standard error, where Snakemake shows it even if the disk is full.
"""

import contextlib
import gc
import importlib.util
import json
import os
import platform
import re
import resource
import runpy
import sys
import traceback
from pathlib import Path
from typing import Any

THREAD_SETTINGS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")
RECORDED_PACKAGES = "PIL finufft llvmlite matplotlib numba numpy pandas pyarrow scipy"
BAD_INPUT = 2


def load_package(folder: str) -> None:
    # Adding its parent to sys.path would expose all of the host's site-packages.
    spec = importlib.util.spec_from_file_location("sqentropy", Path(folder, "__init__.py"))
    assert spec and spec.loader
    sys.modules["sqentropy"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["sqentropy"])


def peak_memory_mb() -> int:
    """Of this program alone. On Linux, `ru_maxrss` starts from the size of the parent."""
    with contextlib.suppress(OSError):
        if peak := re.search(rb"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_bytes()):
            return int(peak[1]) >> 10
    used = resource.getrusage(resource.RUSAGE_SELF)
    return used.ru_maxrss >> (20 if sys.platform == "darwin" else 10)


def usage() -> dict[str, Any]:
    used = resource.getrusage(resource.RUSAGE_SELF)
    loaded = [name for name in RECORDED_PACKAGES.split() if name in sys.modules]
    return {
        "cpu_seconds": round(used.ru_utime + used.ru_stime, 2),
        "peak_memory_mb": peak_memory_mb(),
        "versions": {
            "python": platform.python_version(),
            **{name: sys.modules[name].__version__ for name in loaded},
        },
    }


def run(script: str, options: list[str]) -> None:
    sys.argv = [script, *options]
    try:
        runpy.run_path(script, run_name="__main__")
    except SystemExit as stop:
        if stop.code:
            raise RuntimeError(f"{script} exited with {stop.code}") from None
    print(json.dumps(usage()), flush=True)


def main(package: str, threads: str, log: str, script: str, *options: str) -> int:
    for library in THREAD_SETTINGS:
        os.environ[f"{library}_NUM_THREADS"] = threads
    os.environ["VECLIB_MAXIMUM_THREADS"] = threads
    gc.set_threshold(100_000)  # most of a short job is imports, which leave no garbage
    load_package(package)
    from sqentropy.core.errors import InputError
    from sqentropy.core.memory import lack_of_memory

    console = os.dup(2)
    try:
        with Path(log).open("w") as file:
            os.dup2(file.fileno(), 1)
            os.dup2(file.fileno(), 2)
        run(script, list(options))
        return 0
    except Exception as error:
        if (lack := lack_of_memory(error)) or isinstance(error, InputError | OSError):
            message, status = f"error: {lack or error}\n", BAD_INPUT
        else:
            message, status = traceback.format_exc(), 1
    for descriptor in (console, 2):
        with contextlib.suppress(OSError):
            os.write(descriptor, message.encode(errors="backslashreplace"))
    return status


if __name__ == "__main__":
    os._exit(main(*sys.argv[1:]))  # unloading Numba takes a tenth of a short job
