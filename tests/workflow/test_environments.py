"""The conda environments: their pins, and their jobs with nothing but those pins."""

import json
import re
import shutil
import sys
from importlib.metadata import version
from types import SimpleNamespace

import pytest
import yaml
from pandas.testing import assert_frame_equal
from workflow.runs import (
    CHECKOUT,
    RESULTS,
    Project,
    jobs_in,
    rules_of,
    run,
)
from workflow.sheets import write_gsd_gas, write_sheet, write_structure_factor

from envs.pin import FROM_CONDA, IMPORTS, PYTHON, environment_file
from sqentropy.io.parquet import read_table

FILES = sorted((CHECKOUT / "envs").glob("*.yaml"))


def pins_of(file):
    return dict(p.split("==") for p in yaml.safe_load(file.read_text())["dependencies"][-1]["pip"])


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_the_pins_follow_the_lock_file(file):
    lock = (CHECKOUT / "uv.lock").read_text(encoding="utf-8")
    assert file.read_text() == environment_file(file.stem, lock), "run `make pins`"


@pytest.mark.skipif(not sys.version.startswith(f"{PYTHON}."), reason=f"the pins are for {PYTHON}")
@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_the_pins_are_what_uv_installed(file):
    pins = pins_of(file)
    assert set(IMPORTS[file.stem].split()) <= set(pins)
    assert pins == {name: version(name) for name in pins}


def pretend_to_install(folder, name, release):
    """All that pip needs to count a package as installed, and to uninstall it."""
    info = folder / f"{name}-{release}.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: {release}\n")
    (info / "RECORD").write_text(f"{info.name}/METADATA,,\n{info.name}/RECORD,,\n")
    return info / "METADATA"


@pytest.fixture(scope="module")
def conda(tmp_path_factory):
    """The environments, built by conda for a user who has some of the same packages already."""
    assert shutil.which("conda"), "conda is not installed"
    folder = tmp_path_factory.mktemp("conda")
    home = folder / "home" / "lib" / f"python{PYTHON}" / "site-packages"
    pins = pins_of(CHECKOUT / "envs" / "analyse.yaml")
    users_files = [
        pretend_to_install(home, "numpy", pins["numpy"]),
        pretend_to_install(home, "tqdm", "1.0"),
        pretend_to_install(folder / "modules", "gsd", pins["gsd"]),
    ]
    variables = {
        "PYTHONUSERBASE": str(folder / "home"),
        "PYTHONPATH": str(folder / "modules"),
        "CONDA_CHANNELS": "conda-forge",
        "CONDA_REGISTER_ENVS": "false",
        "PIP_COMPILE": "0",  # the jobs import a small part of these packages
    }
    prefix = folder / "the environments"
    options = ["--sdm=conda", f"--conda-prefix={prefix}"]
    project = Project.from_checkout(folder / "project")
    run(project.command(*options, "--conda-create-envs-only"), project.folder, **variables)
    yield SimpleNamespace(
        prefix=prefix, options=options, variables=variables, users_files=users_files
    )
    shutil.rmtree(prefix)  # 2 GB


@pytest.mark.long
def test_each_environment_holds_its_pins_and_lacks_nothing(conda):
    files = list(conda.prefix.glob("*.yaml"))
    assert {file.read_text() for file in files} == {file.read_text() for file in FILES}
    for file in files:
        python = [file.with_suffix("") / "bin" / "python", "-I"]
        assert run([*python, "--version"], "/").split() == ["Python", FROM_CONDA["python"]]
        listed = run([*python, "-m", "pip", "list", "--format=freeze"], "/").lower().split()
        installed = dict(line.split("==") for line in listed)
        pins = pins_of(file) | {"pip": FROM_CONDA["pip"]}
        assert pins.items() <= installed.items()
        assert set(installed) - set(pins) <= {"packaging", "setuptools", "wheel"}  # come with pip
        run([*python, "-m", "pip", "check"], "/")


@pytest.mark.long
def test_building_the_environments_leaves_the_users_packages(conda):
    assert all(file.exists() for file in conda.users_files)


def pythons_of(project):
    """The versions that its jobs ran on."""
    logs = project.results.glob("logs/**/*.log")
    return {json.loads(log.read_text().splitlines()[-1])["versions"]["python"] for log in logs}


def write_own_data(folder):
    write_structure_factor(folder / "table.dat", 0.5)
    write_gsd_gas(folder / "gas.gsd")
    write_sheet(folder / "sheet.csv", "table.dat,1,0.5,,", "gas.gsd,2,,8,", "gas.gsd,3,,,gif")


@pytest.mark.long
def test_every_rule_runs_with_only_its_own_pins(conda, smoke, fresh):
    write_own_data(fresh.folder)
    config = {
        "shear": {"gamma": [3]},
        "randorg": {"area_fraction": [0.38]},
        "ideal": {"n": [3000], "samples": 32},  # large enough for FINUFFT
        "sample_sheet": "sheet.csv",
    }
    command = fresh.command("all", "bound", *conda.options, **config)
    output = run(command, fresh.folder, **conda.variables)

    rules = re.findall(r"^(\w+)(?: \(.*\))?$", fresh.run("--list-rules", **config), re.MULTILINE)
    assert rules_of(jobs_in(output)) == set(rules) - {"all", "copula_reference"}
    assert "(Rule: copula_reference)" in output
    assert pythons_of(fresh) == {FROM_CONDA["python"]}
    assert "finufft" in json.loads((fresh.results / "manifest.json").read_text())["versions"]
    assert "bound" in set(fresh.table("table1_bound")["estimator"])
    assert_frame_equal(fresh.table("table1"), smoke.table("table1"))


@pytest.mark.long
def test_slurm_jobs_run_in_the_environments_and_keep_the_users_path(conda, cluster, smoke, fresh):
    # Only a Python that still has the user's PYTHONPATH leaves this mark.
    marks, modules = fresh.folder / "marks", fresh.folder / "modules"
    marks.mkdir()
    modules.mkdir()
    (modules / "sitecustomize.py").write_text(
        f"import os; open({str(marks)!r} + '/' + os.getenv('SLURM_JOB_ID', 'login'), 'w').close()"
    )
    table = "structure/partitioned/n10/sq.parquet"
    command = cluster.command(fresh, f"{RESULTS}/{table}", *conda.options)
    variables = conda.variables | {"PYTHONPATH": str(modules)}
    run(command, "/", **variables)

    assert {mark.name for mark in marks.iterdir()} == {"login", *(job.id for job in cluster.jobs())}
    assert pythons_of(fresh) == {FROM_CONDA["python"]}
    assert_frame_equal(*(read_table(p.results / table) for p in (fresh, smoke)), check_exact=True)
