"""The README's commands run as they are typed, on the files of examples/."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from benchmarks.simple_fluids import truth
from sqentropy import table_entropy, trajectory_entropy
from sqentropy.cli.main import _build_parser, main
from sqentropy.estimators.maxent.effort import EFFORTS

ROOT = Path(__file__).parents[2]
SHELL = "".join(re.findall(r"```sh\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL))
LINES = [shlex.split(line, comments=True) for line in SHELL.replace("\\\n", "").splitlines()]
COMMANDS = [words[words.index("sqentropy") + 1 :] for words in LINES if "sqentropy" in words]
# These run the workflow, or read its results, and tests/workflow runs them.
OF_THE_WORKFLOW = ("reproduce", "compare", "redraw", "cost")


def case(words):
    runs_monte_carlo = {"bound", "maxent"} & set(words)
    return pytest.param(
        words, id=" ".join(words), marks=[pytest.mark.long] * bool(runs_monte_carlo)
    )


@pytest.mark.parametrize("words", list(map(case, COMMANDS)))
def test_a_command(words, tmp_path, monkeypatch, capsys, hasty):
    if words[0] in OF_THE_WORKFLOW:
        assert _build_parser(words[0]).parse_args(words).run
        return
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(EFFORTS, "full", EFFORTS["quick"])
    assert main(words) == 0
    assert -10 < float(re.match(r"Excess entropy: (\S+)", capsys.readouterr().out)[1]) < -1
    assert all(Path(word).stat().st_size for word in words if re.fullmatch(r"\S+\.[a-z]+", word))


def test_the_examples_are_the_liquids_that_they_are_said_to_be():
    results = {
        "lj_warm": trajectory_entropy(ROOT / "examples/liquid.dump", method="rhnc"),
        "lj_triple": table_entropy(ROOT / "examples/argon.csv", 0.02153, method="rhnc"),
    }
    for key, result in results.items():
        assert f"{truth(key).bulk:.3f}" in (ROOT / "examples/README.md").read_text()
        assert result.excess_entropy == pytest.approx(truth(key).bulk, rel=0.015)
        assert result.warnings == ()
