"""Algorithms that a careless checker would vouch for."""

import itertools
import os
import random

import numpy as np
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


def ticking(period):
    ticks = itertools.count()
    return lambda: next(ticks) % period == period - 1


CHANCES = {
    "a coin": lambda: random.random() < 0.5,
    "once in a million": lambda: random.random() < 1e-6,
    "numpy's": lambda: np.random.random() < 1e-6,
    "the system's": lambda: os.urandom(1)[0] < 128,
    "a counter": ticking(300),
}


@pytest.mark.parametrize("chance", CHANCES.values(), ids=CHANCES)
@pytest.mark.parametrize(("engine", "agents"), [("python", 1), ("compiled", 1), ("python", 2)])
def test_chance_is_caught_every_time(monkeypatch, chance, engine, agents):
    if engine == "compiled":
        pytest.importorskip("numba")
    monkeypatch.setenv("RHOMBOT_ENGINE", engine)

    for _ in range(8):
        toss = state("toss")(lambda view: YES if chance() else NO)
        check = rb.verify(Algorithm("coin", toss()), exhaustive=2, agents=agents)
        assert check.fault.rule == "determinism" and check.trace.fault == check.fault


def test_a_sign_that_is_left_to_chance_is_caught():
    wave = state("wave", shows=lambda: os.urandom(1))(lambda view: TERMINATE)
    assert rb.verify(Algorithm("wave", wave()), exhaustive=2, agents=2).fault.rule == "determinism"


def test_dice_that_the_rule_seeds_are_no_chance():
    @state("seeded")
    def seeded(view):
        random.seed(len(view.among()))
        return random.choice([YES, NO])

    assert rb.verify(Algorithm("seeded", seeded()), exhaustive=3)
