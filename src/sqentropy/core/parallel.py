"""Running independent tasks on the cores that this process may use."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import joblib

Task = TypeVar("Task")
Result = TypeVar("Result")

# Set by users and Snakemake, and by Slurm, PBS, Grid Engine and LSF, which may not confine a job.
_ALLOWANCES = ("OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK", "NCPUS", "NSLOTS", "LSB_DJOB_NUMPROC")


def allowed_cores() -> int:
    """The least of the process's affinity, its container's quota and its job's allowance."""
    stated = (os.environ.get(name, "").partition(",")[0].strip() for name in _ALLOWANCES)
    allowances = [int(text) for text in stated if text.isdecimal() and int(text) > 0]
    return min([int(joblib.cpu_count()), *allowances])


def in_parallel(work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
    """The results in order. Threads suffice, as the kernels release the interpreter's lock."""
    pool = ThreadPoolExecutor(allowed_cores())
    try:
        return list(pool.map(work, tasks))
    finally:
        pool.shutdown(cancel_futures=True)
