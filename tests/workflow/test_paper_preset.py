"""The paper preset within 4 GB a job and 20 GB of disk, under the Slurm profile."""

from pathlib import Path

import pandas as pd
import pytest
import yaml
from workflow.runs import SNAKEMAKE, Project, run

from sqentropy.core.bundle import PRESETS, ROOT
from sqentropy.study.config import load_config
from sqentropy.study.cost import resources
from sqentropy.study.plan import Plan

PROFILE = ROOT / "profiles" / "slurm"
LARGEST_POINT = 4e8  # bytes of raw configurations
SPARE_POINTS = 4  # begun, and then passed over for an earlier one


def test_every_job_fits_in_memory_and_those_in_flight_fit_on_disk():
    points = Plan(load_config([PRESETS["paper"]])).points.values()
    jobs = [job for point in points for job in resources.whole_point(point, readers=1)]
    assert max(job.mem_mb(attempt=1) for job in jobs) <= 4000
    ensembles = [point.ensemble for point in points]
    assert max(4 * e.samples * e.point.n * e.point.dim for e in ensembles) == LARGEST_POINT
    in_flight = yaml.safe_load((PROFILE / "config.yaml").read_text())["jobs"]
    assert (in_flight + SPARE_POINTS) * LARGEST_POINT < 15e9  # which leaves room for the sums


@pytest.mark.long
def test_the_scheduler_finishes_state_points_before_it_starts_others(tmp_path):
    config = {
        "partitioned": {"n": []},
        "ideal": {"n": []},
        "shear": {"n": [1000], "gamma": list(range(12))},
        "randorg": {"n": []},
        "shard_size": 25_000,
    }
    folder = Project.from_checkout(tmp_path / "project").folder
    (folder / "part.yaml").write_text(yaml.safe_dump(config))
    command = [*SNAKEMAKE, "--configfile", "config/paper.yaml", "part.yaml"]
    command += ["--profile=profiles/slurm", "--executor=pretend", "--jobs=3"]
    plugins = str(Path(__file__).with_name("plugins"))
    run(command, folder, PYTHONPATH=plugins, PYTHONDONTWRITEBYTECODE="1")

    submissions = pd.read_json(folder / "submissions.jsonl", lines=True)
    assert LARGEST_POINT <= submissions["raw_bytes"].max() <= (3 + SPARE_POINTS) * LARGEST_POINT
    assert submissions["mem_mb"].max() <= 4000
    assert set(submissions["cores"]) == {1}
    assert not list(folder.rglob("*.configurations.npz"))
