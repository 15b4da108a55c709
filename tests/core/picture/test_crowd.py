"""Many agents: drawn alike, and as a long exposure in fast motion."""

from dataclasses import replace

import numpy as np
import pytest

from rhombot.core import TEAM_BUILD, InputError, Settings, generate, simulate
from rhombot.core.formats import trace_file
from rhombot.core.picture.annotations.solids import props_of
from rhombot.core.picture.geometry import node_positions
from rhombot.core.story.timeline import Timeline
from rhombot.core.utils.colours import rgb

RUN = simulate(generate("ball", 40), into=generate("box", 40), agents=18)
FAST = Timeline(RUN, Settings(duration=2)).picture


def names(**settings):
    return [prop.name for prop in props_of(Timeline(RUN, Settings(**settings), [50]).picture)]


def test_a_crowd_has_one_colour_and_no_numbers_unless_they_are_asked_for():
    assert not any("number" in name for name in names())
    assert "Agent 17 number" in names(crowd="off")
    assert {agent.colour for agent in FAST.agents} == {FAST.look.agent}


def test_the_dots_at_their_peak_are_the_agents_of_that_step():
    timeline = Timeline(RUN, Settings(duration=2))
    frame = len(timeline) // 2
    now, dots = RUN.at(int(timeline.steps[frame])), timeline.picture.dots.at(frame)
    own = dots.peak == frame
    assert np.allclose(dots.position[own], node_positions(np.array(now.agents), 0))
    assert dots.is_loaded[own].tolist() == list(now.loads)


def test_a_dot_changes_a_little_in_each_frame_and_stands_in_for_the_balls():
    frame = len(FAST) // 2
    peak = FAST.dots.radius[FAST.dots.peak == frame].max()
    radii = [FAST.dots.at(each) for each in range(frame - 8, frame + 9)]
    radii = [now.radius[now.peak == frame].max(initial=0) for now in radii]
    assert max(radii) == peak and np.abs(np.diff(radii)).max() < 0.21 * peak
    assert not any(prop.scale[frame].any() for prop in props_of(FAST))
    assert not len(FAST.dots.at(0).peak) and not len(FAST.dots.at(len(FAST) - 1).peak)


def test_slow_motion_and_stills_have_no_dots():
    slow = Timeline(RUN, Settings(to_step=60, frames_per_step=2)).picture
    assert not len(slow.dots.peak)
    still = Timeline(RUN, Settings(), [len(RUN)]).picture
    assert all(agent.is_shown[0] for agent in still.agents)


def test_agents_that_have_ended_inside_the_result_leave_it_free():
    shown = [bool(agent.is_shown[-1]) for agent in FAST.agents]
    assert shown == [node not in RUN.final.tiles for node in RUN.final.agents]


def test_the_algorithm_chooses_the_field_and_its_colours_unless_a_colouring_is_given():
    assert FAST.settings.field == "wave"
    assert tuple(FAST.palette[1]) == rgb(TEAM_BUILD.colours["wave"][0])
    assert Timeline(RUN, Settings(colour="layer"), [0]).settings.colouring == "layer"
    # Settings that a scene keeps must serve the next run too.
    other = simulate(generate("line", 3))
    for kept in (FAST.settings, Settings.from_stored(FAST.settings.stored())):
        assert Timeline(other, kept, [0]).settings.colouring == "layer"


def test_a_users_colours_go_with_the_trace_and_wrong_ones_are_refused():
    own = replace(TEAM_BUILD, name="mine", colours={"depth": ["red", "blue", "#102030"]})
    run = simulate(generate("line", 3), own, into=generate("line", 3))
    picture = Timeline(trace_file.loads(trace_file.dumps(run)), Settings(), [0]).picture
    assert tuple(picture.palette[3]) == rgb("102030")
    for wrong in ({"depth": ["red"]}, {"height": []}, {"depth": ["red", "red", "<b>"]}):
        with pytest.raises(InputError, match="colour"):
            replace(TEAM_BUILD, colours=wrong)
