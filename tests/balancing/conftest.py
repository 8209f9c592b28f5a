import pytest


@pytest.fixture
def no_diagnosis(monkeypatch):
    """Skip the search for a wrong cell, which on a small noisy SAM costs far more than solving."""
    monkeypatch.setattr("nexus_validate.balancing.warnings._wrong_cells", lambda *_: [])
