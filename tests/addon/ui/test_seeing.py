"""What the panel shows is what one gets."""

import bpy
import numpy as np
import pytest

from rhombot.addon.blocks import owned, parts
from rhombot.addon.building import ramp
from rhombot.addon.rendering import fingerprint
from rhombot.addon.rendering.renderer import Renderer
from rhombot.addon.stored import store
from rhombot.addon.tasks import forecast, selection
from rhombot.addon.ui import edit, following, inspector, panels
from rhombot.core import generate, simulate, to_world, vocabulary
from rhombot.core.settings import OPTIONS

pytestmark = pytest.mark.filterwarnings("ignore::rhombot.core.InputWarning")


def here():
    return bpy.context.scene


def render():
    with Renderer(here(), incremental=False) as renderer:
        return renderer.render(here().frame_current)[..., :3].astype(int)


@pytest.fixture
def shape(addon):
    addon.generate(family="blob", n=20, seed=1)
    here().rhombot_settings.size = "160x120"
    return addon


def test_a_viewport_shows_the_look_in_our_scene_alone(shape):
    screen = bpy.data.screens["Layout"]
    space = next(area for area in screen.areas if area.type == "VIEW_3D").spaces[0]
    for scene, wanted in (
        (here(), ("MATERIAL", False)),
        (bpy.data.scenes["Scene"], ("SOLID", True)),
    ):
        following.follow_scene(screen, scene)
        assert (space.shading.type, space.overlay.show_floor) == wanted


@pytest.mark.parametrize("look", ["paper", "grey", "talk"])
def test_the_users_objects_are_lit(shape, look):
    here().rhombot_settings.look = look
    owned.collection(here()).hide_render = True
    ground = render()[0, 0]
    bpy.ops.mesh.primitive_uv_sphere_add(
        radius=2, location=to_world(store.shape(here()).array).mean(0)
    )
    ball = render()[40:80, 60:100].mean(axis=2)
    assert 90 < ball.mean() < 225 and ball.std() > 6 and np.abs(ground - ball.mean()).max() > 30


@pytest.mark.parametrize("tiles", ["objects", "instances"])
def test_the_ramp_recolours_all_tiles_but_painted_ones(shape, tiles):
    settings = here().rhombot_settings
    settings.tiles, settings.paint = tiles, "green: 0-7"
    before = render()
    for stop in parts.find(here(), ramp.RAMP).nodes[ramp.EDITED].color_ramp.elements:
        stop.color = 1, 0, 0, 1
    settings.caption = True
    settings.caption = False
    after = render()

    def count(image, channel):
        return (image[..., channel] > np.delete(image, channel, 2).max(axis=2) + 20).sum()

    assert count(after, 2) < 0.2 * count(before, 2) < count(after, 0)
    assert count(after, 1) > 0.8 * count(before, 1) > 50
    assert not fingerprint.is_untouched(here())


def test_the_caption_follows_to_the_users_camera(shape):
    shape.simulate()
    here().rhombot_settings.caption = True
    camera = bpy.data.objects.new("Mine", bpy.data.cameras.new("Mine"))
    camera.location = 0, 0, -500  # It sees nothing else.
    here().collection.objects.link(camera)
    here().camera = camera
    assert (render().max(axis=2) < 200).sum() > 10


def test_frozen_copies_stand_in_order_and_can_all_be_framed(shape):
    right = np.array(here().camera.matrix_world)[:3, 0]
    places = []
    for _ in range(2):
        shape.freeze()
        places.append(np.array(bpy.context.view_layer.objects.active.location) @ right)
    assert 0 < places[0] < places[1]
    shape.frame_everything()
    inked = (render().min(axis=2) < 240).any(axis=0)
    assert not inked[0] and not inked[-1] and (np.diff(inked * 1) == 1).sum() == 3


def test_the_viewport_takes_in_the_targets(addon):
    import json

    addon.generate(family="pair", n=60, seed=1)
    _, middle, half = json.loads(store.get(here(), "view"))
    axes = np.array(here().camera.rotation_euler.to_matrix())[:, :2]
    assert (np.abs((to_world(sorted(store.shape(here()).targets)) - middle) @ axes) < half).all()


@pytest.mark.parametrize("tiles", ["objects", "instances"])
def test_tiles_are_selected_by_the_papers_words_and_painted_or_labelled(shape, tiles):
    here().rhombot_settings.tiles = tiles
    shape.simulate()
    trace = store.trace(here())
    nodes = trace.identities(0)
    tower = next(t for t in vocabulary.towers(trace.start.tiles) if nodes[3] in t)
    layer = vocabulary.layers(trace.start.tiles)[nodes[3][2]]
    for by, wanted in (("tower", tower), ("layer", layer), ("type", trace.start.tiles)):
        selection.select(here(), [3])
        shape.select(by=by)
        assert {nodes[tile] for tile in selection.selected_tiles(here())} == set(wanted)
    shape.select(by="phase", phase="fetch")
    fetched = {int(trace.carried([step])[0]) for step in trace.find(phase="fetch", action="pickup")}
    assert set(selection.selected_tiles(here())) == fetched != set()
    shape.paint()
    shape.label(label="a: b")
    assert store.settings(here()).paint and store.settings(here()).label.startswith("a: b: ")


@pytest.mark.parametrize("mode", ["add", "add_target"])
def test_a_click_on_a_hexagon_stays_in_the_plane(addon, mode):
    addon.generate(family="flat", n=1)
    here().rhombot_settings.view = "flat"
    (node,) = store.shape(here()).tiles
    found = set()
    for angle in np.radians(np.arange(5, 360, 45)):
        origin = to_world(node) + np.array([0.3 * np.cos(angle), 0.3 * np.sin(angle), 50])
        found.add(edit.clicked_node(here(), mode, origin, np.array([0, 0, -1.0])))
    assert len(found) == 6 and {z for *_, z in found} == {node[2]}


@pytest.mark.parametrize("how", ["generate", "fill", "open"])
def test_what_was_chosen_for_one_shape_does_not_reach_the_next(addon, tmp_path, how):
    from rhombot.core import write_trace

    addon.generate(family="flat", n=9)
    settings = here().rhombot_settings
    settings.view, settings.paint, settings.look = "flat", "red: 1", "grey"
    addon.new_scene()
    assert store.settings(here()).paint == "red: 1"
    write_trace(simulate(generate("blob", 9)), tmp_path / "a.trace")
    bpy.ops.mesh.primitive_cube_add()
    options = {"generate": {"family": "ball"}, "fill": {"across": 3}}
    getattr(addon, how)(**options.get(how, {"filepath": str(tmp_path / "a.trace")}))
    now = store.settings(here())
    assert (now.view, now.paint, now.look) == ("3d", "", "grey")


def test_the_redo_panel_of_fill_and_the_panel_agree(addon):
    assert addon.fill.get_rna_type().properties["across"].default == here().rhombot.across
    addon.fill(across=4)
    assert here().rhombot.across == 4


def test_only_events_that_a_run_has_are_offered():
    assert inspector.jump_kinds(simulate(generate("flat", 9), "flat-line")) == ["step", "shift"]


def test_every_setting_is_in_one_panel():
    shown = [name for panel in panels.SettingsPanel.__subclasses__() for name in panel.settings()]
    assert sorted([*shown, "step", "frame", "drawing"]) == sorted(OPTIONS)


def test_an_export_is_foretold(shape):
    assert forecast.forecast(here()).startswith("OpenGL draws this")
    bpy.ops.object.text_add()
    assert "since the scene holds your own Text: a still takes about" in forecast.forecast(here())
