"""What an artist does to a scene. Renders are Blender's own, with nothing of Rhombot's running."""

import bpy
import numpy as np
import pytest
from helpers import pixels

from rhombot.addon import compat, workflow
from rhombot.addon.blocks import owned
from rhombot.addon.blocks.parts import ROOT, Parts, find
from rhombot.addon.building import surroundings
from rhombot.addon.scene import show_run
from rhombot.addon.stored import store
from rhombot.core import Settings, generate, select, simulate, to_world
from rhombot.core.story.timeline import Timeline

RUN = simulate(generate("blob", 10, 1))
BOTH = pytest.mark.parametrize("tiles", ["objects", "instances"])


@pytest.fixture
def show(scene):
    def call(**settings):
        show_run(
            scene, RUN, Settings(**{"size": "160x120", "duration": 1, "samples": 4} | settings)
        )
        return find(scene, ROOT)

    return call


@pytest.fixture
def f12(scene, tmp_path):
    def call():
        scene.render.filepath = str(tmp_path / "a.png")
        bpy.ops.render.render(write_still=True)
        return pixels(tmp_path / "a.png")

    return call


def standing(name="Tile"):
    found = [
        each.matrix_world.translation.copy()
        for each in bpy.context.evaluated_depsgraph_get().object_instances
        if each.object.type == "MESH"
        and each.object.original.data.name.startswith(name)
        and each.object.data.polygons
        and each.matrix_world.to_scale().x > 0.999
    ]
    return rounded(found)


def rounded(points):
    return sorted(map(tuple, np.round(np.array(points, float), 1) + 0))


def expected(step):
    return rounded(to_world(RUN.at(step).array))


def differing(image, other):
    return (np.abs(image - other).max(axis=2) > 40).mean()


def is_agent(image):
    return (image[..., 0] > 140) & (image[..., 1] < 130) & (image[..., 2] < 50)


def own_camera(scene, place):
    camera = bpy.data.objects.new("Mine", bpy.data.cameras.new("Mine"))
    scene.collection.objects.link(camera)
    camera.location = place
    camera.constraints.new("TRACK_TO").target = scene.objects["Agent"]
    return camera


def new_material(kind="ShaderNodeEmission", attribute=""):
    material = bpy.data.materials.new("Mine")
    tree = compat.empty_node_tree(material)
    surface = tree.nodes.new(kind)
    tree.links.new(surface.outputs[0], tree.nodes.new("ShaderNodeOutputMaterial").inputs[0])
    if attribute:
        read = tree.nodes.new("ShaderNodeAttribute")
        read.attribute_type, read.attribute_name = "INSTANCER", attribute
        tree.links.new(read.outputs[0], surface.inputs[0])
    return material


@BOTH
def test_the_root_carries_all_of_the_run(scene, show, f12, tiles):
    root = show(tiles=tiles, label="v: 3", marks=True, camera="fixed")
    scene.frame_set(12)
    before = f12()
    root.location, root.rotation_euler, root.scale = (3, 2, 1), (0.4, 0, 1), (2, 2, 2)
    scene.camera.parent = root
    scene.camera.data.ortho_scale *= 2
    # Only whether the agent is hidden is no longer known.
    assert differing(f12(), before) < 0.012


@BOTH
def test_step_drives_tiles_agent_and_caption_at_any_pace(scene, show, f12, tiles):
    root = show(tiles=tiles, clock="step", caption=True, camera="fixed")
    assert scene.frame_end == 30 and not bpy.data.texts
    root.animation_data.action = None
    for frame, step in ((1, 40), (21, 20), (31, 20)):  # Backwards, and slowly.
        root["Step"] = float(step)
        root.keyframe_insert('["Step"]', frame=frame)
    for key in compat.playing_curves(root.animation_data)[0].keyframe_points:
        key.interpolation = "LINEAR"

    def shows(frame, step):
        scene.frame_set(frame)
        agent = scene.objects["Agent"].matrix_world.translation
        assert np.allclose(agent, to_world(RUN.agent_at(step)), atol=0.01)
        assert standing() == expected(step), (step, RUN.action(step), RUN.action(step + 1))
        assert workflow.current_step(scene) == step

    for frame in range(1, 22):
        shows(frame, 41 - frame)
    held = f12()
    scene.frame_set(30)
    assert np.array_equal(f12(), held)
    scene.frame_set(1)
    assert differing(f12()[105:], held[105:]) > 0

    animation = root.animation_data
    animation.nla_tracks.new().strips.new("slow", 1, animation.action).scale = 2
    animation.action = None
    shows(21, 30)
    scene.render.frame_map_new = 200
    shows(22, 35)


def test_a_still_shows_a_step_that_lies_between_frames(scene, show, f12, tmp_path):
    show(clock="step", duration=0.2, hold=0, samples=8)
    workflow.go_to_step(scene, int(RUN.shift_ends[3]))
    assert scene.frame_subframe > 0
    wanted = f12()
    list(workflow.export(scene, tmp_path / "still.png"))
    assert workflow.current_step(scene) == RUN.shift_ends[3]
    assert differing(pixels(tmp_path / "still.png"), wanted) < 0.01


def test_the_clock_can_be_changed_back_and_forth_and_keeps_the_users_keys(scene, show):
    root = show(clock="step")
    workflow.go_to_step(scene, 17)
    assert standing() == expected(17) and workflow.current_step(scene) == 17
    frozen = workflow.freeze(scene)
    root["Step"] = 5.0
    root.keyframe_insert('["Step"]', frame=30)
    show(clock="step", look="talk")
    scene.frame_set(30)
    assert workflow.current_step(scene) == 5
    tiles = [item.location for item in frozen.children if "tile" in item and item.scale.x > 0.99]
    assert rounded(tiles) == expected(17)
    for item in (*frozen.children, frozen):
        bpy.data.objects.remove(item)
    show()
    scene.frame_set(30)
    assert "Step" not in root and standing() == expected(len(RUN))
    assert not any(item.animation_data.drivers for item in owned.objects(scene, "agent"))


@BOTH
def test_a_material_reads_a_tiles_attributes(scene, show, f12, tiles):
    show(tiles=tiles, duration=0, frames_per_step=1, hold=0, changes="off")
    step = int(RUN.shift_ends[2]) + 1
    workflow.choose_for_tiles(scene, new_material(attribute="moves"), None)
    assert not ((f12() > 20) & (f12() < 235)).all(axis=2).mean() > 0.05  # Black: none has moved.
    scene.frame_set(step + 1)
    graph = bpy.context.evaluated_depsgraph_get()
    if tiles == "objects":
        items = [scene.objects[f"Tile {n}"].evaluated_get(graph) for n in RUN.identities(step)]
        facts = {
            node: [item[name] for name in ("layer", "moves", "age", "fragment")]
            for node, item in zip(RUN.identities(step).values(), items, strict=True)
        }
        assert all(node[2] == own[0] for node, own in facts.items())
        assert {node for node, own in facts.items() if own[1]} == select(RUN, "moved", step)
        placed = RUN.stays.since[RUN.stays.since <= step].max()
        assert min(own[2] for own in facts.values()) == pytest.approx(
            (step - placed) / 30, abs=1e-3
        )
        assert len({facts[node][3] for node in select(RUN, "fragment of 0", step)}) == 1
    dark = (f12() < 20).all(axis=2).mean()
    scene.frame_set(scene.frame_end)
    assert (f12() < 20).all(axis=2).mean() < 0.7 * dark


@BOTH
def test_a_template_and_a_material_come_and_go(scene, show, f12, tiles):
    show(tiles=tiles)
    before = f12()
    bpy.ops.mesh.primitive_cube_add(size=0.5)
    cube = bpy.context.object
    cube.hide_render = cube.hide_viewport = True
    workflow.choose_for_tiles(scene, new_material(attribute="tint"), cube.data)
    show(tiles=tiles, look="grey")
    show(tiles=tiles)
    image = f12()
    assert standing("Cube") == expected(0)
    assert 0.02 < (image[..., 2] > image[..., 0] + 20).mean() < (before[..., 0] < 230).mean()
    workflow.choose_for_tiles(scene, None, None)
    assert np.array_equal(f12(), before)


def test_glass_is_not_black(scene, show, f12):
    show()
    workflow.choose_for_tiles(scene, new_material("ShaderNodeBsdfGlass"), None)
    assert (f12() < 15).all(axis=2).mean() < 0.02


def test_caption_and_label_follow_a_cut_and_the_agent_stays_sharp(scene, show, f12):
    show(caption=True, label="MMM: 3", size="320x180", samples=8, to_step="1", changes="off")
    own = f12()
    mine = own_camera(scene, scene.camera.location.normalized() * 18)
    mine.location.z += 4
    scene.timeline_markers.new("a", frame=1).camera = scene.camera
    scene.timeline_markers.new("b", frame=3).camera = mine
    scene.frame_set(3)
    cut = f12()
    assert (own[160:, :80] < 128).any() and differing(cut[160:, :80], own[160:, :80]) < 0.01

    graph = bpy.context.evaluated_depsgraph_get()
    text = scene.objects["Label 1 text"].evaluated_get(graph)
    seen = [
        mine.evaluated_get(graph).matrix_world.inverted() @ text.matrix_world @ each.co
        for each in text.data.vertices
    ]
    width, height, depth = np.ptp(seen, axis=0)
    assert width > 2 * height and depth < 1e-3

    mine.data.dof.use_dof, mine.data.dof.aperture_fstop = True, 0.1
    mine.data.dof.focus_object = scene.objects["Agent"]
    focused = f12()
    assert is_agent(focused).sum() > 20
    assert differing(focused[160:, :80], own[160:, :80]) < 0.03


def test_a_scene_strip_shows_the_picture(scene, show, f12, tmp_path):
    show(caption=True)
    wanted = f12()
    edit = bpy.data.scenes.new("Edit")
    edit.render.resolution_x, edit.render.resolution_y = 160, 120
    edit.view_settings.view_transform = "Standard"
    compat.strips(edit).new_scene("run", scene, 1, 1)
    bpy.context.window_manager.windows[0].scene = edit
    edit.render.filepath = str(tmp_path / "strip.png")
    bpy.ops.render.render(write_still=True)
    assert differing(pixels(tmp_path / "strip.png"), wanted) < 0.01

    # The strip's own camera, from the other side.
    compat.strips(edit)[0].scene_camera = own_camera(
        scene, -14 * scene.camera.location.normalized()
    )
    scene.objects["Agent"].delta_location.z = 3
    bpy.ops.render.render(write_still=True)
    image = pixels(tmp_path / "strip.png")
    assert is_agent(image).sum() > 20 and (image < 70).all(axis=2).mean() < 0.02


@pytest.mark.parametrize("kind", ["usd", "alembic"])
def test_plain_geometry_goes_through_an_exporter(scene, show, tmp_path, kind):
    show(geometry="plain", label="v: 3", caption=True)
    assert not any(item.modifiers for item in scene.objects)
    path = str(tmp_path / {"usd": "a.usdc", "alembic": "a.abc"}[kind])
    options = {"export_animation": True} if kind == "usd" else {"as_background_job": False}
    getattr(bpy.ops.wm, f"{kind}_export")(filepath=path, **options)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.context.scene.render.fps = 30
    getattr(bpy.ops.wm, f"{kind}_import")(filepath=path)
    for frame, step in ((1, 0), (30, len(RUN))):
        bpy.context.scene.frame_set(frame)
        tiles = [
            item
            for item in bpy.context.scene.objects
            if item.type == "MESH" and len(item.data.polygons) == 12
        ]
        whole = [tile for tile in tiles if tile.matrix_world.to_scale().x > 0.99]
        assert rounded([tile.matrix_world.translation for tile in whole]) == expected(step)
    if kind == "usd":
        nodes = (node for tile in whole for node in tile.active_material.node_tree.nodes)
        blues = [
            node.inputs[0].default_value[2] for node in nodes if node.type == "BSDF_PRINCIPLED"
        ]
        assert len(blues) == len(whole) and min(blues) > 0.3


def test_frame_everything_takes_in_the_whole_run(scene, show):
    from bpy_extras.object_utils import world_to_camera_view
    from mathutils import Vector

    from rhombot.addon.tasks.framing import frame_everything

    show()
    frame_everything(scene)
    scene.view_layers[0].update()
    seen = [world_to_camera_view(scene, scene.camera, Vector(p)) for p in to_world(RUN.stays.node)]
    assert np.min(seen, axis=0)[:2].min() > 0 and np.max(seen, axis=0)[:2].max() < 1


def test_why_begins_with_a_plain_sentence():
    from rhombot.addon.ui.inspector import why_lines

    lines = why_lines(RUN, RUN.explain(int(RUN.pickups[0])))
    assert lines[0].startswith("The agent picks up the tile") and lines[2].startswith("Rule: ")


def test_a_morph_from_one_object_to_another(addon):
    bpy.ops.mesh.primitive_cone_add()
    inputs = bpy.context.scene.rhombot
    inputs.origin, inputs.target = bpy.data.objects["Cube"], bpy.context.object
    inputs.morph_tiles = 20
    addon.build_into()
    run = store.trace(bpy.context.scene)
    assert len(run.start) == 20 and run.final.tiles >= run.final.targets
    assert "Cube" not in bpy.context.scene.objects


def test_a_morph_by_several_agents(addon):
    bpy.ops.mesh.primitive_cone_add()
    inputs = bpy.context.scene.rhombot
    inputs.origin, inputs.target = bpy.data.objects["Cube"], bpy.context.object
    inputs.morph_tiles, inputs.morph_agents = 12, 3
    addon.build_into()
    run = store.trace(bpy.context.scene)
    assert (run.algorithm, run.agent_count) == ("team-build", 3)
    assert run.final.tiles == run.final.targets


def test_a_scene_lit_by_suns_keeps_them(scene, show):
    timeline = Timeline(RUN, Settings(look="studio", duration=1))
    parts = Parts(scene)
    surroundings._update_suns(parts, timeline.picture)
    parts.save()
    show(look="studio")
    assert {light.type for light in bpy.data.lights} == {"SUN"}
    assert len(scene.objects["Tile 0"].data.polygons) == 12
