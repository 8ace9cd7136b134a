"""The workflow continues in a folder that the released version wrote."""

import shutil

import pytest
from promises.interface import RELEASED
from workflow.runs import SNAKEMAKE, run

from sqentropy.cli.main import main
from sqentropy.io.parquet import read_table


@pytest.mark.long
def test_a_released_run_is_brought_up_to_date(fresh):
    # Its files are newer than the code and Snakemake has no records, so little shows their age.
    folder = fresh.folder / "results/released"
    shutil.copytree(RELEASED / "run", folder, copy_function=shutil.copy)
    for name in ("config.yaml", "sheet.csv", "table.dat"):
        shutil.copy(RELEASED / name, fresh.folder)
    output = run([*SNAKEMAKE, "--cores=2", "--configfile", "config.yaml"], fresh.folder)
    assert "Figures: results/released/figures" in output

    for old in (RELEASED / "run").rglob("*.parquet"):
        new = read_table(folder / old.relative_to(RELEASED / "run"))
        assert set(read_table(old)) <= set(new), old.name
    then, now = (read_table(top / "tables/entropy.parquet") for top in (RELEASED / "run", folder))
    assert now.steady[now.control == 1].all()
    unchanged = "convention == 'paper' and control != 6"
    assert list(now.query(unchanged).excess) == pytest.approx(list(then.query(unchanged).excess))
    assert main(["compare", str(RELEASED / "run"), "--reference", str(folder)]) == 0
