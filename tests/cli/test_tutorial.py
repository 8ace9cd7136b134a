"""Every block of the tutorial runs, and gives the numbers that its text quotes."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.md"


@pytest.mark.long
def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("MPLBACKEND", "agg")
    printed, names = [], {}
    for language, code in re.findall(r"```(sh|python)\n(.*?)```", TUTORIAL.read_text(), re.DOTALL):
        if language == "python":
            exec(code, names)
        else:
            run = subprocess.run(["sh", "-ec", code], capture_output=True, text=True)
            assert run.returncode == 0, run.stderr
            printed.append(run)

    liquid = float(printed.pop(0).stdout.split()[2])
    assert liquid == pytest.approx(-1.90, abs=0.005)
    assert "not converged" in printed[0].stderr
    assert "not converged" not in printed[1].stderr
    curve = dict(zip(names["strains"], names["entropies"], strict=True))
    assert curve[1] == pytest.approx(-0.52, abs=0.02)
    assert curve[1] > curve[2] > curve[3] == pytest.approx(min(curve.values()), abs=0.5)
    assert curve[5] > curve[3] + 1
    table = json.loads(printed[-1].stdout)
    assert table["excess_entropy"] + table["tail"] == pytest.approx(-0.5, abs=0.005)
    assert all(Path(name).stat().st_size for name in ("shear1.png", "curve.png", "potential.csv"))
