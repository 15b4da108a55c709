"""An algorithm in several files."""

import sys
from pathlib import Path

import pytest

from rhombot import InputError, experiment, generate, load_algorithm, simulate
from rhombot.core.media.metadata import read_recipe

MAIN = """
from rhombot.core import Algorithm
from helper import rest
algorithm = Algorithm("mine", rest())
"""
HELPER = """
from dataclasses import dataclass
from rhombot.core import TERMINATE, state
import moves.waits

@dataclass
class Unused:
    count: "int"

@state("rest")
def rest(view):
    from moves import waits
    return *moves.waits.WAITS, *waits.WAITS, TERMINATE
"""
WAITS = "from rhombot.core import WAIT\nfrom . import COUNT\nWAITS = [WAIT] * COUNT"


def write(folder, count):
    Path(folder, "moves").mkdir(parents=True, exist_ok=True)
    texts = {"main": MAIN, "helper": HELPER, "moves/waits": WAITS, "unnamed": "raise SystemExit"}
    for name, text in (texts | {"moves/__init__": f"COUNT = {count}"}).items():
        Path(folder, f"{name}.py").write_text(text, "utf-8")
    return Path(folder, "main.py")


def steps(file):
    return len(simulate(generate("line", 3), load_algorithm(file)))


def test_modules_beside_a_file_are_its_own_and_are_read_again_when_they_change(tmp_path):
    one, other = write(tmp_path / "a", 1), write(tmp_path / "b", 2)
    assert (steps(one), steps(other), steps(one)) == (3, 5, 3)
    assert steps(write(tmp_path / "a", 3)) == 7
    assert "helper" not in sys.modules and not list(tmp_path.rglob("*.pyc"))


def test_a_fault_in_one_names_its_file_and_line(tmp_path):
    with pytest.raises(InputError, match=r"ZeroDivisionError.*moves/__init__.py, line 1"):
        load_algorithm(write(tmp_path, "1 / 0"))


def test_they_reach_other_processes(tmp_path):
    rows = experiment(write(tmp_path, 2), sizes=[5, 6], samples=1, jobs=2).rows
    assert [row["steps"] for row in rows] == [5, 5]


def test_a_batch_records_them_and_runs_again_when_one_changes(rhombot):
    job = '[[job]]\ninput = "line:3"\noutput = "a.svg"\nalgorithm = "code/main.py"\ncaption = true'
    Path("jobs.toml").write_text(job, "utf-8")
    for count in (1, 2):
        write("code", count)
        assert rhombot("batch", "jobs.toml", "--allow-code")[0] == 0
        assert f"of {2 * count + 1}" in Path("a.svg").read_text("utf-8")
    recorded = read_recipe(Path("a.svg"))["algorithm_modules"]
    assert set(recorded) == {"helper.py", "moves/__init__.py", "moves/waits.py"}


def test_they_reach_a_render_and_the_panel(rhombot):
    bpy = pytest.importorskip("bpy")
    import rhombot as extension

    file = write("code", 2)
    assert rhombot("render", "line:3", "-o", "a.png", "--size=32x32", "--algorithm", file)[0] == 0
    assert "helper.py" in read_recipe(Path("a.png"))["algorithm_modules"]
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    extension.register()
    try:
        from rhombot.addon.stored import store

        bpy.ops.rhombot.generate(family="line", n=3)
        bpy.context.scene.rhombot.algorithm_file = str(file.resolve())
        for count in (1, 3):
            write("code", count)
            bpy.ops.rhombot.simulate(algorithm="file")
            assert store.trace(bpy.context.scene).explain(2 * count + 1).file == "helper.py"
    finally:
        extension.unregister()
