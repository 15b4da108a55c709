"""Keeps viewports and the caption in step with what the user does outside the panel."""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Scene, Screen

from ...core.utils.errors import RhombotError, warnings_to
from ..blocks import owned
from ..blocks.parts import Parts, find
from ..building import surroundings
from ..building.overlay_objects import update_overlay
from ..building.root import update_root
from ..building.shading_mode import is_too_slow, put_values, show_look
from ..stored import store
from ..stored.timelines import shown_timeline
from ..story import is_story
from .base import Task
from .viewport import space_of

#: On a screen, so that it is saved with it: what its viewports had, and for which kind of scene.
_BEFORE = "rhombot_before"
_LENS = ("type", "lens", "ortho_scale", "shift_x", "shift_y", "clip_start", "sensor_fit")
_seen_through: dict[int, object] = {}


def follow_scene(screen: Screen, scene: Scene) -> None:
    """A viewport belongs to no scene, so it is changed on entering ours and put back on leaving."""
    kind = None
    if store.has_shape(scene) or is_story(scene):
        kind = [bool(owned.objects(scene, "instances")), is_too_slow(scene)]
    earlier_kind, before = json.loads(screen.get(_BEFORE, "[null, []]"))
    if kind == earlier_kind:
        return
    spaces = [space_of(area) for area in screen.areas if area.type == "VIEW_3D"]
    for space, values in zip(spaces, before, strict=False):
        put_values(space, values)
    screen.pop(_BEFORE, None)
    if kind:
        screen[_BEFORE] = json.dumps([kind, [show_look(space, scene) for space in spaces]])


def follow_camera(scene: Scene) -> None:
    """Put the caption before the user's camera, as that is now."""
    camera = scene.camera
    if is_story(scene) or not (camera and camera.type == "CAMERA" and find(scene, "Overlay")):
        return
    size = scene.render.resolution_x, scene.render.resolution_y
    is_ours = camera == find(scene, surroundings.CAMERA)
    lens = () if is_ours else [getattr(camera.data, name) for name in _LENS]
    if _seen_through.get(scene.session_uid) == (camera.session_uid, size, lens):
        return
    _seen_through[scene.session_uid] = camera.session_uid, size, lens
    if not is_ours or find(scene, "Overlay").parent != camera:
        parts = Parts(scene)
        update_root(parts, shown_timeline(scene))
        update_overlay(parts, shown_timeline(scene).picture)
        parts.save()


def _tick() -> float:
    for window in bpy.context.window_manager.windows if not Task.active else ():
        # A damaged scene says so in the panel.
        with suppress(RhombotError), warnings_to(lambda text: None):
            follow_scene(window.screen, window.scene)
            if not bpy.app.is_job_running("RENDER"):  # type: ignore[func-returns-value]
                follow_camera(window.scene)
    return 0.2


@persistent
def _before_render(scene: Scene, *_: Any) -> None:
    with suppress(RhombotError), warnings_to(lambda text: None):
        follow_camera(scene)


def start() -> Callable[[], None]:
    """Gives the function that stops it. Without a window there are no timers, and no threads."""
    if bpy.app.background:
        bpy.app.handlers.render_init.append(_before_render)
        return partial(bpy.app.handlers.render_init.remove, _before_render)
    bpy.app.timers.register(_tick, persistent=True)
    return _stop


def _stop() -> None:
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
