import pytest

from inventory.language import load
from tests.language.pseudo import pseudo


@pytest.fixture
def disguise(monkeypatch):
    """The made-up language takes the place of French."""
    monkeypatch.setattr("inventory.language.load", lambda x: pseudo() if x == "fr" else load(x))
