"""What differs on Windows. Each test holds on every system, and CI also runs them under Wine."""

import sys

import pytest
from helpers import DATA

from rhombot.core import InputError, read_trace, write_trace
from rhombot.scripts.jobs import installations


def test_a_trace_has_the_same_bytes_on_every_system(tmp_path, monkeypatch):
    trace = read_trace(DATA / "run-v3.trace")
    monkeypatch.setattr(sys, "platform", "win32")
    write_trace(trace, tmp_path / "a.trace")
    assert (tmp_path / "a.trace").read_bytes() == (DATA / "run-v3.trace").read_bytes()


def test_no_program_is_taken_from_the_working_folder(tmp_path, monkeypatch):
    for folder in (tmp_path, tmp_path / "bin"):
        folder.mkdir(exist_ok=True)
        (folder / "blender.bat").touch(0o755)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "platform", "win32")
    for name, value in {"PATHEXT": ".EXE;.BAT", "BLENDER": "blender", "PATH": "nowhere"}.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match="not a program"):
        installations.find_executable()
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    assert installations.find_executable() == str(tmp_path / "bin" / "blender.bat")
