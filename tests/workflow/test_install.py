"""`sqentropy reproduce`, installed outside the checkout."""

import json
import sys
import tomllib

import pytest
import yaml
from workflow.runs import RESULTS, TINY, assert_same_tables, find_uv, lend_kernels, run
from workflow.sheets import write_gsd_gas

from sqentropy.cli.main import main
from sqentropy.core import parallel
from sqentropy.io.parquet import read_table


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    uv, folder = find_uv(), tmp_path_factory.mktemp("an environment")
    run([uv, "venv", "--no-project", "--python", sys.executable, folder], folder.parent)
    return folder


def install(venv, package, smoke, folder):
    uv, locked = find_uv(), folder / "locked.txt"
    export = [uv, "export", "--frozen", "--no-dev", "--no-emit-project", "--no-hashes"]
    run([*export, "--output-file", locked], smoke.folder)
    command = [uv, "pip", "install", "--python", venv, "--reinstall-package", "sqentropy"]
    run([*command, "--constraints", locked, package], folder)


@pytest.mark.long
def test_an_install_from_git_runs_in_any_folder_and_knows_its_commit(
    venv, smoke, tiny_results, tmp_path
):
    install(venv, f"git+{smoke.folder.as_uri()}", smoke, tmp_path)
    lend_kernels(smoke.folder / "src", *venv.glob("lib/*/site-packages"))
    folder = tmp_path / "my results (new)"
    folder.mkdir()
    (folder / "yaml.py").write_text("raise SystemExit('a file of the user was imported')")
    (folder / "tiny.yaml").write_text(yaml.safe_dump(TINY))
    options = ["--preset", "smoke", "--configfile", "tiny.yaml"]
    run([venv / "bin" / "sqentropy", "reproduce", *options], folder)

    assert_same_tables(folder / RESULTS, tiny_results)
    assert json.loads((folder / RESULTS / "manifest.json").read_text())["commit"] == smoke.commit


@pytest.mark.long
def test_a_wheel_runs_the_smoke_preset_on_the_lowest_versions(smoke, tmp_path):
    uv, venv = find_uv(), tmp_path / "lowest"
    needs = tomllib.loads((smoke.folder / "pyproject.toml").read_text())["project"]["dependencies"]
    run([uv, "venv", "--no-project", "--python", sys.executable, venv], tmp_path)
    lowest = [need.replace(">=", "==") for need in needs]
    run([uv, "build", "--wheel", "--out-dir", tmp_path, smoke.folder], tmp_path)
    run([uv, "pip", "install", "--python", venv, *lowest, *tmp_path.glob("*.whl")], tmp_path)
    command = venv / "bin" / "sqentropy"
    run([command, "reproduce", "--preset", "smoke"], tmp_path)
    ours = read_table(tmp_path / RESULTS / "tables/entropy.parquet")
    assert list(ours.excess) == pytest.approx(list(smoke.table("entropy").excess), abs=1e-3)
    assert len(list((tmp_path / RESULTS).glob("figures/*"))) == 12
    assert json.loads((tmp_path / RESULTS / "manifest.json").read_text())["commit"] is None
    write_gsd_gas(tmp_path / "gas.gsd")
    assert "Excess entropy" in run([command, "trajectory", "gas.gsd", "--q-max", "8"], tmp_path)


@pytest.fixture
def snakemake_arguments(monkeypatch, tmp_path):
    """What Snakemake understands of the command that `reproduce` would start."""
    from snakemake.cli import parse_args

    def of(*words):
        started = []
        monkeypatch.setattr("os.execv", lambda _, command: started.extend(command))
        main(["reproduce", *words])
        return parse_args(started[started.index("snakemake") + 1 :])[1]

    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.yaml").write_text("seed: 1")
    return of


@pytest.mark.parametrize(
    "words",
    [
        ["--configfile", "mine.yaml", "--", "bound", "--cores", "3"],
        ["--", "--configfile", "mine.yaml", "--cores", "3", "bound"],
        ["--", "--cores=3", "--configfile=mine.yaml", "bound"],
    ],
)
def test_a_users_config_lies_on_top_of_the_preset(snakemake_arguments, words):
    arguments = snakemake_arguments("--preset", "paper", *words)
    assert [str(file).split("/")[-1] for file in arguments.configfile] == [
        "paper.yaml",
        "mine.yaml",
    ]
    assert (arguments.cores, arguments.targets) == (3, ["bound"])


@pytest.mark.parametrize(
    ("name", "value", "cores"),
    [
        ("SLURM_CPUS_PER_TASK", "3", 3),
        ("SLURM_CPUS_ON_NODE", "3", 3),
        ("SLURM_JOB_CPUS_PER_NODE", "3(x2),1", 3),
        ("PBS_NP", "3", 3),
        ("PBS_NP", "64", 8),
        ("PBS_NP", "0", 8),
        ("PBS_NP", "3.5", 8),
    ],
)
def test_a_run_keeps_to_its_jobs_allowance(snakemake_arguments, monkeypatch, name, value, cores):
    monkeypatch.setattr("joblib.cpu_count", lambda: 8)
    for other in parallel._ALLOWANCES:
        monkeypatch.delenv(other, raising=False)
    monkeypatch.setenv(name, value)
    assert snakemake_arguments().cores == cores


def test_slurm_takes_both_bundled_profiles(snakemake_arguments):
    arguments = snakemake_arguments("--slurm")
    assert (arguments.executor, arguments.cores, arguments.nolock) == ("slurm", 1, True)
