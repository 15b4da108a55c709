"""Chains of algorithms: each stage's checks hold for that stage."""

from dataclasses import replace

import pytest

import rhombot as rb
from rhombot.core import (
    ICICLE,
    LINE,
    NO,
    PLACE,
    TERMINATE,
    UNE,
    WAIT,
    YES,
    Algorithm,
    Configuration,
    InputError,
    ModelViolation,
    N,
    S,
    state,
)
from rhombot.core.algorithms import TEAM_LINE
from rhombot.core.checks.verify import verify_trace
from rhombot.core.formats import trace_file

ONE = Configuration([(0, 0, 0)])


@pytest.fixture(params=["python", "compiled"])
def engine(request, monkeypatch):
    if request.param == "compiled":
        pytest.importorskip("numba")
    monkeypatch.setenv("RHOMBOT_ENGINE", request.param)


def script(name, *actions, **checks):
    return Algorithm(name, state(name)(lambda view: actions)(), **checks)


def never(_):
    return False


def refuse(_):
    raise InputError("no")


FAULTS = [
    ({"goal": never}, {}, 3, "goal"),
    ({"run_goal": never}, {}, 3, "goal"),
    ({"invariant": lambda now: now.agent in now.tiles}, {}, None, "invariant"),
    ({}, {"requires": refuse}, 3, "requires"),
    ({}, {"requires": never}, 3, "requires"),
    ({}, {"requires_start": refuse}, 3, "requires"),
    ({}, {"invariant": never}, 3, "invariant"),
    ({}, {"planar": True}, 3, "planar"),
]


@pytest.mark.parametrize(("first", "second", "step", "rule"), FAULTS)
def test_no_check_of_a_stage_is_dropped(engine, first, second, step, rule):
    chain = script("two", UNE, TERMINATE, after=script("one", N, S, TERMINATE, **first), **second)
    with pytest.raises(ModelViolation) as error:
        rb.simulate(ONE, chain)
    fault = error.value.fault
    assert (fault.step, fault.rule) == (step or 1, rule)
    assert verify_trace(trace_file.loads(trace_file.dumps(error.value.trace)), chain) == fault
    assert rb.verify(chain, exhaustive=2).fault.rule == rule


@pytest.mark.parametrize(("first", "second", "step", "rule"), FAULTS[:2] + FAULTS[3:-1])
def test_nor_for_a_team(first, second, step, rule):
    one = script("one", WAIT, TERMINATE, team=True, **first)
    chain = script("two", WAIT, TERMINATE, after=one, team=True, **second)
    assert rb.verify(chain, exhaustive=2, agents=2).fault.rule == rule


def test_a_check_sees_its_own_stage_only(engine):
    runs = []
    one = script("one", N, PLACE, NO, run_goal=lambda run: not runs.append(run))
    one = replace(one, invariant=lambda now: now.agent != (0, 2, 0))
    two = script("two", N, YES, after=one, run_goal=one.run_goal)
    trace = rb.simulate(ONE, replace(two, invariant=lambda now: len(now) == 2))

    assert list(trace.actions()) == ["N", "place", "N", "yes"]
    assert [list(run.actions()) for run in runs] == [["N", "place", "no"], ["N", "yes"]]
    assert runs[0].verdict is False and runs[0].final == runs[1].start == trace.at(2)


def test_a_planar_first_stage_takes_shapes_of_one_layer(engine):
    chain = script("two", TERMINATE, after=script("one", TERMINATE, planar=True))
    check = rb.verify(chain, exhaustive=2)
    assert check.ok and (check.runs, check.refused) == (1 + 6, 6)


def test_line_after_another_algorithm_keeps_its_icicle(engine):
    idle, shape = script("idle", TERMINATE), rb.generate("blob", 20)
    chain = replace(LINE, after=idle)
    assert [stage.name for stage in chain.stages] == ["idle", "icicle", "line"]
    assert rb.simulate(shape, chain).final == rb.simulate(shape, LINE).final

    mine = replace(ICICLE, name="mine")
    assert replace(LINE, after=mine).stages[0] is mine
    with pytest.raises(InputError, match="needs an icicle"):
        rb.simulate(shape, replace(LINE, after=None))


def test_a_team_after_a_lone_agent_is_refused():
    chain, shape = replace(TEAM_LINE, name="chain", after=ICICLE), rb.generate("ball", 6)
    two = shape.but(agents=tuple(sorted(shape.tiles)[:2]))
    for call in (
        lambda: rb.simulate(two, chain),
        lambda: rb.simulate(shape, chain, agents=2),
        lambda: rb.verify(chain, agents=2, exhaustive=3),
    ):
        with pytest.raises(InputError, match="chained to icicle, which is for one"):
            call()
    assert rb.simulate(two, chain, agents=1).agent_count == 1
