"""The shipped profile, on a real one-node Slurm."""

import subprocess
import time

import pytest
from workflow.runs import RESULTS, TIMEOUT, TINY, assert_same_tables, environment, run

pytestmark = pytest.mark.long


def test_a_run_that_loses_a_job_gives_the_local_tables(cluster, fresh, tiny_results, tmp_path):
    command = cluster.command(fresh, **TINY)
    log = tmp_path / "snakemake.log"
    with log.open("w") as output:
        snakemake = subprocess.Popen(command, env=environment(), stdout=output, stderr=output)

    lost, deadline = None, time.monotonic() + TIMEOUT
    while not lost:
        assert snakemake.poll() is None and time.monotonic() < deadline, log.read_text()
        time.sleep(0.5)
        if any(fresh.results.glob("shards/**/*.configurations.npz")):
            running = [job for job in cluster.jobs() if job.state == "RUNNING"]
            lost = next((job for job in running if "accumulate" in job.rules), None)
    run(cluster.inside(["scancel", lost.id]), "/")
    assert snakemake.wait(TIMEOUT) == 0, log.read_text()

    jobs = cluster.jobs()
    assert [(job.id, job.state) for job in jobs if job.state != "COMPLETED"] == [
        (lost.id, "CANCELLED")
    ]
    assert (2 * lost.megabytes, 2 * lost.minutes) in {(job.megabytes, job.minutes) for job in jobs}
    assert len(jobs) < len(list(fresh.results.glob("logs/**/*.log"))) / 2
    assert_same_tables(fresh.results, tiny_results)


def test_a_long_state_point_is_split_and_its_configurations_are_removed(cluster, fresh):
    # The cap makes the point look long, but it is absorbed within the pilot's first steps.
    config = {"max_steps": 10**8, "keep_configurations": False}
    point = "shear/n20/gamma1.0"
    sums = f"{RESULTS}/shards/{point}/seed2020_0-399.sums.npz"
    targets = [sums, f"{RESULTS}/estimates/gif/{point}.json"]
    options = [*targets, "--default-resources", "slurm_partition=other"]
    run(cluster.command(fresh, *options, **config), "/")

    jobs = cluster.jobs()
    assert {(job.state, job.partition) for job in jobs} == {("COMPLETED", "other")}
    submitted = [job.rules.split("_wildcards")[0] for job in sorted(jobs)]
    assert submitted == ["rule_pilots_pilot", "rule_shard_accumulate_simulate", "rule_gif"]
    assert (fresh.folder / sums).exists()
    assert not list(fresh.results.rglob("*.configurations.npz"))
