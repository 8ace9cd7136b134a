import json
import os
import re
import shutil
import socket
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest
from workflow.runs import run

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1024,768 --virtual-time-budget=20000"
)


@pytest.fixture(scope="module")
def report(smoke, tmp_path_factory):
    project = smoke.copy(tmp_path_factory.mktemp("report") / "project")
    project.run("--report", "report.html")
    return project.folder / "report.html"


@pytest.fixture(scope="module")
def seen(report, tmp_path_factory):
    """What Chromium shows of the report, alone in another folder."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "Chromium is not installed"
    folder = tmp_path_factory.mktemp("browser")
    probe = Path(__file__).with_name("report_probe.js").read_text()
    page = folder / "report.html"
    page.write_bytes(report.read_bytes() + f"<script>{probe}</script>".encode())
    flags = [*FLAGS.split(), f"--user-data-dir={folder / 'profile'}"]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")
    dom = run([chromium, *flags, "--dump-dom", page.as_uri()], folder)
    return json.loads(unquote(re.search(r"<title>(.*?)</title>", dom)[1]))


@pytest.mark.long
def test_the_report_loads_nothing_from_outside(seen):
    assert seen["fetched"] == []


@pytest.mark.long
def test_the_first_page_shows_both_tables_from_their_top(seen, smoke):
    assert seen["top"] >= 0 and seen["left"] >= 0
    assert "System Message" not in seen["text"]
    table1, published = seen["tables"]
    green = smoke.table("table1").query(
        "estimator == 'green' and convention == 'paper' and n == 10"
    )
    ours = table1[table1.index(["Green", "published", "0.54", "0.75"]) + 1]
    assert float(ours[2].split("(")[0]) == pytest.approx(green["entropy"].item(), abs=1e-3)
    assert [row[-1] for row in published] == ["verdict", *smoke.table("published")["verdict"]]


@pytest.mark.long
def test_every_figure_shows_with_its_caption(seen):
    assert set(seen["figures"]) == {f"figure{number}.png" for number in range(1, 7)}
    for name, figure in seen["figures"].items():
        assert figure["width"] > 500
        assert f"Figure {Path(name).stem[-1]}. " in figure["text"]


def test_the_report_of_a_checkout_names_no_host_or_folder(report, smoke):
    text = report.read_text(encoding="utf-8")
    for name in (str(smoke.folder.parent), sys.prefix, f'"{socket.gethostname()}"'):
        assert text.count(name) == 0, name
