"""Run inside Blender's window like in_window.py: touches up a run as a person would."""

import runpy
import sys
from pathlib import Path

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d

tools = runpy.run_path(str(Path(__file__).with_name("in_window.py")))
window, region, press, until = (tools[name] for name in ("window", "region", "press", "until"))


def module(name):
    return sys.modules[f"{tools['MODULE']}.addon.{name}"]


def wait(ticks):
    yield from (None for _ in range(ticks))


def in_viewport():
    area, main = region("WINDOW")
    return bpy.context.temp_override(window=window(), area=area, region=main)


def call(name, *mode, **options):
    with in_viewport():
        return getattr(bpy.ops.rhombot, name)(*mode, **options)


def fill_and_adjust():
    call("fill", "INVOKE_DEFAULT", True)
    yield from wait(3)
    sizes = [len(module("stored.store").shape(window().scene))]
    for across in (4, 6):
        with in_viewport():
            bpy.context.active_operator.across = across
            bpy.ops.ed.undo_redo()
        yield from wait(3)
        sizes.append(len(module("stored.store").shape(window().scene)))
    return sizes[1] < sizes[2] < sizes[0], len(bpy.data.scenes)


def follow_playback():
    panel, drawn = module("ui.panels").InspectPanel, set()
    fill = panel.fill
    panel.fill = lambda self, layout, context: drawn.add(context.scene.frame_current)
    call("simulate", "INVOKE_DEFAULT")
    yield from until(lambda: len(drawn) > 5)
    panel.fill = fill


def change_while_previews_are_drawn():
    """Freeing a material that the icon job has yet to draw is a segfault."""
    properties = next(area for area in window().screen.areas if area.type == "PROPERTIES")
    dropdown = properties.x + 52, properties.y + properties.height - 160
    changes = [
        lambda: setattr(window().scene.rhombot, "step", 240),
        lambda: call("generate", family="line", n=4),
    ]
    for change in changes:
        window().view_layer.objects.active = window().scene.objects["Tile 3"]
        yield from wait(3)
        properties.spaces[0].context = "MATERIAL"
        yield from wait(6)
        yield from press("LEFTMOUSE", *dropdown)
        yield from press("ESC", *dropdown)
        change()
        yield from wait(30)
    properties.spaces[0].context = "OBJECT"
    return sum(material.preview is not None for material in bpy.data.materials) > 2


def start_scenes_while_previews_render():
    """Setting a scene's engine while Cycles draws an icon is a deadlock."""
    # Blender may refuse a write while its preview thread is in Python, so all come first.
    yield from until(lambda: not bpy.app.is_job_running("RENDER_PREVIEW"))
    materials = [bpy.data.materials.new("Mine") for _ in range(8)]
    for material in materials:
        material.use_nodes = True
    for material in materials:
        with in_viewport(), bpy.context.temp_override(id=material):
            bpy.ops.ed.lib_id_generate_preview()
    yield from until(lambda: bpy.app.is_job_running("RENDER_PREVIEW"))
    call("export", filepath=f"{tools['report']}-busy.svg")
    call("new_scene")
    yield from until(lambda: window().scene.render.engine == "CYCLES")


def remove_a_tile_in_camera_view():
    call("look_through")
    call("edit", "INVOKE_DEFAULT", mode="remove")
    yield from wait(3)
    _, main = region("WINDOW")
    spot = location_3d_to_region_2d(main, main.data, window().scene.objects["Tile 3"].location)
    yield from press("LEFTMOUSE", main.x + int(spot.x), main.y + int(spot.y))
    yield from press("ESC", main.x + 300, main.y + 300)
    return sorted(module("stored.store").shape(window().scene).tiles)


def stop_building():
    call("generate", family="blob", n=1200)
    names, task = set(window().scene.objects.keys()), module("ui.base").Task
    call("simulate", "INVOKE_DEFAULT")
    yield from until(lambda: task.active and task.active[0] == "Building")
    _, main = region("WINDOW")
    yield from press("ESC", main.x + 300, main.y + 300)
    is_back = names == set(window().scene.objects.keys())
    return is_back and not task.active and not module("stored.store").has_run(window().scene)


def offered_folder():
    call("export", filepath=f"{tools['report']}-folder/a.png")
    call("export", "INVOKE_DEFAULT", kind="svg")
    windows = bpy.context.window_manager.windows
    yield from until(lambda: len(windows) == 2 and windows[1].screen.areas[0].spaces[0].params)
    return Path(windows[1].screen.areas[0].spaces[0].params.directory.decode()).name


def use():
    yield from tools["open_sidebar"]()
    facts = {"fill": (yield from fill_and_adjust())}
    call("generate")
    yield from follow_playback()
    facts["previews"] = yield from change_while_previews_are_drawn()
    facts["left"] = yield from remove_a_tile_in_camera_view()
    yield from start_scenes_while_previews_render()
    facts["stopped"] = yield from stop_building()
    facts["folder"] = yield from offered_folder()
    facts["drawn by"] = sys.modules[f"{tools['MODULE']}.core.media.recipe"].read_recipe(
        f"{tools['report']}-folder/a.png"
    )["drawn_by"]
    return facts


tools["drive"](use())
