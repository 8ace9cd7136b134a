"""The commands that read a finished run, and the committed reference results."""

import hashlib
import json
import shutil

import pandas as pd
import pytest

from sqentropy.cli.main import main
from sqentropy.core.bundle import REFERENCE
from sqentropy.io.parquet import read_table, write_table
from sqentropy.study.config import load_config
from sqentropy.study.plan import Plan


@pytest.fixture(scope="module")
def entropy():
    return read_table(REFERENCE / "tables/entropy.parquet")


def test_reference_matches_its_manifest_and_config(entropy):
    manifest = json.loads((REFERENCE / "manifest.json").read_text())
    for name, checksum in manifest["checksums"].items():
        assert hashlib.sha256((REFERENCE / name).read_bytes()).hexdigest() == checksum, name
    config = load_config([REFERENCE / "config.yaml"])
    assert {key: config[key] for key in manifest["config"]} == manifest["config"]
    points = entropy.drop_duplicates(["model", "n", "control"])
    assert points.samples.tolist() == [m.ensemble.samples for m in Plan(config).points.values()]


def test_reference_reproduces_table1_and_the_critical_points():
    verdicts = read_table(REFERENCE / "tables/published.parquet").set_index("quantity").verdict
    assert set(verdicts.filter(regex="Table 1|critical")) == {"pass"}
    table = read_table(REFERENCE / "tables/table1.parquet")
    assert (
        table.query("estimator == 'copula' and convention == 'refined'").entropy.abs().max() < 0.01
    )


@pytest.mark.long
def test_redraw_makes_table1_and_every_figure(tmp_path):
    assert main(["redraw", "-o", str(tmp_path)]) == 0
    expected = {path.name for path in (REFERENCE / "figures").iterdir()}
    assert {path.name for path in (tmp_path / "figures").iterdir()} == expected
    assert len(expected) == 14
    redrawn, stored = (
        pd.read_parquet(top / "tables/table1.parquet") for top in (tmp_path, REFERENCE)
    )
    pd.testing.assert_frame_equal(redrawn, stored)


def test_redraw_does_not_overwrite_a_run(tmp_path, capsys):
    shutil.copytree(REFERENCE / "tables", tmp_path / "tables")
    assert main(["redraw", "-o", str(tmp_path)]) == 2
    assert "holds a run of its own" in capsys.readouterr().err


def test_compare_names_the_point_that_disagrees(tmp_path, entropy, capsys):
    assert main(["compare", str(REFERENCE)]) == 0
    moved = entropy.copy()
    row = moved.query("model == 'shear' and n == 10 and control == 2.4 and estimator == 'green'")
    moved.loc[row.index[0], "excess"] += 0.05
    write_table(tmp_path / "tables/entropy.parquet", moved, {}, entropy.attrs["details"])
    capsys.readouterr()
    assert main(["compare", str(tmp_path)]) == 1
    summary, _, line = capsys.readouterr().out.splitlines()
    assert summary.startswith(f"1 of {len(entropy)} estimates disagree")
    assert line.split()[:4] == ["shear", "10", "2.4", "green"]


@pytest.mark.parametrize("command", ["compare", "redraw"])
def test_a_folder_without_a_run_is_refused(tmp_path, capsys, command):
    assert main([command, str(tmp_path)]) == 2
    assert f"{tmp_path}: is not a finished run" in capsys.readouterr().err
