"""Editing a shape by clicking in the viewport."""

from typing import Any, ClassVar

import bpy
import numpy as np
from bpy.props import EnumProperty, IntVectorProperty
from bpy_extras import view3d_utils

from ...core import editing
from ...core.lattice import neighbour
from .. import store, workflow
from .base import Base, redraw, viewports

MODES = [
    ("add", "Add", "Click a face to add the tile next to it"),
    ("remove", "Remove", "Click a tile to remove it"),
    ("agent", "Agent", "Click a tile to put the agent on it"),
]
_EDITS = {"add": editing.add_tile, "remove": editing.remove_tile, "agent": editing.put_agent}


def _hint(mode: str) -> str:
    return next(text for key, _, text in MODES if key == mode) + ". Esc ends it"


class EditTile(Base, bpy.types.Operator):
    """Add or remove the tile at a node, or put the agent there"""

    bl_idname, bl_label, needs = "rhombot.edit_tile", "Edit Tile", "shape"
    bl_options = {"UNDO"}
    __annotations__ = {
        "mode": EnumProperty(name="Mode", items=MODES),
        "node": IntVectorProperty(name="Node"),
    }

    def run(self, context: Any) -> None:
        x, y, z = self.node
        workflow.show_shape(context.scene, _EDITS[self.mode](store.shape(context.scene), (x, y, z)))


class Edit(Base, bpy.types.Operator):
    """Edit the shape by clicking; Esc or a right click ends it"""

    bl_idname, bl_label, needs = "rhombot.edit", "Edit by Clicking", "shape"
    bl_options = {"INTERNAL"}
    __annotations__ = {"mode": EnumProperty(name="Mode", items=MODES)}
    #: The mode in use. Only plain values are kept between clicks, since undo replaces the scene.
    active: ClassVar[str | None] = None

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return _hint(properties.mode)

    def invoke(self, context: Any, event: Any) -> set[str]:
        running, Edit.active = Edit.active, None if Edit.active == self.mode else self.mode
        redraw(context)
        if running:
            return {"FINISHED"}
        if context.screen.is_animation_playing:
            bpy.ops.screen.animation_cancel(restore_frame=False)
        context.scene.frame_set(context.scene.frame_start)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[str]:
        leaving = event.type in ("ESC", "RIGHTMOUSE") and event.value == "PRESS"
        if leaving or not Edit.active or not self.poll(context):
            self.cancel(context)
            return {"FINISHED"} if leaving else {"FINISHED", "PASS_THROUGH"}
        context.workspace.status_text_set(_hint(Edit.active))
        plain_click = event.type == "LEFTMOUSE" and event.value == "PRESS" and not event.alt
        if not plain_click or not (ray := _ray_under_mouse(context, event)):
            return {"PASS_THROUGH"}
        scene = context.scene
        if store.has_run(scene) and workflow.current_step(scene) > 0:
            self.report({"WARNING"}, "Only the start of a run can be edited; go to step 0")
            return {"RUNNING_MODAL"}
        if not (hit := workflow.pick_tile(scene, *ray)):
            return {"PASS_THROUGH"}
        node = neighbour(*hit) if Edit.active == "add" else hit[0]
        try:
            bpy.ops.rhombot.edit_tile("EXEC_DEFAULT", True, mode=Edit.active, node=node)
        except RuntimeError as error:  # How an operator's error report reaches its caller.
            self.report({"WARNING"}, str(error).removeprefix("Error: ").strip())
        return {"RUNNING_MODAL"}

    def cancel(self, context: Any) -> None:
        Edit.active = None
        if context.workspace:
            context.workspace.status_text_set(None)
        redraw(context)


def _ray_under_mouse(context: Any, event: Any) -> tuple[Any, Any] | None:
    for area in viewports(context):
        under = [
            region
            for region in area.regions
            if 0 <= event.mouse_x - region.x < region.width
            and 0 <= event.mouse_y - region.y < region.height
        ]
        # The sidebar and the headers lie over the main region.
        if [region.type for region in under] == ["WINDOW"]:
            (region,) = under
            place = region, region.data, (event.mouse_x - region.x, event.mouse_y - region.y)
            origin = view3d_utils.region_2d_to_origin_3d(*place, clamp=None)
            return np.array(origin), np.array(view3d_utils.region_2d_to_vector_3d(*place))
    return None


CLASSES = (EditTile, Edit)
