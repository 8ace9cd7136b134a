"""What each released version stored still opens. Its folder holds small files that it wrote."""

import hashlib
import json

import numpy as np
import pytest
from promises.interface import RELEASES
from sqentropy.study.shards import read_ensemble, read_pilot
from sqentropy.study.sums import pool_shards, read_sums

import sqentropy
from sqentropy.analysis.sheets.results import gather_rows
from sqentropy.analysis.sheets.rows import read_sample_sheet
from sqentropy.cli.main import main
from sqentropy.io.parquet import read_table
from sqentropy.structure.measure import measure_structure
from sqentropy.study.layout import Layout
from sqentropy.study.plan import read_plan
from sqentropy.tables.entropy import entropy_table, read_entropy


@pytest.fixture(params=RELEASES)
def released(request):
    return RELEASES[request.param]


@pytest.fixture
def layout(released):
    return Layout(str(released / "run"))


def test_its_tables_are_those_of_its_manifest_and_all_open(released):
    checksums = json.loads((released / "run" / "manifest.json").read_text())["checksums"]
    for name in filter(lambda name: name.startswith("tables/"), checksums):
        assert hashlib.sha256((released / "run" / name).read_bytes()).hexdigest() == checksums[name]
    files = list(released.rglob("*.parquet"))
    assert len(files) > 20
    assert all(len(read_table(file)) for file in files)


def test_its_shards_give_its_sums(layout):
    for name, measurement in read_plan(layout).points.items():
        runs = read_ensemble(layout, measurement.ensemble)
        again = measure_structure(runs, *measurement.resolution.made_from.values())
        steps, _ = read_pilot(layout, measurement.ensemble.simulation)
        pooled, _ = read_sums(layout.pooled_sums(name), measurement.made_from)
        for stored in (pooled, pool_shards(layout, measurement, steps)[0]):
            np.testing.assert_allclose(stored.modes.sums, again.modes.sums, rtol=1e-4)
            np.testing.assert_array_equal(stored.pairs.sums, again.pairs.sums)


def test_its_estimates_give_its_entropy_table_with_the_new_columns(released, layout):
    stored, rebuilt = (
        read_entropy(layout.table("entropy")),
        entropy_table(read_plan(layout), layout),
    )
    assert stored.equals(rebuilt[stored.columns])
    if released == RELEASES["6d3b7b1"]:
        # Its stopping test was too weak to show that an active point is steady.
        assert list(stored.steady) == list(~(stored.absorbed_fraction < 0.99))


def test_redraw_and_compare_work_on_its_run(released, tmp_path, capsys):
    assert main(["redraw", str(released / "run"), "-o", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("figures/*.png"))) == 6
    assert main(["compare", str(released / "run"), "--reference", str(released / "run")]) == 0
    assert "0 of " in capsys.readouterr().out


def test_its_saved_curves_read_back(released):
    expected = sqentropy.table_entropy(released / "table.dat", 0.5).excess_entropy
    saved = sqentropy.table_entropy(released / "files/structure.csv", 0.5).excess_entropy
    assert saved == pytest.approx(expected)
    table = read_table(released / "files/structure.parquet")
    assert table.running_entropy.iloc[-1] == pytest.approx(expected)


def test_its_sheet_is_gathered_from_its_results(released, tmp_path):
    rows = read_sample_sheet(released / "sheet.csv")
    gather_rows(rows, released / "run/estimates/samples", tmp_path / "samples.parquet")
    then, now = (read_table(top / "samples.parquet") for top in (released / "run/tables", tmp_path))
    assert then.equals(now[then.columns])
    assert [len(codes) for codes in now.warning_codes] == [len(each) for each in now.warnings]
