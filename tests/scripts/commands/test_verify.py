"""`verify` says ok only of what it has checked, and no option is dropped in silence."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from rhombot.core import (
    PICKUP,
    PLACE,
    TERMINATE,
    UNE,
    Algorithm,
    Configuration,
    Fault,
    N,
    S,
    Trace,
    generate,
    simulate,
    state,
    write_shape,
    write_trace,
)
from rhombot.core.checks.verify import verify_trace
from rhombot.core.simulation.simulator import Simulation

FILE = """
from rhombot.core import TERMINATE, Algorithm, InputError, state

@state("rest")
def rest(view):
    return TERMINATE

def requires(tiles):
    if len(tiles) > {most}:
        raise InputError("too many tiles")

algorithm = Algorithm("idle", rest(), requires=requires)
"""
TRACE = simulate(generate("blob", 9))
ONE = Configuration([(0, 0, 0)])


def altered(**changes):
    names = ("start", "algorithm", "codes", "phase_codes", "phase_names", "fault")
    return Trace(**{name: getattr(TRACE, name) for name in names} | changes)


def test_random_shapes_are_ones_that_the_algorithm_accepts(rhombot):
    status, out, _ = rhombot("verify", "--algorithm", "parallelogram", "--random", 3)
    assert status == 0 and "random: 3 shapes, 3 runs\n" in out


@pytest.mark.parametrize(
    "line",
    [
        "--algorithm none.py --random 3",
        "--algorithm none.py --exhaustive 2",
        "--algorithm icicle --random 0",
        "--random -2",
        "--exhaustive 1 --random -2",
    ],
)
def test_nothing_checked_is_not_ok(rhombot, line):
    Path("none.py").write_text(FILE.format(most=0), "utf-8")
    status, out, error = rhombot("verify", *line.split())
    assert status == 2 and "ok" not in out and "nothing" in error


def test_no_goal_is_not_a_goal_reached(rhombot):
    Path("idle.py").write_text(FILE.format(most=2), "utf-8")
    rhombot("run", "line:2", "--algorithm", "idle.py", "-o", "r.trace")
    assert "has no goal" in rhombot("verify", "r.trace", "--algorithm", "idle.py")[1]
    status, out, error = rhombot("verify", "--algorithm=idle.py", "--exhaustive=2", "--random=1")
    assert status == 0 and "has no goal" in out and "refuses every random shape" in error


def test_phases_are_compared_by_name():
    names, codes = TRACE.phase_names, TRACE.phase_codes.copy()
    assert (
        verify_trace(altered(phase_names=names[::-1], phase_codes=len(names) - 1 - codes)) is None
    )
    assert verify_trace(altered(phase_names=["other", *names[1:]])).rule == "phase"
    codes[4] = (codes[4] + 1) % len(names)
    fault = verify_trace(altered(phase_codes=codes))
    assert (fault.rule, fault.step) == ("phase", 5)


def test_a_run_with_a_raised_step_limit_passes(monkeypatch):
    monkeypatch.setattr("rhombot.core.simulation.simulator._LEAST_LIMIT", 1000)

    @state("pace")
    def pace(view, left):
        return (N, S) * 10 + (pace(left - 1),) if left else TERMINATE

    algorithm = Algorithm("pace", pace(70))
    trace = simulate(ONE, algorithm, max_steps=200_000)
    assert len(trace) > Simulation(ONE, algorithm).max_steps
    assert verify_trace(trace, algorithm) is None


@pytest.mark.parametrize(
    ("actions", "limit", "rule"),
    [
        ((PLACE,), None, "place"),
        ((N, PICKUP), None, "pickup"),
        ((N, S), None, "endless loop"),
        ((N, S), 7, "step limit"),
        ((), None, "goal"),
    ],
)
def test_a_true_fault_is_reported_and_a_false_one_exposed(actions, limit, rule):
    @state("go")
    def go(view):
        return (*actions, go()) if actions else TERMINATE

    algorithm = Algorithm("go", go(), goal=lambda tiles: False)
    simulation = Simulation(ONE, algorithm, limit)
    simulation.finish()
    trace, true = simulation.trace(), simulation.fault
    assert true.rule == rule and verify_trace(trace, algorithm) == verify_trace(trace) == true
    for change in ({"rule": "drift"}, {"step": true.step + 5}, {"node": (9, 9, 9)}):
        trace.fault = replace(true, **change)
        assert verify_trace(trace, algorithm).rule == "record"
    trace.fault = None
    assert verify_trace(trace, algorithm)


def test_other_lies_of_a_trace():
    invented = Fault(len(TRACE), TRACE.final.agent, "goal", "no icicle")
    assert verify_trace(altered(fault=invented)).rule == "record"
    assert verify_trace(altered(algorithm="parallelogram")).rule == "algorithm"
    twice = np.append(TRACE.codes, TRACE.codes[-1])
    assert verify_trace(altered(algorithm="mine", codes=twice)).rule == "terminate"


@pytest.mark.parametrize(
    ("line", "flags"),
    [
        ("verify r.trace --seed 0 --size 60 --jobs 2 -o f.json", "--size --seed --output --jobs"),
        ("verify --exhaustive 1 --size 9 --seed 3", "--size --seed"),
        ("verify --random 1 --size 3 --jobs 2", "--jobs"),
        ("verify --exhaustive 1 --random 1 --size 3 --seed 1 --jobs 1", ""),
    ],
)
def test_options_without_effect_are_warned_of(rhombot, line, flags):
    rhombot("run", "line:2", "-o", "r.trace")
    status, _, error = rhombot(*line.split())
    assert status == 0 and [text.split()[1] for text in error.splitlines()] == flags.split()


@pytest.mark.slow
@pytest.mark.parametrize("line", ["verify --exhaustive 1", "experiment --sizes 3 --samples 1 -o e"])
def test_jobs_do_not_apply_to_a_cluster(rhombot, monkeypatch, line):
    def here(function, tasks, _):
        return ((task, function(task)) for task in tasks)

    monkeypatch.setattr("rhombot.scripts.workers.parallel._on_cluster", here)
    status, _, error = rhombot(*line.split(), "--jobs", 2, "--scheduler", "unused")
    assert status == 0 and "--jobs has no effect with --scheduler" in error


def test_a_phase_diagram_is_what_its_name_says(rhombot):
    assert rhombot("automaton", "icicle", "-o", "a.pdf")[0] == 2
    assert "raise --bound" in rhombot("automaton", "icicle", "--bound", 3, "-o", "a.dot")[2]


def test_an_experiment_needs_all_its_runs(rhombot):
    line = ["experiment", "--sizes", 9, "--samples", 1, "-o", "e"]
    status, _, error = rhombot(*line, "--algorithm", "parallelogram", "--family", "sphere")
    assert status == 2 and "sphere" in error
    assert rhombot(*line)[0] == 0
    table = Path("e/runs.csv")
    table.write_text(table.read_text("utf-8").splitlines()[0], "utf-8")
    status, _, error = rhombot(*line)
    assert status == 2 and "holds 0 runs, not 1" in error


def test_a_loop_that_was_noticed_sooner_than_it_is_now_is_a_true_record():
    @state("go")
    def go(view):
        return N, S, go()

    algorithm = Algorithm("go", go())
    simulation = Simulation(generate("ball", 200), algorithm)
    simulation.advance(66)
    trace = simulation.trace()
    assert not trace.fault
    trace.fault = Fault(66, trace.final.agent, "endless loop", "as at step 64")
    assert verify_trace(trace, algorithm) == trace.fault


@pytest.mark.parametrize(
    "words", ["runs/good.trace runs/bad.trace", "runs/bad.trace runs/good.trace a.json", "runs"]
)
@pytest.mark.parametrize("more", [[], ["--algorithm", "icicle"]])
def test_every_trace_is_replayed_and_the_bad_one_named(rhombot, words, more):
    good = simulate(generate("blob", 6, 1))
    codes = good.codes.copy()
    codes[:4] = UNE.value
    write_trace(good, "runs/good.trace")
    write_trace(
        Trace(good.start, "icicle", codes[:4], good.phase_codes[:4], good.phase_names),
        "runs/bad.trace",
    )
    write_shape(good.start, "a.json")
    status, output, error = rhombot("verify", *words.split(), *more)
    assert status == 1 and "bad.trace" in error and "good.trace" not in error
    assert "good.trace: ok" in output and "passed" not in output
    report = json.loads(rhombot("verify", *words.split(), *more, "--json")[1])
    assert not report["ok"] and sorted(each["ok"] for each in report["traces"]) == [False, True]


def test_a_failure_that_cannot_be_saved_is_still_told(rhombot):
    text = (
        "from rhombot.core import *\nalgorithm = Algorithm('a', state('s')(lambda v: (N, N, N))())"
    )
    Path("a.py").write_text(text, "utf-8")
    Path("file").touch()
    words = ["--algorithm", "a.py", "--exhaustive", 2, "-o", "file/failure.json"]
    status, _, error = rhombot("verify", *words)
    assert status == 1 and "a fails on 1 tiles: " in error and '"tiles": [[0, 0, 0]]' in error
    assert "not saved" in error and "saved as" not in error
