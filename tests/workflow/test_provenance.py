import getpass
import hashlib
import json
import re
import socket
import sys
from importlib.metadata import version
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sqentropy.core.bundle import REFERENCE, ROOT
from sqentropy.core.version import FORMAT_VERSION
from sqentropy.study.layout import Layout
from sqentropy.study.manifest import build_manifest
from sqentropy.study.plan import read_plan


def manifest_of(project):
    return json.loads((project.results / "manifest.json").read_text())


def test_the_manifest_says_how_the_run_was_made(smoke):
    manifest = manifest_of(smoke)
    assert manifest["format_version"] == FORMAT_VERSION
    assert manifest["config"]["shear"]["gamma"] == [1, 3, 5]
    assert manifest["seeds"]["master"] == manifest["config"]["seed"]
    assert manifest["samples"]["partitioned/n10"] == 20000
    assert (manifest["commit"], manifest["modified"]) == (smoke.commit, False)
    for package in ("numba", "numpy", "scipy", "matplotlib"):
        assert manifest["versions"][package] == version(package)
    stages = {folder.name for folder in (smoke.results / "logs").iterdir()} - {"manifest"}
    assert set(manifest["cpu_seconds"]) == stages
    assert manifest["cpu_seconds"]["simulate"] > 0


def test_the_manifest_counts_every_log_however_deep(smoke):
    logs = [log for log in smoke.results.glob("logs/**/*.log") if log.parent.name != "manifest"]
    spent = sum(json.loads(log.read_text().splitlines()[-1])["cpu_seconds"] for log in logs)
    manifest = manifest_of(smoke)
    assert sum(manifest["cpu_seconds"].values()) == pytest.approx(spent, abs=1)
    assert manifest["unrecorded_jobs"] == {}


def test_the_manifest_counts_bounds_and_says_which_logs_are_gone(finished):
    log = finished.results / "logs/pilot/shear/n20/gamma1.0.log"
    bound = finished.results / "logs/bound_point/shear/n20/gamma1.0.log"
    bound.parent.mkdir(parents=True)
    spent = json.loads(log.read_text())["cpu_seconds"]
    log.rename(bound)
    layout = Layout(str(finished.results))
    manifest = build_manifest(read_plan(layout), layout, [])
    assert manifest["cpu_seconds"]["bound_point"] == pytest.approx(spent, abs=0.06)
    assert manifest["unrecorded_jobs"] == {"pilot": 1}


def test_the_readme_quotes_the_time_that_the_reference_records():
    manifest = json.loads((REFERENCE / "manifest.json").read_text())
    hours = sum(manifest["cpu_seconds"].values()) / 3600
    assert f"took {hours:.1f} core-hours" in " ".join((ROOT / "README.md").read_text().split())


def test_the_manifest_has_a_checksum_of_every_table_and_figure(smoke):
    files = [*smoke.results.glob("tables/*"), *smoke.results.glob("figures/*")]
    assert manifest_of(smoke)["checksums"] == {
        f"{file.parent.name}/{file.name}": hashlib.sha256(file.read_bytes()).hexdigest()
        for file in files
    }


def test_results_name_no_user_host_or_folder(smoke):
    words = set(re.findall(r"[\w.-]+", (smoke.results / "manifest.json").read_text()))
    assert not words & {getpass.getuser(), socket.gethostname()}
    folders = [smoke.folder.parent, Path(sys.prefix)]
    for file in smoke.results.rglob("*"):
        if file.is_file() and "logs" not in file.parts:
            assert not any(bytes(folder) in file.read_bytes() for folder in folders), file


def test_every_parquet_file_has_a_version_and_units_for_its_measurements(smoke):
    files = list(smoke.results.rglob("*.parquet"))
    assert len(files) > 20
    lacking = set()
    for file in files:
        schema = pq.read_schema(file)
        assert int(schema.metadata[b"format_version"]) == FORMAT_VERSION
        units = json.loads(schema.metadata[b"units"])
        measured = [field.name for field in schema if pa.types.is_floating(field.type)]
        lacking |= {f"{file.name}: {name}" for name in measured if not units.get(name)}
    assert not lacking
