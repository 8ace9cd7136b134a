"""Runs the real workflow in copies of the project, never in the checkout."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import yaml
from pandas.testing import assert_frame_equal
from workflow.forked import run_snakemake

from sqentropy.io.parquet import read_table

CHECKOUT = Path(__file__).resolve().parents[2]
SNAKEMAKE = [sys.executable, "-m", "snakemake"]
RESULTS = "results/smoke"
TIMEOUT = 1500  # seconds, so that a stuck run fails

# Every rule of the default target, in the fewest jobs.
TINY = {
    "samples": 32,
    "max_steps": 100,
    "estimators": ["structure_factor"],
    "partitioned": {"n": []},
    "ideal": {"n": []},
    "shear": {"n": [20], "gamma": [1]},
    "randorg": {"n": []},
    "figure2": {"n": 2, "modes": 1, "samples": 20000},
}

_PROJECT = (
    ".gitignore LICENSE README.md Snakefile config envs profiles pyproject.toml results/reference "
    "scripts src uv.lock workflow"
)


def find_uv():
    uv = os.environ.get("UV") or shutil.which("uv") or shutil.which(CHECKOUT / ".uv/bin/uv")
    assert uv, "uv is not installed"
    return uv


def environment(**settings):
    """Each copy keeps its compiled code beside its sources, and passes it on to its own copies."""
    dropped = ("NUMBA_CACHE_DIR", "PYTHON", "VIRTUAL_ENV", "SNAKEMAKE_", "SLURM_", "GIT_")
    return {k: v for k, v in os.environ.items() if not k.startswith(dropped)} | settings


def run(command, folder, succeeds=True, **settings):
    """All that the command prints."""
    done = subprocess.run(
        command,
        cwd=folder,
        env=environment(**settings),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=TIMEOUT,
    )
    assert (done.returncode == 0) == succeeds, done.stdout[-6000:]
    return done.stdout


def snakemake(arguments, folder, succeeds=True):
    """Like `run` of Snakemake, but quicker to start."""
    status, output = run_snakemake(arguments, folder, environment(), TIMEOUT)
    assert status is not None and (status == 0) == succeeds, output[-6000:]
    return output


def jobs_in(output):
    """The jobs that Snakemake lists, each as rule/subject."""
    return set(re.findall(r"^\s+log: results/\w+/logs/(\S+)\.log$", output, re.MULTILINE))


def rules_of(jobs):
    return {job.split("/")[0] for job in jobs}


def assert_same_tables(results, expected):
    """Bit for bit, S(q) and g(r) included."""
    names = {path.relative_to(expected) for path in expected.rglob("*.parquet")}
    assert names
    assert {path.relative_to(results) for path in results.rglob("*.parquet")} == names
    for name in names:
        assert_frame_equal(
            read_table(results / name), read_table(expected / name), check_exact=True, obj=str(name)
        )


def lend_kernels(sources, target):
    """Saves compiling them again. A kernel's name holds a digest of its code, so none is stale."""
    for kernel in sources.rglob("*.nbc"):
        place = target / kernel.relative_to(sources)
        place.parent.mkdir(exist_ok=True)
        if not place.exists():
            shutil.copy(kernel, place)


class Project:
    """A copy of the project, which runs the smoke preset under any further settings."""

    def __init__(self, folder):
        self.folder = folder
        self.results = folder / RESULTS

    @classmethod
    def from_checkout(cls, folder):
        folder.mkdir()
        for name in _PROJECT.split():
            if (source := CHECKOUT / name).is_dir():
                shutil.copytree(source, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
            elif source.exists():
                shutil.copy(source, folder)
        lend_kernels(CHECKOUT / "src", folder / "src")
        return cls(folder)

    def commit_all(self):
        author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
            run(["git", *author, *words], self.folder)

    def copy(self, folder):
        shutil.copytree(self.folder, folder, ignore=shutil.ignore_patterns(".git"))
        lend_kernels(CHECKOUT / "src", folder / "src")
        return Project(folder)

    @property
    def commit(self):
        return run(["git", "rev-parse", "HEAD"], self.folder).strip()

    def arguments(self, *options, cores=2, **config):
        files = [self.folder / "config" / "smoke.yaml"]
        if config:
            files.append(self.folder / "mine.yaml")
            files[-1].write_text(yaml.safe_dump(config))
        where = [f"--cores={cores}"] if cores else []
        return ["--configfile", *files, *where, *options]

    def command(self, *options, **config):
        return [*SNAKEMAKE, *self.arguments(*options, **config)]

    def run(self, *options, succeeds=True, **config):
        return snakemake(self.arguments(*options, **config), self.folder, succeeds)

    def pending(self, *options, **config):
        return jobs_in(self.run("--dry-run", *options, **config))

    def table(self, name):
        return read_table(self.results / "tables" / f"{name}.parquet")
