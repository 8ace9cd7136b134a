"""A real one-node Slurm, for the `cluster` fixture."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from workflow.runs import environment, run

PROGRAMS = "slurmctld slurmd sbatch munged ip unshare nsenter"
EAGER_SNAKEMAKE = [sys.executable, "-P", Path(__file__).with_name("eager_snakemake.py")]


class Job(NamedTuple):
    id: str
    state: str
    megabytes: int
    minutes: int
    partition: str
    rules: str


class Cluster:
    def __init__(self, process):
        namespaces = ["--net", "--mount", f"--pid=/proc/{process}/ns/pid_for_children"]
        self.enter = ["nsenter", f"--target={process}", *namespaces]

    def inside(self, command, folder="/"):
        return [*self.enter, f"--wd={folder}", *command]

    def command(self, project, *options, **config):
        """Submits the project's jobs with the shipped profile."""
        arguments = project.arguments("--profile=profiles/slurm", *options, cores=None, **config)
        return self.inside([*EAGER_SNAKEMAKE, *arguments], project.folder)

    def jobs(self):
        query = ["squeue", "--states=all", "--noheader", "--format=%i %T %m %l %P %k"]
        jobs = []
        for line in run(self.inside(query), "/").splitlines():
            number, state, memory, limit, partition, rules = line.split()
            megabytes = float(memory[:-1]) * {"M": 1, "G": 1024}[memory[-1]]
            *_, hours, minutes, _ = map(int, ("0:" + limit).split(":"))
            jobs.append(
                Job(number, state, round(megabytes), 60 * hours + minutes, partition, rules)
            )
        return jobs


def one_node(tmp_path):
    missing = [program for program in PROGRAMS.split() if not shutil.which(program)]
    assert not missing, f"a one-node Slurm needs {', '.join(missing)}"
    assert os.geteuid() == 0, "a one-node Slurm needs root"
    isolate = ["unshare", "--net", "--mount", "--pid", "--mount-proc", "--kill-child"]
    allowed = subprocess.run([*isolate, "true"], capture_output=True).returncode == 0
    assert allowed, "a one-node Slurm needs its own namespaces"
    (tmp_path / "slurm").mkdir()
    command = [*isolate, "bash", Path(__file__).with_name("slurm_node.sh"), tmp_path / "slurm"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment(), text=True, **pipes) as node:
        assert node.stdout.readline() == "ready\n"
        yield Cluster(node.pid)
