"""What the released version stored still opens. released/ holds small files that it wrote."""

import hashlib
import json

import numpy as np
import pytest
from promises.interface import RELEASED
from sqentropy.study.shards import read_ensemble, read_pilot
from sqentropy.study.sums import pool_shards, read_sums

import sqentropy
from sqentropy.cli.main import main
from sqentropy.io.parquet import read_table
from sqentropy.structure.measure import measure_structure
from sqentropy.study.layout import Layout
from sqentropy.study.plan import read_plan
from sqentropy.tables.entropy import entropy_table, read_entropy

RUN = RELEASED / "run"
LAYOUT = Layout(str(RUN))


def test_its_tables_are_those_of_its_manifest_and_all_open():
    checksums = json.loads((RUN / "manifest.json").read_text())["checksums"]
    for name in filter(lambda name: name.startswith("tables/"), checksums):
        assert hashlib.sha256((RUN / name).read_bytes()).hexdigest() == checksums[name]
    files = list(RELEASED.rglob("*.parquet"))
    assert len(files) > 20
    assert all(len(read_table(file)) for file in files)


def test_its_shards_give_its_sums():
    for name, measurement in read_plan(LAYOUT).points.items():
        runs = read_ensemble(LAYOUT, measurement.ensemble)
        again = measure_structure(runs, *measurement.resolution.made_from.values())
        steps, _ = read_pilot(LAYOUT, measurement.ensemble.simulation)
        pooled, _ = read_sums(LAYOUT.pooled_sums(name), measurement.made_from)
        for stored in (pooled, pool_shards(LAYOUT, measurement, steps)[0]):
            np.testing.assert_allclose(stored.modes.sums, again.modes.sums, rtol=1e-4)
            np.testing.assert_array_equal(stored.pairs.sums, again.pairs.sums)


def test_its_estimates_give_its_entropy_table_with_the_new_columns():
    stored, rebuilt = (
        read_entropy(LAYOUT.table("entropy")),
        entropy_table(read_plan(LAYOUT), LAYOUT),
    )
    assert stored.equals(rebuilt[stored.columns])
    # Its stopping test was too weak to show that an active point is steady.
    assert list(stored.steady) == list(~(stored.absorbed_fraction < 0.99))


def test_redraw_and_compare_work_on_its_run(tmp_path, capsys):
    assert main(["redraw", str(RUN), "-o", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("figures/*.png"))) == 6
    assert main(["compare", str(RUN), "--reference", str(RUN)]) == 0
    assert "0 of " in capsys.readouterr().out


def test_its_saved_curves_read_back():
    expected = sqentropy.table_entropy(RELEASED / "table.dat", 0.5).excess_entropy
    saved = sqentropy.table_entropy(RELEASED / "files/structure.csv", 0.5).excess_entropy
    assert saved == pytest.approx(expected)
    table = read_table(RELEASED / "files/structure.parquet")
    assert table.running_entropy.iloc[-1] == pytest.approx(expected)
