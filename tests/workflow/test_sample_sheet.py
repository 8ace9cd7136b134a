import json

import numpy as np
import pytest
from workflow.runs import RESULTS, rules_of
from workflow.sheets import write_sheet, write_structure_factor


@pytest.mark.long
def test_a_change_to_one_row_analyses_only_that_row(finished):
    folder = finished.folder.parent / "my data"
    folder.mkdir()
    write_structure_factor(folder / "it's $warm.dat", 0.4)
    write_structure_factor(folder / "cold.dat", 0.8)
    sheet, config = folder / "sheet.csv", {"sample_sheet": str(folder / "sheet.csv")}
    write_sheet(sheet, "it's $warm.dat,2,0.5,,", "cold.dat,1,0.5,,")
    assert "good condition" in finished.run("--lint", **config)

    finished.run("samples", **config)
    warm, cold = finished.table("samples")["excess_entropy"]
    assert cold < warm < 0
    assert (finished.results / "figures" / "samples.png").exists()

    write_sheet(sheet, "it's $warm.dat,3,0.5,,", "cold.dat,1,0.5,10,")
    jobs = finished.pending("samples", **config)
    assert len(jobs) == 3
    assert rules_of(jobs) == {"analyse_sample", "gather_samples", "samples"}

    write_sheet(sheet, "it's $warm.dat,2,0.5,,", "cold.dat,1,0.5,,")
    write_structure_factor(folder / "cold.dat", 0.4)
    only = ["record_config", "analyse_sample", "gather_samples", "manifest"]
    output = finished.run(f"{RESULTS}/manifest.json", "--allowed-rules", *only, **config)
    assert output.count("(Rule: analyse_sample)") == 1
    assert list(finished.table("samples")["excess_entropy"]) == [warm, warm]
    manifest = json.loads((finished.results / "manifest.json").read_text())
    assert manifest["config"]["sample_sheet"] == "sheet.csv"


def test_a_row_may_match_more_files_than_a_command_line_holds(fresh):
    folder = fresh.folder / ("a long name " * 20 + "x") / ("and another " * 20 + "x")
    folder.mkdir(parents=True)
    for step, frame in enumerate(np.random.default_rng(0).uniform(0, 2, (300, 8, 3))):
        np.savez(folder / f"step{step}.npz", positions=frame[None], box=[2, 2, 2])
    assert len(str(folder)) * 300 > 128 << 10  # Linux's limit on one argument
    write_sheet(folder / "sheet.csv", "step*,1,,10,")
    fresh.run(f"{RESULTS}/tables/samples.parquet", sample_sheet=str(folder / "sheet.csv"))
    assert list(fresh.table("samples")["frames"]) == [300]


def test_braces_in_a_file_name_are_refused(fresh):
    write_structure_factor(fresh.folder / "{key}.dat", 0.4)
    write_sheet(fresh.folder / "sheet.csv", "{key}.dat,1,0.5,,")
    output = fresh.run("samples", succeeds=False, sample_sheet="sheet.csv")
    assert "{key}.dat: Snakemake reads braces as a wildcard" in output


@pytest.mark.long
def test_a_report_follows_a_sample_sheet_whatever_its_paths_hold(fresh):
    (fresh.folder / "<b>").mkdir()
    write_structure_factor(fresh.folder / "<b>/a<i>&.dat", 0.4)
    write_sheet(fresh.folder / "sheet.csv", "<b>/a<i>&.dat,1,0.5,,")
    fresh.run("samples", sample_sheet="sheet.csv")
    fresh.run("samples", "--report", "report.html", sample_sheet="sheet.csv")
    report = (fresh.folder / "report.html").read_text(encoding="utf-8")
    assert "samples.png" in report
    assert "System Message" not in report
