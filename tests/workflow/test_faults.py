"""After a fault, the next run repairs it or names the file."""

import os
import shlex
import shutil
import signal
import subprocess
import time

import pytest
from workflow.runs import RESULTS, TIMEOUT, environment, jobs_in, run

POINT = "partitioned/n10"
FIRST, SECOND = (f"shards/{POINT}/seed2020_{span}" for span in ("0-9999", "10000-19999"))
POOLED = f"shards/{POINT}/pooled.npz"
PRODUCTS = [f"structure/{POINT}/sq.parquet", f"estimates/gif/{POINT}.json"]
TARGETS = [f"{RESULTS}/{product}" for product in PRODUCTS]


def assert_repaired(results, smoke):
    for product in PRODUCTS:
        assert (results / product).read_bytes() == (smoke.results / product).read_bytes()
    assert not list(results.rglob(".partial-*"))


def errors_in(output):
    assert "Traceback" not in output
    return "\n".join(line for line in output.splitlines() if line.startswith("error: "))


@pytest.mark.long
def test_a_run_excludes_another_and_resumes_after_a_kill(fresh, smoke):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    command = fresh.command(*TARGETS, cores=1)
    first = subprocess.Popen(
        command, cwd=fresh.folder, env=environment(), start_new_session=True, **quiet
    )
    try:
        deadline = time.monotonic() + TIMEOUT
        while len(list(fresh.results.glob("logs/*/*/*/*.log"))) < 2:  # its second job has begun
            assert first.poll() is None and time.monotonic() < deadline
            time.sleep(0.01)
        os.killpg(first.pid, signal.SIGSTOP)
        refusal = errors_in(fresh.run(*TARGETS, succeeds=False))
        assert refusal == f"error: another run is writing to {RESULTS}"
    finally:
        os.killpg(first.pid, signal.SIGKILL)
        first.wait()
    assert not (fresh.results / POOLED).exists()
    # What a kill in the middle of a write leaves.
    (fresh.results / POOLED).with_name(".partial-0123456789ab.npz").write_bytes(b"PK")

    resumed = jobs_in(fresh.run(*TARGETS))
    assert len(resumed) == 5, "of six jobs, one had finished"
    assert_repaired(fresh.results, smoke)


@pytest.mark.long
def test_a_full_disk_names_the_file_and_the_next_run_repairs_it(fresh, smoke, tmp_path):
    isolate = ["unshare", "--mount", *([] if os.geteuid() == 0 else ["--map-root-user"])]
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=700k", "tmpfs", str(disk)]  # a shard takes 400k
    allowed = shutil.which("unshare") and not subprocess.run([*isolate, *mount]).returncode
    assert allowed, "mounting a small disk needs a mount namespace"
    snakemake = shlex.join(map(str, fresh.command("--directory", disk, *TARGETS, cores=1)))
    script = f"""
        {shlex.join(mount)}
        if {snakemake} > full.log 2>&1; then exit 1; fi
        mount -o remount,size=20m {shlex.quote(str(disk))}
        {snakemake}
        cp -r {shlex.quote(str(disk))}/results .
    """
    run([*isolate, "bash", "-ec", script], fresh.folder)
    error = errors_in((fresh.folder / "full.log").read_text())
    assert f"cannot write {RESULTS}/shards/{POINT}/seed2020_" in error
    assert ".configurations.npz: No space left on device" in error
    assert_repaired(fresh.results, smoke)


@pytest.mark.parametrize("kind", ["sums", pytest.param("configurations", marks=pytest.mark.long)])
def test_a_truncated_shard_is_named_and_deleting_it_repairs_the_run(finished, smoke, kind):
    shard = finished.results / f"{SECOND}.{kind}.npz"
    os.truncate(shard, shard.stat().st_size // 2)
    error = errors_in(finished.run(*TARGETS, succeeds=False))
    assert f"{RESULTS}/{SECOND}.{kind}.npz: is truncated or damaged" in error
    shard.unlink()
    finished.run(*TARGETS)
    assert_repaired(finished.results, smoke)


def test_a_duplicate_or_foreign_shard_is_never_merged(finished):
    shear = "shards/shear/n20/gamma{}/seed2020_0-399"
    products = [*PRODUCTS, "shards/shear/n20/gamma3.0/pooled.npz"]
    misplaced = {
        f"{SECOND}.sums.npz": (f"{FIRST}.sums.npz", "first = 0, not 10000"),
        f"{SECOND}.configurations.npz": (f"{FIRST}.configurations.npz", "first = 0, not 10000"),
        f"{shear.format(3.0)}.sums.npz": (
            f"{shear.format(5.0)}.sums.npz",
            "control = 5.0, not 3.0",
        ),
    }
    for place, (source, _) in misplaced.items():
        shutil.copy(finished.results / source, finished.results / place)
    targets = [f"{RESULTS}/{product}" for product in products]
    options = ["--keep-going", "--allowed-rules", "pool", "gif", "--"]  # no job remakes a shard
    errors = errors_in(finished.run(*options, *targets, succeeds=False))
    for place, (_, cause) in misplaced.items():
        assert f"{RESULTS}/{place}: was made with {cause}" in errors
    assert not any((finished.results / product).exists() for product in products)


def test_a_missing_shard_is_made_again_before_pooling(finished, smoke):
    for name in (f"{FIRST}.sums.npz", PRODUCTS[0]):
        (finished.results / name).unlink()
    jobs = jobs_in(finished.run(*TARGETS))
    assert jobs == {f"accumulate/{POINT}/seed2020_0-9999", f"pool/{POINT}"}
    assert_repaired(finished.results, smoke)


@pytest.mark.parametrize(
    ("options", "config", "message"),
    [
        ([], {"shear": {"gama": [1]}}, "config key shear.gama is unknown: did you mean gamma?"),
        (["--config", "samples=many"], {}, "config key samples: 'many' is not of type"),
        ([], {"sample_sheet": "absent.csv"}, "absent.csv"),
    ],
)
def test_a_bad_config_is_refused_before_any_job(fresh, options, config, message):
    assert message in errors_in(fresh.run(*options, succeeds=False, **config))
    assert [folder.name for folder in fresh.results.parent.iterdir()] == ["reference"]


@pytest.mark.parametrize("name", ["007", "1_10", "1.10"])
def test_a_name_on_the_command_line_stays_as_typed(fresh, name):
    assert f"results/{name}/manifest.json" in fresh.run("--dry-run", "--config", f"name={name}")
