"""Working in a scene: nothing of the user's is lost."""

import random
import shutil

import bpy
import numpy as np
import pytest
from helpers import DATA, assert_alike, pixels

from rhombot.addon import compat, workflow
from rhombot.addon.blocks import owned
from rhombot.addon.building import surroundings
from rhombot.addon.rendering import fingerprint
from rhombot.addon.rendering.renderer import Renderer
from rhombot.addon.stored import store
from rhombot.addon.tasks import showing
from rhombot.core import InputWarning, generate, simulate, to_world
from rhombot.core import vocabulary as words
from rhombot.core.media.metadata import read_recipe

pytestmark = pytest.mark.filterwarnings("ignore::rhombot.core.InputWarning")


def here():
    return bpy.context.scene


@pytest.fixture
def run(addon, open_run):
    open_run("sphere", 14, 2, size="160x120", duration=0.5, samples=4)
    return addon


def rounded(points):
    return sorted(map(tuple, np.round(np.array(points, float).reshape(-1, 3), 2) + 0))


def standing(tiles=None):
    """Where Blender has whole tiles now, objects and instances alike."""
    return rounded(
        [
            each.matrix_world.translation.copy()
            for each in bpy.context.evaluated_depsgraph_get().object_instances
            if each.object.type == "MESH"
            and each.object.original.data.name.startswith("Tile")
            and len(each.object.data.polygons) == 12
            and each.matrix_world.to_scale().x > 0.999
            and (each.parent or each.object).original in (tiles or owned.objects(here()))
        ]
    )


def expected(step):
    shape = store.trace(here()).at(step) if store.has_run(here()) else store.shape(here())
    return rounded(to_world(shape.array))


def red_material():
    material = bpy.data.materials.new("Red")
    tree = compat.empty_node_tree(material)
    glow, output = tree.nodes.new("ShaderNodeEmission"), tree.nodes.new("ShaderNodeOutputMaterial")
    glow.inputs[0].default_value = 1, 0, 0, 1
    tree.links.new(glow.outputs[0], output.inputs[0])
    return material


def is_red(image):
    return (image[..., 0] > 150) & (image[..., 1] < 60) & (image[..., 2] < 75)


def render():
    with Renderer(here(), incremental=False) as renderer:
        return renderer.render(here().frame_current)[..., :3].astype(int)


def f12(path):
    here().render.filepath = str(path)
    bpy.ops.render.render(write_still=True)
    return pixels(path)


def own_object(name, data=None):
    item = bpy.data.objects.new(name, data)
    here().collection.objects.link(item)
    return item


def camera_keys():
    curves = compat.playing_curves(here().camera.animation_data)
    return [tuple(key.co) for curve in curves for key in curve.keyframe_points]


# Each makes an edit, and gives a test of whether it is still there.
def give_a_material():
    tile = next(tile for tile in owned.objects(here(), "tile"))
    tile.active_material, name = red_material(), tile.name
    return lambda: bpy.data.objects[name].active_material.name.startswith("Red")


def edit_a_shader():
    material = here().objects["Agent"].active_material
    material.node_tree.nodes["Colour"].outputs[0].default_value = 0, 1, 0, 1
    name = material.name
    return lambda: (
        bpy.data.materials[name].node_tree.nodes["Colour"].outputs[0].default_value[1] == 1
    )


def key_the_camera():
    here().camera.location.z += 1
    here().camera.keyframe_insert("location", frame=3)
    keys = camera_keys()
    return lambda: camera_keys() == keys


def track_the_agent():
    own_object("Watcher").constraints.new("TRACK_TO").target = here().objects["Agent"]
    return lambda: here().objects["Watcher"].constraints[0].target == here().objects["Agent"]


def label_the_agent():
    own_object("Note").parent = here().objects["Agent"]
    return lambda: here().objects["Note"].parent == here().objects["Agent"]


def copy_the_agent():
    copy = here().objects["Agent"].copy()
    owned.collection(here()).objects.link(copy)
    name = copy.name
    return lambda: name in here().objects


def change_the_exposure():
    here().view_settings.exposure = 0.5
    return lambda: here().view_settings.exposure == 0.5


EDITS = [give_a_material, edit_a_shader, key_the_camera, track_the_agent, label_the_agent]
EDITS += [copy_the_agent, change_the_exposure]
CHANGES = {
    "look": ["paper", "talk", "grey"],
    "colour": ["layer", "fragment", "moves"],
    "camera": ["fixed", "follow", "orbit"],
    "projection": ["orthographic", "perspective"],
    "duration": [0.3, 0.5, 1.0],
    "tiles": ["auto", "auto", "instances"],
    "trail": [0, 2],
    **{name: [False, True] for name in ("caption", "marks", "highlight", "box", "compass")},
}


class Session:
    """Does things at random, and knows what must then hold."""

    def __init__(self, seed, folder, edits):
        self.rng, self.folder, self.edits = random.Random(seed), folder, list(edits)
        self.step, self.work, self.history = 0, [], []
        self.push()

    def push(self):
        bpy.ops.ed.undo_push(message="step")
        self.history.append((self.step, list(self.work)))

    def go(self):
        if store.has_run(here()):
            self.step = here().rhombot.step = self.rng.randrange(len(store.trace(here())) + 1)

    def jump(self):
        if store.has_run(here()) and bpy.ops.rhombot.jump(kind="shift") == {"FINISHED"}:
            pickups = store.trace(here()).pickups
            self.step = int(pickups[pickups > self.step][0])

    def change(self):
        name = self.rng.choice(list(CHANGES))
        setattr(here().rhombot_settings, name, self.rng.choice(CHANGES[name]))

    def simulate(self):
        bpy.ops.rhombot.simulate(algorithm=self.rng.choice(["icicle", "line"]))
        self.step = 0

    def generate(self):
        bpy.ops.rhombot.generate(family="blob", n=self.rng.randrange(6, 16), seed=1)
        self.step = 0

    def export(self):
        name = self.rng.choice(["a.png", "a.gif", "a.svg", "a.blend"])
        bpy.ops.rhombot.export(filepath=str(self.folder / name))

    def fit(self):
        if store.has_run(here()) and surroundings.has_own_camera(here()):
            bpy.ops.rhombot.fit_step(fitted=self.rng.random() < 0.6)

    def edit(self):
        if self.edits:
            self.work.append(self.edits.pop(self.rng.randrange(len(self.edits)))())

    def undo(self):
        if len(self.history) > 1:
            self.history.pop()
            bpy.ops.ed.undo()
            self.step, self.work = self.history[-1][0], list(self.history[-1][1])

    def reopen(self):
        bpy.ops.wm.save_as_mainfile(filepath=str(self.folder / "work.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(self.folder / "work.blend"))
        self.history.clear()

    def act(self):
        often = [self.go, self.change, self.change, self.edit, self.jump, self.simulate]
        action = self.rng.choice(
            [*often * 2, self.generate, self.export, self.fit, self.undo, self.reopen]
        )
        action()
        if action != self.undo:
            self.push()
        return action.__name__


@pytest.mark.parametrize(
    "seed", [2, 3, *(pytest.param(n, marks=pytest.mark.slow) for n in (0, 1, 4, 5))]
)
def test_whatever_is_done_the_tiles_the_step_and_the_users_work_hold(run, tmp_path, seed):
    here().rhombot_settings.size, here().rhombot_settings.samples = "32x24", 1
    session, done = Session(seed, tmp_path, EDITS if seed > 1 else []), []
    for _ in range(45):
        done.append(session.act())
        assert workflow.current_step(here()) == session.step, done
        assert standing() == expected(session.step), done
        assert all(is_there() for is_there in session.work), done
        # Without edits, updating in place gives just what building anew does.
        assert seed > 1 or fingerprint.is_untouched(here()), done


def test_blocks_keep_their_identity_and_a_step_touches_few(run):
    def identities():
        kinds = (bpy.data.objects, bpy.data.materials, bpy.data.meshes, bpy.data.cameras)
        return {block.session_uid for kind in kinds for block in kind}

    before = identities()
    here().rhombot.step = 40
    here().rhombot_settings.look, here().rhombot_settings.duration = "talk", 2
    run.simulate(algorithm="line")
    assert identities() == before


def test_a_smaller_run_says_what_it_leaves_out_and_keeps_it_for_later(run):
    here().objects["Tile 12"].active_material = red_material()
    with pytest.warns(InputWarning, match=r"leaves out Tile 12, .*Ctrl\+Z"):
        workflow.show_shape(here(), generate("line", 4), "short")
    assert standing() == expected(0) and "Tile 11" not in bpy.data.objects
    run.generate(family="line", n=20)
    assert here().objects["Tile 12"].active_material.name == "Red" and standing() == expected(0)


def test_a_moved_tile_stays_until_another_run_needs_it(run):
    tile = here().objects["Tile 0"]
    tile.location = 9, 9, 9
    tile.keyframe_insert("location", frame=1)
    here().rhombot_settings.duration = 2
    assert tuple(tile.location) == (9, 9, 9) and "kept your edits to Tile 0" in store.get(
        here(), "problem"
    )
    with pytest.warns(InputWarning, match="replaces your edits to Tile 0"):
        workflow.show_new_run(here(), simulate(store.shape(here()), "line"))
    assert standing() == expected(0)


def test_paint_and_materials_stay_with_their_tile_when_the_shape_is_edited(addon):
    addon.generate(family="line", n=3)
    tile = here().objects["Tile 1"]
    tile.select_set(True)
    addon.paint()
    place, colour = tuple(tile.location), tuple(tile.color)
    addon.edit_tile(mode="add", node=(-1, 0, 0))
    assert (tuple(tile.location), tuple(tile.color), tile.name) == (place, colour, "Tile 2")
    assert here().rhombot_settings.paint == "#d7263d: 2" and standing() == expected(0)


@pytest.mark.slow
@pytest.mark.each_blender
@pytest.mark.parametrize("tiles", ["objects", "instances"])
def test_paint_is_in_every_export(run, tmp_path, tiles):
    here().rhombot_settings.tiles = tiles
    for node in store.shape(here()).tiles:
        run.edit_tile(mode="paint", node=node)
    for name in ("a.png", "a.svg", "a.tex", "a.gif"):
        run.export(filepath=str(tmp_path / name))
    assert all(
        is_red(image).sum() > 300
        for image in (pixels(tmp_path / "a.png"), pixels(tmp_path / "a.gif"), render())
    )
    assert "D7263D" in (tmp_path / "a.tex").read_text("utf-8")
    run.unpaint()
    assert not is_red(render()).any()


def test_an_edited_tile_material_is_in_a_still(run, tmp_path):
    for material in {tile.active_material for tile in owned.objects(here(), "tile")}:
        tree = material.node_tree
        socket = next(
            node for node in tree.nodes if node.type == "GROUP" and node.inputs[0].links
        ).inputs[0]
        tree.links.remove(socket.links[0])
        socket.default_value = 1, 0, 0, 1
    for strip in ("", "first,last"):
        here().rhombot_settings.filmstrip = strip
        run.export(filepath=str(tmp_path / "a.png"))
        assert is_red(pixels(tmp_path / "a.png")).sum() > 200
    assert (here().render.resolution_x, here().frame_end, standing()) == (160, 15, expected(0))


@pytest.mark.slow
@pytest.mark.each_blender
@pytest.mark.parametrize("edited", [False, True])
def test_a_still_is_what_f12_shows_once_the_step_is_fitted(run, tmp_path, edited):
    here().rhombot_settings.caption, here().rhombot_settings.samples = True, 16
    here().rhombot_settings.size, here().rhombot.step = "320x240", 40
    if edited:
        own_object("Mine")
    whole = render()
    run.export(filepath=str(tmp_path / "a.png"))
    assert read_recipe(tmp_path / "a.png")["drawn_by"] == ("render" if edited else "opengl")
    assert np.array_equal(render(), whole)
    run.fit_step()
    assert_alike(pixels(tmp_path / "a.png"), render())


def test_another_camera_between_two_renders(run, tmp_path):
    f12(tmp_path / "first.png")
    camera = here().camera = own_object("Mine", bpy.data.cameras.new("Mine"))
    camera.location = here().objects["Agent"].location.x, here().objects["Agent"].location.y, 20
    assert np.abs(f12(tmp_path / "second.png") - render()).max() <= 2


def test_a_deleted_camera_comes_back_for_an_export(run, tmp_path):
    bpy.data.objects.remove(here().camera)
    assert run.export(filepath=str(tmp_path / "a.png")) == {"FINISHED"}
    assert surroundings.has_own_camera(here())


def test_an_instance_of_another_run_has_its_colours_and_its_agent(run):
    first = here()
    first.rhombot_settings.caption, first.rhombot_settings.projection = True, "perspective"
    first.rhombot_settings.depth = "off"  # Heavy lines need the camera of their own scene.
    wanted = render()[:95]
    run.new_scene()
    run.simulate()
    for item in owned.objects(here(), "tile", "agent", "prop"):
        item.hide_render = True
    instance = own_object("Other")
    instance.instance_type, instance.instance_collection = "COLLECTION", owned.collection(first)
    image = render()[:95]
    assert (np.abs(image - wanted).max(axis=2) > 30).mean() < 0.025  # The agent bulges.
    assert ((image[..., 0] > 150) & (image[..., 2] < 60)).sum() > 3


def test_an_appended_run_is_left_alone(run, tmp_path):
    run.export(filepath=str(tmp_path / "a.blend"))
    with bpy.data.libraries.load(str(tmp_path / "a.blend")) as (_, target):
        target.collections = ["Rhombot"]
    (other,) = target.collections
    here().collection.children.link(other)
    items, before = list(other.objects), expected(0)
    here().rhombot_settings.look = "talk"
    run.generate(family="line", n=3)
    assert list(other.objects) == items and standing(items) == before and standing() == expected(0)


@pytest.mark.parametrize("copy", ["LINK_COPY", "FULL_COPY"])
def test_a_copied_scene_has_a_look_of_its_own_and_the_users_edits(run, copy):
    here().objects["Tile 3"].active_material = red_material()
    first, before = here(), render()
    bpy.ops.scene.new(type=copy)
    here().rhombot_settings.look, here().rhombot.step = "talk", 50
    assert standing() == expected(50) and render()[0, 0].max() < 40
    assert sum(t.active_material.name.startswith("Red") for t in owned.objects(here(), "tile")) == 1
    bpy.context.window.scene = first
    assert np.array_equal(render(), before)


@pytest.mark.parametrize("tiles", ["objects", "instances"])
@pytest.mark.parametrize("what", ["step", "run"])
def test_a_frozen_copy_is_the_users_own(run, tiles, what):
    here().rhombot_settings.tiles, here().rhombot.step = tiles, 40
    wanted, picture = expected(40 if what == "step" else 0), render()
    run.freeze(what=what)
    parent = bpy.context.view_layer.objects.active
    parent.location = 0, 0, 0
    owned.collection(here()).hide_render = True
    assert what == "run" or np.abs(render() - picture).max() <= 2
    here().rhombot_settings.look = "grey"
    run.generate(family="line", n=2)
    assert standing(parent.children) == wanted and not any(map(owned.role, parent.children))


def test_stopping_a_build_puts_the_scene_back(run):
    here().rhombot.step, names = 40, set(here().objects.keys())
    building = showing.showing_new_run(here(), simulate(generate("blob", 30)))
    for _ in range(20):
        next(building)
    building.close()
    assert set(here().objects.keys()) == names and here().rhombot.step == 40
    assert standing() == expected(40) and fingerprint.is_untouched(here())


def test_the_end_of_the_run_is_no_error(run):
    here().rhombot.step = len(store.trace(here()))
    assert run.jump(kind="case") == {"CANCELLED"}


def test_the_camera_takes_the_viewports_direction(run):
    view = next(a for a in bpy.context.screen.areas if a.type == "VIEW_3D").spaces[0].region_3d
    view.view_rotation.rotate(type(view.view_rotation)((0, 0, 1), 0.7))
    wanted = view.view_rotation.to_matrix()
    key_the_camera()
    run.camera_from_view()
    assert np.allclose(here().camera.matrix_world.to_3x3(), wanted, atol=2e-3)


@pytest.mark.slow
@pytest.mark.each_blender
def test_a_scene_of_version_1_keeps_its_edits_when_it_is_changed(addon, tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(shutil.copy(DATA / "scene-v1.blend", tmp_path)))
    work = [edit() for edit in (give_a_material, key_the_camera, track_the_agent, label_the_agent)]
    here().rhombot_settings.look, here().rhombot_settings.caption = "talk", True
    here().rhombot.step = 7
    assert standing() == expected(7) and all(is_there() for is_there in work)
    assert render()[0, 0].max() < 40 and store.get(here(), "version") == 2


def test_an_unedited_scene_of_version_1_becomes_like_a_new_one(addon, tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(shutil.copy(DATA / "scene-v1.blend", tmp_path)))
    settings = here().rhombot_settings
    settings.look, settings.azimuth, settings.size, settings.duration = "talk", 100, "160x120", 2
    assert store.get(here(), "problem") is None
    changed, trace = render(), store.trace(here())
    addon.new_scene()
    workflow.show_new_run(here(), trace)
    assert np.abs(render() - changed).max() <= 2


@pytest.mark.parametrize("turn", [(1.5708, 0, 0), (0, 1.5708, 0), (1, 0.3, 2)])
def test_a_plane_fills_as_one_layer_however_it_stands(addon, turn):
    bpy.ops.mesh.primitive_plane_add(rotation=turn)
    bpy.ops.object.transform_apply()
    addon.fill(across=10)
    shape = store.shape(here())
    assert len(words.layers(shape.tiles)) == 1 and len(shape) > 50


@pytest.mark.parametrize("thing", ["Suzanne", "SAND"])
def test_filling_connects_with_few_tiles_and_again_in_the_same_scene(addon, thing):
    if thing == "Suzanne":
        bpy.ops.mesh.primitive_monkey_add()
    else:
        bpy.ops.object.text_add()
        bpy.context.object.data.body = thing
    addon.fill(across=24)
    loose = len(store.shape(here()))
    addon.fill(across=24, connect=True)
    assert len(bpy.data.scenes) == 2 and loose <= len(store.shape(here())) < 1.15 * loose
    assert len(workflow.pieces(store.shape(here()))) == 1


def test_the_flat_view_of_a_scene_of_version_1_leaves_the_camera_rhombots(addon):
    bpy.ops.wm.open_mainfile(filepath=str(DATA / "scene-v1.blend"))
    for name in ("settings", "built"):
        store.put(here(), **{name: store.get(here(), name).replace('"3d"', '"flat"')})
    addon.apply()
    assert surroundings.has_own_camera(here()) and here().camera.rotation_euler.x == 0


def test_a_scene_of_version_2_still_opens(addon):
    bpy.ops.wm.open_mainfile(filepath=str(DATA / "scene-v2.blend"))
    assert here().rhombot.step == 5 and standing() == expected(5)
    here().rhombot_settings.look = "talk"
    assert here().rhombot.step == 5 and here().objects["Tile 2"].active_material.name == "Mine"
    here().rhombot.step = 14
    assert standing() == expected(14) and store.trace(here()).verdict is False
    assert here().rhombot_settings.paint == "red: 1" and is_red(render()).sum() > 50


@pytest.mark.parametrize("tiles", ["objects", "instances"])
def test_depth_and_labels_come_and_go_in_a_scene_at_any_step(run, tiles):
    settings = here().rhombot_settings
    settings.tiles, settings.depth = tiles, "off"
    workflow.go_to_step(here(), 37)
    plain = render()
    settings.depth, settings.label, settings.arrow = "on", "v: 3", "red: 1, agent"
    assert np.abs(render() - plain).mean() > 2
    settings.depth, settings.label, settings.arrow = "off", "", ""
    assert np.abs(render() - plain).mean() < 0.1


def test_the_inspector_goes_to_a_named_step_and_says_why(run):
    from rhombot.addon.ui import inspector

    here().rhombot.step_name = "first projection"
    trace = store.trace(here())
    step = workflow.current_step(here())
    assert step == trace.resolve("first projection") > 0
    told = inspector.explanation(trace, step)
    assert told.phase == "Project" and told.line
    assert inspector.places_read(trace, step - 1, 0) == {each.place for each in told.read}
