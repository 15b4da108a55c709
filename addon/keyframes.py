"""Native keyframes, written in bulk."""

from typing import Any

import bpy
import numpy as np

from ..core.lattice import Array
from ..core.picture.keys import needed_keys
from . import compat
from .owned import own

#: The frame that shows row 0 of a timeline.
FIRST_FRAME = 1
_CONSTANT, _LINEAR = 0, 1


def animate(
    owner: Any, path: str, values: Array, holds: Array | bool = True, frames: Array | None = None
) -> None:
    """Give a property a value in each of `frames`, by default 0, 1, 2, ...

    After a row for which `holds` is set the value stays; else it runs linearly to the next.
    """
    frames = np.arange(len(values)) if frames is None else frames
    holds = np.broadcast_to(holds, len(frames))
    setattr(owner, path, values[0].tolist())
    keep = needed_keys(frames, values, holds)
    if keep.sum() == 1:
        return
    block, rows = owner.id_data, values[keep].reshape(keep.sum(), -1)
    if not (block.animation_data and block.animation_data.action):
        compat.assign_action(block, own(bpy.data.actions.new(block.name)))
    curves = compat.fcurves(block.animation_data.action)
    points = np.empty((len(rows), 2), dtype=np.float32)
    points[:, 0] = frames[keep] + FIRST_FRAME
    modes = np.where(holds[keep], _CONSTANT, _LINEAR).astype(np.int32)
    for index, column in enumerate(rows.T):
        if column.min() == column.max():
            continue
        curve = curves.new(owner.path_from_id(path), index=index)
        points[:, 1] = column
        curve.keyframe_points.add(len(rows))
        curve.keyframe_points.foreach_set("co", points.ravel())
        curve.keyframe_points.foreach_set("interpolation", modes)
        curve.update()
