"""The workflow as a module of another, as docs/module.md describes."""

import fcntl
import re
import sys
from pathlib import Path

import pytest
import yaml
from workflow.runs import CHECKOUT, SNAKEMAKE, TINY, Project, run

import sqentropy
from sqentropy.io.parquet import read_table

PAGE = (CHECKOUT / "docs/module.md").read_text()
HOST, FROM_GIT = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
HOSTS_OWN = """
shell.prefix("export GREETING=hello; ")

rule greet:
    output:
        "greeting.txt",
    shell:
        "echo $GREETING > {output}"
"""


def snakemake(folder, *options, succeeds=True):
    return run([*SNAKEMAKE, "--cores=2", *options], folder, succeeds)


@pytest.mark.long
@pytest.mark.parametrize("prefix", ["entropy", ""])
def test_it_runs_beside_a_hosts_rules_and_shell_prefix(tmp_path, prefix):
    # Inside the host's folder, so that its sources could be mistaken for the host's own files.
    Project.from_checkout(tmp_path / "sqentropy")
    text = (
        HOST if prefix else re.sub(r' +prefix:\n +"entropy"\n', "", HOST).replace('"entropy/', '"')
    )
    (tmp_path / "Snakefile").write_text(text + HOSTS_OWN)
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"other": 1, "sqentropy": TINY}))
    results = tmp_path / prefix / "results/default"
    results.mkdir(parents=True)
    with (results / ".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "another run is writing" in snakemake(tmp_path, succeeds=False)

    snakemake(tmp_path)
    assert (results / "figures/figure3.png").exists()
    assert not (results / "manifest.json").exists(), "the host's first rule is the default"
    assert (read_table(results / "tables/entropy.parquet").excess < 0).all()
    if prefix:
        snakemake(tmp_path, "greet", "sqentropy_all")
        assert (tmp_path / "greeting.txt").read_text() == "hello\n"
        assert (results / "manifest.json").exists()
        assert not (tmp_path / "results").exists()


@pytest.mark.long
def test_snakedeploy_deploys_it_from_a_local_repository(smoke, tmp_path):
    snakedeploy = Path(sys.executable).with_name("snakedeploy")
    deploy = ["deploy-workflow", smoke.folder, ".", "--name", "sqentropy", "--branch", "main"]
    run([snakedeploy, *deploy], tmp_path)
    snakefile = tmp_path / "workflow/Snakefile"
    source = FROM_GIT.strip().replace("/path/to/sqentropy", str(smoke.folder))
    source = source.replace('branch="main"', f'commit="{smoke.commit}"')
    snakefile.write_text(snakefile.read_text().replace('"workflow/Snakefile"', source))
    config = tmp_path / "config/config.yaml"
    config.write_text(yaml.safe_dump(yaml.safe_load(config.read_text()) | TINY))
    snakemake(tmp_path)
    assert (tmp_path / "results/default/manifest.json").exists()
    assert "Nothing to be done" in snakemake(tmp_path)


def test_the_workflow_asks_for_the_version_of_its_own_package():
    assert f'VERSION = "{sqentropy.__version__}"' in (CHECKOUT / "workflow/Snakefile").read_text()
    assert f'version = "{sqentropy.__version__}"' in (CHECKOUT / "pyproject.toml").read_text()
