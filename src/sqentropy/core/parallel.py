"""Running independent tasks on the cores that this process may use."""

import os
import re
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import joblib

Task = TypeVar("Task")
Result = TypeVar("Result")

# A scheduler may state a job's cores without confining the job to them.
_ALLOWANCES = (
    "OMP_NUM_THREADS",  # users, Snakemake and HTCondor
    *("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "SLURM_JOB_CPUS_PER_NODE"),
    *("NCPUS", "PBS_NCPUS", "PBS_NP", "PBS_NUM_PPN"),  # PBS and Torque
    "NSLOTS",  # Grid Engine
    *("LSB_DJOB_NUMPROC", "LSB_MAX_NUM_PROCESSORS"),  # LSF
)
_FIRST_COUNT = re.compile(r"\s*0*([1-9][0-9]{0,8})\s*(?:[,(]|$)")  # of 4, 4,2 or 4(x2),3


def allowed_cores() -> int:
    """The least of the process's affinity, its container's quota and its job's allowance."""
    stated = (_FIRST_COUNT.match(os.environ.get(name, "")) for name in _ALLOWANCES)
    return min([int(joblib.cpu_count()), *(int(count[1]) for count in stated if count)])


def in_parallel(work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
    """The results in order. Threads suffice, as the kernels release the interpreter's lock."""
    pool = ThreadPoolExecutor(allowed_cores())
    try:
        return list(pool.map(work, tasks))
    finally:
        pool.shutdown(cancel_futures=True)
