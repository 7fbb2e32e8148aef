import pytest

from tests.parallel.support import InProcess


@pytest.fixture
def in_process(monkeypatch):
    monkeypatch.setattr("derive.parallel.pool.Pool", InProcess)
