"""Scenes of several agents."""

import bpy
import numpy as np
import pytest
from helpers import assert_alike
from teams import FAULTY, LINE, SWAPS

from rhombot.addon import stepping
from rhombot.addon.blocks import owned
from rhombot.addon.output import save_blend
from rhombot.addon.rendering import fingerprint
from rhombot.addon.rendering.opengl import context
from rhombot.addon.rendering.opengl.painter import Painter
from rhombot.addon.rendering.renderer import Renderer
from rhombot.addon.scene import show_run, show_timeline
from rhombot.addon.stored import store
from rhombot.addon.tasks.freezing import freeze
from rhombot.core import Settings, simulate, to_world
from rhombot.core.picture.description import FOLDED
from rhombot.core.story.timeline import Timeline

EXTRAS = {"marks": True, "trail": 2, "caption": True, "legend": True}


def rounded(points):
    return sorted(map(tuple, np.round(np.array(points, float).reshape(-1, 3), 2) + 0))


def assert_shows(scene, trace, step):
    now = trace.at(step)
    agents = [scene.objects[f"Agent {agent}"].location for agent in range(trace.agent_count)]
    assert np.allclose(agents, to_world(now.agents), atol=1e-4)
    loads = [scene.objects[f"Load {agent}"].scale.x > 0 for agent in range(trace.agent_count)]
    assert loads == list(now.loads)
    tiles = [
        each.matrix_world.copy()
        for each in scene.view_layers[0].depsgraph.object_instances
        if owned.role((each.parent or each.object).original)
        == ("instances" if each.is_instance else "tile")
    ]
    whole = [tile.translation for tile in tiles if tile.median_scale > 0.999]
    assert rounded(whole) == rounded(to_world(now.array))
    riding = [tile.translation for tile in tiles if abs(tile.median_scale - FOLDED) < 1e-4]
    assert len(riding) == sum(now.loads)
    for agent in np.flatnonzero(now.loads):
        assert min((place - agents[agent]).length for place in riding) < 0.51


@pytest.mark.parametrize("tiles", ["objects", "instances"])
def test_a_saved_scene_shows_the_trace_in_frames_and_at_any_step(scene, tmp_path, tiles):
    show_run(scene, LINE, Settings(frames_per_step=2, hold=0, tiles=tiles, marks=True))
    save_blend(scene, tmp_path / "team.blend", {})
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "team.blend"))
    scene = bpy.context.scene
    assert fingerprint.is_untouched(scene)
    for frame, step in list(enumerate(store.frame_steps(scene), 1))[::2]:
        scene.frame_set(frame)
        assert_shows(scene, LINE, int(step))
    for step in range(30, 35):
        stepping.go_to_step(scene, step)
        assert stepping.current_step(scene) == step
        assert_shows(scene, LINE, step)


def test_one_agent_takes_the_place_of_several_and_a_frozen_copy_keeps_them(scene):
    show_run(scene, FAULTY, Settings(duration=1))
    frozen = freeze(scene)
    show_run(scene, simulate(FAULTY.start), Settings(duration=1))
    assert [item.name for item in owned.objects(scene, "agent")] == ["Agent"]
    balls = [item for item in frozen.children if item.get("rank") == 6]
    assert rounded([ball.location for ball in balls]) == rounded(to_world(FAULTY.start.agents))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trace", "steps", "options"),
    [
        (SWAPS, [2.5, 4.5], {"azimuth": 200, "elevation": 20}),
        (LINE, [30.4, 52, 70.7], {"look": "talk", **EXTRAS}),
        (LINE, [41.5], {"view": "flat", "look": "grey"}),
        (FAULTY, [2.5, 6], {"projection": "perspective"}),
    ],
)
def test_opengl_draws_what_cycles_renders_in_parts(scene, trace, steps, options):
    if not context.is_available():
        pytest.skip("no OpenGL")
    timeline = Timeline(trace, Settings(size="320x240", samples=16, **options), steps)
    show_timeline(scene, timeline)
    with Painter(timeline, 16) as fast, Renderer(scene) as slow:
        for frame in range(len(timeline)):
            assert_alike(fast.paint(frame), slow.render(frame + 1))
