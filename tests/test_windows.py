"""What differs on Windows. Each test holds on every system, and CI also runs them under Wine."""

import sys

from helpers import DATA

from rhombot.core import read_trace, write_trace


def test_a_trace_has_the_same_bytes_on_every_system(tmp_path, monkeypatch):
    trace = read_trace(DATA / "run-v3.trace")
    monkeypatch.setattr(sys, "platform", "win32")
    write_trace(trace, tmp_path / "a.trace")
    assert (tmp_path / "a.trace").read_bytes() == (DATA / "run-v3.trace").read_bytes()
