import importlib.util
import re
import shlex
import shutil
import sys

import bpy
import numpy as np
import pytest
from helpers import DATA, ROOT, pixels

import rhombot
from rhombot.addon import workflow
from rhombot.addon.blocks import owned
from rhombot.addon.stored import store
from rhombot.core import Settings, generate, is_icicle, read_shape, read_trace, to_world
from rhombot.core import vocabulary as words
from rhombot.core.settings import OPTIONS
from rhombot.scripts.jobs.origin import origin


def here():
    return bpy.context.scene


def shown():
    return sorted(
        tuple(np.array(t.location, float).round(2) + 0)
        for t in owned.objects(here(), "tile")
        if t.scale.x > 0.999
    )


def expected(step):
    return sorted(
        map(
            tuple,
            to_world(store.trace(here()).at(step).array).astype("f4").astype(float).round(2) + 0,
        )
    )


@pytest.fixture
def simulated(addon, open_run):
    open_run("sphere", 20, 1)
    return addon


def test_two_clicks_and_the_users_scene_is_untouched(addon):
    mine = here()
    before = (
        mine.objects.keys(),
        mine.render.engine,
        mine.frame_end,
        mine.view_settings.view_transform,
    )
    assert addon.generate() == addon.simulate() == {"FINISHED"}
    assert "Cube" not in here().objects and is_icicle(store.trace(here()).final.tiles)
    assert len(owned.objects(here(), "tile")) == len(store.shape(here())) + 1
    assert before == (
        mine.objects.keys(),
        mine.render.engine,
        mine.frame_end,
        mine.view_settings.view_transform,
    )


def test_polls_say_what_is_missing(addon):
    with pytest.raises(RuntimeError, match="Generate or open a shape first"):
        addon.simulate()
    addon.generate(family="line", n=3)
    with pytest.raises(RuntimeError, match="Simulate first"):
        addon.jump()
    addon.edit_tile(mode="remove", node=(1, 0, 0))
    assert len({tuple(t.color) for t in owned.objects(here(), "tile") if t.scale.x == 1}) == 2
    with pytest.raises(RuntimeError, match="Connect the highlighted tiles"):
        addon.simulate()
    addon.keep_largest()
    assert addon.simulate() == {"FINISHED"}


def test_every_operator_has_a_tooltip_and_every_setting_a_field(addon):
    assert all(getattr(addon, name).get_rna_type().description for name in dir(addon))
    assert (
        Settings(**{name: getattr(here().rhombot_settings, name) for name in OPTIONS}) == Settings()
    )


def test_errors_are_reports(addon, tmp_path):
    (tmp_path / "a.csv").write_text("0,0,0.5", "utf-8")
    with pytest.raises(RuntimeError, match=r"^Error: .*a\.csv, line 1") as caught:
        addon.open(filepath=str(tmp_path / "a.csv"))
    assert "Traceback" not in str(caught.value) and len(bpy.data.scenes) == 1


def test_editing(addon):
    addon.generate(family="line", n=2)
    assert workflow.pick_tile(here(), np.array([0, -9.0, 0]), np.array([0, 1.0, 0]))[0] == (0, 0, 0)
    addon.edit_tile(mode="add", node=(0, -1, 0))
    addon.edit_tile(mode="agent", node=(0, -1, 0))
    assert store.shape(here()).agent == (0, -1, 0) and len(shown()) == 3
    addon.edit_tile(mode="remove", node=(0, -1, 0))
    assert store.shape(here()).agent in store.shape(here()).tiles


def test_filling_a_mesh_and_a_text(addon):
    mine = here()
    addon.fill(across=8)
    assert 0.85 < len(store.shape(here())) / (8**3 * 2**0.5) < 1.15
    bpy.context.window.scene = mine
    bpy.ops.object.text_add(rotation=(1.5, 0, 0))
    bpy.context.object.data.body = "OX"
    addon.fill(across=30)
    shape = store.shape(here())
    assert len(words.layers(shape.tiles)) == 1 and len(workflow.pieces(shape)) == 2


def test_the_inspector_reaches_every_step_even_skipped_ones(simulated):
    trace = store.trace(here())
    skipped = next(
        step for step in range(len(trace) // 2, len(trace)) if step not in store.frame_steps(here())
    )
    here().rhombot.step = skipped
    assert workflow.current_step(here()) == skipped and shown() == expected(skipped)
    for kind, wanted in (
        ("step", skipped + 1),
        ("shift", trace.pickups[trace.pickups > skipped + 1][0]),
    ):
        simulated.jump(kind=kind)
        assert here().rhombot.step == wanted and shown() == expected(int(wanted))
    simulated.jump(kind="projection", forward=False)
    assert trace.phase(here().rhombot.step) == "Project" != trace.phase(here().rhombot.step - 1)
    here().rhombot.step = 0
    simulated.jump(kind="case")
    assert trace.phase(here().rhombot.step).startswith("case ")
    assert workflow.is_stale(here()) and simulated.apply() and not workflow.is_stale(here())


def test_settings_rebuild_without_simulating_and_keep_the_users_things(simulated):
    scene, trace = here(), store.get(here(), "trace")
    things = [
        bpy.data.objects.new("cam", bpy.data.cameras.new("c")),
        bpy.data.objects.new("lamp", bpy.data.lights.new("l", "SUN")),
    ]
    for thing in things:
        owned.collection(scene).objects.link(thing)
    scene.camera, scene.cycles.samples, scene.rhombot.algorithm = things[0], 5, "parallelogram"
    scene.rhombot_settings.duration, scene.rhombot_settings.look = 2, "talk"
    scene.rhombot_settings.caption = True
    assert (scene.frame_end, store.built_settings(scene).look) == (60, "talk")
    assert (scene.camera, scene.cycles.samples, store.get(scene, "trace")) == (things[0], 5, trace)
    assert {"cam", "lamp"} <= set(scene.objects.keys())
    scene.rhombot_settings.size = "huge"
    assert scene.rhombot_settings.size == "1280x720" and "WIDTHxHEIGHT" in store.get(
        scene, "problem"
    )


def test_simulating_again_leaves_no_orphans_and_runs_stand_side_by_side(simulated):
    first, count = here(), len(here().objects)
    simulated.simulate(algorithm="line")
    assert len(here().objects) == count
    assert not [
        b
        for kind in (bpy.data.meshes, bpy.data.materials, bpy.data.actions, bpy.data.node_groups)
        for b in kind
        if owned.role(b) and not b.users
    ]
    simulated.new_scene()
    simulated.simulate(algorithm="pyramid")
    assert [store.trace(s).algorithm for s in (first, here())] == ["line", "pyramid"]
    assert len(first.objects) == len(here().objects) == count


@pytest.mark.parametrize("copy", ["LINK_COPY", "FULL_COPY"])
def test_a_copied_scene_does_not_disturb_its_original(simulated, copy):
    first, names = here(), here().objects.keys()
    bpy.ops.scene.new(type=copy)
    simulated.generate(family="line", n=3)
    assert first.objects.keys() == names and first.camera and len(shown()) == 3


def test_undo_and_redo(addon):
    addon.generate(n=10)
    bpy.ops.ed.undo_push(message="shape")
    addon.simulate()
    bpy.ops.ed.undo_push(message="run")
    bpy.ops.ed.undo()
    assert not store.has_run(here())
    bpy.ops.ed.redo()
    addon.jump(kind="shift")
    assert shown() == expected(here().rhombot.step)


def test_the_run_survives_saving_moving_and_reopening(simulated, tmp_path):
    here().rhombot_settings.look, steps = "grey", len(store.trace(here()))
    simulated.export(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(
        filepath=str(shutil.move(tmp_path / "a.blend", tmp_path / "ö b.blend"))
    )
    here().rhombot.step = steps
    assert shown() == expected(steps) and here().rhombot_settings.look == "grey"


def test_a_scene_of_version_1_still_opens(addon):
    bpy.ops.wm.open_mainfile(filepath=str(DATA / "scene-v1.blend"))
    assert list(store.trace(here()).actions()) == list(read_trace(DATA / "run-v1.trace").actions())
    here().rhombot.step = len(store.trace(here()))
    assert shown() == expected("last") and here().rhombot_settings.duration == 1
    assert addon.apply() == {"FINISHED"} and shown() == expected("last")


def test_a_scene_from_a_newer_version_is_refused(simulated):
    here()["rhombot_data"]["version"] = 99
    with pytest.raises(RuntimeError, match="newer Rhombot"):
        simulated.simulate()


def test_opening_and_saving(simulated, tmp_path):
    simulated.save_shape(filepath=str(tmp_path / "a.csv"))
    simulated.save_trace(filepath=str(tmp_path / "a.trace"))
    assert (
        read_shape(tmp_path / "a.csv")
        == read_trace(tmp_path / "a.trace").start
        == generate("sphere", 20, 1)
    )
    simulated.open(filepath=str(tmp_path / "a.csv"))
    assert not store.has_run(here())
    simulated.open(filepath=str(tmp_path / "a.trace"))
    assert simulated.verify() == {"FINISHED"}


@pytest.mark.slow
@pytest.mark.each_blender
def test_every_output(simulated, tmp_path):
    settings = here().rhombot_settings
    settings.size, settings.duration, settings.samples = "96x64", 0.2, 1
    names = ["a.png", "a.mp4", "a.webm", "a.gif", "a.svg", "a.tex", "a.glb", "a.csv"]
    for name in [*names, "f##.png"]:
        assert simulated.export(filepath=str(tmp_path / name)) == {"FINISHED"}
    assert (
        all((tmp_path / name).stat().st_size > 300 for name in names)
        and (tmp_path / "f06.png").exists()
    )
    settings.filmstrip = "first,last"
    simulated.export(filepath=str(tmp_path / "strip.png"))
    assert pixels(tmp_path / "strip.png").shape == (64, 96, 3) and len(bpy.data.scenes) == 2


@pytest.mark.parametrize("step", [0, 7])
def test_a_page_opens_at_the_step_shown_and_its_command_makes_it_again(
    simulated, rhombot, tmp_path, step
):
    def data():
        return re.search(r'application/json">(.*)', (tmp_path / "a.html").read_text("utf-8"))[1]

    workflow.go_to_step(here(), step)
    assert simulated.export(filepath=str(tmp_path / "a.html")) == {"FINISHED"}
    from_panel = data()
    assert f'"step":{step},' in from_panel
    command = origin(tmp_path / "a.html", whole=False)["command"]
    assert rhombot(*shlex.split(command)[1:])[0] == 0 and data() == from_panel


def test_an_algorithm_in_a_text_block_runs_only_on_simulate(addon, tmp_path):
    text = bpy.data.texts.new("my.py")
    text.write(
        f"open({str(tmp_path / 'ran')!r}, 'w').close()\nfrom rhombot.core import *\n"
        "algorithm = Algorithm('mine', state('off')(lambda view: (N, N, TERMINATE))())"
    )
    addon.generate(family="line", n=1)
    here().rhombot.algorithm, here().rhombot.algorithm_text = "text", text
    addon.export(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert not (tmp_path / "ran").exists()
    addon.simulate()
    assert store.trace(here()).fault.rule == "drift" and here().rhombot.step == 1
    assert here().objects["Fault"].scale.x > 0


def test_two_copies_do_not_collide_and_unregistering_leaves_nothing(addon):
    spec = importlib.util.spec_from_file_location("other_rhombot", ROOT / "__init__.py")
    sys.modules[spec.name] = other = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(other)
    other.register()
    assert addon.generate(n=5) == addon.simulate() == {"FINISHED"}
    rhombot.unregister()
    assert addon.simulate() == {"FINISHED"}
    other.unregister()
    assert not dir(addon) and not hasattr(bpy.types.Scene, "rhombot")
    assert not [name for name in dir(bpy.types) if name.startswith("RHOMBOT")]
