"""Every method, from the command line, Python or a sheet, takes one way through the checks."""

import inspect
import json
import pickle
import sys
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest
import yaml
from patterns import hard_rod_structure, hard_rods, ideal_gas
from writers import write_dump

import sqentropy
from sqentropy import Frame, InputError, read_frames, table_entropy, trajectory_entropy
from sqentropy.analysis.front import analyse
from sqentropy.analysis.methods import methods
from sqentropy.analysis.options import OPTIONS, loaded_by_name, options_for
from sqentropy.analysis.sheets.results import analyse_row, gather_rows
from sqentropy.analysis.sheets.rows import read_sample_sheet
from sqentropy.cli.main import _build_parser, main
from sqentropy.core.sources import source_closure
from sqentropy.core.wording import flag
from sqentropy.estimators.catalog import ESTIMATORS, Estimator
from sqentropy.estimators.estimate import Estimate
from sqentropy.estimators.formulas.jackknife import jackknife
from sqentropy.estimators.maxent.effort import EFFORTS
from sqentropy.io.parquet import read_table
from sqentropy.plots.sheet import draw_sheet

IN_ONE_DIMENSION = [name for name, entry in methods("frames").items() if 1 in entry.dims]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, hasty):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(EFFORTS, "full", EFFORTS["quick"])
    q = 0.05 * np.arange(1, 801)
    np.savetxt("rods.dat", np.column_stack([q, hard_rod_structure(q, 0.5)]), header="q S(q)")
    np.save("rods.npy", hard_rods(np.random.default_rng(0), 300, 10, 0.5)[0])


def run_sheet(text, folder):
    (folder / "sheet.csv").write_text(text)
    rows = read_sample_sheet(folder / "sheet.csv")
    for row in rows:
        analyse_row(row.to_json(), folder / f"{row.key}.json")
    gather_rows(rows, folder, folder / "samples.parquet")
    return read_table(folder / "samples.parquet")


@pytest.mark.parametrize(
    ("data", "command", "function", "bound"),
    [
        ("frames", "trajectory", trajectory_entropy, sqentropy.trajectory_bound),
        ("table", "table", table_entropy, sqentropy.table_bound),
    ],
)
def test_the_functions_and_commands_take_the_same_options(data, command, function, bound):
    for name, takes, method in (command, function, None), ("bound", bound, "bound"):
        flags = _build_parser(name)._subparsers._group_actions[0].choices[name].format_help()
        for option, row in options_for(data, method).items():
            if not (method and option == "method"):
                assert option in inspect.signature(takes).parameters
                assert f"\n    {option}: " in takes.__doc__
                assert (f"  {flag(option)} " in flags) == (row.word is not None)
    with pytest.raises(TypeError, match="qmax"):
        function(*["rods.dat", 0.5][: 1 + (data == "table")], qmax=3)


def test_the_bound_reads_frames_as_the_other_methods_do(tmp_path):
    x = np.load("rods.npy")
    rows = [(position, 7, k) for k, frame in enumerate(x) for position in frame[:, 0]]
    np.savetxt("tracks.txt", rows)
    reading = {"dim": 1, "boundary": "periodic", "columns": [1], "frame_column": 3, "box": 20}
    read = sqentropy.trajectory_bound("tracks.txt", frames=slice(100, None), **reading)
    given = sqentropy.trajectory_bound(x[100:], box=20)
    assert read.excess_entropy == pytest.approx(given.excess_entropy)


@pytest.mark.long
def test_the_bound_cuts_a_table_as_the_other_methods_do(capsys):
    assert (
        main(
            [
                "bound",
                "rods.dat",
                "--density",
                "0.5",
                "--dim",
                "1",
                "--q-min",
                "0.12",
                "--q-max",
                "20.01",
                "--json",
            ]
        )
        == 0
    )
    cut = json.loads(capsys.readouterr().out)
    short = sqentropy.table_bound(np.loadtxt("rods.dat")[2:400].T, 0.5, dim=1, kind="sq")
    assert (cut["q_max"], cut["excess_entropy"]) == pytest.approx((20, short.excess_entropy))
    assert main(["bound", "rods.dat", "--density", "0.5", "--dim", "1", "--r-max", "5"]) == 2
    assert "no r range: use --q-max" in capsys.readouterr().err


def test_a_sheet_runs_the_bound(tmp_path):
    found = run_sheet(
        "file,control,method,box,effort,seed\nrods.npy,1,bound,20,quick,3\n", tmp_path
    )
    expected = sqentropy.trajectory_bound("rods.npy", box=20, effort="quick", seed=3)
    assert found.excess_entropy[0] == expected.excess_entropy


@pytest.mark.long
def test_a_sheet_runs_maxent_with_its_options(tmp_path):
    liquid = Path(__file__).parents[2] / "examples/liquid.dump"
    options = {"method": "maxent", "effort": "quick", "seed": 2, "angles": "no", "frames": "::2"}
    options |= {"temperature": 120, "mass": 39.9, "length_unit": "nm"}
    cells = ",".join(map(str, options.values()))
    found = run_sheet(f"file,control,{','.join(options)}\n{liquid},1,{cells}\n", tmp_path).iloc[0]
    expected = trajectory_entropy(liquid, **options)
    for name in ("excess_entropy", "systematic_error", "absolute_entropy", "upper_bound", "model"):
        assert found[name] == getattr(expected, name) is not None


@pytest.mark.long
def test_a_sheet_runs_every_method_as_python_does(tmp_path):
    rows = "".join(f"rods.npy,1,{name},20,,,\n" for name in IN_ONE_DIMENSION)
    header = "file,control,method,box,density,dim,seed\n"
    found = run_sheet(f"{header}{rows}rods.dat,2,bound,,0.5,1,3\n", tmp_path)
    expected = [trajectory_entropy("rods.npy", box=20, method=name) for name in IN_ONE_DIMENSION]
    expected.append(sqentropy.table_bound("rods.dat", 0.5, dim=1, seed=3))
    assert list(found.excess_entropy) == [result.excess_entropy for result in expected]
    assert list(map(tuple, found.warning_codes)) == [result.warning_codes for result in expected]
    assert found.annealing_gap.iloc[-1] == expected[-1].annealing_gap
    draw_sheet(found.assign(method=["rhnc", *found.method[1:]]), tmp_path / "sheet.svg")
    assert "upper bound" in (tmp_path / "sheet.svg").read_text()


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [
        ("method,by_type", "rhnc,yes", "by_type: `method: rhnc` does not take `by_type`: use"),
        ("method,by_type", "gif,yes", "column by_type"),
        ("method,effort", "green,long", "column effort"),
        ("seed", "4", "column seed"),
        ("method,seed", "bound,-4", "column seed"),
        ("method,average", "bound,modes", "column average"),
        ("method,dim", "rhnc,1", "column dim: .* does not cover one dimension"),
        ("method,density", "copula,1", "column method: .* is for a trajectory"),
        ("method,density,kind", "green,1,sq", "column kind"),
        ("density,kind,q_max", "1,gr,5", "column q_max"),
        ("density,q_max,r_max", "1,5,5", "column r_max"),
        ("density,q_min,q_max", "1,5,4", "column q_min"),
        ("method,angles", "rhnc,yes", "column angles: .* use `method: maxent`"),
        ("method,angles", "maxent,some", "column angles"),
        ("method,density,angles", "maxent,1,yes", "column angles: .* is for a trajectory"),
        ("method,molecules,centres", "bound,yes,yes", "column molecules"),
        ("mass", "40", "column mass: `mass` needs `temperature`"),
        ("temperature,mass", "300,heavy", "column mass"),
        ("temperature,centres", "300,yes", "column temperature: .* orientations"),
        ("temperature,dim", "300,2", "column temperature"),
    ],
)
def test_a_sheet_refuses_a_bad_combination_before_any_job(tmp_path, columns, cells, message):
    (tmp_path / "sheet.csv").write_text(f"file,control,{columns}\nrods.npy,1,{cells}\n")
    with pytest.raises(InputError, match=f"row 2, .*{message}"):
        read_sample_sheet(tmp_path / "sheet.csv")


@pytest.mark.parametrize("method", IN_ONE_DIMENSION)
def test_frames_are_checked_whatever_the_method(method):
    frames, box = hard_rods(np.random.default_rng(0), 200, 40, 0.7)
    frames[0, 1] = frames[0, 0]
    result = trajectory_entropy(frames, box=box, method=method)
    assert "coincident" in result.warning_codes
    assert "other" not in result.warning_codes
    assert len(result.warning_codes) == len(result.warnings)
    assert pickle.loads(pickle.dumps(result)).warning_codes == result.warning_codes


@pytest.mark.parametrize(
    "method", ["structure_factor", pytest.param("bound", marks=pytest.mark.long)]
)
def test_tables_are_checked_whatever_the_method(method):
    q, s = np.loadtxt("rods.dat").T
    s[0] = 500
    result = table_entropy((q, 1.012 * s), 0.5, dim=1, kind="sq", method=method)
    assert {"spike", "level_of_s"} <= set(result.warning_codes)


def test_frames_passed_on_keep_what_is_known_of_them(tmp_path):
    frames, box = ideal_gas(np.random.default_rng(0), 3, 200, 3)
    path = write_dump(tmp_path / "a", frames, box, id=np.arange(200), radius=np.linspace(1, 2, 200))
    lines = path.read_text().replace("radius", "radius element").splitlines()
    marked = (
        f"{line} {'OH'[k % 2]}" if line.count(" ") == 4 and line[0] != "I" else line
        for k, line in enumerate(lines)
    )
    path.write_text("\n".join(marked) + "\n")
    direct, opened, listed = (
        trajectory_entropy(source, select="O", q_max=6)
        for source in (path, read_frames(path), list(read_frames(path)))
    )
    assert direct.particles == 100
    assert "polydisperse" in direct.warning_codes
    assert direct.to_dict() == opened.to_dict() == listed.to_dict()


@pytest.mark.parametrize("reads_configurations", [False, True])
def test_a_new_estimator_gives_its_own_value(monkeypatch, capsys, reads_configurations):
    def quadratic(structure, convention):
        return -((structure.modes.mean - 1) ** 2).sum() / (2 * structure.modes.n)

    module = ModuleType("sqentropy.estimators.new")
    module.excess_entropy = lambda structure, rule: jackknife(quadratic, structure, rule)
    module.excess_entropies = lambda runs, seed: {
        ("standard", "refined"): Estimate(-runs.positions.mean(), 0.1)
    }
    monkeypatch.setitem(sys.modules, module.__name__, module)
    entry = Estimator("new", reads_configurations=reads_configurations, for_trajectories=True)
    monkeypatch.setitem(ESTIMATORS, "new", entry)
    assert (
        main(["trajectory", "rods.npy", "--box", "20", "--q-max", "3", "--method", "new", "--json"])
        == 0
    )
    result, x = json.loads(capsys.readouterr().out), np.load("rods.npy")
    s = (abs(np.exp(2j * np.pi / 20 * np.arange(1, 10) * x).sum(axis=1)) ** 2).mean(axis=0) / 10
    expected = -(x % 20).mean() if reads_configurations else -((s - 1) ** 2).sum() / 20
    assert (result["method"], result["excess_entropy"]) == (
        "new",
        pytest.approx(expected, rel=0.02),
    )


def test_each_reader_is_told_of_options_in_its_own_spelling(tmp_path, capsys):
    with pytest.raises(InputError, match=r"lower `q_max`$"):
        trajectory_entropy("rods.npy", box=20, q_max=1e12)
    assert main(["trajectory", "rods.npy", "--box", "20", "--q-max", "1e12"]) == 2
    assert capsys.readouterr().err.endswith("lower --q-max\n")
    with pytest.raises(InputError, match="`method: rhnc` does not cover one dimension"):
        run_sheet("file,control,box,method\nrods.npy,1,20,rhnc\n", tmp_path)


@pytest.mark.parametrize("row", [row for row in OPTIONS if row.word is bool], ids=lambda r: r.name)
def test_a_switch_takes_no_word_for_true(row):
    with pytest.raises(InputError, match="True or False"):
        trajectory_entropy(Frame(np.eye(3), [2, 2, 2]), **{row.name: "no"})


@pytest.mark.parametrize("row", [row for row in OPTIONS if row.choices], ids=lambda row: row.name)
@pytest.mark.parametrize(
    "value", ["none of them", ["rhnc"], np.arange(2)], ids=["word", "list", "array"]
)
def test_a_value_outside_the_choices_is_refused(row, value):
    with pytest.raises(InputError, match=f"unknown {row.name} .*choose from"):
        analyse(row.data[0], "rods.npy", {row.name: value})


def test_the_error_in_words_is_the_combined_one():
    fields = {"excess_entropy": -1.0, "method": "green", "dim": 3, "density": 1.0, "stderr": 0.03}
    assert "-1.000 +- 0.030 " in next(sqentropy.Result(**fields).in_words())
    assert "-1.000 +- 0.050 " in next(sqentropy.Result(**fields, systematic_error=0.04).in_words())


def test_the_workflow_watches_the_code_of_every_method():
    watched = {path.name for path in source_closure(modules=tuple(loaded_by_name()))}
    assert {"evaluation.py", "hard_spheres.py", "annealing.py", "tree.py", "gif.py"} <= watched


def test_warnings_are_plain_text_that_any_writer_takes():
    q, rng = np.linspace(0.5, 8, 100), np.random.default_rng(0)
    table = table_entropy((q, 1.05 - np.exp(-q) / 2), 1, dim=1, kind="sq")
    for result in (table, sqentropy.sample_entropy(rng.normal(size=(100, 3)))):
        assert yaml.safe_load(yaml.safe_dump(result.warnings)) == list(result.warnings) != []
        assert "other" not in pickle.loads(pickle.dumps(result)).warning_codes
