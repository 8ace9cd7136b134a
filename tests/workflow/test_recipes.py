"""Follows the recipes of docs/architecture.md, to the letter, in a copy of the project."""

import json
import re
import sys

import numpy as np
import pytest
from patterns import hard_rod_structure
from workflow.runs import CHECKOUT, RESULTS, TINY, run

PAGE = (CHECKOUT / "docs/architecture.md").read_text()


def follow(project, heading):
    """Write the section's first block to the file that it names, and register it by the second."""
    section = PAGE.split(f"## {heading}\n")[1].split("\n## ")[0]
    file, catalog = re.findall(r"`(\w+/[\w/]+\.py)`", section)[:2]
    module, entry = re.findall(r"```python\n(.*?)```", section, re.DOTALL)
    package = project.folder / "src/sqentropy"
    (package / file).write_text(module)
    with (package / catalog).open("a") as registry:
        registry.write(f"\n\n{entry}")


def command(project, *words):
    program = [sys.executable, "-m", "sqentropy", *words]
    return run(program, project.folder, PYTHONPATH=str(project.folder / "src"))


@pytest.mark.long
def test_a_model_with_a_control_of_its_own_and_an_estimator(fresh):
    follow(fresh, "Add a model")
    follow(fresh, "Add an estimator")
    options = ["--n", "8", "--core", "0.5", "--samples", "40", "--seed", "1", "-o", "rods.npz"]
    assert "40 absorbed" in command(fresh, "simulate", "leaps", *options)
    assert np.diff(np.load(fresh.folder / "rods.npz")["positions"][:, :, 0]).min() >= 0.5

    config = TINY | {"shear": {"n": []}, "leaps": {"n": [8], "core": [0.1, 0.5]}, "samples": 400}
    config["estimators"] = ["structure_factor", "quadratic"]
    fresh.run(f"{RESULTS}/tables/table1.md", f"{RESULTS}/figures/figure1.png", **config)
    excess = fresh.table("entropy").query("convention == 'refined'")
    excess = excess.pivot(index="control", columns="estimator", values="excess")
    assert (excess.loc[0.5] < excess.loc[0.1]).all()
    # The two formulas agree to second order in S - 1, which is small for small cores.
    assert excess.quadratic[0.1] == pytest.approx(excess.structure_factor[0.1], abs=0.01)


def test_an_option_and_a_method(fresh):
    follow(fresh, "Add an option")
    follow(fresh, "Add a method")
    q = np.linspace(0.01, 30, 1000)
    np.savetxt(fresh.folder / "rods.dat", np.column_stack([q, hard_rod_structure(q, 0.5)]))
    (fresh.folder / "sheet.csv").write_text(
        "file,control,density,dim,method,largest_error\nrods.dat,1,0.5,1,extrapolated,1\n"
    )
    words = "table rods.dat --density 0.5 --dim 1 --method extrapolated --largest-error 1e-4 --json"
    result = json.loads(command(fresh, *words.split()))
    assert result["excess_entropy"] == pytest.approx(-0.5, abs=0.003)
    assert (result["method"], result["warning_codes"]) == ("extrapolated", ["imprecise"])

    program = """
import sqentropy
from sqentropy.analysis.sheets import results, rows
result = sqentropy.table_entropy("rods.dat", 0.5, dim=1, method="extrapolated", largest_error=1e-4)
assert result.warnings[0].endswith("`largest_error`")
results.analyse_row(rows.read_sample_sheet("sheet.csv")[0].to_json(), "row.json")
"""
    run([sys.executable, "-c", program], fresh.folder, PYTHONPATH=str(fresh.folder / "src"))
    row = json.loads((fresh.folder / "row.json").read_text())
    assert (row["excess_entropy"], row["warnings"]) == (result["excess_entropy"], [])


def test_a_file_format(fresh):
    follow(fresh, "Add a file format")
    positions = np.random.default_rng(0).uniform(0, 5, (6, 50, 2))
    np.savez(fresh.folder / "gas.npz", positions=positions, box=[5, 5])
    lines = (json.dumps({"box": [5, 5], "positions": frame.tolist()}) for frame in positions)
    (fresh.folder / "gas.jsonl").write_text("\n".join(lines))
    new, known = (
        json.loads(command(fresh, "trajectory", name, "--q-max", "9", "--json"))
        for name in ("gas.jsonl", "gas.npz")
    )
    assert new["excess_entropy"] == pytest.approx(known["excess_entropy"])
