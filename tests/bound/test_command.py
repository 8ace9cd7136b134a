import json

import numpy as np
import pandas as pd
import pytest

from benchmarks import bound_fluids as fluids
from sqentropy.cli.main import main
from sqentropy.estimators.maxent.effort import EFFORTS
from sqentropy.io.parquet import read_table

pytestmark = pytest.mark.usefixtures("hasty")
QUICK = EFFORTS["quick"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("rods.npy", fluids.hard_rods(20, 0.5, 2000, seed=0)[0])
    q = 0.05 * np.arange(1, 401)
    table = np.column_stack([q, fluids.hard_rod_structure_factor(q, 0.5)])
    np.savetxt("rods.txt", table, header="q S(q)")


def bound(words):
    return main(["bound", *words.split(), "--effort", "quick"])


def test_a_trajectory_gives_json_a_plot_and_tables(tmp_path, capsys):
    outputs = "--plot b.png --save-potential u.csv --save-structure s.parquet"
    assert bound(f"rods.npy --box 40 --json {outputs}") == 0
    result = json.loads(capsys.readouterr().out)
    assert result["excess_entropy"] == pytest.approx(fluids.hard_rod_entropy(20, 0.5), abs=0.03)
    assert 0 < result["stderr"] < 0.02
    fixed = {name: result[name] for name in ("method", "dim", "q_max", "warnings")}
    assert fixed == {"method": "maximum_entropy", "dim": 1, "q_max": None, "warnings": []}
    assert result["density"] == pytest.approx(0.5)
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")
    potential = pd.read_csv("u.csv", comment="#")
    assert potential["potential"][potential["r"] < 0.99].min() > 10
    assert potential.iloc[-1].tolist() == pytest.approx([result["r_max"], 0])
    structure = read_table("s.parquet")
    difference = structure["S_model"] - structure["S"]
    assert np.sqrt(np.mean(difference**2)) == pytest.approx(result["mismatch"])


def test_a_table_gives_lines_for_people(capsys):
    assert bound("rods.txt --density 0.5 --dim 1") == 0
    headline = capsys.readouterr().out.splitlines()[0]
    assert float(headline.split()[2]) == pytest.approx(np.log(0.5), abs=0.05)
    assert "an upper bound, if the table is right" in headline


def test_a_file_from_simulate(capsys, monkeypatch):
    monkeypatch.setitem(EFFORTS, "quick", QUICK)  # no pair potential makes this gas: it fits slowly
    words = "simulate partitioned --n 10 --samples 20000 --seed 1 -o gas.npz"
    assert main(words.split()) == 0
    capsys.readouterr()
    assert bound("gas.npz --json") == 0
    assert json.loads(capsys.readouterr().out)["excess_entropy"] == pytest.approx(-0.53, abs=0.025)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("rods.txt", "needs --density"),
        ("rods.txt --density 0.5 --box 3", "--box is for a trajectory"),
        ("rods.txt --density 0.3 --dim 1", "rods.txt: no system has this table"),
        ("rods.txt --density 0.5 --save-potential rods.txt", "would be overwritten"),
        ("rods.npy --density 0.5", "is a trajectory"),
        ("rods.npy", "periodic"),
        ("rods.npy --box 40 --seed -1", "seed"),
        ("absent.npy", "absent.npy"),
    ],
)
def test_bad_input_gets_one_line(words, cause, capsys):
    assert bound(words) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    (line,) = printed.err.splitlines()
    assert cause in line


def test_hard_spheres_from_another_program(real_data, capsys):
    assert main(["bound", str(real_data / "hs_feasst.xyz"), "--box", "8", "--effort", "quick"]) == 0
    printed = capsys.readouterr()
    assert -0.625 < float(printed.out.split()[2]) < -0.5
    assert "independent" in printed.err
