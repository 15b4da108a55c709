import json
import signal
import subprocess
from pathlib import Path

import pytest
from helpers import RHOMBOT, shapes, wait_for
from hypothesis import given
from hypothesis import strategies as st

from rhombot.core import diameter, generate, read_shape, simulate, write_shape
from rhombot.core.checks.search import chain
from rhombot.core.checks.search.mutations import Changer, Tree, symmetries
from rhombot.core.generators import FAMILIES
from rhombot.core.generators.random import Stream
from rhombot.core.shapes.graph import is_connected

QUICK = ["--jobs", 1, "--json", "-o", "worst.json"]


@pytest.fixture(autouse=True)
def short_rounds(monkeypatch):
    monkeypatch.setattr(chain, "_ROUND", 2_000_000)


def found(rhombot, *words):
    status, output, error = rhombot("search", *words, *QUICK)
    assert status == 0, error
    return json.loads(output), read_shape("worst.json")


def test_the_lattice_has_48_symmetries_and_a_layer_six():
    assert (len(symmetries(False)), len(symmetries(True))) == (48, 6)


@given(shapes(), st.integers(0, 1000), st.booleans())
def test_a_change_keeps_the_size_the_connection_and_the_layer(shape, seed, planar):
    shape = generate("flat", len(shape), seed) if planar else shape
    stream, size = Stream(seed), len(shape)
    changer = Changer(stream, planar)
    for _ in range(25):
        shape = changer.changed(shape, Tree(shape, stream))
        assert len(shape) == size and is_connected(shape.tiles) and shape.agent in shape.tiles
        assert not planar or {z for _, _, z in shape.tiles} == {0}


@pytest.mark.slow
def test_it_beats_every_generated_shape_and_tells_the_truth(rhombot):
    report, shape = found(rhombot, "-n", 20, "--rounds", 8)
    assert len(shape) == 20 and report["score"] == len(simulate(shape))
    others = [generate(family, 20, seed) for family in FAMILIES for seed in range(10)]
    assert report["score"] > 1.5 * max(len(simulate(s)) for s in others if len(s) == 20)
    again, _ = found(rhombot, "--start", "worst.json", "--rounds", 1, "--seed", 1)
    assert again["score"] >= report["score"]


@pytest.mark.slow
def test_the_diameter_and_a_users_measure(rhombot):
    report, shape = found(rhombot, "-n", 15, "--rounds", 4, "--maximise", "diameter")
    assert 0 < report["score"] == diameter(simulate(shape).final.tiles) - diameter(shape.tiles)
    Path("lifts.py").write_text("def measure(trace):\n    return len(trace.pickups) / 2\n", "utf-8")
    report, shape = found(rhombot, "-n", 9, "--rounds", 2, "--maximise", "lifts.py")
    assert report["score"] == len(simulate(shape).pickups) / 2


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["flat-line", "parallelogram", "flat-target"])
def test_other_variants(rhombot, algorithm):
    report, shape = found(rhombot, "-n", 8, "--rounds", 2, "--algorithm", algorithm)
    assert report["score"] == len(simulate(shape, algorithm))


@pytest.mark.parametrize("n", [1, 2])
def test_tiny_sizes_and_no_time(rhombot, n):
    assert len(found(rhombot, "-n", n, "--seconds", 1e-9)[1]) == n


def test_a_failing_input_ends_it(rhombot):
    code = "from rhombot.core import *\nalgorithm = Algorithm('x', ICICLE.start, goal=lambda t: diameter(t) < 6)"
    Path("x.py").write_text(code, "utf-8")
    status, _, error = rhombot("search", "-n", 9, "--algorithm", "x.py", *QUICK)
    assert status == 1 and "fails on worst.json" in error
    assert rhombot("run", "worst.json", "--algorithm", "x.py")[0] == 1


@pytest.mark.parametrize(
    ("words", "measure", "told"),
    [
        ([], "", "-n"),
        (["-n", 5, "--maximise", "step"], "", "did you mean 'steps'"),
        (["-n", 5, "--seconds", "nan"], "", "seconds"),
        (["-n", 5, "--start", "line:4"], "", "has 4 tiles"),
        (["--start", "ball:30", "--algorithm", "flat-line"], "", "one layer"),
        (["-n", 5, "--maximise", "m.py"], "x = 1", "must define `measure(trace)`"),
        (["-n", 5, "--maximise", "m.py"], "measure = lambda trace: 'long'", "must return a number"),
        (["-n", 5, "--maximise", "m.py"], "measure = lambda trace: 1 / 0", "m.py, line 1"),
    ],
)
def test_bad_input(rhombot, words, measure, told):
    Path("m.py").write_text(measure, "utf-8")
    write_shape(generate("line", 3), "worst.json")
    status, _, error = rhombot("search", *words, *QUICK)
    assert status == 2 and told in error and len(read_shape("worst.json")) == 3


@pytest.mark.slow
def test_the_result_depends_on_the_rounds_alone(tmp_path, monkeypatch):
    results = []
    for jobs, way in (("1", "python"), ("2", "auto")):
        monkeypatch.setenv("RHOMBOT_ENGINE", way)
        words = ["search", "-n", "10", "--rounds", "5", "--chains", "3", "--jobs", jobs]
        subprocess.run([*RHOMBOT, *words, "-o", tmp_path / "w.json"], check=True)
        results.append((tmp_path / "w.json").read_bytes())
    assert results[0] == results[1]


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_it_keeps_its_best_when_stopped(tmp_path, stop):
    words = ["search", "-n", "12", "--seconds", "100", "--json", "-o", tmp_path / "w.json"]
    process = subprocess.Popen([*RHOMBOT, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    try:
        wait_for((tmp_path / "w.json").exists)
        process.send_signal(stop)
        output, error = process.communicate(timeout=60)
    finally:
        process.kill()
    steps = len(simulate(read_shape(tmp_path / "w.json")))
    assert b"Traceback" not in error
    if stop == signal.SIGINT:
        assert process.returncode == 130 and json.loads(output)["score"] == steps


def test_the_kept_finds_and_families_are_what_the_manual_says():
    from rhombot.examples import worst_inputs as worst

    assert [len(simulate(shape)) for shape in worst.found("steps-*")] == [25_538, 168_271]
    assert [len(simulate(worst.ramp(k))) for k in (10, 20)] == [25_376, 163_054]
    assert max(after / before for before, after in map(worst.diameters, worst.found("diam*"))) == 2
    assert all(worst.diameters(worst.goalposts(k)) == (2 * k + 2, 4 * k + 1) for k in (2, 9, 40))
    assert len(worst.plots(10).axes) == 2 and worst.shapes().items


def test_it_does_not_warn_of_each_shape_that_it_tries(rhombot):
    words = ["--algorithm", "build", "-n", 4, "--seconds", 1, "--jobs", 1, "-o", "a.json"]
    status, _, error = rhombot("search", *words)
    assert status == 0 and "warning" not in error
