"""The variants of the model: empty hands, one plane, targets, pebbles, and goals over the run."""

import itertools
import random

import numpy as np
import pytest
from helpers import DATA, shapes
from hypothesis import given
from hypothesis import strategies as st

from rhombot.core import (
    DIRECTIONS,
    DROP,
    ICICLE,
    NO,
    NW,
    PICKUP,
    PLACE,
    SE,
    TAKE,
    TERMINATE,
    UNE,
    YES,
    Algorithm,
    Configuration,
    InputError,
    ModelViolation,
    N,
    S,
    Settings,
    generate,
    neighbour,
    read_trace,
    simulate,
    state,
    to_world,
)  # fmt: skip
from rhombot.core.drawing import draw_run, shift_path
from rhombot.core.formats import trace_file
from rhombot.core.lattice import ACTIONS, as_nodes
from rhombot.core.model.rules import BrokenRule
from rhombot.core.model.world import World
from rhombot.core.picture.style import ghosts
from rhombot.core.shapes.variant import Variant
from rhombot.core.story.stills import still_timeline
from rhombot.core.story.timeline import Timeline

COLUMN = Configuration([(0, y, 0) for y in range(4)], (0, 0, 0))


def script(*actions, **variant):
    return Algorithm("script", state("go")(lambda view: actions)(), **variant)


def fault_of(start, algorithm):
    with pytest.raises(ModelViolation) as caught:
        simulate(start, algorithm)
    return caught.value.fault


@state("walk")
def to_the_top(view):
    return (N, to_the_top()) if N in view else (N, PLACE, TERMINATE)


CARRY_UP = Algorithm(
    "up", state("lift")(lambda view: (PICKUP, N, to_the_top()))(), carrying=False, planar=True
)


def test_an_empty_handed_shift_is_the_journey_of_one_tile():
    trace = simulate(COLUMN, CARRY_UP)
    assert not trace.start.carrying and trace.final.tiles == {(0, y, 0) for y in range(1, 5)}
    assert trace.shift(0) == ((0, 0, 0), (0, 4, 0), 6, 1) and trace.shift_ends.tolist() == [6]
    assert [trace.at(step).carrying for step in range(8)] == [False, *[True] * 5, False, False]
    assert trace.identities("last")[0] == (0, 4, 0) and len(shift_path(trace, 0)) == 5
    strip = still_timeline(trace, Settings(filmstrip="shifts"))
    pending, source, target = strip.shift_ends
    assert strip.is_flat and strip.done.tolist() == [0, 7] and pending.tolist() == [True, False]
    assert np.allclose([source[0], target[0]], to_world([(0, 0, 0), (0, 4, 0)]))
    timeline = Timeline(trace, Settings(frames_per_step=4, hold=0))
    for frame in range(len(timeline)):
        assert (
            timeline.sight.solid.during(frame).sum() + (timeline.picture.hands[0].tile[frame] == 0)
            == 4
        )
    assert not Timeline(trace, Settings(view="3d")).is_flat


@pytest.mark.parametrize(
    ("actions", "variant", "step", "rule"),
    [
        ((N, UNE), {"planar": True}, 2, "planar"),
        ((S, PLACE), {"carrying": False}, 2, "place"),
        ((DROP,), {}, 1, "pebble"),
        ((DROP, DROP), {"pebbles": 2}, 2, "pebble"),
        ((S, DROP), {"pebbles": 1}, 2, "pebble"),
        ((DROP, N, TAKE), {"pebbles": 1}, 3, "pebble"),
        ((DROP, PICKUP), {"pebbles": 1, "carrying": False}, 2, "pickup"),
    ],
)
def test_the_variants_rules_are_enforced(actions, variant, step, rule):
    for _ in range(2):  # The second run finds the first one's table.
        fault = fault_of(COLUMN, script(*actions, TERMINATE, **variant))
    assert (fault.step, fault.rule) == (step, rule)


def test_inputs_that_do_not_suit_the_variant():
    assert (
        fault_of(Configuration([(0, 0, 0)]), script(PICKUP, TERMINATE, carrying=False)).rule
        == "drift"
    )
    assert (
        fault_of(Configuration(COLUMN.tiles, pebbles=[(0, 0, 0)]), script(TAKE, NO)).rule
        == "pebble"
    )
    with pytest.raises(InputError, match="one layer"):
        simulate(generate("ball", 13), CARRY_UP)
    with pytest.raises(InputError, match="needs target nodes"):
        simulate(COLUMN, script(TERMINATE, targets=True))
    nosy = Algorithm("nosy", state("look")(lambda view: YES if view.targets.here else NO)())
    assert "targets=True" in fault_of(COLUMN, nosy).message


@pytest.mark.slow
@given(shapes(8), st.randoms(use_true_random=False), st.booleans())
def test_the_agent_senses_just_what_is_there(shape, rng, far):
    # A long diagonal makes the grid a dict, and a march makes it be laid anew.
    tiles = set(shape.tiles)
    if far:
        x, y, z = max(tiles)
        tiles |= {(x + (n + 1) // 2, y, z + n // 2) for n in range(400)}
    near = list(itertools.product(range(-9, 10), repeat=3))
    targets, pebbles = set(rng.sample(near, 1500)), {rng.choice(sorted(shape.tiles))}
    world = World(
        Configuration(tiles, shape.agent, True, targets, pebbles), Variant(pebbles=2, targets=True)
    )
    agent = shape.agent
    for _ in range(150):
        action = rng.choice([*ACTIONS[:14], PLACE, PLACE, PICKUP, DROP, TAKE, *[SE] * 4])
        try:
            world.apply(action)
        except BrokenRule:
            continue
        agent = neighbour(agent, action)
        tiles ^= {agent} if action in (PLACE, PICKUP) else set()
        pebbles ^= {agent} if action in (DROP, TAKE) else set()
        around = [*(neighbour(agent, d) for d in DIRECTIONS), agent]
        wanted = [
            sum((node in kind) << bit for bit, node in enumerate(around))
            for kind in (tiles, targets, pebbles)
        ]
        assert [world.look() >> place & 0x1FFF for place in (0, 14, 27)] == wanted


@state("march")
def march(view):
    """A pair of tiles walks north, over one another."""
    return N, PLACE, S, PICKUP, N, march()


def test_a_march_towards_a_far_target_is_no_loop_and_stops_there():
    start = Configuration([(0, 0, 0)], targets=[(0, 300, 0)])
    arriving = Algorithm("m", march(), targets=True, until=lambda now: now.targets <= now.tiles)
    trace = simulate(start, arriving)
    assert trace.stopped and trace.action("last") is PLACE and (0, 300, 0) in trace.final.tiles
    assert fault_of(start, Algorithm("m", march())).rule == "endless loop"
    assert len(simulate(Configuration([(0, 0, 0)], targets=[(0, 0, 0)]), arriving)) == 0


def test_goals_over_the_run():
    def stays_low(now):
        return now.agent[1] < 2

    fault = fault_of(COLUMN, script(N, N, N, YES, invariant=stays_low))
    assert (fault.step, fault.rule, fault.message) == (2, "invariant", "stays_low does not hold")
    seen = {
        "run_goal": lambda run: run.visited == run.start.tiles == run.final.tiles and run.verdict
    }
    assert simulate(COLUMN, script(N, N, N, YES, **seen)).verdict is True
    assert {fault_of(COLUMN, script(*a, **seen)).rule for a in ((N, N, YES), (N, N, N, NO))} == {
        "goal"
    }
    assert "ZeroDivisionError" in fault_of(COLUMN, script(YES, until=lambda now: 1 / 0)).message


@pytest.mark.parametrize(
    "pair", [(1, True), ((1, 2), (1.0, 2)), (frozenset({0}), frozenset({False}))]
)
def test_equal_values_of_other_types_are_other_states(pair):
    @state("go")
    def go(view, value):
        return (N, go(pair[1])) if repr(value) == repr(pair[0]) else TERMINATE

    assert list(simulate(COLUMN, Algorithm("typed", go(pair[0]))).actions()) == ["N", "terminate"]


@pytest.mark.parametrize("dice", [random, random.Random(1), np.random])
def test_a_rule_that_leaves_it_to_chance_is_named_so(dice):
    @state("stroll")
    def stroll(view):
        return (N, S, stroll()) if dice.random() < 0.5 else (NW, SE, stroll())

    fault = fault_of(COLUMN, Algorithm("drunk", stroll()))
    assert fault.rule == "determinism" and "stroll()" in fault.message


def test_the_state_at_any_step_is_known_without_running_a_users_code():
    trace = trace_file.loads(trace_file.dumps(simulate(COLUMN, CARRY_UP)))
    assert [trace.state(step) for step in (1, 2, 5, "last")] == [
        "N, to_the_top()", "to_the_top()", "place, terminate", "terminated",
    ]  # fmt: skip
    old = read_trace(DATA / "run-v1.trace")
    control = ICICLE.initial
    for step in range(len(old)):
        assert old.state(step) == str(control)
        bits, carrying = old.view(step)
        control = ICICLE.step(control, carrying, bits).control


def marked_run():
    start = Configuration(COLUMN.tiles, targets=[(0, 3, 0), (0, 4, 0)], pebbles=[(0, 2, 0)])
    actions = N, DROP, N, TAKE, S, S, PICKUP, N, N, N, DROP, N, PLACE, NO
    return simulate(start, script(*actions, carrying=False, planar=True, pebbles=1, targets=True))


def test_version_2_holds_it_all_and_is_used_only_when_needed():
    made = marked_run()
    for trace in (trace_file.loads(trace_file.dumps(made)), read_trace(DATA / "run-v2.trace")):
        assert (trace.start, trace.variant, trace.verdict) == (made.start, made.variant, False)
        assert [trace.at(step) for step in range(15)] == [made.at(step) for step in range(15)]
        assert trace.final.pebbles == {(0, 1, 0), (0, 3, 0)} and trace.state(1) == made.state(1)
    for algorithm in ("icicle", "parallelogram"):
        trace = simulate(COLUMN, algorithm)
        header = trace_file.zipfile.ZipFile(trace_file.io.BytesIO(trace_file.dumps(trace))).read(
            "header.json"
        )
        assert (
            b'"version":1' in header
            and trace_file.loads(trace_file.dumps(trace)).variant == trace.variant
        )


def test_targets_and_pebbles_are_in_the_picture():
    trace = marked_run()
    timeline = Timeline(trace, Settings(), range(len(trace) + 1))
    for step in range(len(trace) + 1):
        now = timeline.shells.at(step)
        assert (
            set(as_nodes(timeline.picture.nodes[now.stay[now.kind == ghosts.WIRE]]))
            == trace.start.targets
        )
        lying = sorted(tuple(place[step]) for lies, place in timeline.pebbles if lies[step])
        assert np.allclose(lying, to_world(sorted(trace.at(step).pebbles)))
    drawing = draw_run(trace, Settings())
    assert sum(getattr(item, "style", "") == "halo" for item in drawing.items) == 2
