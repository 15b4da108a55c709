import argparse
import csv
import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import RHOMBOT, ROOT, pixels

from rhombot.core import generate, is_icicle, read_shape, read_trace
from rhombot.scripts.cli import build_parser

BUGGY = """
from rhombot.core import *

@state("=walk")
def walk(view):
    return (PLACE, TERMINATE) if len(view.among()) == {} else TERMINATE

algorithm = Algorithm("buggy", walk())
"""


def test_generate_run_verify_convert(rhombot):
    assert rhombot("generate", "sphere", "-n", 20, "--seed", 3, "-o", "new/s.json")[0] == 0
    status, out, _ = rhombot("run", "new/s.json", "-o", "r.trace", "--json")
    trace = read_trace("r.trace")
    assert (status, json.loads(out)["steps"], trace.start) == (
        0,
        len(trace),
        generate("sphere", 20, 3),
    )
    assert (
        rhombot("verify", "r.trace")[0] == rhombot("convert", "r.trace", "-o", "steps.csv")[0] == 0
    )
    rows = list(csv.DictReader(Path("steps.csv").read_text("utf-8").splitlines()))
    assert [row["action"] for row in rows] == list(trace.actions())
    for row in (row for row in rows if row["action"] == "place"):
        assert trace.identities(row["step"])[int(row["tile"])] == tuple(
            int(row[axis]) for axis in "xyz"
        )
    assert rhombot("convert", "r.trace", "--step", "last", "-o", "end.xml")[0] == 0
    assert json.loads(rhombot("info", "end.xml", "--json")[1])["icicle"] is True


def test_a_step_with_the_agent_off_the_tiles_converts_to_a_shape_that_opens(rhombot):
    rhombot("run", "line:1", "-o", "r.trace")
    assert "empty node" in rhombot("convert", "r.trace", "--step", 1, "-o", "s.json")[2]
    assert is_icicle(read_shape("s.json").tiles)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run nothing.json", "No such file"),
        ("run . -o a.trace", "cannot read"),
        ("run blob:5 -o shape.json", ".trace"),
        ("run blob:9 --algorithm parallelogram", "one layer"),
        ("run blob:9 --algorithm icycle", "did you mean 'icicle'"),
        ("generate blub -n 5 -o a.json", "did you mean 'blob'"),
        ("generate blob -n 0 -o a.json", "between 1 and"),
        ("generate blob -n 5 -o a.obj", ".json, .csv or .xml"),
        ("generate blob -n five -o a.json", "--help"),
        ("render blob:5 -o a.jpg", "suffix"),
        ("render blob:5 -o a.svg --step 99999", "no step 99999"),
        ("render blob:5 -o a.mp4 --size 101x100", "even"),
        ("render blob:50 -o a.blend --frames-per-step 5000", "1,048,574"),
        ("render blob:5 -o a.glb --filmstrip shifts", "is a still"),
        ("experiment --sizes 5:5 -o x", "at least one size"),
        ("verify", "give a trace"),
    ],
)
def test_bad_input_is_one_line_and_status_2(rhombot, tmp_path, line, cause):
    status, out, error = rhombot(*line.split())
    assert (status, out, error.count("\n")) == (2, "", 1) and cause in error
    assert not list(tmp_path.iterdir())


def test_a_violation_keeps_its_trace_and_names_stay_text(rhombot):
    Path("bug.py").write_text(BUGGY.format(1).replace("(PLACE,", "(N, S, PLACE,"), "utf-8")
    status, _, error = rhombot("run", "line:2", "-o", "r.trace", "--algorithm", "bug.py")
    assert status == 1 and "step 3" in error and len(read_trace("r.trace")) == 2
    assert rhombot("verify", "r.trace")[0] == 1
    rhombot("convert", "r.trace", "-o", "steps.csv")
    assert "1,N,'=walk," in Path("steps.csv").read_text("utf-8")


@pytest.mark.parametrize(("how", "degree"), [("--exhaustive=5", 3), ("--random=100", 6)])
def test_verify_saves_the_smallest_failure(rhombot, how, degree):
    Path("bug.py").write_text(BUGGY.format(degree), "utf-8")
    assert rhombot("verify", "--algorithm", "bug.py", how)[0] == 1
    assert len(read_shape("failure.json")) == degree + 1
    assert rhombot("run", "failure.json", "--algorithm", "bug.py")[0] == 1


@pytest.mark.slow
def test_exhaustive_verification_on_several_processes(rhombot):
    status, out, _ = rhombot("verify", "--exhaustive", 5, "--jobs", 2, "--algorithm", "pyramid")
    assert status == 0 and "5,413 shapes, 26,468 runs" in out


def test_an_output_tells_the_command_that_makes_it_again(rhombot):
    for name in ("a.svg", "a.pdf", "a.tex", "a.glb"):
        rhombot("render", "tree:12:4", "-o", name, "--look", "grey", "--marks", "--azimuth=-20")
        first, words = (
            Path(name).read_bytes(),
            shlex.split(json.loads(rhombot("info", name, "--json")[1])["command"]),
        )
        Path(name).unlink()
        assert rhombot(*words[1:])[0] == 0 and Path(name).read_bytes() == first


@pytest.mark.slow
def test_paper_plot_automaton_and_examples(rhombot, tmp_path):
    assert rhombot("paper", "-o", "p")[0] == rhombot("plot", "blob:20", "-o", "p.png")[0] == 0
    assert {f.name for f in Path("p").iterdir()} == {
        f"figure-{i}.{s}" for i in range(1, 9) for s in ("pdf", "svg")
    }
    assert Path("p/figure-6.svg").read_text("utf-8").count("<circle") == 44
    five = Path("p/figure-5.svg").read_text("utf-8")
    assert [five.count(f"case {i}") for i in range(1, 6)] == [7, 10, 1, 1, 1]
    assert all(f"kind {i}" in Path("p/figure-3.svg").read_text("utf-8") for i in range(1, 5))
    assert (
        rhombot("examples", "-o", "e")[0]
        == rhombot("automaton", "e/spire.py", "-o", "a.dot")[0]
        == 0
    )
    assert '[label="climb"]' in Path("a.dot").read_text("utf-8")


def test_plot_leaves_a_figure_of_the_same_run_alone(rhombot):
    rhombot("run", "blob:8", "-o", "run.trace")
    Path("run.pdf").write_bytes(b"mine")
    assert rhombot("plot", "run.trace")[0] == 0
    assert Path("run.pdf").read_bytes() == b"mine" and Path("run-potentials.pdf").exists()


def test_every_command_has_an_example_that_parses():
    parser = build_parser()
    commands = next(a for a in parser._actions if isinstance(a, argparse._SubParsersAction)).choices
    for name, command in commands.items():
        words = shlex.split(command.epilog.rpartition("example:")[2])
        assert words[:2] == ["rhombot", name] and parser.parse_args(words[1:]).command
        assert f"`{name}" in (ROOT / "docs" / "command-line.md").read_text("utf-8")


def test_runs_side_by_side_and_their_command(rhombot):
    rhombot("run", "blob:9", "--algorithm=line", "-o", "line.trace")
    for inputs in (["blob:9", "--algorithm=icicle,pyramid"], ["blob:9", "line.trace"]):
        assert rhombot("render", *inputs, "-o", "a.svg")[0] == 0
        first = Path("a.svg").read_text("utf-8")
        assert ">icicle<" in first and (">pyramid<" in first or ">line<" in first)
        command = json.loads(rhombot("info", "a.svg", "--json")[1])["command"]
        assert rhombot(*shlex.split(command)[1:])[0] == 0
        assert Path("a.svg").read_text("utf-8") == first
    assert rhombot("render", "blob:9", "--algorithm=icicle,line", "-o", "a.glb")[0] == 2


def test_a_drawing_saves_as_png_with_no_blender(tmp_path):
    script = (
        "import sys; sys.modules['bpy'] = None; from rhombot.scripts.cli import main;"
        "sys.exit(main('render blob:9 -o a.png --drawing --size 300x200 --legend'.split()))"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert (
        pixels(tmp_path / "a.png").shape == (200, 300, 3) and pixels(tmp_path / "a.png").std() > 20
    )


@pytest.mark.parametrize("output", ["a.svg", "a.png"])
def test_render_tells_a_fault_in_lines(rhombot, output):
    status, _, error = rhombot("render", "blob:9", "--max-steps", 5, "-o", output, "--size=64x64")
    assert status == 1 and error == rhombot("run", "blob:9", "--max-steps", 5)[2]


def test_the_step_limit_bounds_the_trial_run_of_a_still(rhombot):
    words = ["render", "blob:9", "--into", "ball", "--step", "first", "-o", "a.svg", "--max-steps"]
    status, _, error = rhombot(*words, 5)
    assert status == 2 and "no end after 5 steps" in error and not Path("a.svg").exists()
    assert rhombot(*words, 5000) == (0, "", "wrote a.svg\n")


@pytest.mark.parametrize("command", ["explain --step 9", "find --action place", "plot -o a.svg"])
@pytest.mark.parametrize("how", ["--into ball", "--algorithm team-line --agents 2"])
def test_every_command_that_runs_a_shape_takes_the_flags_of_run(rhombot, command, how):
    name, *words = command.split()
    rhombot("run", "icicle:6", *how.split(), "-o", "a.trace")
    status, output, _ = rhombot(name, "icicle:6", *how.split(), *words)
    assert (status, output) == rhombot(name, "a.trace", *words)[:2] and status == 0


@pytest.mark.slow
def test_matplotlib_does_not_speak_for_itself(tmp_path):
    Path(tmp_path / "a.py").write_text(
        "from rhombot import ICICLE\nfrom dataclasses import replace\nalgorithm = replace(ICICLE, name='氷柱')",
        "utf-8",
    )
    words = ["experiment", "--sizes=1", "--samples=1", "--jobs=1", "-o", "e", "--algorithm"]
    for number, names in enumerate(("icicle", "icicle,a.py")):
        words[5] += str(number)
        done = subprocess.run(
            [*RHOMBOT, *words, names], cwd=tmp_path, capture_output=True, encoding="utf-8"
        )
        *warned, last = done.stderr.splitlines()
        assert last.startswith("wrote") and all(line.startswith("warning: ") for line in warned)
        assert len(set(warned)) == len(warned) > 0
