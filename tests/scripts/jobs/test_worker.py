"""What a worker makes is what `run` would have made."""

import os
import shutil
from pathlib import Path

import pytest
from helpers import RHOMBOT, ROOT, needs_executable, run

from rhombot.core.media.metadata import read_recipe

RULES = """
from rhombot.core import TERMINATE, N, S, state

@state("stroll")
def stroll(view):
    return N, S, TERMINATE
"""
ALGORITHM = """
from rhombot.core.utils import jit
from rhombot.core import Algorithm
from my_rules import stroll

print("engine:", jit.is_ready())
algorithm = Algorithm("mine", stroll())
"""
PICTURE = ["render", "ball:3", "--algorithm", "mine.py", "-o", "a.png", "--size", "64x64"]


@pytest.fixture
def environment(tmp_path, monkeypatch):
    """A user's algorithm that takes its rule from a module of theirs."""
    pytest.importorskip("numba")
    monkeypatch.chdir(tmp_path)
    Path("library").mkdir()
    Path("library/my_rules.py").write_text(RULES, "utf-8")
    Path("mine.py").write_text(ALGORITHM, "utf-8")
    return os.environ | {"PYTHONPATH": str(tmp_path / "library"), "RHOMBOT_ENGINE": "compiled"}


@pytest.mark.slow
def test_a_worker_has_one_rhombot_and_its_engine(environment):
    pytest.importorskip("bpy")
    assert run(*RHOMBOT, *PICTURE, env=environment) == "engine: True\n"
    assert "fault" not in read_recipe("a.png")


@needs_executable
@pytest.mark.slow
def test_a_blender_program_is_handed_the_finished_run(environment):
    # A Blender in a sandbox may see the temporary folder alone.
    shutil.copytree(ROOT, "library/rhombot", ignore=shutil.ignore_patterns(".*", "build", "docs"))
    Path("library/bpy.py").write_text("raise ImportError('no wheel')", "utf-8")
    # The worker that finds no wheel has loaded the file too.
    assert set(run(*RHOMBOT, *PICTURE, env=environment).splitlines()) == {"engine: True"}
    assert read_recipe("a.png")["algorithm"] == "mine.py"
