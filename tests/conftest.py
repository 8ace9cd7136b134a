import os
from pathlib import Path

import pytest
from hypothesis import settings

from sqentropy.estimators.maxent.effort import EFFORTS, Effort

ALL_TESTS = "SQENTROPY_ALL_TESTS"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of public input files, which is not part of the repository."""
    folder = os.environ.get("SQENTROPY_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("SQENTROPY_DATA does not name a folder of real input files: see public-data.md")
    return Path(folder)


@pytest.fixture
def hasty(monkeypatch):
    """Cuts the quick effort down, for tests that need no tight bound."""
    monkeypatch.setitem(EFFORTS, "quick", Effort(5e4, 30, 1.5e6, 30))


def pytest_configure(config):
    config.addinivalue_line("markers", f"long: runs only with {ALL_TESTS}=1, which CI sets")


def pytest_collection_modifyitems(items):
    """The longest files start first, and other workflow tests last, when kernels are compiled."""

    def turn(item):
        is_long = item.path.stem in ("test_environments", "test_slurm")
        return -1 if is_long else int(item.path.parent.name == "workflow")

    items.sort(key=turn)
    if not os.environ.get(ALL_TESTS):
        for item in items:
            if item.get_closest_marker("long"):
                item.add_marker(pytest.mark.skip(reason=f"long: set {ALL_TESTS}=1"))
