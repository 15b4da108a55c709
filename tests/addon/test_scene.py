import json
import sys
from pathlib import Path

import bpy
import numpy as np
import pytest
from helpers import pixels, run

from rhombot.addon import compat
from rhombot.addon.blocks import owned
from rhombot.addon.output import save_blend, save_still
from rhombot.addon.scene import show_run
from rhombot.addon.stored import store
from rhombot.core import Configuration, InputError, Settings, generate, simulate, to_world
from rhombot.core.picture.description import FOLDED

TRACE = simulate(generate("sphere", 14, 2))


def reopened(scene, folder, *still):
    save_blend(scene, folder / "ä b.blend", {})
    run(
        sys.executable,
        "-P",
        Path(__file__).with_name("dump_scene.py"),
        folder / "ä b.blend",
        folder / "dump",
        *still,
    )
    return json.loads((folder / "dump").read_bytes())


def rounded(points):
    return sorted(map(tuple, np.round(np.array(points, float), 2) + 0))


@pytest.mark.slow
@pytest.mark.each_blender
@pytest.mark.parametrize("tiles", ["objects", "instances"])
def test_a_saved_scene_plays_and_renders_without_the_add_on(scene, tmp_path, tiles):
    show_run(
        scene, TRACE, Settings(duration=10, tiles=tiles, size="240x160", samples=4, caption=True)
    )
    steps, frames = store.frame_steps(scene), reopened(scene, tmp_path, tmp_path / "theirs.png")
    assert len(frames) == 300 and (steps[0], steps[-1]) == (0, len(TRACE))
    for step, frame in zip(steps.astype(int).tolist(), frames, strict=True):
        now = TRACE.at(step)
        unfolded = [tile for tile in frame["tiles"] if tile[4] > 0.999]
        assert rounded([tile[1:4] for tile in unfolded]) == rounded(to_world(now.array))
        assert np.allclose(frame["agent"], to_world(now.agent), atol=1e-4)
        riding = [tile for tile in frame["tiles"] if 0 < tile[4] <= 0.999]
        assert len(riding) == now.carrying
        assert all(np.linalg.norm(np.subtract(tile[1:4], frame["agent"])) < 0.5 for tile in riding)
        if tiles == "objects":
            where = TRACE.identities(step)
            assert all(
                np.allclose(tile[1:4], to_world(where[tile[0]]), atol=1e-4) for tile in unfolded
            )
    scene.frame_set(scene.frame_end)
    save_still(scene, tmp_path / "ours.png", {})
    assert np.abs(pixels(tmp_path / "ours.png") - pixels(tmp_path / "theirs.png")).max() <= 2


def test_tiles_fold_ride_and_unfold(scene):
    trace = simulate(Configuration([(0, 0, 0)]))  # S, N, DSW, place, UNE, pickup, DSW, terminate
    show_run(scene, trace, Settings(frames_per_step=4, hold=0))
    sizes, agent = [], []
    for frame in range(1, 34):
        scene.frame_set(frame)
        sizes.append([scene.objects[f"Tile {i}"].scale.x for i in (0, 1)])
        agent.append(scene.objects["Agent"].location.copy())
    first, spare = np.array(sizes).T
    assert (
        np.allclose(spare[:13], FOLDED)
        and (np.diff(spare[12:17]) > 0).all()
        and np.allclose(spare[16:], 1)
    )
    assert (
        np.allclose(first[:21], 1)
        and (np.diff(first[20:25]) < 0).all()
        and np.allclose(first[24:], FOLDED)
    )
    assert np.allclose(agent[:5], np.linspace((0, 0, 0), (0, -1, 0), 5), atol=1e-6)
    assert {tile.data for tile in owned.objects(scene, "tile")} == {bpy.data.meshes["Tile"]}


def test_nothing_in_a_scene_needs_python(scene):
    before = [
        len(h) for h in (bpy.app.handlers.frame_change_pre, bpy.app.handlers.frame_change_post)
    ]
    show_run(scene, TRACE, Settings(caption=True, compass=True, marks=True))
    assert before == [
        len(bpy.app.handlers.frame_change_pre),
        len(bpy.app.handlers.frame_change_post),
    ]
    drivers = [
        d.driver for g in bpy.data.node_groups if g.animation_data for d in g.animation_data.drivers
    ]
    assert {driver.type for driver in drivers} == {"SUM"} and not bpy.data.texts


def test_tiles_share_one_material_and_each_has_its_colour(scene):
    show_run(scene, TRACE, Settings(duration=2))
    for frame in (1, 30, 60):
        scene.frame_set(frame)
        tiles = owned.objects(scene, "tile")
        assert len({tile.active_material for tile in tiles}) == 1 and len(bpy.data.materials) < 9
        assert len({tuple(tile.color) for tile in tiles}) > 2


def test_many_scenes_leave_no_data_behind(scene):
    def census():
        return {
            kind: len(getattr(bpy.data, kind))
            for kind in dir(bpy.data)
            if isinstance(getattr(bpy.data, kind), bpy.types.bpy_prop_collection)
        }

    rich, counts = (
        {"look": "studio", "tiles": "instances", "caption": True, "compass": True, "box": True},
        [],
    )
    for _ in range(4):
        show_run(scene, TRACE, Settings(duration=1, **rich))
        show_run(scene, TRACE, Settings(duration=1))
        counts.append(census())
    assert counts[0] == counts[-1] and counts[0]["lights"] == 0


def test_a_phases_marker_that_has_become_a_cut_stays(scene):
    trace = simulate(generate("blob", 12, 1))
    show_run(scene, trace, Settings(duration=2))
    marker = scene.timeline_markers[0]
    marker.camera, frame = scene.camera, marker.frame
    show_run(scene, trace, Settings(duration=3))
    assert [each.frame for each in scene.timeline_markers if each.camera] == [frame]


def test_markers_are_few_and_name_phases(scene):
    scene.timeline_markers.new("mine", frame=5)
    for _ in range(2):
        show_run(scene, TRACE, Settings())
    names = [marker.name for marker in scene.timeline_markers]
    assert 4 <= len(names) <= 14 and set(names) - set(TRACE.phase_names) == {"mine"}


def test_keys_are_sparse(scene):
    show_run(scene, TRACE, Settings(frames_per_step=20))
    curves = compat.fcurves(scene.objects["Agent"].animation_data.action)
    assert max(len(curve.keyframe_points) for curve in curves) <= len(TRACE) + 3


def test_a_refusal_leaves_the_scene_as_it_was(scene):
    show_run(scene, TRACE, Settings(duration=1))
    names = set(scene.objects.keys())
    with pytest.raises(InputError, match="--recentre"):
        show_run(scene, simulate(Configuration([(10**8, 0, 0)])))
    assert set(scene.objects.keys()) == names and len(store.trace(scene)) == len(TRACE)
