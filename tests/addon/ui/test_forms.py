import bpy
import pytest
from helpers import DATA

from rhombot.addon import workflow
from rhombot.addon.stored import store
from rhombot.addon.ui.inspector import agent_facts, marks_in_view
from rhombot.core.vocabulary import outer_surface


def test_a_shape_is_built_into_the_selected_object(addon):
    own = bpy.context.scene
    addon.generate(family="blob", n=30, seed=1)
    bpy.context.window_manager.windows[0].scene = own
    assert addon.build_into() == {"FINISHED"}
    scene = bpy.context.scene
    trace = store.trace(scene)
    assert trace.algorithm == "build" and trace.final.tiles == trace.final.targets
    assert len(trace.final) == 30 and "Cube" not in scene.objects and "Cube" in own.objects
    assert len(scene.objects["Target ghost"].data.polygons) > 30
    assert any(line.startswith("This tile: depth 0") for line in marks_in_view(trace, len(trace)))
    workflow.go_to_step(scene, len(trace) * 3 // 4)
    assert any(item.name.startswith("Target ghost") for item in workflow.freeze(scene).children)


def test_the_selected_object_is_coated(addon):
    bpy.context.scene.rhombot.across = 2
    assert addon.coat() == {"FINISHED"}
    final = store.trace(bpy.context.scene).final
    assert final.tiles == outer_surface(final.objects)
    points = bpy.context.scene.objects["Objects"].data.vertices
    assert len({tuple(point.co) for point in points}) == len(final.objects)


def test_types_and_objects_are_edited(addon):
    addon.generate(family="line", n=4, seed=0)
    scene = bpy.context.scene
    first, second, *_, last = sorted(store.shape(scene).tiles)
    scene.rhombot.tile_type = 5
    addon.edit_tile(mode="type", node=second)
    addon.edit_tile(mode="object", node=last)
    shape = store.shape(scene)
    assert (dict(shape.types), shape.objects, len(shape)) == ({second: 5}, {last}, 3)
    with pytest.raises(RuntimeError, match="object"):
        addon.edit_tile(mode="add", node=last)
    with pytest.raises(RuntimeError, match="tile"):
        addon.edit_tile(mode="add_object", node=first)
    addon.edit_tile(mode="remove", node=second)
    assert not store.shape(scene).types


@pytest.mark.slow
def test_the_panel_shows_fields_and_colours_by_one(addon):
    assert addon.open(filepath=str(DATA / "run-v4.trace")) == {"FINISHED"}
    scene = bpy.context.scene
    trace = store.trace(scene)
    assert agent_facts(trace, 4, 0)["Action"] == "type depth=42, status=active 1"
    assert marks_in_view(trace, 4)[:2] == [
        "depth=42, status=active 1: here",
        "depth=50, status=closed: N",
    ]
    scene.rhombot_settings.colour = "type"
    scene.rhombot_settings.field = "status"
    assert store.built_settings(scene).field == "status" and not store.get(scene, "problem")
    scene.rhombot_settings.field = "state"
    assert "the fields depth, status" in store.get(scene, "problem")
