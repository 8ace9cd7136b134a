"""The manual's links lead somewhere, and the README says what the code and the results do."""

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
