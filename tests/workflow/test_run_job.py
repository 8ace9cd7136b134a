"""What scripts/run_job.py records of a job, and says when it fails."""

import json
import subprocess
import sys

import numpy as np
import pytest
from workflow.runs import CHECKOUT


def run_job(folder, program):
    script, log = folder / "job.py", folder / "job.log"
    script.write_text(program)
    start = [sys.executable, CHECKOUT / "scripts/run_job.py", CHECKOUT / "src/sqentropy", "1"]
    done = subprocess.run([*start, log, script], capture_output=True, text=True)
    return done, log.read_text()


def test_the_peak_memory_is_the_jobs_own(tmp_path):
    ballast = np.ones(300 << 20, dtype=np.uint8)
    idle, busy = (
        json.loads(run_job(tmp_path, program)[1])["peak_memory_mb"]
        for program in ("", "b'x' * (100 << 20)")
    )
    assert idle < 60 < ballast.nbytes >> 20
    assert busy - idle == pytest.approx(100, abs=5)


@pytest.mark.parametrize(
    "program",
    [
        "bytearray(1 << 60)",
        "import mmap; mmap.mmap(-1, 1 << 60)",
        "try: bytearray(1 << 60)\nexcept MemoryError: raise ValueError('damaged')",
    ],
)
def test_a_lack_of_memory_is_one_line(tmp_path, program):
    done, log = run_job(tmp_path, program)
    assert done.returncode == 2
    assert done.stderr == log
    assert log.startswith("error: ran out of memory") and log.count("\n") == 1


def test_a_fault_of_the_program_keeps_its_traceback(tmp_path):
    done, log = run_job(tmp_path, "raise RuntimeError('no such luck')")
    assert done.returncode == 1
    assert "Traceback" in log
