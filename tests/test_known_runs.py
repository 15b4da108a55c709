"""Runs, faults and all that is worked out from a trace are as version 0.2.0 had them."""

import json

import pytest
from helpers import DATA
from known_runs import outcomes

from rhombot.core.simulation import determinism

KNOWN = json.loads((DATA / "runs-0.2.0.json").read_text("utf-8"))


@pytest.mark.parametrize("engine", ["python", "compiled"])
@pytest.mark.parametrize("stride", [23, pytest.param(1, marks=pytest.mark.slow)])
def test_runs_are_as_they_were(engine, stride, monkeypatch):
    if engine == "compiled":
        pytest.importorskip("numba")
    monkeypatch.setenv("RHOMBOT_ENGINE", engine)
    monkeypatch.setattr(determinism, "_ASKINGS", 1)  # These rules leave nothing to chance.
    assert outcomes(stride) == dict(list(KNOWN.items())[::stride])
