"""Algorithms that a careless checker would vouch for."""

import itertools
import os
import random
from pathlib import Path

import numpy as np
import pytest

import rhombot as rb
from rhombot.core import (
    NE,
    NO,
    NW,
    PICKUP,
    PLACE,
    TERMINATE,
    WAIT,
    YES,
    Algorithm,
    Configuration,
    ModelViolation,
    N,
    S,
    state,
)
from rhombot.core.checks.schedules import explore_schedules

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


@state("vote")
def vote(view):
    other = view.agent(N)
    return NO if other and other.shows is TERMINATE else YES


def team(start, **checks):
    return Algorithm("team", start, carrying=False, team=True, planar=True, **checks)


@pytest.mark.parametrize(
    "goal", [lambda run: "no" not in run.actions(), lambda run: run.verdict is True]
)
def test_ends_with_other_verdicts_are_kept_apart(goal):
    check = rb.verify(team(vote(), run_goal=goal), agents=2, exhaustive=2)
    assert check.fault.rule == "goal" and "no" in check.trace.actions()


@state("gather")
def gather(view):
    return (N, gather()) if N in view and N not in view.agents else TERMINATE


def test_ends_from_other_starts_are_kept_apart():
    column = [(0, y, 0) for y in range(3)]
    starts = [Configuration(column, agents=[column[y], column[2]]) for y in (1, 0)]
    unmoved = team(gather(), run_goal=lambda run: run.final.agents == run.start.agents)
    assert explore_schedules(unmoved, starts).witness.start == starts[1]


def test_agents_start_in_every_order():
    ordered = team(rest(), invariant=lambda now: now.agents[0] < now.agents[1])
    assert rb.verify(ordered, agents=2, exhaustive=2).fault.rule == "invariant"


LEAP = PICKUP, NE, N, NW, PLACE


@state("leap", shows="ready")
def leap(view):
    """If the southern agent looks first, each leaps over the other: the same pair, further north."""
    north, south = view.agent(N), view.agent(S)
    if north:
        return (WAIT, go()) if north.shows == "ready" else TERMINATE
    return TERMINATE if south and south.shows == "ready" else follow()


@state("leap")
def go(view):
    return *LEAP, TERMINATE


@state("leap")
def follow(view):
    north = view.agent(N)
    return (*LEAP, TERMINATE) if north and north.shows is TERMINATE else (WAIT, follow())


def test_ends_in_other_places_are_kept_apart():
    start = Configuration(PAIR.tiles, agents=sorted(PAIR.tiles))
    assert explore_schedules(team(leap()), [start]).witness is None
    near = team(leap(), goal=lambda tiles: (0, 3, 0) not in tiles)
    witness = explore_schedules(near, [start]).witness
    assert witness.trace(near).final.tiles == {(0, 2, 0), (0, 3, 0)}


def test_a_goal_that_reads_the_steps_sees_every_run_or_gives_no_proof(rhombot):
    in_order = team(rest(), run_goal=lambda run: run.actor(1) == 0)
    assert rb.verify(in_order, agents=2, exhaustive=2).trace.actors.tolist() == [1, 0]
    assert rb.verify(team(rest(), run_goal=lambda run: len(run) == 2), agents=2, exhaustive=3)

    @state("polite")
    def polite(view):
        other = view.agent(N)
        return (WAIT, polite()) if other and other.shows is not TERMINATE else TERMINATE

    check = rb.verify(team(polite(), run_goal=lambda run: len(run) < 9), agents=2, exhaustive=2)
    assert not check and check.fault is None and "no proof" in repr(check)
    for goal in (lambda run: run.final == run.start, lambda run: len(run.visited) == 2):
        assert rb.verify(team(polite(), run_goal=goal), agents=2, exhaustive=2)


def test_an_until_may_end_a_march_anywhere():
    march = state("march")(lambda view: (N, PLACE, S, PICKUP, N, march()))
    far = Algorithm("march", march(), until=lambda now: now.agent[1] == 200)
    assert rb.simulate(Configuration([(0, 0, 0)]), far).stopped


def test_an_old_failure_beside_a_passed_check_is_named(rhombot):
    Path("failure.json").touch()
    status, _, error = rhombot("verify", "--exhaustive", 2)
    assert status == 0 and "failure.json is from an earlier check" in error


def test_phases_keep_their_capitals_in_a_saved_trace(tmp_path):
    explanations = {"N": "Out.", "n": "Back.", "Tiles": "Ours.", "X": "Too."}
    rb.write_trace(
        rb.simulate(PAIR, Algorithm("capitals", rest(), explanations=explanations)), tmp_path / "a"
    )
    assert rb.read_trace(tmp_path / "a").explanations == explanations


def test_only_our_own_keys_are_folded_in_a_shape(tmp_path):
    tiles = '"A": {"Node": {"X": 0, "y": 0}}, "a": {"node": {"x": 0, "Y": 1}}'
    (tmp_path / "a.json").write_text(f'{{"Tiles": {{{tiles}}}}}', "utf-8")
    assert len(rb.read_shape(tmp_path / "a.json")) == 2


def test_one_shape_is_counted_in_the_singular(rhombot):
    assert "1 shape, 1 run\n" in rhombot("verify", "--exhaustive", 1)[1]
