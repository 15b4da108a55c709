"""Native keyframes, written in bulk."""

import math
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...core.lattice import Array
from ...core.picture.keys import eased_keys, needed_keys
from .. import compat
from .owned import own

#: The frame that shows row 0 of a timeline.
FIRST_FRAME = 1
_CONSTANT = 0
_LINEAR = 1
#: In tiles and in radians: well under a pixel.
_TOLERANCE = 0.002
_CLOCK = "rhombot_clock"


class Clock(NamedTuple):
    """A custom property of an object, which other properties follow."""

    holder: bpy.types.Object
    name: str


def animate(
    owner: bpy.types.bpy_struct,
    path: str,
    values: Array,
    holds: Array | bool = True,
    frames: Array | None = None,
    always: bool = False,
    clock: Clock | None = None,
) -> None:
    """Give a property a value in each of `frames`, by default 0, 1, 2, ..., in place of any keys.

    After a row for which `holds` is set the value stays; else it runs linearly to the next. What
    never changes gets no curve, unless `always`: adding one later makes Blender rework the scene.
    With a `clock`, the keys are those of drivers, and its value takes the place of the frame.
    """
    frames = np.arange(len(values)) if frames is None else frames
    holds = np.broadcast_to(holds, len(frames))
    keep = needed_keys(frames, values, holds)
    rows = values[keep].reshape(keep.sum(), -1)
    block = owner.id_data
    full_path = path_of(owner, path)
    if path.startswith("["):
        block[path[2:-2]] = values[0].tolist()
    elif owner.bl_rna.properties[path].type == "ENUM":  # Its keys are its items' numbers.
        items: Any = owner.bl_rna.properties[path]
        setattr(owner, path, items.enum_items[int(values[0])].identifier)
    else:
        setattr(owner, path, values[0].tolist())
    playing = compat.playing_curves(compat.animation_of(block))
    old = {curve.array_index: curve for curve in playing if curve.data_path == full_path}
    for curve in keyed_drivers(block):
        if curve.data_path == full_path:
            compat.animation_of(block).drivers.remove(curve)
    points = np.empty((len(rows), 2), dtype=np.float32)
    points[:, 0] = frames[keep] + FIRST_FRAME
    modes = np.where(holds[keep], _CONSTANT, _LINEAR).astype(np.int32)
    for index, changes in enumerate(rows.min(axis=0) != rows.max(axis=0)):
        if not (changes or (always and not clock)):
            continue
        if clock:
            curve = _new_driver(block, full_path, index, clock)
        else:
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


def animate_eased(
    owner: bpy.types.bpy_struct, path: str, stretches: list[tuple[int, Array]]
) -> None:
    """Give a property few Bézier keys. A stretch is a first row and a value for each of its frames.

    Each ends in a hold, so that the next may begin with a cut.
    """
    first = stretches[0][1]
    animate(owner, path, first[:1])
    for index in range(first[0].size):
        tracks = [(row, own.reshape(len(own), -1)[:, index]) for row, own in stretches]
        if not np.ptp(np.concatenate([own for _, own in tracks])):
            continue
        curve = _curves(owner.id_data).new(path_of(owner, path), index=index)
        for start, values in tracks:
            rows, slopes = eased_keys(values, _TOLERANCE)
            gaps = np.diff(rows, prepend=rows[0] - 1, append=rows[-1] + 1) / 3
            curve.keyframe_points.add(len(rows))
            for at, key in enumerate(curve.keyframe_points[-len(rows) :]):
                place = np.array([start + rows[at] + FIRST_FRAME, values[rows[at]]])
                way = np.array([1, slopes[at]])
                key.interpolation = "BEZIER" if at < len(rows) - 1 else "CONSTANT"
                key.handle_left_type = key.handle_right_type = "FREE"
                key.co = place
                key.handle_left, key.handle_right = (
                    place - gaps[at] * way,
                    place + gaps[at + 1] * way,
                )
        curve.update()


def go_to_moment(scene: bpy.types.Scene, frame: float | None = None) -> None:
    """Evaluate the scene at a time that may lie between frames; by default, the present one."""
    frame = scene.frame_float if frame is None else frame
    scene.frame_set(math.floor(frame), subframe=frame % 1)


def keyed_drivers(block: bpy.types.ID) -> list[bpy.types.FCurve]:
    """The block's curves that follow a clock."""
    animation = compat.animation_of(block)
    drivers = animation.drivers if animation else ()
    return [curve for curve in drivers if _CLOCK in curve.driver.variables]


def curves_of(block: bpy.types.ID) -> list[bpy.types.FCurve]:
    """All that `animate` may have written."""
    return [*compat.playing_curves(compat.animation_of(block)), *keyed_drivers(block)]


def _new_driver(block: Any, path: str, index: int, clock: Clock) -> bpy.types.FCurve:
    """One without an expression, so that it needs no Python."""
    curve = block.animation_data_create().drivers.new(path, index=index)
    curve.driver.type = "SUM"
    variable = curve.driver.variables.new()
    variable.name = _CLOCK
    variable.targets[0].id = clock.holder
    variable.targets[0].data_path = f'["{clock.name}"]'
    curve.extrapolation = "CONSTANT"
    return curve


def path_of(owner: bpy.types.bpy_struct, name: str) -> str:
    """A property's path from its block. A block's custom one is named as in `["shade"]`."""
    return name if name.startswith("[") else owner.path_from_id(name)


def _curves(block: bpy.types.ID) -> Any:
    animation = compat.animation_of(block)
    if not (animation and animation.action):
        compat.assign_action(block, own(bpy.data.actions.new(block.name)))
    return compat.editable_curves(block)
