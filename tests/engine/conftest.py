import pytest

from sysrel.engine.logic import AND, AT_LEAST
from sysrel.engine.methods import Methods
from sysrel.engine.shapes import sole_gate


@pytest.fixture
def nothing_is_easy(monkeypatch):
    real = Methods.easy

    def easy(self, shape, *_):
        gate = sole_gate(shape)
        return real(self, shape) if gate and gate[0] in (AND, AT_LEAST) else None

    monkeypatch.setattr(Methods, "easy", easy)
