import pytest

from sqentropy.estimators.maxent.effort import EFFORTS, Effort


@pytest.fixture
def hasty(monkeypatch):
    """Cuts the quick effort down, for tests that need no tight bound."""
    monkeypatch.setitem(EFFORTS, "quick", Effort(5e4, 30, 1.5e6, 30))
