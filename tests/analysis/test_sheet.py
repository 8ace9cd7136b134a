import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from patterns import hard_rod_structure, hard_rods

from sqentropy import InputError, table_entropy, trajectory_entropy
from sqentropy.analysis.sheets.results import gather_rows
from sqentropy.analysis.sheets.rows import read_sample_sheet
from sqentropy.io.parquet import read_table

SCRIPTS = Path(__file__).parents[2] / "scripts"


@pytest.fixture
def sheet(tmp_path):
    q = np.linspace(0.01, 40, 500)
    np.savetxt(tmp_path / "s.dat", np.column_stack([q, hard_rod_structure(q, 0.5)]))
    np.save(tmp_path / "it's $1 é.npy", hard_rods(np.random.default_rng(0), 20, 50, 0.5)[0])

    def write(text, encoding="utf-8"):
        (tmp_path / "sheet.csv").write_bytes(text.encode(encoding))
        return tmp_path / "sheet.csv"

    return write


def run(script, *words):
    subprocess.run([sys.executable, SCRIPTS / script, *words], check=True)


def test_from_a_sheet_to_a_table_and_a_plot(sheet, tmp_path):
    path = sheet(
        "file,control,series,density,dim,box,frames,q_max\n"
        "s.dat,2,$\\bad{$,0.5,1,,,\n"
        "it's $1 é.npy,1.5,_rods,,,100,5:,3\n"
    )
    rows = read_sample_sheet(path)
    for row in rows:
        run("analyse_row.py", "--row", row.to_json(), "--output", tmp_path / f"{row.key}.json")
    table = tmp_path / "table.parquet"
    run("gather_sheet.py", "--sheet", path, "--folder", tmp_path, "--output", table)
    run("plot_sheet.py", "--table", table, "--output", tmp_path / "a.pdf", tmp_path / "a.png")
    expected = [
        table_entropy(rows[0].file, 0.5, dim=1),
        trajectory_entropy(rows[1].file, box=100, frames=slice(5, None), q_max=3),
    ]
    found = read_table(table)
    assert found["control"].tolist() == [2, 1.5]
    assert found["excess_entropy"].tolist() == pytest.approx([r.excess_entropy for r in expected])
    assert tuple(found["warnings"][1]) == expected[1].warnings != ()
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")

    first, second = (tmp_path / f"{row.key}.json" for row in rows)
    second.write_bytes(first.read_bytes())
    with pytest.raises(InputError, match="is not the result for"):
        gather_rows(rows, tmp_path, table)
    first.write_bytes(first.read_bytes()[:-9])
    with pytest.raises(InputError, match="missing or damaged"):
        gather_rows(rows, tmp_path, table)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("file,control,density,q_max\ns.dat,1.5,0.5,8\n", "utf-8-sig"),
        ("My runs\r\n\r\nFile;Control;Density;Q max\r\ns.dat;1,5;0,5;8\r\n;;;\r\n", "utf-16"),
        ("file\tcontrol\tq-max\tdensity\tNotes\n# off\n s.dat \t1.5\t8\t.5\tcafé\n", "cp1252"),
        (',file,control,density,q_max,by_type\n0,"s.dat","1,5",5e-1,8.0,False', "utf-8"),
    ],
)
def test_spellings_of_one_sheet(sheet, tmp_path, text, encoding):
    (row,) = read_sample_sheet(sheet(text, encoding))
    assert (row.file, row.control) == (tmp_path.resolve() / "s.dat", 1.5)
    assert row.options == {"density": 0.5, "q_max": 8}


def test_only_the_file_and_options_decide_what_is_rerun(sheet):
    first, moved, changed = (
        read_sample_sheet(sheet(f"file,control,density\ns.dat,{cells}"))[0]
        for cells in ("1,0.5", "2,0.50", "1,0.6")
    )
    assert (first.key, first.to_json()) == (moved.key, moved.to_json())
    assert first.key != changed.key


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("path,value\ns.dat,1", "columns file and control"),
        ("file,control", "no samples"),
        ("file,control,qmax\ns.dat,1,2", "did you mean q_max"),
        ("file,control\ns.dat,1\nt.dat,2", "row 3, column file: there is no file"),
        ("file,control\ns.dat,", "row 2, column control: the cell is empty"),
        ("file;control\ns.dat;1,200", "row 2, column control: the comma"),
        ("file,control\ns.dat,1,5", "row 2, column 3"),
        ("file,control\ns.dat,1\ns.dat,2", "row 3, column file: repeats"),
        ("file,control,density\ns.dat,1,-1", "row 2, column density"),
        ("file,control,kind\ns.dat,1,gr", "row 2, column density"),
        ("file,control,density,box\ns.dat,1,1,5", "row 2, column box"),
        ("file,control,box\ns.dat,1,1 2 3 4 5", "row 2, column box"),
        ("file,control,box\ns.dat,1,0", "row 2, column box"),
        ("file,control,frames\ns.dat,1,1-5", "row 2, column frames"),
        ("file,control,method\ns.dat,1,best", "row 2, column method"),
    ],
)
def test_faults_name_their_place(sheet, text, message):
    with pytest.raises(InputError, match=message):
        read_sample_sheet(sheet(text))
