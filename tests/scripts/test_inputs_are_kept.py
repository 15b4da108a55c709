"""No command writes over a file that it reads."""

import os
import shutil
from pathlib import Path

import pytest
from helpers import DATA

import rhombot as api

IDLE = """from rhombot.core import *
import helper
@state("rest")
def rest(view):
    return TERMINATE
algorithm = Algorithm("idle", rest(), goal=lambda tiles: len(tiles) < 3)
"""


@pytest.fixture
def files(rhombot):
    Path("mine.py").write_text(IDLE, "utf-8")
    Path("helper.py").write_text("# Imported.", "utf-8")
    shutil.copy(DATA / "meshes/box.obj", "box.obj")
    api.write_shape(api.generate("blob", 5), "shape.json")
    api.write_trace(api.simulate(api.generate("blob", 5)), "run.trace")
    api.render("blob:5", "model.glb", duration=0.1, from_step="last")
    return lambda: {file.name: file.read_bytes() for file in Path().iterdir() if file.is_file()}


@pytest.mark.parametrize(
    ("line", "victim", "output"),
    [
        ("automaton mine.py", "mine.py", "a.dot"),
        ("automaton mine.py", "helper.py", "a.dot"),
        ("run run.trace", "run.trace", "a.trace"),
        ("run blob:5 --into shape.json", "shape.json", "a.trace"),
        ("convert run.trace", "run.trace", "a.csv"),
        ("convert run.trace --step 1", "run.trace", "a.json"),
        ("generate box.obj -n 9", "box.obj", "a.json"),
        ("plot run.trace", "run.trace", "a.svg"),
        ("render shape.json", "shape.json", "a.svg"),
        ("render blob:5 --into shape.json", "shape.json", "a.png"),
        ("render blob:2 --algorithm mine.py", "mine.py", "a.png"),
        ("search --rounds 1 --start run.trace", "run.trace", "a.json"),
    ],
)
def test_not_by_a_link(rhombot, files, line, victim, output):
    os.link(victim, output)
    before = files()
    status, _, error = rhombot(*line.split(), "-o", f"./{output}")
    assert status == 2 and "reads that file" in error
    assert files() == before


def test_not_by_its_own_name(rhombot, files):
    before = files()
    Path("sub").mkdir()
    for line in ("automaton mine.py -o mine.py", "render model.glb:9 -o sub/../model.glb"):
        assert rhombot(*line.split())[0] == 2
    with pytest.raises(api.InputError, match="reads that file"):
        api.render("model.glb:9", "model.glb")
    assert files() == before


def test_no_job_writes_over_the_input_of_a_later_one(rhombot, files):
    jobs = [("blob:4", "model.glb"), ("model.glb:9", "a.svg")]
    text = "".join(f'[[job]]\ninput = "{source}"\noutput = "{output}"\n' for source, output in jobs)
    Path("j.toml").write_text(text, "utf-8")
    before = files()["model.glb"]
    status, made, error = rhombot("batch", "j.toml")
    assert (status, made) == (2, "made: a.svg\n") and "reads that file" in error
    assert files()["model.glb"] == before


def test_a_shape_is_converted_in_place(rhombot):
    api.write_shape(api.Configuration([(5, 5, 5)]), "a.json")
    assert rhombot("convert", "a.json", "--recentre", "-o", "a.json")[0] == 0
    assert api.read_shape("a.json").tiles == {(0, 0, 0)}


def test_a_new_failure_leaves_the_one_that_was_checked(rhombot, files):
    shutil.copy("shape.json", "failure.json")
    words = ["--algorithm", "mine.py", "--shapes", "failure.json", "--exhaustive", 3]
    status, _, error = rhombot("verify", *words)
    assert status == 1 and "saved as failure-2.json" in error
    assert [len(api.read_shape(name)) for name in ("failure.json", "failure-2.json")] == [5, 3]
