"""The settings with which a viewport shows a scene's look."""

from typing import Any

import bpy
import gpu
from bpy.types import Scene, SpaceView3D

from ..blocks import owned

Values = dict[str, Any]


def show_look(space: SpaceView3D, scene: Scene) -> Values:
    """Material Preview with the scene's own world. Gives the values that it replaced."""
    is_instanced = bool(owned.objects(scene, "instances"))
    wanted = {
        "shading.color_type": "MATERIAL" if is_instanced else "OBJECT",
        "shading.use_scene_world": True,
        "shading.use_scene_lights": True,
        "shading.type": "SOLID" if is_too_slow(scene) else "MATERIAL",
        # The look has lines of its own.
        "overlay.wireframe_opacity": 0.0,
    }
    for name in ("floor", "ortho_grid", "axis_x", "axis_y", "cursor", "relationship_lines"):
        wanted[f"overlay.show_{name}"] = False
    return put_values(space, wanted)


def is_too_slow(scene: Scene) -> bool:
    """Without a graphics card, Material Preview takes seconds for each view of many tiles."""
    if bpy.app.background or gpu.platform.device_type_get() != "SOFTWARE":
        return False
    return any(len(item.data.vertices) > 5000 for item in owned.objects(scene, "instances"))  # type: ignore[union-attr]


def put_values(space: SpaceView3D, values: Values) -> Values:
    """Gives those that were there."""
    before = {path: space.path_resolve(path) for path in values}
    for path, value in values.items():
        owner, name = path.split(".")
        setattr(getattr(space, owner), name, value)
    return before
