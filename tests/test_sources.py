"""Every way of importing a module makes its file a dependency."""

import pytest

from sqentropy.core import sources
from sqentropy.core.sources import PACKAGE, source_closure


@pytest.mark.parametrize(
    "program",
    [
        "import sqentropy.models.pilot",
        "import os, sqentropy.models.pilot as stopping",
        "from sqentropy.models import (\n    catalog,\n    pilot as stopping,\n)",
        "def late():\n    from sqentropy.models.pilot import run_pilot",
        "from sqentropy import simulate",
        "from sqentropy import *",
        "import sqentropy as sq\nsq.simulate",
        "import sqentropy.study.projection",
        "import importlib\nimportlib.import_module('sqentropy.models.pilot')",
    ],
)
def test_an_import_is_followed(tmp_path, program):
    (tmp_path / "job.py").write_text(program)
    assert PACKAGE / "models/pilot.py" in source_closure(tmp_path / "job.py")


def test_text_that_only_looks_like_an_import_is_not(tmp_path):
    (tmp_path / "job.py").write_text('"""\nfrom sqentropy.models import pilot\n"""')
    assert source_closure(tmp_path / "job.py") == [tmp_path / "job.py"]


def test_relative_imports_and_what_a_package_passes_on_are_followed(tmp_path, monkeypatch):
    files = {
        "a/job.py": "from . import near\nfrom ..b import passed_on",
        "a/near.py": "",
        "b/__init__.py": "from .home import passed_on",
        "b/home.py": "",
        "b/unused.py": "",
    }
    package = tmp_path / "sqentropy"
    for name, text in files.items():
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / name).write_text(text)
    monkeypatch.setattr(sources, "PACKAGE", package)
    found = {str(file.relative_to(package)) for file in source_closure(package / "a/job.py")}
    assert found == set(files) - {"b/unused.py"}
