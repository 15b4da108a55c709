"""The fast loops for several agents, for long shapes and for watched runs, against the rules."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from rhombot.core import (
    DIRECTIONS,
    DROP,
    PICKUP,
    PLACE,
    TAKE,
    TERMINATE,
    WAIT,
    Algorithm,
    Configuration,
    N,
    generate,
    give,
    load_algorithm,
    retype,
    simulate,
    state,
    swap,
)
from rhombot.core.formats import trace_file
from rhombot.core.generators.random import Stream
from rhombot.core.model.schedule import Schedule
from rhombot.core.simulation.simulator import Simulation
from rhombot.core.utils.errors import tell_once

pytest.importorskip("numba")


@pytest.fixture(autouse=True)
def few_askings(monkeypatch):
    monkeypatch.setattr("rhombot.core.simulation.determinism._ASKINGS", 1)


@pytest.fixture(params=["box", "sparse grid"])
def room(request, monkeypatch):
    if request.param == "sparse grid":
        monkeypatch.setattr("rhombot.core.simulation.compiled.box.MOST_NODES", 0)


def alike(monkeypatch, start, algorithm, limit=None, **team):
    """An invariant sends every step through the rules."""
    results = []
    algorithm = replace(algorithm)  # So that all three are written as a user's.
    watched = replace(algorithm, invariant=lambda now: True, check_every="step")
    for way, each in (("compiled", algorithm), ("python", algorithm), ("python", watched)):
        monkeypatch.setenv("RHOMBOT_ENGINE", way)
        simulation = Simulation(start, each, limit, with_states=True, **team)
        simulation.finish()
        trace = simulation.trace()
        assert trace.final == trace.at("last")
        results.append((trace_file.dumps(trace), trace.fault, trace.state("last")))
    assert results[0] == results[1] == results[2]
    return trace


def busy(seed):
    """Mostly legal steps of every kind, chosen by all that can be seen."""
    care = random.Random(seed).choice([1, 1, 0.995])

    @state("busy", shows=lambda mood: mood % 3)
    def act(view, mood):
        others = {way: view.agent(way) for way in DIRECTIONS if way in view.agents}
        facts = mood, view.carrying, sorted(map(str, view.among())), others, view.type()
        dice = random.Random(repr((seed, facts, view.targets.here, view.pebbles.here)))
        free = [way for way in DIRECTIONS if way not in others]
        choices = [WAIT, *(way for way in free if way in view)]
        choices += [swap(way) for way in others if way in view and view.here]
        choices += [give(way) for way in others if view.carrying and not others[way].carrying]
        if not view.here:
            choices += [PLACE] * 9 * view.carrying
        elif view.pebbles.here:
            choices += [TAKE] * (not view.pebbles_held)
        else:
            choices += [DROP] * view.pebbles_held + [retype(mood % 3)]
            choices += free[:2] if view.carrying else [PICKUP] * (len(view.among()) > 5)
        if dice.random() > care:
            choices = [*DIRECTIONS, PICKUP, PLACE, give(N), TERMINATE]
        action = dice.choice(choices)
        return action if action is TERMINATE else (action, act(dice.randrange(1 + seed % 4)))

    return Algorithm("busy", act(0), team=True, pebbles=1, types=3, targets=True)


@pytest.mark.slow
def test_random_teams_take_the_same_steps_and_break_the_same_rules(monkeypatch, room):
    seen = Counter()
    for seed in range(24):
        shape = generate("ball", 6 + 2 * seed)
        shape = shape.but(targets=generate("blob", 150, seed).tiles)
        schedule = ["round-robin", "random", [1, 1, 0, 1]][seed % 3]
        team = {"agents": 2 + seed % 5, "schedule": schedule, "seed": seed}
        trace = alike(monkeypatch, shape, busy(seed), 700, **team)
        seen.update({action.split()[0] for action in trace.actions()})
        seen[trace.fault and trace.fault.rule] += 1
    assert {"swap", "give", "place", "pickup", "drop", "take", "type", "step limit"} <= seen.keys()


@pytest.mark.parametrize("schedule", ["round-robin", "random"])
def test_team_line(monkeypatch, room, schedule):
    shape = generate("icicle", 70, 1)
    assert not alike(
        monkeypatch, shape, load_algorithm("team-line"), agents=6, schedule=schedule
    ).fault


@state("pace")
def pace(view, way):
    return (
        (way, pace(way)) if way in view and way not in view.agents else (WAIT, pace(way.opposite))
    )


@state("rest")
def rest(view):
    return (N, rest()) if N in view and N not in view.agents else (WAIT, rest())


@pytest.mark.parametrize(("first", "rule"), [(pace(N), "endless loop"), (rest(), "deadlock")])
def test_an_endless_run_is_noticed_at_the_same_step(monkeypatch, first, rule):
    column = Configuration([(0, y, 0) for y in range(17)])
    algorithm = Algorithm("endless", first, team=True)
    assert alike(monkeypatch, column, algorithm, agents=3).fault.rule == rule


def test_a_random_round_is_the_shuffle_that_it_always_was():
    stream, schedule, awake = Stream(5), Schedule("random", 6, 5), list(range(6))
    for number in range(300):
        order = list(awake)
        for place in range(len(order) - 1, 0, -1):
            other = stream.below(place + 1)
            order[place], order[other] = order[other], order[place]
        for agent in order:
            assert schedule.next(awake) == agent
            if number % 70 == 69 and agent == order[1]:
                awake.remove(agent)


@pytest.mark.parametrize("name", ["line", "coat", "flat-target"])
def test_one_agent_in_a_sparse_grid(monkeypatch, name):
    monkeypatch.setattr("rhombot.core.simulation.compiled.box.MOST_NODES", 0)
    shape = generate("flat-target" if name == "flat-target" else "blob", 25, 1)
    assert not alike(monkeypatch, shape, replace(load_algorithm(name))).fault


def test_a_long_shape_takes_room_by_its_tiles(monkeypatch):
    monkeypatch.setenv("RHOMBOT_ENGINE", "compiled")
    diagonal = Configuration([(-n, n, 0) for n in range(3000)])
    simulation = Simulation(diagonal, "icicle")
    simulation.advance(1000)
    assert simulation._run.compiled._box.views.nbytes < 200 * len(diagonal)


@pytest.mark.parametrize("way", ["compiled", "python"])
def test_checks_can_be_asked_only_when_a_tile_changes(monkeypatch, way):
    monkeypatch.setenv("RHOMBOT_ENGINE", way)
    shown = []
    algorithm = replace(
        load_algorithm("icicle"), invariant=lambda now: not shown.append(now), check_every="change"
    )
    trace = simulate(generate("blob", 20, 1), algorithm)
    assert shown == [trace.at(step) for step in sorted([0, *trace.pickups, *trace.placements])]


def test_long_work_on_the_slow_way_says_why_once(monkeypatch, capsys):
    monkeypatch.setattr("rhombot.core.simulation.run.Run.PATIENCE", 1e-4)
    tell_once.cache_clear()
    simulate(generate("blob", 30, 1), replace(load_algorithm("icicle"), invariant=bool))
    assert capsys.readouterr().err.count('check_every="change"') == 1
