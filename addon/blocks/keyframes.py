"""Native keyframes, written in bulk."""

from typing import Any

import bpy
import numpy as np

from ...core.lattice import Array
from ...core.picture.keys import needed_keys
from .. import compat
from .owned import own

#: The frame that shows row 0 of a timeline.
FIRST_FRAME = 1
_CONSTANT = 0
_LINEAR = 1


def animate(
    owner: bpy.types.bpy_struct,
    path: str,
    values: Array,
    holds: Array | bool = True,
    frames: Array | None = None,
    always: bool = False,
) -> None:
    """Give a property a value in each of `frames`, by default 0, 1, 2, ..., in place of any keys.

    After a row for which `holds` is set the value stays; else it runs linearly to the next. What
    never changes gets no curve, unless `always`: adding one later makes Blender rework the scene.
    """
    frames = np.arange(len(values)) if frames is None else frames
    holds = np.broadcast_to(holds, len(frames))
    keep = needed_keys(frames, values, holds)
    rows = values[keep].reshape(keep.sum(), -1)
    block = owner.id_data
    full_path = path_of(owner, path)
    playing = compat.playing_curves(compat.animation_of(block))
    old = {curve.array_index: curve for curve in playing if curve.data_path == full_path}
    points = np.empty((len(rows), 2), dtype=np.float32)
    points[:, 0] = frames[keep] + FIRST_FRAME
    modes = np.where(holds[keep], _CONSTANT, _LINEAR).astype(np.int32)
    for index, changes in enumerate(rows.min(axis=0) != rows.max(axis=0)):
        if not (changes or always):
            continue
        curve = old.pop(index, None) or _curves(block).new(full_path, index=index)
        count = len(rows) if changes else 1
        points[:, 1] = rows[:, index]
        curve.keyframe_points.clear()
        curve.keyframe_points.add(count)
        curve.keyframe_points.foreach_set("co", points[:count].ravel())
        curve.keyframe_points.foreach_set("interpolation", modes[:count])
        curve.update()
    for curve in old.values():
        _curves(block).remove(curve)
    if path.startswith("["):
        block[path[2:-2]] = values[0].tolist()
    else:
        setattr(owner, path, values[0].tolist())


def path_of(owner: bpy.types.bpy_struct, name: str) -> str:
    """A property's path from its block. A block's custom one is named as in `["shade"]`."""
    return name if name.startswith("[") else owner.path_from_id(name)


def _curves(block: bpy.types.ID) -> Any:
    animation = compat.animation_of(block)
    if not (animation and animation.action):
        compat.assign_action(block, own(bpy.data.actions.new(block.name)))
    return compat.editable_curves(block)
