"""Run inside Blender's window with --enable-event-simulate: uses the panel as a person would."""

import json
import os
import sys
import traceback

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d

archive, report = sys.argv[sys.argv.index("--") + 1 :][:2]
MODULE = "bl_ext.user_default.rhombot"


def window():
    return bpy.context.window_manager.windows[0]


def region(kind):
    area = next(area for area in window().screen.areas if area.type == "VIEW_3D")
    return area, next(region for region in area.regions if region.type == kind)


def press(key, x, y, **modifiers):
    window().event_simulate("MOUSEMOVE", "NOTHING", x=x, y=y)
    yield
    for value in ("PRESS", "RELEASE"):
        window().event_simulate(key, value, x=x, y=y, **modifiers)
        yield


def find(command):
    """Ctrl+C over a button copies its Python call, which tells where the button is."""
    _, sidebar = region("UI")
    for y in range(sidebar.y + sidebar.height - 60, sidebar.y, -18):
        yield from press("C", sidebar.x + 50, y, ctrl=True)
        if command in bpy.context.window_manager.clipboard:
            return sidebar.x + 50, y
    raise AssertionError(f"no button for {command}")


def until(condition):
    for _ in range(1000):
        if condition():
            return
        yield
    raise AssertionError("it never happened")


def open_sidebar():
    bpy.ops.extensions.package_install_files(
        filepath=archive, repo="user_default", enable_on_install=True
    )
    area, main = region("WINDOW")
    yield from press("ESC", main.x + 300, main.y + 300)  # The splash screen.
    area.spaces[0].show_region_ui = True
    yield from (None for _ in range(8))
    region("UI")[1].active_panel_category = "Rhombot"
    area.tag_redraw()
    yield


def save_through_the_browser(path):
    windows = bpy.context.window_manager.windows
    with bpy.context.temp_override(window=window(), area=region("WINDOW")[0]):
        bpy.ops.rhombot.export("INVOKE_DEFAULT", kind=path.rpartition(".")[2])
    yield from until(lambda: len(windows) == 2 and windows[1].screen.areas[0].spaces[0].params)
    area = windows[1].screen.areas[0]
    area.spaces[0].params.directory = os.path.dirname(path).encode()
    area.spaces[0].params.filename = os.path.basename(path)
    yield
    with bpy.context.temp_override(window=windows[1], area=area):
        bpy.ops.file.execute()
    yield from until(lambda: len(windows) == 1)
    yield


def use():
    yield from open_sidebar()
    store = sys.modules[f"{MODULE}.addon.stored.store"]
    owned = sys.modules[f"{MODULE}.addon.blocks.owned"]
    task = sys.modules[f"{MODULE}.addon.ui.base"].Task
    facts, mine = {}, window().scene.name

    def count():
        return sum(tile.scale.x > 0.99 for tile in owned.objects(window().scene, "tile"))

    generate = yield from find("rhombot.generate")
    yield from press("LEFTMOUSE", *generate)
    facts["generated"] = count()
    simulate = yield from find("rhombot.simulate")
    yield from press("LEFTMOUSE", *simulate)
    yield from until(lambda: store.has_run(window().scene))
    yield
    facts["playing"] = window().screen.is_animation_playing
    facts["steps"] = len(store.trace(window().scene))

    yield from press("LEFTMOUSE", *(yield from find("mode='add'")))
    _, main = region("WINDOW")
    spot = location_3d_to_region_2d(main, main.data, window().scene.objects["Tile 0"].location)
    spot = main.x + int(spot.x), main.y + int(spot.y)
    yield from press("LEFTMOUSE", *spot)
    facts["added"] = count()
    yield from press("Z", *spot, ctrl=True)
    yield
    facts["undone"] = len(store.shape(window().scene))
    facts["run_is_back"] = store.has_run(window().scene)
    yield from press("ESC", *spot)

    # Output from the window: a drawing from the viewport, and a video a frame at a time.
    settings = window().scene.rhombot_settings
    settings.size, settings.duration = "96x64", 0.3
    for name in ("view.svg", "run.mp4"):
        yield from save_through_the_browser(f"{report}-{name}")
        yield from until(lambda: not task.active)
        facts[name] = os.path.getsize(f"{report}-{name}") > 1000

    folder, name = os.path.split(f"{report}-dropped.csv")
    with open(os.path.join(folder, name), "w", encoding="utf-8") as file:
        file.writelines(f"{x},0,0\n" for x in range(7))
    with bpy.context.temp_override(window=window(), area=region("WINDOW")[0], region=main):
        bpy.ops.wm.drop_import_file("INVOKE_DEFAULT", directory=folder, files=[{"name": name}])
    yield
    facts["dropped"] = count()

    # A run of many seconds is stopped with Esc.
    window().scene.rhombot.family, window().scene.rhombot.n = "tree", 20_000
    yield from press("LEFTMOUSE", *generate)
    names = window().scene.objects.keys()
    yield from press("LEFTMOUSE", *simulate)
    yield from until(lambda: task.active and "steps" in task.active[0])
    yield from press("ESC", *spot)
    facts["stopped"] = (
        not task.active
        and not store.has_run(window().scene)
        and names == window().scene.objects.keys()
    )
    facts["users_objects"] = sorted(bpy.data.scenes[mine].objects.keys())
    return facts


def drive(script):
    def tick():
        try:
            next(script)
            return 0.03
        except StopIteration as end:
            result = end.value
        except Exception:
            result = traceback.format_exc()
        with open(report, "w", encoding="utf-8") as file:
            json.dump(result, file)
        os._exit(0)

    bpy.app.timers.register(tick, first_interval=1.5, persistent=True)


if __name__ == "__main__":
    drive(use())
