import pickle

import pytest
import reference
from helpers import shapes
from hypothesis import given, settings
from hypothesis import strategies as st

from rhombot.core import (
    DSW,
    ICICLE,
    NW,
    PICKUP,
    PLACE,
    SE,
    TERMINATE,
    UNE,
    Action,
    Algorithm,
    Configuration,
    InputError,
    ModelViolation,
    N,
    S,
    Trace,
    generate,
    is_icicle,
    neighbour,
    simulate,
    state,
    summarise,
)
from rhombot.core.automata.reachable import explore, phase_diagram
from rhombot.core.checks.verify import Failure, check_starts, shrink, verify_trace
from rhombot.core.formats.loader import AlgorithmSource
from rhombot.core.lattice import DIRECTIONS, neighbours
from rhombot.core.simulation.simulator import Simulation

COLUMN = Configuration([(0, y, 0) for y in range(3)])


def script(*actions):
    return Algorithm("script", state("script")(lambda view: (*actions, TERMINATE))())


def fault_of(algorithm, start=COLUMN, **options):
    with pytest.raises(ModelViolation) as caught:
        simulate(start, algorithm, **options)
    return caught.value


@pytest.mark.parametrize(
    ("actions", "step", "node", "rule"),
    [
        ([PLACE], 1, (0, 0, 0), "place"),
        ([S, PLACE, NW, PLACE], 4, (1, -1, 0), "place"),
        ([PICKUP], 1, (0, 0, 0), "pickup"),
        ([S, PLACE, S, PICKUP], 4, (0, -2, 0), "pickup"),
        ([S, S], 2, (0, -1, 0), "drift"),
        ([S, PLACE, N, N, PICKUP, N], 6, (0, 1, 0), "connectivity"),
    ],
)
def test_violations_name_step_node_and_rule(actions, step, node, rule):
    algorithm = script(*actions)
    for _ in range(2):  # The second time, the table knows the steps.
        error = fault_of(algorithm)
        assert (error.fault.step, error.fault.node, error.fault.rule) == (step, node, rule)
        assert list(error.trace.actions()) == list(map(str, actions[:-1]))
        assert f"step {step} at {node}" in str(error) and rule in str(error)


def legal(tiles, agent, carrying, action):
    """The model, restated on sets."""
    if action is PLACE:
        return carrying and agent not in tiles and (tiles | {agent}, agent, False)
    if action is PICKUP:
        return not carrying and agent in tiles and (tiles - {agent}, agent, True)
    agent = neighbour(agent, action)
    near = agent in tiles or tiles.intersection(neighbours(agent))
    joined = reference.connected(tiles) or (carrying and reference.connected(tiles | {agent}))
    return bool(near) and joined and (tiles, agent, carrying)


@settings(max_examples=200)
@given(
    shapes(10),
    st.lists(st.sampled_from([*DIRECTIONS, *[PLACE, PICKUP] * 6]), max_size=120),
    st.sampled_from(DIRECTIONS),
)
def test_the_simulator_allows_exactly_what_the_model_does(start, wishes, last):
    now, actions = (start.tiles, start.agent, True), []
    for action in wishes:
        if after := legal(*now, action):
            now = after
            actions.append(action)
    assert simulate(start, script(*actions)).final == Configuration(*now)
    if not legal(*now, last):
        assert fault_of(script(*actions, last), start).fault.step == len(actions) + 1


@state("march")
def march(view, way):
    return way, PLACE, way.opposite, PICKUP, way, march(way)


@pytest.mark.parametrize("way", DIRECTIONS)
def test_a_shape_that_marches_for_ever_is_a_loop(way):
    error = fault_of(Algorithm("march", march(way)), Configuration([(5, 5, 5)]))
    assert error.fault.rule == "endless loop" and len(error.trace) < 200
    assert error.fault.node == error.trace.final.agent


def test_a_loop_whose_state_repeats_later_than_its_actions():
    @state("pace")
    def pace(view, count):
        return N, S, pace((count + 1) % 7)

    assert fault_of(Algorithm("pace", pace(0))).fault.rule == "endless loop"


def test_a_chained_algorithm_starts_where_the_first_would_terminate():
    start = generate("blob", 30)
    chained = Algorithm("more", script(UNE, DSW).start, goal=is_icicle, after=ICICLE)
    first = list(simulate(start).actions())
    assert list(simulate(start, chained).actions()) == [*first[:-1], "UNE", "DSW", "terminate"]


def test_a_counter_meets_the_step_limit_and_the_state_bound():
    @state("count")
    def count(view, n):
        return N, S, count(n + 1)

    error = fault_of(Algorithm("count", count(0)), max_steps=500)
    assert (error.fault.rule, len(error.trace)) == ("step limit", 500)
    assert not explore(Algorithm("count", count(0)), bound=50).complete


def test_missed_goals_and_broken_rules_report_the_state():
    @state("idle")
    def idle(view, mood):
        return {"stop": TERMINATE, "junk": "north", "spin": idle("spin")}[mood]

    goal = fault_of(Algorithm("idle", idle("stop"), goal=lambda tiles: False)).fault
    assert (goal.rule, goal.state) == ("goal", "idle(mood='stop')")
    for mood, cause in {
        "junk": "returned 'north'",
        "spin": "circle",
        "?": "KeyError.*line",
    }.items():
        with pytest.raises(ModelViolation, match=cause):
            simulate(COLUMN, Algorithm("idle", idle(mood)))


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        (Configuration([(0, 0, 0)], (1, 0, 0)), "not on a tile"),
        (Configuration([(0, 0, 0), (0, 1, 0), (5, 5, 5)]), "2 components of 2, 1 tiles"),
    ],
)
def test_bad_starts(start, cause):
    with pytest.raises(InputError, match=cause):
        simulate(start)


@pytest.mark.slow
def test_a_long_diagonal_far_away_runs_in_the_sparse_grid():
    start = Configuration([(10**9 + i, -i, i) for i in range(300)])
    trace, plain = simulate(start), reference.icicle(start.tiles, start.agent)
    assert trace.final.tiles == plain.tiles and len(trace) == len(plain.actions)


def test_slices_give_the_same_trace():
    start = generate("sphere", 50)
    simulation = Simulation(start, "icicle")
    while not simulation.advance(37):
        pass
    assert list(simulation.trace().actions()) == list(simulate(start).actions())


def test_random_access_and_identities():
    trace = simulate(generate("sphere", 150, 2))
    plain = reference.Agent(trace.start.tiles, trace.start.agent)
    where, held = {node: i for i, node in enumerate(sorted(plain.tiles))}, len(plain.tiles)
    assert len(trace) > 1 << 14
    for step, action in enumerate(list(trace.actions())[:-1], 1):
        plain.do(action)
        if action == "place":
            where[plain.p] = held
        elif action == "pickup":
            held = where.pop(plain.p)
        if step % 211 == 0 or abs(step - (1 << 14)) < 3:
            assert trace.at(step) == Configuration(plain.tiles, plain.p, plain.carries)
            assert trace.identities(step) == {tile: node for node, tile in where.items()}
            seen = [*neighbours(plain.p), plain.p]
            assert trace.view(step) == (
                sum(1 << i for i, v in enumerate(seen) if v in plain.tiles),
                plain.carries,
            )
    with pytest.raises(InputError, match="no step -1"):
        trace.at(-1)


def test_summary():
    summary = summarise(simulate(Configuration([(0, 0, 0)])))
    assert summary["steps_by_phase"] == {"BuildPar": 1, "Project": 7}
    assert (summary["steps"], summary["shifts"], summary["projections"]) == (8, 1, 1)


def test_verify_finds_altered_traces():
    trace = simulate(COLUMN)
    assert verify_trace(trace) is None
    codes = trace.codes.copy()
    codes[:2] = Action.S.value
    assert (
        verify_trace(Trace(COLUMN, "icicle", codes, trace.phase_codes, trace.phase_names)).rule
        == "drift"
    )
    other = simulate(COLUMN, script(N, S))
    other.algorithm = "icicle"
    assert str(verify_trace(other)).startswith("step 2 at (0, 1, 0): icicle takes N, not S")


def test_a_failure_shrinks():
    @state("look")
    def look(view):
        return (PLACE, TERMINATE) if view.first(UNE, DSW, SE) else TERMINATE

    algorithm, start = Algorithm("look", look()), generate("ball", 80)
    failure = check_starts(algorithm, [start]).failure
    assert len(shrink(algorithm, Failure(start, failure.fault)).start) == 2


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("x = (", "SyntaxError"),
        ("\n1 / 0", r"ZeroDivisionError.*my.py, line 2"),
        ("x = 1", "must define"),
        ("raise SystemExit", "SystemExit"),
    ],
)
def test_bad_algorithm_files(code, cause):
    with pytest.raises(InputError, match=cause):
        pickle.loads(pickle.dumps(AlgorithmSource("my.py", code))).load()


def test_phase_names_stay_text_in_graphviz():
    algorithm = Algorithm('a"b', state('x" -> y\\')(lambda view: TERMINATE)())
    assert r'[label="x\" -> y\\"]' in phase_diagram(algorithm.name, explore(algorithm))


def test_long_lines_are_compared_with_themselves_only_a_few_times(monkeypatch):
    from rhombot.core.model.world import World

    monkeypatch.setenv("RHOMBOT_ENGINE", "python")
    usual, calls = World.surroundings, []
    monkeypatch.setattr(World, "surroundings", lambda world: calls.append(1) or usual(world))
    assert len(simulate(generate("line", 5000))) > 40_000
    assert len(calls) <= 4


def test_a_loop_watch_serves_a_loop_of_ones_own():
    from rhombot.core.model.world import World
    from rhombot.core.simulation.loops import LoopWatch

    world, record = World(Configuration([(0, 0, 0)])), bytearray()
    watch, earlier = LoopWatch(world), None
    for step in range(1, 100):
        action = N if step % 2 else S
        world.apply(action)
        record += bytes([action.value, 0])
        earlier = earlier or (watch.look(record, step % 2) if step >= watch.next_look else None)
    assert earlier == 64
