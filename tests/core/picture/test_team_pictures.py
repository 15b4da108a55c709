"""Pictures of several agents, against the trace."""

import json
import struct
from itertools import pairwise

import numpy as np
import pytest
from teams import FAULTY, LINE, SWAPS

from rhombot.core import InputError, Settings, simulate, to_world
from rhombot.core.drawing import Panel, draw_run, draw_step, shift_path, svg, tikz
from rhombot.core.media import glb
from rhombot.core.picture.annotations.solids import props_of
from rhombot.core.picture.beats import Beats
from rhombot.core.picture.looks import LOOKS
from rhombot.core.story.comparison import compared
from rhombot.core.story.moment import Inspected, Moment
from rhombot.core.story.stills import still_timeline
from rhombot.core.story.timeline import Timeline

VIEW = {"azimuth": 215, "elevation": 25}
TRACES = {"line": LINE, "swaps": SWAPS, "faulty": FAULTY}


def held(trace, step):
    return [int(trace.carried([step], agent)[0]) for agent in range(trace.agent_count)]


def touched(trace, step):
    def state(at):
        return zip(trace.at(at).agents, held(trace, at), strict=True)

    return {a for a, (x, y) in enumerate(zip(state(step - 1), state(step), strict=True)) if x != y}


def check_frame(timeline, frame):
    trace, ends = (
        timeline.trace,
        (int(timeline.frames.done[frame]), int(timeline.frames.under_way[frame])),
    )
    before, after = map(trace.identities, ends)
    stays = timeline.sight.solid.stay[timeline.sight.solid.during(frame)]
    standing = dict(zip(trace.stays.tile[stays], map(tuple, trace.stays.node[stays]), strict=True))
    assert standing == dict(before.items() & after.items())
    in_hands = [hand.tile[frame] for hand in timeline.picture.hands if hand.tile[frame] >= 0]
    assert sorted([*standing, *in_hands]) == sorted({*before, *held(trace, ends[0])} - {-1})
    here, there = (to_world(trace.at(step).agents) for step in ends)
    off = timeline.layout.agents[:, frame] - (
        here + (there - here) * timeline.frames.fraction[frame]
    )
    assert np.abs(off).max() < (0.3 if trace is SWAPS and ends[0] < ends[1] else 1e-9)
    if ends[0] == ends[1]:
        assert [hand.tile[frame] for hand in timeline.picture.hands] == held(trace, ends[0])
    for hand in timeline.picture.hands:
        if hand.scale[frame] > 0.99:
            node = (before | after)[hand.tile[frame]]
            assert np.allclose(hand.position[frame], to_world(node), atol=0.01)


@pytest.mark.parametrize("trace", TRACES.values(), ids=TRACES)
def test_a_round_is_split_only_where_an_agent_is_touched_twice(trace):
    beats = Beats(trace)
    ends = beats.steps(np.arange(beats.clock(len(trace)) + 1)).tolist()
    assert set(trace.round_ends) <= set(ends)
    for first, last in pairwise(ends):
        agents = [a for step in range(first + 1, last + 1) for a in touched(trace, step)]
        assert len(agents) == len(set(agents))
        assert last in trace.round_ends or touched(trace, last + 1) & set(agents)


@pytest.mark.parametrize("trace", TRACES.values(), ids=TRACES)
@pytest.mark.parametrize(
    "pace",
    [{"frames_per_step": 2.3}, {"duration": 1}, {"pace": "shift", "from_step": 1, "to_step": 5}],
)
def test_every_frame_lies_between_two_configurations(trace, pace):
    timeline = Timeline(trace, Settings(hold=0, **pace, **VIEW))
    assert timeline.steps[0] == pace.get("from_step", 0)
    assert timeline.steps[-1] == pace.get("to_step", len(trace))
    for frame in range(len(timeline)):
        check_frame(timeline, frame)
    for keys in timeline.picture.tile_keys():
        assert (np.diff(keys.frames) > 0).all()


def test_agents_move_together_and_tiles_never_leap():
    timeline = Timeline(LINE, Settings(frames_per_step=10, hold=0, **VIEW))
    assert np.diff(timeline.layout.agents, axis=1).any(axis=2).sum(axis=0).max() > 1
    for keys in timeline.picture.tile_keys():
        assert np.linalg.norm(np.diff(keys.position, axis=0), axis=1).max(initial=0) < 0.2


def test_agents_that_swap_pass_each_other():
    first, second = Timeline(SWAPS, Settings(frames_per_step=10, **VIEW)).agents
    assert np.linalg.norm(first - second, axis=1).min() > 0.7


def test_any_step_can_be_inspected_within_a_beat():
    run = Timeline(LINE, Settings(frames_per_step=2, to_step=50, marks=True, trail=2, **VIEW))
    for step in range(20, 32):
        frame = int(np.searchsorted(run.steps, step))
        timeline = Inspected(run, frame, step)
        assert timeline.frames.done[frame] == timeline.frames.under_way[frame] == step
        for near in (frame - 1, frame, frame + 1):
            check_frame(timeline, near)
        assert np.array_equal(Moment(run, frame).agents[:, 0], run.agents[:, frame])
    assert list(props_of(timeline.picture))


def test_every_shift_under_way_is_marked():
    timeline = Timeline(LINE, Settings(marks=True, **VIEW), range(len(LINE)))
    shifts = [LINE.shift(index) for index in range(len(LINE.shift_ends))]
    for step in range(len(LINE)):
        wanted = {i for i, shift in enumerate(shifts) if shift.lifted - 1 <= step < shift.placed}
        assert {marked.shift[step] for marked in timeline.layout.shifts} - {-1} == wanted
    for index, shift in enumerate(shifts):
        way = shift_path(LINE, index)
        assert (tuple(way[0]), tuple(way[-1])) == shift[:2]
        assert np.allclose(np.linalg.norm(np.diff(to_world(way), axis=0), axis=1), 1)


def test_the_fault_rings_its_agent():
    timeline = still_timeline(FAULTY, Settings())
    ring = next(prop for prop in props_of(timeline.picture) if prop.name == "Fault halo")
    assert FAULTY.fault.agent == 1
    assert np.allclose(ring.position[0], to_world(FAULTY.fault.node))
    assert "agent 1" in timeline.caption.titles[0]


def test_a_filmstrip_of_rounds():
    last = int(LINE.round_ends[2])
    strip = still_timeline(LINE, Settings(filmstrip="rounds", to_step=last, caption=True, **VIEW))
    assert strip.steps.tolist() == [0, *LINE.round_ends[:3]]
    assert strip.labels[::3] == ["(a) step 0", "(d) round 3"]


def test_runs_side_by_side_keep_the_same_round():
    alone = simulate(LINE.start, "team-line", agents=1)
    one, three = compared([alone, LINE], Settings(frames_per_step=2, hold=0, **VIEW), still=False)
    rounds = np.minimum(alone.round_of(one.under_way), LINE.rounds)
    assert np.array_equal(rounds, LINE.round_of(three.under_way))
    assert (one.steps[-1], three.steps[-1]) == (len(alone), len(LINE))


@pytest.mark.parametrize("look", LOOKS)
def test_eight_agents_have_eight_colours(look):
    colours = LOOKS[look].agent_colours(8)
    assert len(set(colours)) == 8 and colours[0] == LOOKS[look].agent


@pytest.mark.parametrize("view", ["3d", "flat"])
def test_a_drawing_has_each_agent_at_its_node_with_its_number(view):
    panel = draw_step(LINE, 40, Settings(view=view, marks=True, trail=3))
    disks = {item.fill.name: item.points[0] for item in panel.items if item.style == "agent"}
    for name, node in zip(("Agent", "Agent1", "Agent2"), LINE.at(40).agents, strict=True):
        assert np.allclose(disks[name], panel.point(node))
    drawing = draw_run(LINE, Settings(view=view, step=40))
    assert svg.write(drawing).count('class="number"') == 3
    assert "rhombotAgent2" in tikz.write(drawing)


@pytest.mark.parametrize("number", [-1, 1.5, "2", True])
def test_an_agent_is_numbered_from_zero(number):
    with pytest.raises(InputError, match="number"):
        Panel().agent((0, 0, 0), number=number)


def test_gltf_has_every_agent_in_its_colour():
    data = glb.encode(glb.timeline_for(LINE, Settings(duration=2, **VIEW)), "")
    document = json.loads(data[20 : 20 + struct.unpack("<I", data[12:16])[0]])
    nodes, colours = {node["name"]: node for node in document["nodes"]}, set()
    for agent, (x, y, z) in enumerate(to_world(LINE.start.agents)):
        node = nodes[f"Agent {agent}"]
        assert np.allclose(node["translation"], (x, z, -y)) and f"Carried tile {agent}" in nodes
        material = document["meshes"][node["mesh"]]["primitives"][0]["material"]
        colours.add(str(document["materials"][material]))
    assert len(colours) == 3
