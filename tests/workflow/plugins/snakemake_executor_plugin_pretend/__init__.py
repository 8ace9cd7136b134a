"""A cluster whose jobs only leave empty files, so that Snakemake can schedule a large run quickly.

Each finished submission adds a line to submissions.jsonl: its resources, and the raw
configurations that are then on disk.
"""

import json
import random
from pathlib import Path

from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.executors.remote import RemoteExecutor
from snakemake_interface_executor_plugins.settings import CommonSettings

common_settings = CommonSettings(
    non_local_exec=True, implies_no_shared_fs=False, job_deploy_sources=False
)


def _raw_bytes(member):
    shard = json.loads(member.params.shard)
    point = shard["simulation"]["point"]
    return 4 * shard["samples"] * point["n"] * point["dim"]


class Executor(RemoteExecutor):
    def __post_init__(self):
        self.clock, self.random, self.raw = 0.0, random.Random(1), {}
        self.next_seconds_between_status_checks = 0.01

    def run_job(self, job):
        end = self.clock + job.resources["runtime"] * self.random.random()
        self.report_job_submission(SubmittedJobInfo(job, aux={"end": end}))

    async def check_active_jobs(self, active_jobs):
        self.clock = min((each.aux["end"] for each in active_jobs), default=self.clock)
        for submission in active_jobs:
            if submission.aux["end"] > self.clock:
                yield submission
            else:
                self._finish(submission.job)
                self.report_job_success(submission)

    def _finish(self, job):
        for member in job if job.is_group() else [job]:
            for file in map(Path, member.products()):
                file.parent.mkdir(parents=True, exist_ok=True)
                file.touch()
            if member.rule.name == "simulate":
                self.raw[member.output[0]] = _raw_bytes(member)
        self.raw = {file: size for file, size in self.raw.items() if Path(file).exists()}
        line = {name: job.resources[name] for name in ("mem_mb", "runtime")}
        line |= {"cores": job.threads, "raw_bytes": sum(self.raw.values())}
        with Path("submissions.jsonl").open("a") as file:
            print(json.dumps(line), file=file)

    def cancel_jobs(self, active_jobs):
        """Nothing runs."""
