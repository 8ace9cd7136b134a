"""The manual's links lead somewhere, and the README says what the code and the results do."""

import ast
import re
from pathlib import Path

import pytest

from docs import generate_reference

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [
    README,
    ROOT / "CONTRIBUTING.md",
    ROOT / "config/README.md",
    ROOT / "examples/README.md",
    *sorted(ROOT.glob("docs/*.md")),
]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    assert [page for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in prose(README)] == []


def test_the_readme_quotes_the_reference_table1():
    table = (ROOT / "results/reference/tables/table1.md").read_text().splitlines()
    rows = [row for row in table if row.startswith("|") and not row.startswith("| samples")]
    assert "\n".join(rows) in README.read_text()


def test_the_readme_example_reads_an_ideal_gas():
    names = {}
    exec(re.search(r"```python\n(.*?)```", README.read_text(), re.DOTALL)[1], names)
    assert abs(names["result"].excess_entropy) < 3 * names["result"].stderr
    assert not names["result"].warnings


def test_the_reference_page_follows_the_docstrings():
    page = generate_reference.PAGE.read_text(encoding="utf-8")
    assert page == generate_reference.reference(), "run `make reference`"


def warning_codes(source):
    """The first arguments of `Caveat`. A file that computes one names its codes in a table."""
    nodes = list(ast.walk(ast.parse(source)))
    calls = [node for node in nodes if isinstance(node, ast.Call) and node.args]
    codes = [call.args[0] for call in calls if ast.unparse(call.func) in ("Caveat", "Bonds")]
    if any(isinstance(code, ast.Name) for code in codes):
        codes += [key for node in nodes if isinstance(node, ast.Dict) for key in node.keys]
    codes += [c for code in codes if isinstance(code, ast.IfExp) for c in (code.body, code.orelse)]
    return {code.value for code in codes if isinstance(code, ast.Constant)}


def test_every_warning_code_is_listed_and_no_other():
    sources = [path.read_text(encoding="utf-8") for path in ROOT.glob("src/**/*.py")]
    raised = {code for source in sources if "Caveat(" in source for code in warning_codes(source)}
    cells = re.findall(r"(?m)^\| (`.*?) \|", (ROOT / "docs/warnings.md").read_text())
    assert set(re.findall(r"\w+", " ".join(cells))) == raised
