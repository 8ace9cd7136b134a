"""Every block of the tutorial runs, and gives the numbers that its text quotes."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.md"


def entropies(text):
    return [float(value) for value in re.findall(r"(?m)^\w+ entropy.*?: (\S+)", text)]


@pytest.mark.long
def test_the_tutorial(tmp_path, monkeypatch):
    shutil.copytree(TUTORIAL.parents[1] / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("MPLBACKEND", "agg")
    printed, names = [], {}
    for language, code in re.findall(r"```(sh|python)\n(.*?)```", TUTORIAL.read_text(), re.DOTALL):
        if language == "python":
            exec(code, names)
        else:
            hasty = code.replace("--method maxent", "--method maxent --effort quick")
            run = subprocess.run(["sh", "-ec", hasty], capture_output=True, text=True)
            assert run.returncode == 0, run.stderr
            printed.append(run)

    water, argon = printed.pop(0), printed.pop(0)
    assert entropies(water.stdout) == pytest.approx(entropies(TUTORIAL.read_text()), rel=0.05)
    assert entropies(argon.stdout) == pytest.approx([-3.612], rel=0.015)
    assert "not converged" in printed[0].stderr
    assert "not converged" not in printed[1].stderr
    curve = dict(zip(names["strains"], names["entropies"], strict=True))
    assert curve[1] == pytest.approx(-0.52, abs=0.02)
    assert curve[1] > curve[2] > curve[3] == pytest.approx(min(curve.values()), abs=0.5)
    assert curve[5] > curve[3] + 1
    assert all(Path(name).stat().st_size for name in ("argon.png", "shear1.png", "curve.png"))
