"""`sqentropy reproduce`, installed outside the checkout."""

import json
import shutil
import sys
import tomllib

import pytest
from workflow.runs import RESULTS, assert_same_tables, find_uv, run
from workflow.sheets import write_gsd_gas

from sqentropy.cli.main import main
from sqentropy.io.parquet import read_table


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    uv, folder = find_uv(), tmp_path_factory.mktemp("an environment")
    run([uv, "venv", "--no-project", "--python", sys.executable, folder], folder.parent)
    return folder


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_install_reproduces_the_smoke_run_in_any_folder(venv, smoke, tmp_path, origin):
    uv, locked = find_uv(), tmp_path / "locked.txt"
    export = [uv, "export", "--frozen", "--no-dev", "--no-emit-project", "--no-hashes"]
    run([*export, "--output-file", locked], smoke.folder)
    if origin == "wheel":
        run([uv, "build", "--wheel", "--out-dir", tmp_path, smoke.folder], tmp_path)
        (package,) = tmp_path.glob("*.whl")
    else:
        package = f"git+{smoke.folder.as_uri()}"
    install = [uv, "pip", "install", "--python", venv, "--reinstall-package", "sqentropy"]
    run([*install, "--constraints", locked, package], tmp_path)
    (site,) = venv.glob("lib/*/site-packages")
    for kernel in (smoke.folder / "src").rglob("*.nbc"):  # saves compiling them again
        place = site / kernel.relative_to(smoke.folder / "src")
        place.parent.mkdir(exist_ok=True)
        shutil.copy(kernel, place)

    folder = tmp_path / "my results (new)"
    folder.mkdir()
    (folder / "yaml.py").write_text("raise SystemExit('a file of the user was imported')")
    run([venv / "bin" / "sqentropy", "reproduce", "--preset", "smoke"], folder)

    assert_same_tables(folder / RESULTS, smoke.results)
    assert len(list((folder / RESULTS).glob("figures/*"))) == 12
    manifest = json.loads((folder / RESULTS / "manifest.json").read_text())
    assert manifest["commit"] == (smoke.commit if origin == "git" else None)


def test_the_lowest_versions_install_together_and_run_the_smoke_preset(smoke, tmp_path):
    uv, venv = find_uv(), tmp_path / "lowest"
    needs = tomllib.loads((smoke.folder / "pyproject.toml").read_text())["project"]["dependencies"]
    run([uv, "venv", "--no-project", "--python", sys.executable, venv], tmp_path)
    lowest = [need.replace(">=", "==") for need in needs]
    run([uv, "pip", "install", "--python", venv, *lowest, smoke.folder], tmp_path)
    command = venv / "bin" / "sqentropy"
    run([command, "reproduce", "--preset", "smoke"], tmp_path)
    ours = read_table(tmp_path / RESULTS / "tables/entropy.parquet")
    assert list(ours.excess) == pytest.approx(list(smoke.table("entropy").excess), abs=1e-3)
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


def test_slurm_takes_both_bundled_profiles(snakemake_arguments):
    arguments = snakemake_arguments("--slurm")
    assert (arguments.executor, arguments.cores, arguments.nolock) == ("slurm", 1, True)
