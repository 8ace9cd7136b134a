import pytest

from sqentropy.cli.main import main
from sqentropy.core.bundle import PRESETS
from sqentropy.study.config import check_config, read_config_file
from sqentropy.study.cost.projection import project
from sqentropy.study.plan import Plan


def test_projection_counts_every_job_and_the_raw_configurations():
    only_shear = {model: {"n": []} for model in ("partitioned", "randorg")}
    changes = {"samples": 1000, "shard_size": 250, "shear": {"gamma": [1, 2, 5]}, **only_shear}
    projection = project(Plan(check_config(read_config_file(PRESETS["smoke"]), changes)))
    # Each point has a pilot, 4 shards twice over, a pool, a copula and a gif job. The series has
    # three closed formulas and the copula's reference.
    assert projection.jobs == 3 * (1 + 8 + 3) + 4
    one_point = 1000 * 20 * 4
    kept, deleted = (projection.peak_bytes(keep, cores=1) for keep in (True, False))
    assert (kept - projection.lasting_bytes, kept - deleted) == (3 * one_point, one_point)
    assert set(projection.seconds) == {
        "pilot",
        "simulate",
        "accumulate",
        "copula",
        "gif",
        "start-up",
    }


@pytest.mark.parametrize("command", ["cost", "estimate"])
def test_a_wrong_config_is_refused_before_anything_is_timed(tmp_path, capsys, command):
    (tmp_path / "mine.yaml").write_text("sampels: 5")
    assert main([command, "--configfile", str(tmp_path / "mine.yaml")]) == 2
    assert "did you mean samples" in capsys.readouterr().err
