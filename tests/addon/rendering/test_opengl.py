"""The fast way against Blender's own render."""

import numpy as np
import pytest
from helpers import DATA, assert_alike

from rhombot.addon.rendering.opengl import context, painter
from rhombot.addon.rendering.opengl.painter import Painter
from rhombot.addon.rendering.renderer import Renderer
from rhombot.addon.scene import show_timeline
from rhombot.core import Settings, generate, read_trace, simulate
from rhombot.core.shapes.kinds import BY_NAME
from rhombot.core.story.timeline import Timeline

TRACE = simulate(generate("blob", 24, 1))
ADDITIONS = dict.fromkeys(("caption", "marks", "box", "cylinder", "compass", "highlight"), True)
CASES = {
    "paper": {},
    "grey from the top": {"look": "grey", "camera": "top", "colour": "moves"},
    "talk with all additions": {"look": "talk", "camera": "follow", "trail": 5, **ADDITIONS},
    "orbit in perspective": {"camera": "orbit", "projection": "perspective", **ADDITIONS},
    "transparent instances": {"transparent": True, "tiles": "instances", "colour": "fragment"},
    "opened up": {"explode": 0.7, "cutaway": "west", "camera": "agent", "elevation": -30},
    "flat": {"view": "flat", "marks": True, "outline": "red: 1-9", "legend": True},
    "seen through": {"see_through": True, "explain": True, "progress": True, "legend": True},
    "pointing": {"label": "v: (0,0,0); F: 3-9; r: agent", "arrow": "red: 1, 20, agent"},
    "without depth": {"depth": "off"},
    "cropped and upright": {"zoom": 2.5, "size": "201x331", "compass": True, "colour": "tower"},
}


@pytest.fixture(autouse=True)
def opengl():
    if not context.is_available():
        pytest.skip("no OpenGL")


QUICK = ("paper", "transparent instances")


@pytest.mark.parametrize(
    "options",
    [
        pytest.param(options, id=name, marks=[pytest.mark.slow] * (name not in QUICK))
        for name, options in CASES.items()
    ],
)
def test_it_draws_what_cycles_renders(scene, options):
    settings = Settings(**{"size": "320x240", "samples": 16} | options)
    placed, lifted = TRACE.placements[5], TRACE.pickups[7]
    timeline = Timeline(TRACE, settings, [0.5, placed - 0.4, lifted - 0.7])
    show_timeline(scene, timeline)
    with Painter(timeline, 16) as fast, Renderer(scene, incremental=False) as slow:
        for frame in range(len(timeline)):
            assert_alike(fast.paint(frame), slow.render(frame + 1))


@pytest.mark.parametrize("look", ["paper", "talk"])
@pytest.mark.slow
def test_fading_and_the_closing_turn_are_the_same_in_cycles(scene, look):
    timeline = Timeline(TRACE, Settings(size="320x240", samples=16, duration=8, look=look))
    show_timeline(scene, timeline)
    frames = [int(timeline.sight.hidden_agents[0].argmax()), 120, 200]
    assert timeline.sight.hidden_agents[0].max() == 1 and timeline.camera.elevations[200] < 5
    with Painter(timeline, 16) as fast, Renderer(scene, incremental=False) as slow:
        for frame in frames:
            assert_alike(fast.paint(frame), slow.render(frame + 1))


@pytest.mark.slow
@pytest.mark.each_blender
@pytest.mark.parametrize("view", ["flat", "3d"])
def test_targets_and_pebbles_are_the_same_in_cycles(scene, view):
    settings = Settings(size="320x240", samples=16, view=view, legend=True)
    timeline = Timeline(read_trace(DATA / "run-v2.trace"), settings, [0, 8.5, 14])
    show_timeline(scene, timeline)
    with Painter(timeline, 16) as fast, Renderer(scene, incremental=False) as slow:
        for frame in range(3):
            image = fast.paint(frame)
            assert_alike(image, slow.render(frame + 1))
            for colour in (BY_NAME[name].colour(settings.look) for name in ("target", "pebble")):
                assert (np.abs(image[:, :230, :3] / 255 - colour).max(axis=2) < 0.1).sum() > 20


@pytest.mark.slow
@pytest.mark.each_blender
@pytest.mark.parametrize("algorithm", ["build", "coat"])
def test_ghosts_objects_and_types_are_the_same_in_cycles(scene, algorithm):
    into = generate("ball", 24) if algorithm == "build" else None
    trace = simulate(TRACE.start, algorithm, into=into)
    settings = Settings(size="320x240", samples=16, colour="type", legend=True)
    timeline = Timeline(trace, settings, [0, trace.placements[-20], trace.placements[-12]])
    show_timeline(scene, timeline)
    with Painter(timeline, 16) as fast, Renderer(scene, incremental=False) as slow:
        assert_alike(fast.paint(2), slow.render(3))


@pytest.mark.parametrize(
    "projection", ["orthographic", pytest.param("perspective", marks=pytest.mark.slow)]
)
def test_a_crowds_dots_are_the_same_in_cycles(scene, projection):
    trace = simulate(TRACE.start, into=generate("ball", 24), agents=18)
    settings = Settings(size="200x240", samples=16, projection=projection)
    timeline = Timeline(trace, settings, trace.round_ends[20:50:6])
    assert len(timeline.picture.dots.at(2).peak) > 18
    show_timeline(scene, timeline)
    with Painter(timeline, 16) as fast, Renderer(scene, incremental=False) as slow:
        assert_alike(fast.paint(2), slow.render(3))


def test_one_wrong_tile_is_beyond_the_tolerance():
    placed = int(TRACE.placements[0])
    with Painter(Timeline(TRACE, Settings(size="400x300"), [placed - 1, placed]), 16) as fast:
        before, after = fast.paint(0), fast.paint(1)
    with pytest.raises(AssertionError):
        assert_alike(before, after)


def test_a_picture_drawn_in_blocks_has_no_seams(monkeypatch):
    timeline = Timeline(TRACE, Settings(size="300x200", **ADDITIONS), [90])
    with Painter(timeline, 9) as fast:
        whole = fast.paint(0)
    monkeypatch.setattr(painter, "_BLOCK", 200)
    shares = []
    with Painter(timeline, 9, shares.append) as fast:
        assert (np.abs(fast.paint(0).astype(int) - whole) > 24).mean() < 0.001
    assert len(shares) > 6 and shares[-1] == 1


def test_a_resting_frame_is_drawn_once():
    with Painter(Timeline(TRACE, Settings(size="64x48"), [0, 0, 1]), 4) as fast:
        first, second, third = map(fast.paint, range(3))
    assert first is second and not np.array_equal(first, third)


def test_a_shader_that_does_not_compile_means_no_opengl(monkeypatch):
    from rhombot.addon.rendering.opengl import shaders

    monkeypatch.setattr(shaders, "PROGRAMS", [shaders.FLAT._replace(fragment="nonsense")])
    assert not context.is_available.__wrapped__(lambda: True)
