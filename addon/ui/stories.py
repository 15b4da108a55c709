"""Opening a story's script as a scene. That runs its code, so the user is asked first."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event

from ...core.film.reel import Reel
from ...core.utils.errors import InputError
from ...core.utils.slices import at_once
from ..scene import new_scene
from ..story import SCRIPT, is_story, showing_story
from .base import Base
from .viewport import look_through_camera, show_all_frames, stop_playing

#: Runs a script, and fills a folder with its reel. The package's entry hands it over.
Planner = Callable[[str, Path], None]
planners: list[Planner] = []
_ONCE = {"SKIP_SAVE", "HIDDEN"}


class OpenStory(Base, bpy.types.Operator):
    """Run a story's script, and make a scene of its film. In a story's scene, update that"""

    bl_idname = "rhombot.open_story"
    bl_label = "Open Story"
    bl_options = {"UNDO"}
    __annotations__ = {
        "filepath": StringProperty(subtype="FILE_PATH", options=_ONCE),
        "filter_glob": StringProperty(default="*.py", options={"HIDDEN"}),
        "allow_code": BoolProperty(description="The script may be run", options=_ONCE),
    }

    def invoke(self, context: Context, event: Event) -> set[str]:
        manager = context.window_manager
        self._is_choosing = not self.filepath
        if self._is_choosing:
            manager.fileselect_add(self)
            return {"RUNNING_MODAL"}
        self.allow_code = True  # It is executed only if the user confirms.
        question = {
            "title": f"Run {self.filepath}?",
            "confirm_text": "Run Script",
            "icon": "WARNING",
        }
        reason = "A script can do anything that you can. Run it only if you trust it."
        return set(manager.invoke_confirm(self, event, message=reason, **question))  # type: ignore[arg-type]

    def execute(self, context: Context) -> set[str]:
        if getattr(self, "_is_choosing", False):
            bpy.ops.rhombot.open_story("INVOKE_DEFAULT", True, filepath=self.filepath)  # type: ignore[attr-defined]
            return {"CANCELLED"}
        return super().execute(context)

    def run(self, context: Context) -> None:
        script = bpy.path.abspath(self.filepath)
        if not self.allow_code:
            raise InputError(f"this would run the code in {script}; pass allow_code=True to do so")
        stop_playing(context)
        with tempfile.TemporaryDirectory() as folder:
            planners[0](script, Path(folder))
            scene = context.scene if is_story(context.scene) else new_scene()
            at_once(showing_story(scene, Reel(Path(folder))))
        scene[SCRIPT] = script
        (context.window or context.window_manager.windows[0]).scene = scene
        look_through_camera(context)
        show_all_frames(context)


CLASSES = (OpenStory,)
