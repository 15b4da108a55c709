"""What all operators share: poll messages, errors as reports, long tasks, and the viewport."""

import json
import time
import traceback
from collections.abc import Callable, Generator
from typing import Any, ClassVar

import bpy
import numpy as np
from mathutils import Euler, Vector

from ...core.errors import RhombotError, warnings_to
from .. import store
from ..scene import new_scene

Work = Generator[tuple[str, float], None, None]
_NAVIGATION = ("MIDDLEMOUSE", "WHEELUPMOUSE", "WHEELDOWNMOUSE", "TRACKPADPAN", "TRACKPADZOOM")


class Base:
    """Mixed into every operator. Subclasses define `run`."""

    bl_options: ClassVar[set[str]] = {"REGISTER", "UNDO"}
    #: "shape" or "run", if the scene must have one.
    needs: ClassVar[str] = ""
    report: Any
    poll_message_set: Any

    @classmethod
    def missing(cls, context: Any) -> str | None:
        if Task.active:
            return "Wait for the running task, or stop it with Esc"
        if cls.needs and not store.has_shape(context.scene):
            return "Generate or open a shape first"
        if cls.needs == "run" and not store.has_run(context.scene):
            return "Simulate first"
        return None

    @classmethod
    def poll(cls, context: Any) -> bool:
        try:
            message = cls.missing(context)
        except RhombotError as error:
            message = str(error)
        if message:
            cls.poll_message_set(message)
        return not message

    def run(self, context: Any) -> None:
        raise NotImplementedError

    def execute(self, context: Any) -> set[str]:
        return self.guarded(lambda: self.run(context))

    def guarded(self, action: Callable[[], Any]) -> set[str]:
        try:
            with warnings_to(lambda text: self.report({"WARNING"}, text)):
                return action() or {"FINISHED"}
        except (RhombotError, OSError) as error:
            self.report({"ERROR"}, str(error))
        except Exception as error:
            traceback.print_exc()
            self.report({"ERROR"}, f"Rhombot failed unexpectedly: {error!r}")
        return {"CANCELLED"}


class Task(Base):
    """Long work in slices between the window's events. Subclasses define `work`."""

    #: The running task's text and share done, for the panel. The share is negative if unknown.
    active: ClassVar[tuple[str, float] | None] = None
    #: Whether the user may edit meanwhile; not if the work holds on to scene data.
    shares_window: ClassVar[bool] = False

    def work(self, context: Any) -> Work:
        raise NotImplementedError

    def run(self, context: Any) -> None:
        for _ in self.work(context):
            pass

    def start(self, context: Any) -> set[str]:
        if bpy.app.background:
            return self.guarded(lambda: self.run(context))
        self._work, Task.active = self.work(bpy.context), ("Starting", -1.0)
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[str]:
        if event.type == "ESC":
            self.report({"INFO"}, "Stopped")
            result = {"CANCELLED"}
        elif event.type == "TIMER":
            result = self.guarded(self._advance)
        else:
            shared = self.shares_window or event.type in _NAVIGATION
            return {"PASS_THROUGH" if shared else "RUNNING_MODAL"}
        if "RUNNING_MODAL" not in result:
            self.cancel(context)
        context.workspace.status_text_set(Task.active and f"{Task.active[0]}. Esc stops.")
        redraw(context)
        return result

    def _advance(self) -> set[str]:
        deadline = time.monotonic() + 0.1
        for Task.active in self._work:
            if time.monotonic() > deadline:
                return {"RUNNING_MODAL"}
        return {"FINISHED"}

    def cancel(self, context: Any) -> None:
        if work := getattr(self, "_work", None):
            self._work, Task.active = None, None  # type: ignore[assignment]
            context.window_manager.event_timer_remove(self._timer)
            work.close()


def viewports(context: Any) -> list[Any]:
    return (
        [area for area in context.screen.areas if area.type == "VIEW_3D"] if context.screen else []
    )


def redraw(context: Any) -> None:
    for area in viewports(context):
        area.tag_redraw()


def in_own_scene(context: Any, show: Callable[[Any], None], fresh: bool = False) -> None:
    """Let `show` fill the current scene if it is Rhombot's, else a new one; then look at it."""
    old = scene = context.scene
    if fresh or not store.is_ours(old):
        scene = new_scene()
        store.put_settings(scene, store.settings(old))
        for name in type(old.rhombot).__annotations__.keys() - {"step"}:
            setattr(scene.rhombot, name, getattr(old.rhombot, name))
    try:
        show(scene)
    except Exception:
        if scene != old:
            bpy.data.scenes.remove(scene)
        raise
    if scene != old:
        (context.window or context.window_manager.windows[0]).scene = scene
    frame_view(context, scene)


def _show_all_frames(context: Any) -> None:
    for area in context.screen.areas if context.screen and not bpy.app.background else ():
        if area.ui_type == "TIMELINE":
            region = next(region for region in area.regions if region.type == "WINDOW")
            with context.temp_override(area=area, region=region):
                bpy.ops.action.view_all()


def frame_view(context: Any, scene: Any) -> None:
    """Look from where Rhombot's camera does, at all that it frames."""
    _show_all_frames(context)
    rotation, target, half = json.loads(store.get(scene, "view"))
    for area in viewports(context):
        space, view = area.spaces[0], area.spaces[0].region_3d
        covered = sum(region.width for region in area.regions if region.type in ("UI", "TOOLS"))
        free = np.array([max(area.width - covered, 100), max(area.height - 60, 100)])
        # At distance d the viewport's longer side spans 72 * d / lens.
        per_pixel = (2.1 * np.array(half) / free).max()
        view.view_perspective, view.view_rotation = "ORTHO", Euler(rotation).to_quaternion()
        view.view_distance = per_pixel * max(area.width, area.height) * space.lens / 72
        aside = sum(r.width * {"UI": 0.5, "TOOLS": -0.5}.get(r.type, 0) for r in area.regions)
        view.view_location = Vector(target) + view.view_rotation @ Vector((aside * per_pixel, 0, 0))
