import pytest


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """A logger leaves its keys in the user's home."""
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    return tmp_path
