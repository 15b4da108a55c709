"""One algorithm as a procedure of another."""

from dataclasses import replace

import pytest

from rhombot.core import (
    BUILD,
    BUILD_PAR,
    ICICLE,
    LINE,
    NO,
    PROJECT,
    TERMINATE,
    WAIT,
    YES,
    Algorithm,
    Configuration,
    ModelViolation,
    N,
    S,
    call,
    generate,
    is_icicle,
    simulate,
    state,
)
from rhombot.core.automata.reachable import explore

SHAPE = generate("sphere", 30, 1)
COLUMN = Configuration([(0, y, 0) for y in range(5)], (0, 0, 0))


@state("step")
def step_north(view):
    return (N, YES) if N in view else NO


STEP = Algorithm("step", step_north(), explanations={"step": "One tile further."})


@pytest.mark.parametrize("callee", [ICICLE, LINE])
def test_a_call_takes_the_steps_of_all_stages_with_their_phases_and_sentences(callee):
    alone = simulate(SHAPE, callee)
    called = simulate(SHAPE, Algorithm("mine", call(callee)))
    assert list(called.actions()) == list(alone.actions())
    assert list(called.phases()) == list(alone.phases())
    assert called.explanations["Project"] == ICICLE.explanations["Project"]
    assert f"[in {callee.name}, then terminate]" in called.state(5)


def test_a_call_in_a_loop_branches_on_its_verdict_and_stays_finite():
    @state("again")
    def again(view):
        return call(STEP, then=again(), otherwise=back())

    @state("back")
    def back(view):
        return S, TERMINATE

    algorithm = Algorithm("mine", again())
    assert list(simulate(COLUMN, algorithm).actions()) == [*"NNNNS", "terminate"]
    assert explore(algorithm).complete


def test_calls_nest_and_may_be_made_anew_each_time():
    @state("twice")
    def twice(view):
        return call(Algorithm("step", step_north()), then=call(STEP, YES, NO))

    outer = Algorithm("twice", twice())
    trace = simulate(COLUMN, Algorithm("mine", call(outer, then=call(outer, call(STEP, YES, NO)))))
    assert list(trace.actions()) == [*"NNNN", "no"]


@pytest.mark.parametrize("before", [(), (WAIT,)])
def test_recursion_is_reported(before):
    @state("deeper")
    def deeper(view):
        return *before, call(algorithm, then=step_north())

    algorithm = Algorithm("deep", deeper())
    with pytest.raises(ModelViolation, match=r"recursion without bound \(deep calls deep\)"):
        simulate(COLUMN, algorithm)


def test_the_papers_procedures_make_an_icicle_of_a_parallelogram():
    @state("between")
    def project(view):
        return N, call(PROJECT, YES, NO)

    plate = Configuration([(x, y, 0) for x in range(3) for y in range(3)], (2, 2, 0))
    trace = simulate(plate, Algorithm("mine", call(BUILD_PAR, then=project(), otherwise=NO)))
    assert trace.verdict and is_icicle(trace.final.tiles)
    assert {z for *_, z in trace.final.tiles} == {-1}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((step_north(),), "takes an algorithm"),
        ((STEP, step_north), "goes on in a state"),
        ((STEP, N), "goes on in a state"),
        ((BUILD,), "cannot be called"),
        ((replace(STEP, until=bool),), "cannot be called"),
    ],
)
def test_a_wrong_call_is_refused(arguments, message):
    with pytest.raises(TypeError, match=message):
        call(*arguments)
