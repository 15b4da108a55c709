"""Why a step was taken, and how steps are found."""

import csv
import json
from pathlib import Path

import pytest
from helpers import ROOT

from rhombot.core import (
    DIRECTIONS,
    Configuration,
    InputError,
    ModelViolation,
    Settings,
    generate,
    load_algorithm,
    neighbour,
    read_trace,
    simulate,
    write_trace,
)
from rhombot.core.trace.summary import event_steps

TRACE = simulate(generate("sphere", 40, 342), "line")
WALK = """from rhombot.core import *

@state("start")
def start(view):
    return walk(tired=False)

@state("walk")
def walk(view, tired):
    if N in view:
        return (
            N,
            walk(True),
        )
    return WAIT, WAIT, PICKUP, TERMINATE

algorithm = Algorithm("walk", start())
"""
COLUMN = Configuration([(0, 0, 0), (0, 1, 0)], (0, 0, 0))


@pytest.fixture
def failed(rhombot):
    Path("walk.py").write_text(WALK, "utf-8")
    with pytest.raises(ModelViolation) as caught:
        simulate(COLUMN, load_algorithm("walk.py"))
    write_trace(caught.value.trace, "a.trace")
    return caught.value


def test_it_gives_the_state_the_readings_the_return_and_the_result(failed):
    first, queued, refused = map(failed.trace.explain, (1, 3, 4))
    assert (first.state, first.action, first.next_state) == ("start()", "N", "walk(tired=True)")
    assert [(c.rule, c.taken.line) for c in first.clauses] == [("start", 5), ("walk", 10)]
    assert (first.rule, first.file, first.read) == ("walk", "walk.py", (("tile", "N", True),))
    assert (queued.line, queued.decided_at, queued.read) == (14, 2, (("tile", "N", False),))
    assert (refused.action, refused.line) == ("pickup", 14)


def test_a_faults_message_ends_with_its_last_steps(failed, rhombot):
    steps = "\n".join(str(failed.trace.explain(step)) for step in (2, 3, 4))
    assert str(failed).startswith(str(failed.fault)) and str(failed).endswith(steps)
    assert "walk.py, line 14: return WAIT, WAIT, PICKUP, TERMINATE" in steps
    assert "The last steps:\nstep" in rhombot("run", "line:2", "--algorithm", "walk.py")[2]


def test_a_file_needs_its_algorithm_and_that_must_be_the_right_one(failed, rhombot):
    def told(*flags):
        return json.loads(rhombot("explain", "a.trace", "--step", 1, "--json", *flags)[1])

    assert (told()["state"], told()["action"], told()["rule"]) == ("start()", "N", None)
    assert [told("--algorithm", "walk.py")[key] for key in ("rule", "line")] == ["walk", 10]
    assert "step 4" in rhombot("explain", "a.trace", "--algorithm", "walk.py")[1]
    Path("walk.py").write_text(WALK.replace("WAIT, WAIT", "WAIT, S"), "utf-8")
    status, _, errors = rhombot("explain", "a.trace", "--algorithm", "walk.py")
    assert status == 2 and "they part at step 3" in errors


RUNS = {
    "line": lambda: TRACE,
    "build": lambda: simulate(generate("blob", 9, 1), into=generate("ball", 9)),
    "pebbles": lambda: simulate(generate("flat", 9, 1), load_algorithm(ROOT / "examples/hole.py")),
    "team": lambda: simulate(generate("icicle", 9, 1), "team-line", agents=3, schedule="random"),
}


@pytest.mark.parametrize("name", RUNS)
def test_every_step_is_explained_alike_at_random_and_in_turn(name):
    trace = RUNS[name]()
    in_turn = list(trace.explainer.every_step())
    assert [str(found.transition.action) for found in in_turn] == list(trace.actions())
    for step in range(1, len(trace) + 1, max(len(trace) // 60, 1)):
        told = trace.explain(step)
        assert told.line and not told.error and told.clauses == in_turn[told.decided_at - 1].clauses
        now = trace.at(told.decided_at - 1)
        here = now.agents[told.agent or 0]
        nodes = {str(way): neighbour(here, way) for way in DIRECTIONS} | {"here": here}
        sets = {
            "tile": now.tiles,
            "agent": now.agents,
            "target": now.targets,
            "pebble": now.pebbles,
        }
        for thing, place, value in told.read:
            assert thing not in sets or (nodes[place] in sets[thing]) == value


def test_a_view_prints_and_is_asked_as_a_rule_asks():
    trace = simulate(Configuration([(0, 0, 0), (0, 1, 0)], (0, 0, 0)))
    view = trace.view(0)
    north = next(way for way in DIRECTIONS if str(way) == "N")
    assert repr(view) == "<View: tiles N, here; carrying>"
    assert north in view and view.here and view.among() == {north}
    assert view == (1 << north.value | 1 << 12, True)


def test_a_table_can_have_the_states(failed, rhombot):
    assert list(TRACE.table(4, 6, states=True)["state"]) == [TRACE.state(n) for n in (4, 5, 6)]
    assert rhombot("convert", "a.trace", "-o", "a.csv", "--states")[0] == 0
    with open("a.csv", encoding="utf-8") as file:
        assert next(csv.DictReader(file))["state"] == "walk(tired=True)"


def test_steps_are_found_by_what_happens_in_them(failed, rhombot):
    pairs = enumerate(zip(TRACE.phases(), TRACE.actions(), strict=True), 1)
    wanted = [step for step, pair in pairs if pair == ("Project", "place")]
    assert TRACE.find(phase="Project", action="PLACE") == wanted != []
    assert TRACE.find(rule="descend", action="place") == wanted
    assert TRACE.find(action="place", where=lambda step: step.rule == "descend") == wanted
    assert {TRACE.agent_at(step) for step in TRACE.find(node=TRACE.agent_at(9))} == {
        TRACE.agent_at(9)
    }
    lifted, placed, *_ = TRACE.find(tile=3)
    assert TRACE.carried([lifted, placed - 1, placed]).tolist() == [3, 3, -1]
    assert rhombot("find", "a.trace", "--action", "wait", "--node", "(0,1,0)")[1] == "2\n3\n"
    with pytest.raises(InputError, match="holds no code"):
        read_trace("a.trace").find(rule="walk")
    with pytest.raises(InputError, match="descend"):
        TRACE.find(rule="decend")


def test_steps_have_names():
    projections = event_steps(TRACE, "projection")
    assert TRACE.resolve("the Third  projection") == TRACE.resolve("3rd Project") == projections[2]
    assert TRACE.resolve("last pickup") == TRACE.pickups[-1]
    assert TRACE.resolve("first case 2") == TRACE.find(phase="case 2")[0]
    assert (
        TRACE.resolve("end of icicle") == len(simulate(TRACE.start)) - 1
    )  # It does not terminate.
    assert Settings(step="end of line", from_step="2nd shift")
    for name, message in (
        ("999th projection", "the run has"),
        ("first lunch", "lunch"),
        ("x", "name"),
    ):
        with pytest.raises(InputError, match=message):
            TRACE.resolve(name)


def test_names_serve_wherever_a_step_is_taken(rhombot):
    write_trace(TRACE, "b.trace")
    strip = ("--filmstrip", "first,second projection,end of icicle", "--caption")
    assert rhombot("render", "b.trace", "-o", "a.svg", *strip)[0] == 0
    assert f"step {TRACE.resolve('end of icicle'):,}" in Path("a.svg").read_text("utf-8")
    assert rhombot("convert", "b.trace", "-o", "a.json", "--step", "end of icicle")[0] == 0
