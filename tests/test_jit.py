"""The disk cache, tried on a copy of the package with two small kernels added."""

import os
import shutil
import subprocess
import sys

import pytest

from sqentropy.core.sources import PACKAGE

NO_CACHES = shutil.ignore_patterns("__pycache__")
CALLEE = """from sqentropy.core.jit import inline
@inline
def factor():
    return {}
"""
CALLER = """from sqentropy.callee import factor
from sqentropy.core.jit import kernel
@kernel
def scaled(x):
    return factor() * x
"""
JOB = """import sys
from sqentropy.caller import scaled
print(*(scaled(eval(word)) for word in sys.argv[1:]), sum(scaled.stats.cache_hits.values()))
"""


class Copy:
    def __init__(self, folder):
        self.package, self.cache = folder / "sqentropy", folder / "cache"
        shutil.copytree(PACKAGE / "core", self.package / "core", ignore=NO_CACHES)
        for name in ("__init__.py", "moved.py"):
            shutil.copy(PACKAGE / name, self.package / name)
        (self.package / "caller.py").write_text(CALLER)
        (self.package / "callee.py").write_text(CALLEE.format(2))

    def start(self, *values, before=""):
        environment = os.environ | {
            "PYTHONPATH": str(self.package.parent),
            "NUMBA_CACHE_DIR": str(self.cache),
        }
        command = [sys.executable, "-B", "-c", before + JOB, *values]
        return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)

    def run(self, *values):
        """The results, then the number of signatures that came from the cache."""
        return self.start(*values).communicate()[0].strip()

    def entries(self):
        return sorted(path for path in self.cache.rglob("*") if path.is_file())


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path)


@pytest.mark.long
def test_jobs_fill_a_cold_cache_at_once_with_different_signatures(copy):
    jobs = [copy.start(*values) for values in [("3", "1.5"), ("1.5", "3"), ("1j", "3")]]
    outputs = [job.communicate()[0].split()[:2] for job in jobs]
    assert outputs == [["6", "3.0"], ["3.0", "6"], ["2j", "6"]]
    assert len(copy.entries()) == 3
    assert copy.run("1j", "1.5", "3") == "2j 3.0 6 3"


def test_damaged_entries_are_replaced(copy):
    assert copy.run("3", "1.5") == "6 3.0 0"
    truncated, altered = copy.entries()
    truncated.write_bytes(truncated.read_bytes()[:100])
    altered.write_bytes(altered.read_bytes()[:-200] + bytes(200))
    assert copy.run("3", "1.5") == "6 3.0 0"
    assert copy.run("3", "1.5") == "6 3.0 2"


def test_an_edit_to_a_callee_recompiles_the_caller(copy):
    assert copy.run("3") == "6 0"
    (copy.package / "callee.py").write_text(CALLEE.format(5))
    assert copy.run("3") == "15 0"


def test_an_edit_that_no_kernel_can_feel_recompiles_nothing(copy):
    assert copy.run("3") == "6 0"
    with (copy.package / "moved.py").open("a") as file:
        file.write("# edited\n")
    assert copy.run("3") == "6 1"


def test_a_terminal_is_told_of_compiling_once_and_only_from_a_cold_cache(copy):
    def said(value, terminal):
        before = f"import sys\nsys.stderr = sys.stdout\nsys.stderr.isatty = lambda: {terminal}\n"
        return copy.start("3", value, before=before).communicate()[0].count("compiling")

    assert [said("1.5", True), said("1.5", True), said("1j", False)] == [1, 0, 0]


@pytest.mark.long
@pytest.mark.parametrize(
    "change",
    [
        "caching.FunctionCache = int",
        "del caching.Cache._load_overload",
        "caching.Cache._save_overload = lambda self: None",
        "caching.Cache.__init__ = lambda self, function: None",
    ],
)
def test_kernels_still_run_if_numbas_private_cache_changes(copy, change):
    before = f"import numba\nfrom numba.core import caching\n{change}\n"
    assert copy.start("3", before=before).communicate()[0].strip() == "6 0"
