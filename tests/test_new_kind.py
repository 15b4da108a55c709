"""A new kind of thing takes one declaration, which this makes in a copy of Rhombot."""

import json
import os
import shutil
import sys

import numpy as np
import pytest
from helpers import ROOT, pixels, run

from rhombot.benchmarks.browser import AT_REST, MISSING, chromium, find_chromium

DECLARATION = """
    Kind(
        name="flag",
        key="flags",
        format_version=9,
        is_optional=True,
        solid="badge",
        colours={"paper": "ff00ff"},
        legend="a flag",
    ),
)

#: In a view"""

USE = """
import sys
from importlib.util import find_spec
from pathlib import Path

import rhombot
from rhombot.core import *

@state("walk")
def walk(view):
    return YES if N in view.flags else (N, walk())

tiles = [(0, y, 0) for y in range(5)]
write_shape(Configuration(tiles, flags=[(0, 3, 0)]), "shape.json")
algorithm = Algorithm("seek", walk(), flags=True)
write_trace(simulate(read_shape("shape.json"), algorithm), "run.trace")
trace = read_trace("run.trace")
assert trace.final.flags == {(0, 3, 0)} and trace.variant.flags
assert list(trace.actions()) == ["N", "N", "yes"]

for name in ["run.svg", "run.html", *["run.png"] * bool(find_spec("bpy"))]:
    rhombot.render(trace, name, size="320x200", legend=name == "run.svg")
"""


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kind")
    for part in ("core", "addon", "scripts"):
        shutil.copytree(ROOT / part, folder / "rhombot" / part)
    shutil.copy(ROOT / "__init__.py", folder / "rhombot")
    kinds = folder / "rhombot" / "core" / "shapes" / "kinds.py"
    kinds.write_text(kinds.read_text("utf-8").replace("\n)\n\n#: In a view", DECLARATION), "utf-8")
    run(sys.executable, "-c", USE, cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)})
    return folder


def test_it_is_in_a_shape_file_a_trace_a_view_and_an_svg(made):
    shape = json.loads((made / "shape.json").read_text("utf-8"))
    assert (shape["flags"], shape["version"]) == ([[0, 3, 0]], 9)
    drawing = (made / "run.svg").read_text("utf-8")
    assert drawing.count('fill="#FF00FF"') == 2 and ">a flag<" in drawing


def is_shown(picture):
    return (np.abs(pixels(picture) - (255, 0, 255)).max(axis=2) < 8).sum() > 20


def test_it_is_in_a_render(made):
    pytest.importorskip("bpy")
    assert is_shown(made / "run.png")


@pytest.mark.slow
def test_it_is_in_the_page(made):
    pytest.importorskip("playwright")
    if not find_chromium():
        pytest.skip(MISSING)
    with chromium() as browser:
        tab = browser.new_page(viewport={"width": 720, "height": 480})
        tab.goto((made / "run.html").as_uri() + "#step=last")
        tab.evaluate(AT_REST)
        assert tab.text_content("#flags-seen") == "N"
        tab.screenshot(path=made / "page.png")
    assert is_shown(made / "page.png")
