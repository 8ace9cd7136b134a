import json
import re
import subprocess
import sys

import numpy as np
import pytest
from patterns import hard_rod_structure, pairs_gas

from sqentropy.cli.main import main
from sqentropy.io.parquet import read_table

FIELDS = {"excess_entropy", "stderr", "method", "dim", "density", "q_max", "warnings", "tail"}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    q = np.linspace(0.01, 60, 2000)
    np.savetxt("rods.dat", np.column_stack([q, hard_rod_structure(q, 0.5)]))
    positions, box = pairs_gas(np.random.default_rng(0), 20, 400, 2, 0.3)
    np.savez("pairs.npz", positions=positions, box=[box, box], types=["$\\no{$", "_b"] * 200)


@pytest.fixture
def run(capsys):
    def run(command):
        assert main([*command.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_json_of_both_commands(run):
    table, frames = run("table rods.dat --density 0.5 --dim 1"), run("trajectory pairs.npz")
    assert table.keys() == frames.keys() >= FIELDS
    assert table["excess_entropy"] + table["tail"] == pytest.approx(-0.5, rel=0.01)
    assert (frames["dim"], frames["frames"], frames["method"]) == (2, 20, "structure_factor")
    assert run("trajectory pairs.npz --frames=-5: --q-max 9")["frames"] == 5


def test_people_read_that_it_is_an_approximation(capsys):
    assert main(["trajectory", "pairs.npz", "--q-max", "3"]) == 0
    printed = capsys.readouterr()
    assert "nats per particle (an approximation)" in printed.out
    assert printed.err.startswith("warning: the integral has not converged")


@pytest.mark.parametrize("method", ["structure_factor", "green"])
def test_a_saved_structure_reads_back_as_a_table(run, method):
    first = run(f"trajectory pairs.npz --method {method} --save-structure s.csv")
    second = run("table s.csv --density 1 --dim 2")
    assert second["method"] == method
    # A table's noise is not corrected for, but its size is stated.
    noise = re.search(r"would lower the entropy by ([\d.]+)", " ".join(second["warnings"]))
    corrected = second["excess_entropy"] + float(noise[1])
    assert corrected == pytest.approx(first["excess_entropy"], abs=0.03)
    assert second["stderr"] > 0


@pytest.mark.parametrize("method", ["structure_factor", "green"])
def test_plots_and_tables_of_a_mixture_keep_its_labels(run, tmp_path, method):
    result = run(
        f"trajectory pairs.npz --by-type --method {method} --plot new/a.svg "
        "--save-structure s.parquet --save-potential u.parquet"
    )
    assert "_b-_b" in (tmp_path / "new/a.svg").read_text()
    assert read_table("s.parquet")["running_entropy"].iloc[-1] == pytest.approx(
        result["excess_entropy"]
    )
    assert read_table("u.parquet").attrs["units"]["potential_$\\no{$-_b"] == "kT"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("trajectory nothing.xyz", "nothing.xyz: no such file"),
        ("trajectory rods.dat", "use `sqentropy table`"),
        ("trajectory pairs.npz --q-max 1e5", "pairs.npz: q_max = 100000 needs"),
        ("trajectory pairs.npz --save-structure ./pairs.npz", "is the input"),
        ("table rods.dat --density 1 --save-structure a --save-potential a", "two outputs"),
        ("table rods.dat --density 1 --columns 1 3", "has no column 3"),
    ],
)
def test_bad_input_gets_status_2_and_one_line(capsys, command, message):
    assert main(command.split()) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert message in printed.err


def test_help_tables_and_sheets_do_without_numba():
    program = """
import contextlib, sys
import sqentropy.analysis.sheets.rows
from sqentropy.cli.main import main
for words in ["--help"], ["trajectory", "--help"]:
    with contextlib.suppress(SystemExit):
        main(words)
assert main(["table", "rods.dat", "--density", "0.5", "--dim", "1", "--plot", "a.png"]) == 0
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)
