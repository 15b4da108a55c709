"""The panel's exports show what F12 would."""

import shlex

import bpy
import numpy as np
import pytest
from helpers import assert_alike, pixels

from rhombot.addon.blocks import owned
from rhombot.addon.rendering.fingerprint import is_untouched
from rhombot.core.media.metadata import read_recipe
from rhombot.scripts.jobs.origin import origin


@pytest.fixture
def run(open_run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return open_run("blob", 12, 1, size="200x150", duration=0.4, samples=16, caption=True)


def f12(scene, path):
    scene.render.filepath = str(path)
    bpy.ops.render.render(write_still=True)
    return pixels(path)


def add_cube(scene):
    bpy.ops.mesh.primitive_cube_add()


def paint_a_tile(scene):
    red = bpy.data.materials.new("Red")
    for tile in owned.objects(scene, "tile"):
        tile.active_material = red


def edit_a_shader(scene):
    for group in (group for group in bpy.data.node_groups if group.type == "SHADER"):
        group.links.remove(group.links[-1])


def stretch_the_mesh(scene):
    bpy.data.meshes["Tile"].vertices[0].co.z -= 1


def move_a_key(scene):
    scene.objects["Agent"].keyframe_insert("location", frame=500)


EDITS = {
    "an object": add_cube,
    "a material": paint_a_tile,
    "a shader": edit_a_shader,
    "a mesh": stretch_the_mesh,
    "a key": move_a_key,
    "one tile hidden": lambda scene: setattr(scene.objects["Tile 7"], "hide_render", True),
    "one tile turned": lambda scene: setattr(scene.objects["Tile 7"], "rotation_euler", (1, 0, 0)),
    "one tile keyed": lambda scene: scene.objects["Tile 7"].keyframe_insert("scale", frame=90),
    "one tile modified": lambda scene: scene.objects["Tile 7"].modifiers.new("Mine", "BEVEL"),
    "hidden": lambda scene: setattr(scene.objects["Agent"], "hide_render", True),
    "the camera": lambda scene: setattr(scene.camera.data, "shift_x", 0.2),
    "exposure": lambda scene: setattr(scene.view_settings, "exposure", -2),
    "the size": lambda scene: setattr(scene.render, "resolution_percentage", 50),
    "not in viewports": lambda scene: setattr(owned.collection(scene), "hide_viewport", True),
}


@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
def test_an_edit_is_noticed(run, edit):
    edit(run)
    run.rhombot_settings.look = "talk"  # An update hides no edit.
    assert not is_untouched(run)


def test_an_edited_scene_is_rendered(run, tmp_path):
    run.rhombot_settings.samples = 1
    for name in ("an object", "a material", "one tile hidden", "the camera", "the size"):
        EDITS[name](run)
    bpy.ops.rhombot.export(filepath=str(tmp_path / "f##.png"))
    recipe = read_recipe("f06.png")
    assert recipe["drawn_by"] == "render" and "edited" in recipe["unrepeatable"]
    run.frame_set(6)
    assert np.abs(pixels("f06.png") - f12(run, tmp_path / "render.png")).max() <= 2


@pytest.mark.slow
@pytest.mark.each_blender
@pytest.mark.parametrize("tiles", ["objects", "instances"])
def test_looking_around_and_reopening_keep_the_fast_way(run, tmp_path, tiles):
    run.rhombot_settings.tiles = tiles
    run.frame_set(6)
    run.objects["Agent"].select_set(True)
    bpy.context.view_layer.objects.active = run.objects["Agent"]
    run.timeline_markers.new("mine", frame=3)
    run.rhombot_settings.colour = "tower"
    theirs = f12(run, tmp_path / "render.png")
    bpy.ops.rhombot.export(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.rhombot.export(filepath=str(tmp_path / "f##.png"))
    assert read_recipe("f06.png")["drawn_by"] == "opengl"
    assert_alike(pixels("f06.png"), theirs)


@pytest.mark.slow
@pytest.mark.each_blender
@pytest.mark.parametrize("name", ["a.png", "a.svg"])
def test_the_command_of_a_still_makes_it_again(run, rhombot, tmp_path, name):
    run.rhombot_settings.colour = "fragment"
    run.frame_set(6)
    bpy.ops.rhombot.export(filepath=str(tmp_path / name))
    command = origin(tmp_path / name, whole=True)["command"]
    (tmp_path / name).rename(f"panel-{name}")
    assert "warning" not in rhombot(*shlex.split(command)[1:])[2]
    if name == "a.png":
        assert np.array_equal(pixels(name), pixels(f"panel-{name}"))
    else:
        mine, again = (
            (tmp_path / n).read_text("utf-8").split("</metadata>")[1]
            for n in (name, f"panel-{name}")
        )
        assert mine == again


def test_an_edited_shape_has_no_command(run, rhombot, tmp_path):
    bpy.ops.rhombot.edit_tile(mode="remove", node=(9, 9, 9))
    bpy.ops.rhombot.export(filepath=str(tmp_path / "a.png"))
    assert (
        "in no file" in rhombot("info", "a.png")[1] and "render" not in rhombot("info", "a.png")[1]
    )


def test_the_panel_refuses_what_the_command_line_does(run, tmp_path):
    run.rhombot_settings.filmstrip = "shifts"
    with pytest.raises(RuntimeError, match="a filmstrip is a still"):
        bpy.ops.rhombot.export(filepath=str(tmp_path / "a.gif"))
    assert not list(tmp_path.iterdir())
