"""What all operators share: poll messages, errors as reports, and long work in slices."""

import time
import traceback
from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import bpy
from bpy.types import Context, Event

from ...core.utils.errors import RhombotError, warnings_to
from ...core.utils.slices import retold
from ..scene import Building
from ..stored import store
from .viewport import frame_view as frame_view
from .viewport import in_own_scene as in_own_scene
from .viewport import redraw as redraw
from .viewport import viewports as viewports

Result = TypeVar("Result")
Work = Generator[tuple[str, float], None, None]
_NAVIGATION = ("MIDDLEMOUSE", "WHEELUPMOUSE", "WHEELDOWNMOUSE", "TRACKPADPAN", "TRACKPADZOOM")


def titled(
    title: str, work: Generator[float, None, Result]
) -> Generator[tuple[str, float], None, Result]:
    """Work that yields shares, as a task's."""
    return retold(work, lambda share: (title, share))


class Base:
    """Mixed into every operator. Subclasses define `run`."""

    bl_options: ClassVar[set[str]] = {"REGISTER", "UNDO"}
    #: "shape" or "run", if the scene must have one.
    needs: ClassVar[str] = ""
    report: Any
    poll_message_set: Any

    if TYPE_CHECKING:  # Blender makes an attribute of each property.

        def __getattr__(self, name: str) -> Any: ...

    @classmethod
    def missing(cls, context: Context) -> str | None:
        if Task.active:
            return "Wait for the running task, or stop it with Esc"
        if cls.needs and not store.has_shape(context.scene):
            return "Generate or open a shape first"
        if cls.needs == "run" and not store.has_run(context.scene):
            return "Simulate first"
        return None

    @classmethod
    def poll(cls, context: Context) -> bool:
        try:
            message = cls.missing(context)
        except RhombotError as error:
            message = str(error)
        if message:
            cls.poll_message_set(message)
        return not message

    def run(self, context: Context) -> None:
        raise NotImplementedError

    def execute(self, context: Context) -> set[str]:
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
    shares_window: bool = False

    def work(self, context: Context) -> Work:
        raise NotImplementedError

    def build(self, building: Building) -> Work:
        """Stopping it leaves the scene as it was."""
        self.shares_window = False
        return titled("Building", building)

    def run(self, context: Context) -> None:
        for _ in self.work(context):
            pass

    def start(self, context: Context) -> set[str]:
        if bpy.app.background:
            return self.guarded(lambda: self.run(context))
        self._work = self.work(bpy.context)
        self._paused = time.monotonic()
        Task.active = ("Starting", -1.0)
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        context.window_manager.modal_handler_add(self)  # type: ignore[arg-type]
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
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
        # Drawing many tiles can take longer than a slice of work, so only the sidebar is drawn.
        redraw(context, only_sidebar=bool(Task.active))
        return result

    def _advance(self) -> set[str]:
        # Where the window is slow, longer slices keep it from taking most of the time.
        now = time.monotonic()
        deadline = now + min(max(0.1, 2 * (now - self._paused)), 0.8)
        for Task.active in self._work:
            self._paused = time.monotonic()
            if self._paused > deadline:
                return {"RUNNING_MODAL"}
        return {"FINISHED"}

    def cancel(self, context: Context) -> None:
        if work := getattr(self, "_work", None):
            self._work = None
            Task.active = None
            context.window_manager.event_timer_remove(self._timer)
            work.close()
            redraw(context)
