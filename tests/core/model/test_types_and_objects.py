import json
import random
import zipfile

import numpy as np
import pytest
from helpers import DATA

from rhombot import core
from rhombot.core import (
    DIRECTIONS,
    NE,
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
    give,
    retype,
    state,
)
from rhombot.core.checks.verify import verify_trace
from rhombot.core.lattice import neighbour

ROW = [(0, y, 0) for y in range(4)]
WALL = Configuration(ROW, objects=[(0, 4, 0), (-1, 1, 0)])


def doing(*actions, **options):
    @state("do")
    def do(view):
        return *actions, TERMINATE

    return Algorithm("doing", do(), **options)


def test_a_tile_keeps_its_type_when_it_is_carried():
    actions = retype(3), PICKUP, N, N, N, NE, PLACE
    trace = core.simulate(Configuration(ROW), doing(*actions, types=4, carrying=False))
    assert next(trace.actions()) == "type 3"
    assert trace.at(1).types == {(0, 0, 0): 3} and trace.at(3).types == {}
    assert trace.final.types == {neighbour((0, 3, 0), NE): 3} and trace.final.types[0, 1, 0] == 0
    assert verify_trace(trace) is None


def test_a_rule_sees_types_and_objects():
    seen = []

    @state("look")
    def look(view):
        seen.append((view.type(), view.type(N), view.type(S), view.objects.first(*DIRECTIONS)))
        return TERMINATE

    shape = Configuration(ROW, types={(0, 1, 0): 2}, objects=[neighbour((0, 0, 0), NE)])
    core.simulate(shape, Algorithm("look", look(), types=3, objects=True))
    assert seen[0] == (0, 2, None, NE)


@pytest.mark.parametrize(
    ("actions", "options", "rule", "message"),
    [
        ((N, N, N, N), {}, "object", "moving N runs into an object"),
        ((retype(3),), {"types": 3}, "type", "the types are 0 to 2"),
        ((retype(1),), {}, "type", "must say how many types"),
        ((S, retype(1)), {"types": 2}, "type", "the node is empty"),
    ],
)
@pytest.mark.parametrize("way", ["python", "compiled"])
def test_broken_rules_are_named(actions, options, rule, message, way, monkeypatch):
    monkeypatch.setenv("RHOMBOT_ENGINE", way)
    with pytest.raises(ModelViolation, match=message) as caught:
        core.simulate(WALL, doing(*actions, **options))
    assert (caught.value.fault.rule, caught.value.fault.step) == (rule, len(actions))


def test_nothing_starts_or_is_placed_on_an_object():
    with pytest.raises(InputError, match="both a tile and an object"):
        Configuration(ROW, objects=[ROW[1]])
    forged = core.Trace(WALL, "", np.array([N.value] * 4 + [PLACE.value], np.uint8))
    assert verify_trace(forged).rule == "object"


@pytest.mark.parametrize("wrong", [-1, 256, 1.5, "3"])
def test_a_type_out_of_range_is_refused(wrong):
    with pytest.raises(ValueError, match="0 to 255"):
        retype(wrong)
    with pytest.raises(InputError, match="0 to 255"):
        Configuration(ROW, types={ROW[0]: wrong})


def test_a_type_goes_from_hand_to_hand_in_a_team():
    @state("pass")
    def relay(view):
        if view.agent(N):
            return retype(2), PICKUP, give(N), N, TERMINATE
        return (NE, PLACE, TERMINATE) if view.carrying else (WAIT, relay())

    shape = Configuration(ROW, agents=ROW[:2])
    algorithm = Algorithm("relay", relay(), types=3, team=True, carrying=False)
    trace = core.simulate(shape, algorithm)
    assert trace.final.types == {neighbour(ROW[1], NE): 2} and verify_trace(trace) is None


def wanderer(seed):
    @state("wander")
    def wander(view, count=0):
        if count == 150:
            return TERMINATE
        pick = random.Random(repr((seed, count % 37, view.type(), view.carrying)))
        free = [d for d in DIRECTIONS if d not in view.objects and (view.here or d in view)]
        if view.here and pick.random() < 0.3:
            action = retype(pick.randrange(5))
        elif view.carrying and not view.here:
            action = PLACE
        elif view.here and not view.carrying and view.type() and pick.random() < 0.5:
            action = PICKUP
        else:
            action = pick.choice(free)
        return action, wander(count + 1)

    return Algorithm("wander", wander(), types=5, objects=True)


@pytest.mark.parametrize("seed", range(8))
def test_the_engine_and_a_plain_replay_agree(seed, monkeypatch):
    ball = core.generate("ball", 60, seed)
    solid = sorted(ball.tiles)[::9][1:]
    shape = Configuration(ball.tiles - set(solid), objects=solid)
    traces = []
    for way in ("python", "compiled"):
        monkeypatch.setenv("RHOMBOT_ENGINE", way)
        try:
            traces.append(core.simulate(shape, wanderer(seed)))
        except ModelViolation as error:
            traces.append(error.trace)
    trace, other = traces
    assert list(trace.actions()) == list(other.actions()) and trace.fault == other.fault

    types, load, node = {}, 0, shape.agent
    for step, action in enumerate(trace.actions(), 1):
        node = trace.agent_at(step)
        if action.startswith("type"):
            types[node] = int(action[5:])
        elif action == "pickup":
            load = types.pop(node, 0)
        elif action == "place":
            types[node] = load
        assert dict(trace.at(step).types) == {n: t for n, t in types.items() if t}
    assert other.final.types == trace.at("last").types


def test_files_have_the_oldest_version_that_holds_them(tmp_path):
    typed = Configuration(ROW, types={ROW[1]: 2})
    for shape, version in ((Configuration(ROW), 1), (typed, 3), (WALL, 3)):
        core.write_shape(shape, tmp_path / "shape.json")
        assert json.loads((tmp_path / "shape.json").read_text("utf-8"))["version"] == version
        assert core.read_shape(tmp_path / "shape.json") == shape
    for algorithm, version in ((doing(N), 1), (doing(retype(1), types=2), 3)):
        trace = core.simulate(Configuration(ROW), algorithm)
        core.write_trace(trace, tmp_path / "run.trace")
        header = json.loads(zipfile.ZipFile(tmp_path / "run.trace").read("header.json"))
        assert header["version"] == version
        assert core.read_trace(tmp_path / "run.trace").final == trace.final


def test_files_of_version_3_open():
    shape = core.read_shape(DATA / "shape-v3.json")
    assert shape.types == {(0, 1, 0): 2, (0, 2, 0): 15} and shape.objects == WALL.objects
    trace = core.read_trace(DATA / "run-v3.trace")
    assert (trace.algorithm, len(trace.final), trace.final.objects) == ("coat", 12, {(0, 0, 0)})
    assert len(trace.final.types) == 12 and verify_trace(trace) is None


@pytest.mark.parametrize("types", [[1], {"256": [[0, 0, 0]]}, {"1": [[0, 0, 0]], "2": [[0, 0, 0]]}])
def test_wrong_types_in_a_file_are_refused(types, tmp_path):
    (tmp_path / "s.json").write_text(json.dumps({"tiles": ROW, "types": types}), "utf-8")
    with pytest.raises(InputError, match="types"):
        core.read_shape(tmp_path / "s.json")
