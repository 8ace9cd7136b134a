"""Follows the recipes of docs/architecture.md, to the letter, in a copy of the project."""

import json
import re
import sys

import numpy as np
import pytest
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
