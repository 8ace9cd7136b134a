"""What a person sees of a run."""

import os
import re
import sys

from workflow.runs import RESULTS, run

REPRODUCE = [sys.executable, "-m", "sqentropy", "reproduce", "--preset", "smoke"]


def reproduce(project, succeeds=True):
    return run(REPRODUCE, project.folder, succeeds, PYTHONPATH=str(project.folder / "src"))


def assert_summary(output, project):
    table = project.table("published")
    met, tried = (table.verdict == "pass").sum(), (table.verdict != "not run").sum()
    assert re.search(r"structure factor +published +0.45\n +ours +0.44", output)
    assert f"Published numbers met: {met} of {tried}" in output
    assert "shear, N = 20: gamma 3, 5\n" in output
    assert f"Figures: {RESULTS}/figures" in output


def test_plain_snakemake_ends_with_a_summary_even_with_nothing_to_do(finished):
    assert_summary(finished.run(), finished)
    assert_summary(finished.run("--forcerun", "manifest"), finished)


def test_reproduce_shows_progress_and_keeps_the_detail_in_the_log(finished):
    output = reproduce_after_losing(finished, "figures/figure6.png")
    assert_summary(output, finished)
    assert re.search(r"0 of 3 jobs in 0 s, about \d+ s left", output)
    assert len(output.splitlines()) < 40
    assert "rule figure6" not in output
    assert "rule figure6" in max(finished.folder.glob(".snakemake/log/*")).read_text()


def reproduce_after_losing(project, file, succeeds=True):
    (project.results / file).unlink()
    return reproduce(project, succeeds)


def test_a_failing_job_still_shows_its_message(finished):
    shard = "shards/shear/n20/gamma3.0/seed2020_0-399.configurations.npz"
    stamps = (finished.results / shard).stat()
    (finished.results / shard).write_bytes(b"cut short")
    os.utime(finished.results / shard, ns=(stamps.st_atime_ns, stamps.st_mtime_ns))
    output = reproduce_after_losing(finished, "estimates/gif/shear/n20/gamma3.0.json", False)
    assert f"{shard}: is truncated or damaged" in output
    assert "Error in rule gif" in output
    assert "Figures:" not in output
