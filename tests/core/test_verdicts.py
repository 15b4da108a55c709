"""Algorithms that a careless checker would vouch for."""

import pytest

import rhombot as rb
from rhombot.core import NO, TERMINATE, YES, Algorithm, Configuration, ModelViolation, state

PAIR = Configuration([(0, 0, 0), (0, 1, 0)], targets=[(0, 0, 0)])


def fault_of(*arguments, **named):
    with pytest.raises(ModelViolation) as error:
        rb.simulate(*arguments, **named)
    return error.value.fault


@state("rest")
def rest(view):
    return TERMINATE


@pytest.mark.parametrize(
    ("ask", "advice"),
    [
        (lambda view: view, "view.here"),
        (lambda view: view.pebbles, "view.pebbles.here"),
        (lambda view: view.pebbles == 0, "view.pebbles_held"),
        (lambda view: view.targets != set(), "view.targets.among()"),
        (lambda view: view.agents, "N in view.agents"),
    ],
)
def test_a_view_is_neither_true_nor_false(ask, advice):
    look = state("look")(lambda view: YES if ask(view) else NO)
    fault = fault_of(PAIR, Algorithm("look", look(), pebbles=1, targets=True))
    assert fault.rule == "algorithm" and advice in fault.message


@pytest.mark.parametrize("goal", [lambda tiles: (False for _ in tiles), lambda tiles: rb.is_icicle])
def test_a_goal_whose_answer_is_always_true_is_refused(goal):
    assert "not true or false" in fault_of(PAIR, Algorithm("a", rest(), goal=goal)).message
