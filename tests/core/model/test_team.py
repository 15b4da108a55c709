"""Several agents: the rules, the schedules and the trace."""

import random
from dataclasses import replace

import pytest
from helpers import DATA, shapes
from hypothesis import given
from hypothesis import strategies as st

from rhombot.core import (
    DIRECTIONS,
    ICICLE,
    PICKUP,
    PLACE,
    TERMINATE,
    WAIT,
    Algorithm,
    Configuration,
    InputError,
    ModelViolation,
    N,
    S,
    generate,
    give,
    neighbour,
    play,
    read_trace,
    simulate,
    state,
    summarise,
    swap,
    write_trace,
)
from rhombot.core.checks.verify import verify_trace
from rhombot.core.formats import trace_file
from rhombot.core.lattice import ACTIONS, neighbours
from rhombot.core.model.grid import Grid
from rhombot.core.model.rules import BrokenRule
from rhombot.core.model.world import Snapshot, World
from rhombot.core.shapes.editing import with_agents
from rhombot.core.shapes.graph import is_connected
from rhombot.core.shapes.variant import Variant
from rhombot.core.simulation.simulator import Simulation

COLUMN = [(0, y, 0) for y in range(4)]
ICE = generate("icicle", 30, 2)


def fault_of(*arguments, call=simulate, **named):
    with pytest.raises(ModelViolation) as error:
        call(*arguments, **named)
    return error.value


def plainly(tiles, places, loads, agent, action):
    """The model as it is written down. None for an illegal step."""
    tiles, places, loads, node = set(tiles), list(places), list(loads), places[agent]
    if action.direction:
        there = neighbour(node, action.direction)
        if (there in places) == action.is_move:
            return None
        if action.is_give:
            other = places.index(there)
            if not loads[agent] or loads[other]:
                return None
            loads[agent], loads[other] = False, True
        else:
            places = [node if place == there else place for place in places]
            places[agent] = there
    elif action is not WAIT:
        if (node in tiles, loads[agent]) != (action is PICKUP, action is PLACE):
            return None
        tiles, loads[agent] = tiles ^ {node}, action is PICKUP
    solid = tiles | {place for place, load in zip(places, loads, strict=True) if load}
    near = all(solid.intersection([place, *neighbours(place)]) for place in places)
    return (
        (tiles, places, loads)
        if (tiles or len(places) > 1) and near and is_connected(solid)
        else None
    )


@given(shapes(10), st.integers(1, 4), st.booleans(), st.integers(0, 10**6))
def test_the_rules_and_the_trace_follow_the_plain_model(shape, count, carrying, seed):
    dice = random.Random(seed)
    start = with_agents(shape, min(count, len(shape))).but(carrying=carrying)
    world = World(start, Variant(carrying=carrying))
    now = start.tiles, start.agents, start.loads
    turns, history = [], []
    for _ in range(250):
        agent = dice.randrange(len(start.agents))
        action = dice.choice([*DIRECTIONS, *[PLACE, PICKUP] * 4, *ACTIONS[19:44]])
        wanted = plainly(*now, agent, action)
        try:
            world.apply(action, agent)
        except BrokenRule:
            assert wanted is None
            continue
        assert wanted is not None
        now = wanted
        turns.append((agent, action))
        history.append(now)
    trace = trace_file.loads(trace_file.dumps(play(start, [*turns, (len(start.agents) - 1, WAIT)])))
    assert verify_trace(trace) is None
    for step in range(1, len(turns) + 1, 5):
        at = trace.at(step)
        assert (at.tiles, list(at.agents), list(at.loads)) == history[step - 1]


@given(shapes(8), st.booleans(), st.integers(0, 10**6))
def test_a_grid_only_spares_looking(shape, carrying, seed):
    dice, variant = random.Random(seed), Variant(carrying=carrying, pebbles=1)
    grid, world = Grid(Snapshot.at_start(shape, variant), variant), World(shape, variant)
    for _ in range(150):
        action = dice.choice(
            [*ACTIONS[:14], PLACE, PICKUP, *ACTIONS[15:17], WAIT, swap(N), give(S)]
        )
        assert grid.look() == world.look()
        try:
            world.apply(action)
        except BrokenRule:
            with pytest.raises(BrokenRule):
                grid.apply(action)
        else:
            grid.apply(action)


@pytest.mark.parametrize(
    ("turns", "rule", "told"),
    [
        ([(1, "N"), (0, "N"), (0, "N")], "collision", "runs into agent 1"),
        ([(0, "S"), (1, "S"), (1, "pickup"), (1, "N")], "drift", "leaves agent 0 away"),
        ([(1, "pickup"), (1, "N")], "connectivity", "disconnects"),
        ([(1, "swap N")], "swap", "no agent is there"),
        ([(1, "give S")], "give", "has no tile"),
        ([(0, "pickup"), (1, "pickup"), (1, "give S")], "give", "agent 0 carries"),
    ],
)
def test_a_fault_has_its_step_and_agent(turns, rule, told):
    start = Configuration(COLUMN, carrying=False, agents=COLUMN[:2])
    fault = fault_of(start, turns, call=play).fault
    assert (fault.rule, fault.step, fault.agent) == (rule, len(turns), turns[-1][0])
    assert told in str(fault) and f"agent {fault.agent} at" in str(fault)


def test_a_rule_sees_its_neighbours_and_what_they_show():
    seen = set()

    @state("look", shows=lambda name: name)
    def look(view, name):
        seen.add((name, view.agent(N), view.agents.among()))
        return TERMINATE if name == "late" else (WAIT, look("late"))

    start = Configuration(COLUMN, agents=COLUMN[:2])
    trace = simulate(start, Algorithm("look", look("early"), team=True), schedule=[0, 1, 1, 0])
    assert {each for each in seen if each[1]} == {
        ("early", (True, "early"), frozenset([N])),
        ("late", (True, TERMINATE), frozenset([N])),
    }
    assert trace.round_ends.tolist() == [2, 4] and trace.state(1, 1) == "look(name='early')"


def test_schedules():
    def actors(**named):
        return simulate(ICE, "team-line", agents=3, **named).actors.tolist()

    assert actors()[:7] == [0, 1, 2, 0, 1, 2, 0]
    assert actors(schedule="2 2,1")[:6] == [2, 2, 1, 0, 1, 2]
    shuffled = actors(schedule="random", seed=4)
    assert shuffled == actors(schedule="random", seed=4) != actors(schedule="random", seed=5)
    assert all(sorted(shuffled[first : first + 3]) == [0, 1, 2] for first in range(0, 90, 3))
    assert actors(schedule=shuffled) == shuffled
    for named in ({"schedule": [3]}, {"schedule": "randon"}, {"seed": -1}, {"schedule": 4}):
        with pytest.raises(InputError):
            actors(**named)


def test_how_many_agents_run():
    start = with_agents(ICE, 3)
    assert simulate(start, "team-line").agent_count == 3
    assert simulate(start, "team-line", agents=2).start.agents == start.agents[:2]
    assert trace_file.dumps(simulate(start)) == trace_file.dumps(simulate(ICE))
    assert fault_of(start, agents=3).fault.rule == "collision"
    with pytest.raises(InputError, match="as many tiles"):
        simulate(ICE, "team-line", agents=31)


@pytest.mark.parametrize("agents", [1, 2])
@pytest.mark.parametrize("kind", ["idle", "counting", "pacing", "marching"])
def test_deadlocks_and_endless_loops(kind, agents):
    @state("go")
    def go(view, count):
        if kind == "pacing":
            return DIRECTIONS[0], DIRECTIONS[0].opposite, go(0)
        if kind == "marching":
            way = DIRECTIONS[4]
            return way, PLACE, way.opposite, PICKUP, way, go(0)
        return WAIT, go((count + 1) % 3 if kind == "counting" else 0)

    algorithm = Algorithm("go", go(0))
    error = fault_of(Configuration(COLUMN[:agents]), algorithm, agents=agents)
    assert error.fault.rule == ("deadlock" if kind in ("idle", "counting") else "endless loop")
    saved = trace_file.loads(trace_file.dumps(error.trace))
    assert verify_trace(saved, algorithm) == error.fault
    saved.fault = replace(error.fault, rule="deadlock" if kind[0] in "pm" else "endless loop")
    assert verify_trace(saved, algorithm).rule == "record"


def test_checks_over_the_run_see_every_agent():
    team = simulate(ICE, "team-line", agents=3)
    crowded = replace(ICICLE, start=team_line().start, carrying=False, team=True, goal=None)
    stopped = simulate(ICE, replace(crowded, until=lambda now: all(now.loads)), agents=2)
    assert stopped.stopped and stopped.final.loads == (True, True)
    fault = fault_of(ICE, replace(crowded, invariant=lambda now: not now.loads[2]), agents=3).fault
    assert fault.rule == "invariant" and team.is_carrying(fault.step, 2)


def team_line():
    from rhombot.core.algorithms import TEAM_LINE

    return TEAM_LINE


def test_a_trace_of_a_team_replays_exactly():
    trace = simulate(ICE, "team-line", agents=4, schedule="random", seed=1)
    again = trace_file.loads(trace_file.dumps(trace))
    assert verify_trace(again) is None and again.final == trace.final
    assert again.state(50, 2).startswith(("work", "push", "keep_free"))
    table, figures = again.table(), summarise(again)
    assert table["round"][-1] == figures["rounds"] < figures["steps"] / 3
    assert (
        len({again.shift(index).source for index in range(figures["shifts"])}) == figures["shifts"]
    )
    again.actors[[5, 6]] = 9
    with pytest.raises(InputError, match="step 6"):
        trace_file.loads(trace_file.dumps(again))


def test_a_saved_trace_of_a_team_opens():
    trace = read_trace(DATA / "team-v2.trace")
    assert (trace.agent_count, len(trace.start)) == (3, 8) and verify_trace(trace) is None


@given(st.integers(1, 22), st.integers(1, 22), st.integers(0, 10**6))
def test_team_line_under_lopsided_schedules(n, count, seed):
    dice = random.Random(seed)
    icicle = simulate(generate(dice.choice(["blob", "tree", "flat"]), n, seed)).final
    start = Configuration(
        icicle.tiles, agents=dice.sample(sorted(icicle.tiles), min(count, len(icicle)))
    )
    agents = range(len(start.agents))
    turns = dice.choices(agents, [dice.random() ** 3 + 0.01 for _ in agents], k=600)
    simulation = Simulation(start, "team-line", schedule=turns)
    simulation.finish()
    assert simulation.fault is None


@pytest.mark.slow
def test_eight_agents_need_under_a_third_of_the_rounds():
    for start in (
        generate("icicle", 500, 1),
        Configuration(simulate(generate("blob", 500)).final.tiles),
    ):
        assert (
            3 * simulate(start, "team-line", agents=8).rounds < simulate(start, "team-line").rounds
        )


@state("lift")
def lift(view):
    return PICKUP, TERMINATE


def test_two_agents_may_lift_the_last_two_tiles(rhombot):
    start = Configuration(COLUMN[:2], agents=COLUMN[:2])
    trace = simulate(start, Algorithm("lift", lift(), carrying=False, team=True))
    assert not trace.final.tiles and trace.final.loads == (True, True)
    write_trace(trace, "a.trace")

    assert rhombot("verify", "a.trace")[0] == rhombot("info", "a.trace")[0] == 0
    for name in ("a.svg", "a.tex", "a.html", "a.glb"):
        assert rhombot("render", "a.trace", "-o", name)[0] == 0
    assert rhombot("plot", "a.trace")[0] == 0
    status, _, error = rhombot("convert", "a.trace", "--step", "last", "-o", "a.json")
    assert status == 2 and "no tiles" in error


def test_an_agent_that_has_terminated_can_be_swapped_and_given_a_tile():
    start = Configuration(COLUMN, carrying=False, agents=COLUMN[:2])
    turns = [(1, TERMINATE), (0, swap(N)), (0, swap(S)), (0, PICKUP), (0, give(N))]
    trace = play(start, turns)
    assert trace.agent_at(2, 1) == COLUMN[0] and trace.final.loads == (False, True)
