"""The commands follow an algorithm's variant of the model."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from rhombot.core import Algorithm, Trace, generate, read_shape, simulate, state, summarise
from rhombot.core.automata.reachable import explore
from rhombot.core.checks.verify import Failure, check_starts, shrink, verify_trace
from rhombot.core.lattice import DROP, NO, PICKUP, PLACE, TAKE, TERMINATE, UNE, YES, N, S
from rhombot.core.shapes.enumeration import connected_shapes

ROW = generate("line", 3)


@state("ask")
def ask(view):
    return DROP, TAKE, YES if N in view else NO


@state("pace")
def pace(view):
    return (N if view.here else S), pace()


ASK = Algorithm("ask", ask(), pebbles=1, carrying=False)
PACE = Algorithm("pace", pace(), until=lambda now: now.agent not in now.tiles)


def test_planar_shapes_are_the_fixed_polyhexes():
    counts = [sum(1 for _ in connected_shapes(size, planar=True)) for size in range(1, 9)]
    assert counts == [1, 3, 11, 44, 186, 814, 3652, 16689]
    assert sum(len(list(connected_shapes(6, part, 5, True))) for part in range(5)) == 814


def test_verify_takes_shapes_that_suit(rhombot):
    status, out, _ = rhombot("verify", "--algorithm=flat-line", "--exhaustive=4", "--jobs=1")
    assert status == 0 and "4 tiles: 44 shapes, 176 runs\n" in out and "no goal" not in out
    assert "up to 13" in rhombot("verify", "--algorithm=flat-line", "--exhaustive=14")[2]
    status, out, _ = rhombot("verify", "--algorithm=flat-target", "--exhaustive=3", "--jobs=1")
    assert status == 0 and "3 tiles: 11 shapes" in out
    status, out, _ = rhombot("verify", "--algorithm=flat-target", "--random=5", "--size=20")
    assert status == 0 and "5 shapes, 5 runs\n" in out


def test_shrinking_keeps_a_valid_target():
    from rhombot.core.algorithms import ALGORITHMS

    picky = replace(ALGORITHMS["flat-target"], run_goal=lambda run: len(run.shift_ends) < 2)
    failure = check_starts(picky, [generate("flat-target", 40, 1)]).failure
    assert isinstance(failure, Failure)
    small = shrink(picky, failure).start
    assert len(small) == len(small.targets) < 12


def test_a_verdict_ends_a_run():
    trace = simulate(ROW, ASK)
    assert verify_trace(trace) is verify_trace(trace, ASK) is None
    assert summarise(trace)["verdict"] is False
    assert "verdict" not in summarise(simulate(ROW))
    assert verify_trace(trace, replace(ASK, carrying=True)).rule == "algorithm"
    trace.variant = replace(trace.variant, pebbles=0)
    assert verify_trace(trace).rule == "pebble"


def test_a_run_is_stopped_exactly_where_until_holds():
    trace = simulate(ROW, PACE)
    assert trace.stopped and verify_trace(trace) is verify_trace(trace, PACE) is None
    for codes in ([], [N.value, S.value]):
        phases = np.zeros(len(codes), np.uint8)
        other = Trace(ROW, "pace", np.array(codes, np.uint8), phases, ["pace"], stopped=True)
        assert verify_trace(other, PACE).rule == "until"


def test_explore_follows_hands_pebbles_targets_and_the_plane():
    def ending(name):
        return state(name)(lambda view: YES)()

    ends = {name: ending(name) for name in ("up", "both", "spent", "loaded")}

    @state("look")
    def look(view):
        if UNE in view:
            return ends["up"]
        if N in view.targets and S in view.pebbles:
            return ends["both"]
        if view.carrying:
            return ends["loaded"]
        return (DROP, look()) if view.pebbles_held else ends["spent"]

    def reached(**variant):
        reach = explore(Algorithm("look", look(), targets=True, **variant))
        assert reach.complete and not reach.undefined
        return {phase for phase, following in reach.changes if following is None}

    assert reached() == {"up", "both", "loaded"}
    assert reached(planar=True, carrying=False, pebbles=2) == {"both", "spent"}


def test_explore_says_when_a_state_reads_too_much(monkeypatch):
    @state("stare")
    def stare(view):
        view.among(), view.pebbles.among()
        return PLACE, PICKUP, stare()

    monkeypatch.setattr("rhombot.core.automata.reachable.MOST_VIEWS", 100)
    assert not explore(Algorithm("stare", stare())).complete


def test_explore_gives_up_at_once_on_a_question_with_too_many_answers(monkeypatch):
    views = []

    @state("stare")
    def stare(view):
        views.append((view.having(1, 2), view.having(2, 1)))
        return TERMINATE

    algorithm = Algorithm("stare", stare(), types=3, planar=True)
    for most, is_complete, asked in ((3**6, True, 3**6), (3**6 - 1, False, 1)):
        views.clear()
        monkeypatch.setattr("rhombot.core.automata.reachable.MOST_VIEWS", most)
        assert (explore(algorithm).complete, len(views)) == (is_complete, asked)


@pytest.mark.parametrize(
    ("shape", "name"), [("flat:9", "flat-line"), ("flat-target:9", "flat-target")]
)
def test_a_trace_serves_every_command(rhombot, shape, name):
    status, out, _ = rhombot("run", shape, "--algorithm", name, "-o", "a.trace", "--json")
    assert status == 0 and json.loads(out)["shifts"] > 0
    assert rhombot("run", "a.trace", "--algorithm", name, "--json")[1] == out
    assert rhombot("run", "a.trace")[0] == rhombot("verify", "a.trace")[0] == 0
    assert rhombot("plot", "a.trace", "-o", "a.svg")[0] == 0
    assert rhombot("convert", "a.trace", "--step=last", "-o", "a.json")[0] == 0
    assert read_shape("a.json").targets == read_shape("a.trace").targets


def test_an_experiment_takes_a_family_that_suits(rhombot):
    words = ("experiment", "--sizes=1,8", "--samples=1", "--jobs=1", "-o", "out")
    status, _, error = rhombot(*words, "--algorithm=flat-line", "--family=ball")
    assert status == 2 and "one layer" in error and not Path("out").exists()
    assert rhombot(*words, "--algorithm=flat-line,flat-target")[0] == 0
    summaries = json.loads(Path("out/summary.json").read_text("utf-8"))
    assert [summary["family"] for summary in summaries] == ["flat-target"] * 2
