"""The window's viewports and timelines: pointing them at a run, and reading their view."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Area, Context, Region, Scene, SpaceView3D
from mathutils import Euler, Vector

from ...core.lattice import Array
from ...core.picture.camera.path import Camera
from ..scene import new_scene
from ..stored import store

#: The panel's fields that show what a scene stores, and hold nothing themselves.
_VIEWS = ("step", "step_name", "agents", "agent", "follow")


def viewports(context: Context) -> list[Area]:
    """The window's 3D viewports."""
    areas = context.screen.areas if context.screen else ()
    return [area for area in areas if area.type == "VIEW_3D"]


def space_of(area: Area) -> SpaceView3D:
    """A viewport's own settings."""
    return cast(SpaceView3D, area.spaces[0])


def inputs_of(scene: Scene) -> Any:
    """The panel's fields, which registering adds to every scene."""
    return scene.path_resolve("rhombot")


def redraw(context: Context, only_sidebar: bool = False) -> None:
    """Ask for every viewport to be drawn again, in all windows: buttons stay grey until then."""
    for window in context.window_manager.windows:
        for area in (area for area in window.screen.areas if area.type == "VIEW_3D"):
            for region in area.regions:
                if region.type == "UI" or not only_sidebar:
                    region.tag_redraw()


def stop_playing(context: Context) -> None:
    """Stop the playback at the frame that it has reached."""
    if context.screen and context.screen.is_animation_playing:
        bpy.ops.screen.animation_cancel(restore_frame=False)


def in_own_scene(context: Context, show: Callable[[Scene], None], fresh: bool = False) -> None:
    """Let `show` fill the current scene if it is Rhombot's, else a new one; then look at it."""
    with own_scene(context, fresh) as scene:
        show(scene)


@contextmanager
def own_scene(context: Context, fresh: bool = False) -> Iterator[Scene]:
    """As `in_own_scene`, for a block."""
    old = scene = context.scene
    if fresh or not store.is_ours(old):
        scene = new_scene()
        store.put_settings(scene, store.settings(old))
        store.put(scene, chosen_for=store.get(old, "chosen_for"))
        names = type(inputs_of(old)).__annotations__.keys() - {*_VIEWS, "family"}
        for name in [*names, "family"]:  # Last, because setting the algorithm may change it.
            setattr(inputs_of(scene), name, getattr(inputs_of(old), name))
    try:
        yield scene
    except BaseException:
        if scene != old:
            bpy.data.scenes.remove(scene)
        raise
    if scene != old:
        (context.window or context.window_manager.windows[0]).scene = scene
    frame_view(context, scene)


def show_all_frames(context: Context) -> None:
    """Zoom each timeline editor to the whole animation."""
    for area in context.screen.areas if context.screen and not bpy.app.background else ():
        if area.ui_type == "TIMELINE":
            region = next(region for region in area.regions if region.type == "WINDOW")
            with context.temp_override(area=area, region=region):
                bpy.ops.action.view_all()


def frame_view(context: Context, scene: Scene, overview: Any = None) -> None:
    """Look from where Rhombot's camera does, at all that it frames or at another overview."""
    show_all_frames(context)
    rotation, target, half = overview or json.loads(store.get(scene, "view"))
    for area in viewports(context):
        space = space_of(area)
        view = space_of(area).region_3d
        covered = sum(region.width for region in area.regions if region.type in ("UI", "TOOLS"))
        free = np.array([max(area.width - covered, 100), max(area.height - 60, 100)])
        # At distance d the viewport's longer side spans 72 * d / lens.
        per_pixel = (2.1 * np.array(half) / free).max()
        view.view_perspective = "ORTHO"
        view.view_rotation = Euler(rotation).to_quaternion()
        view.view_distance = per_pixel * max(area.width, area.height) * space.lens / 72
        aside = sum(r.width * {"UI": 0.5, "TOOLS": -0.5}.get(r.type, 0) for r in area.regions)
        view.view_location = Vector(target) + view.view_rotation @ Vector((aside * per_pixel, 0, 0))


def own_viewport(context: Context) -> Area | None:
    """The viewport that the user acts in, or else the first."""
    areas = viewports(context)
    return context.area if context.area in areas else next(iter(areas), None)


def look_through_camera(context: Context) -> None:
    """With the whole picture clear of the sidebar."""
    area = own_viewport(context)
    render = context.scene.render
    if area is None:
        return
    view = space_of(area).region_3d
    view.view_perspective = "CAMERA"
    sides = {region.type: region.width for region in area.regions}
    free = np.array([area.width - sides["UI"] - sides["TOOLS"], area.height - 60])
    aspect = np.array([render.resolution_x / render.resolution_y, 1])
    # At a factor of 1, the frame of a camera like ours is as tall as the viewport.
    factor = 0.94 * max((free / aspect).min(), 50) / max(area.height, 1)
    view.view_camera_zoom = (np.sqrt(4 * factor) - np.sqrt(2)) * 50
    view.view_camera_offset = (sides["UI"] - sides["TOOLS"]) / (4 * factor * max(area.width, 1)), 0


def viewport_camera(context: Context) -> Camera | None:
    """The viewport's view, unless it looks through the camera."""
    area = own_viewport(context)
    if area is None or space_of(area).region_3d.view_perspective == "CAMERA":
        return None
    view = space_of(area).region_3d
    axes = np.array(view.view_rotation.to_matrix()).T
    target = np.array(view.view_location)
    return Camera(axes, target, view.view_distance if view.view_perspective == "PERSP" else None)


def ray_through(region: Region, x: float, y: float) -> tuple[Array, Array]:
    """From the near clipping plane, which is right in every kind of view, the camera's too."""
    across = 2 * x / region.width - 1
    up = 2 * y / region.height - 1
    inverse = np.linalg.inv(np.array(region.data.perspective_matrix))
    near, further = (inverse @ (across, up, depth, 1) for depth in (-1, 0))
    origin = near[:3] / near[3]
    heading = further[:3] / further[3] - origin
    return origin, heading / np.linalg.norm(heading)
