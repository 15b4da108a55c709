"""Algorithms in text blocks."""

import sys

import bpy
import pytest

from rhombot.addon.tasks.texts import load_text
from rhombot.core import InputError, generate, simulate

HEAD = """from __future__ import annotations
ü = "ü"; import os, rhombot.core
from rhombot.core import (
    Algorithm,
    state,
)
from dataclasses import dataclass
@dataclass(frozen=True)
class Box:
\tsize: int
"""


def load(code):
    text = bpy.data.texts.new("my.py")
    text.from_string(HEAD + code)
    try:
        return load_text(text)
    finally:
        assert list(bpy.data.texts) == [text] and text.as_string() == HEAD + code
        assert not [name for name in sys.modules if name.startswith("rhombot_user")]


@pytest.mark.parametrize("line", ["1 / 0", "def (", "Box(1).size = 2", "raise SystemExit"])
def test_an_error_in_loading_names_its_line(scene, line):
    with pytest.raises(InputError, match=r"^my\.py: .*\(my\.py, line 11\)$"):
        load(line)


def test_an_error_in_the_run_names_its_line(scene):
    algorithm = load("@state('a')\ndef a(view):\n    return 1 / 0\nmine = Algorithm('mine', a())")
    try:
        message = str(simulate(generate("line", 2), algorithm).fault)
    except Exception as error:
        message = str(error)
    assert "(my.py, line 13)" in message
