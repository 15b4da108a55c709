"""Run in Blender's window by readme_pictures.py: opens each part of the panel in turn."""

import runpy
import sys
import time
from pathlib import Path

import bpy

helpers = runpy.run_path(str(Path(__file__).parents[2] / "tests" / "scripts" / "in_window.py"))
folder = Path(helpers["report"]).parent


def pose(name):
    """Wait while the script outside grabs the screen."""
    for area in helpers["window"]().screen.areas:
        area.tag_redraw()
    yield from (None for _ in range(10))
    (folder / name).with_suffix(".wanted").touch()
    while not (folder / name).with_suffix(".taken").exists():
        time.sleep(0.05)
        yield


def show_only(*names):
    panels = sys.modules[helpers["MODULE"] + ".addon.ui.panels"].CLASSES
    for panel in reversed(panels):
        bpy.utils.unregister_class(panel)
    for panel in panels:
        # A panel that Blender has drawn before remembers whether it was open.
        for attribute in ("bl_idname", "bl_parent_id"):
            if hasattr(panel, attribute):
                setattr(panel, attribute, getattr(panel, attribute) + "x")
        panel.bl_options = set() if panel.bl_label in names else {"DEFAULT_CLOSED"}
        bpy.utils.register_class(panel)


def tour():
    yield from helpers["open_sidebar"]()
    with bpy.context.temp_override(window=helpers["window"]()):
        bpy.ops.rhombot.generate()
    yield from pose("shape")
    with bpy.context.temp_override(window=helpers["window"]()):
        bpy.ops.rhombot.simulate()
    scene = helpers["window"]().scene
    scene.rhombot_settings.caption = True
    scene.rhombot.step_name = "40th shift"
    scene.frame_set(scene.frame_current + 3)
    yield from helpers["until"](lambda: not bpy.app.is_job_running("SHADER_COMPILATION"))
    yield from (None for _ in range(60))
    yield from pose("run")
    for names in (
        ("Inspect", "Why This Step", "Agent's View"),
        ("Look", "Point Things Out", "Tile Style"),
        ("Timing", "Camera"),
        ("Paint, Label and Copy", "Take Over", "Story"),
    ):
        show_only(*names)
        yield from pose(names[0].lower())


helpers["drive"](tour())
