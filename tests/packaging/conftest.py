from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def script(checkout, monkeypatch):
    """Imports one of the scripts in packaging/, which is not a package."""
    monkeypatch.syspath_prepend(checkout / "packaging")
    return __import__
