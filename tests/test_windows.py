"""What differs on Windows. Each test holds on every system, and CI also runs them under Wine."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import DATA, RHOMBOT, wait_for

from rhombot.core import (
    InputError,
    generate,
    read_shape,
    read_trace,
    simulate,
    write_shape,
    write_trace,
)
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


@pytest.mark.parametrize("words", ["info blob:9", "find blob:60 --action N --json"])
def test_a_closed_pipe_ends_the_command_quietly(words):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*RHOMBOT, *words.split()], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")


def test_piped_output_is_utf_8(tmp_path):
    trace = simulate(generate("blob", 3))
    trace.algorithm = "Φ-氷柱"
    write_trace(trace, tmp_path / "a.trace")
    done = subprocess.run([*RHOMBOT, "info", tmp_path / "a.trace"], capture_output=True)
    assert "Φ-氷柱".encode() in done.stdout


CHILD = """
import bpy, os, pathlib, sys, time
from rhombot.addon.rendering.apart import watch_parent
has_ended = watch_parent(int(sys.argv[1]))
pathlib.Path(f"began {has_ended()}").touch()
for _ in range(600):
    if has_ended():
        pathlib.Path("noticed").touch()
        break
    time.sleep(0.1)
os._exit(0)
"""


def test_a_second_blender_notices_that_its_window_is_gone(tmp_path):
    pytest.importorskip("bpy")
    start = (
        "import os, subprocess, sys;"
        f"subprocess.Popen([sys.executable, '-c', {CHILD!r}, str(os.getpid())]); input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", start], cwd=tmp_path, stdin=subprocess.PIPE
    ) as window:
        wait_for(lambda: any(tmp_path.iterdir()))
        assert os.listdir(tmp_path) == ["began False"]
        window.communicate(b"\n")
    wait_for((tmp_path / "noticed").exists, 30)


def test_a_tilde_is_the_home_folder(rhombot, tmp_path, monkeypatch):
    home = tmp_path / "home"
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    write_shape(generate("blob", 5), "~/a.json")
    (home / "mine.py").write_text("from rhombot.core import ICICLE as algorithm", "utf-8")
    job = '[[job]]\ninput = "~/*.json"\ninto = "~/a.json"\noutput = "~/{name}.svg"'
    (home / "j.toml").write_text(job, "utf-8")
    for line in (
        "run ~/a.json --into=~/a.json -o ~/a.trace",
        "render ~/a.json --algorithm=line,~/mine.py -o ~/b.svg",
        "verify ~/a.trace",
        "batch ~/j.toml",
    ):
        assert rhombot(*line.split())[0] == 0, line
    assert len(read_shape("~/a.json")) == 5 and not Path("~").exists()
    assert sorted(file.name for file in home.glob("*.svg")) == ["a.svg", "b.svg"]
