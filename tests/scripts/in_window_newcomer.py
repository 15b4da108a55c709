"""Run inside Blender's window: a morph, a label, a title of one's own, a still and a video."""

import os
import runpy
import sys
import time
from pathlib import Path

import bpy

tools = runpy.run_path(str(Path(__file__).with_name("in_window.py")))
window, region, press, find, until = (
    tools[n] for n in ("window", "region", "press", "find", "until")
)
report = tools["report"]
#: The longest that the window has not answered, for each part.
pauses = {}


def module(name):
    return sys.modules[f"{tools['MODULE']}.addon.{name}"]


def call(operator, *arguments, **options):
    area, main = region("WINDOW")
    with bpy.context.temp_override(window=window(), area=area, region=main):
        return operator(*arguments, **options)


def finished(part):
    last = time.monotonic()
    while module("ui.base").Task.active:
        yield
        pauses[part] = max(pauses.get(part, 0), round(time.monotonic() - last, 1))
        last = time.monotonic()


def use():
    yield from tools["open_sidebar"]()
    space = region("WINDOW")[0].spaces[0]
    mine = window().scene
    facts = {}
    yield from press("LEFTMOUSE", *(yield from find("rhombot.build_into")))
    yield from finished("morph")
    call(bpy.ops.screen.animation_cancel)
    scene = window().scene
    facts["algorithm"] = module("stored.store").trace(scene).algorithm
    yield from until(lambda: space.shading.type == "MATERIAL")

    scene.rhombot.step_name = "last"
    module("tasks.selection").select(scene, [7])
    call(bpy.ops.rhombot.label, label="v")
    settings = scene.rhombot_settings
    settings.size, settings.duration, settings.caption = "160x90", 0.3, True
    call(bpy.ops.rhombot.apply)
    yield from tools["save_through_the_browser"](f"{report}-fast.mp4")
    yield from finished("fast video")

    call(bpy.ops.rhombot.look_through)
    place = scene.objects["Tile 7"].location + 6 * scene.camera.matrix_world.col[2].xyz
    call(bpy.ops.object.text_add, align="VIEW", location=place, radius=2)
    for name in ("still.png", "slow.mp4"):
        yield from tools["save_through_the_browser"](f"{report}-{name}")
        yield from finished(name)
    facts["files"] = all(
        os.path.getsize(f"{report}-{n}") for n in ("fast.mp4", "still.png", "slow.mp4")
    )

    # A render of minutes is stopped with Esc, and leaves nothing.
    settings.size = "3000x2000"
    call(bpy.ops.rhombot.export, "INVOKE_DEFAULT", filepath=f"{report}-stopped.png")
    task = module("ui.base").Task
    yield from until(lambda: task.active and task.active[0] == "Rendering")
    _, main = region("WINDOW")
    yield from press("ESC", main.x + 300, main.y + 300)
    left = [file.name for file in Path(report).parent.iterdir() if "stopped" in file.name]
    facts["stopped"] = not task.active and not left and bpy.ops.rhombot.simulate.poll()

    window().scene = mine
    yield from until(lambda: space.shading.type == "SOLID" and space.overlay.show_floor)
    print("longest pauses", pauses, flush=True)
    return facts


tools["drive"](use())
