"""Editing a shape by clicking in the viewport."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar

import bpy
from bpy.props import EnumProperty, IntProperty, IntVectorProperty
from bpy.types import Context, Event, OperatorProperties, Scene

from ...core.drawing.primitives import hex_code
from ...core.lattice import Array, Node, neighbour
from ...core.shapes import editing
from ...core.shapes.configuration import Configuration
from ...core.shapes.kinds import BY_KEY, BY_NAME, THINGS, Kind
from ...core.utils.errors import InputError
from .. import workflow
from ..blocks import owned
from ..stored import store
from ..tasks import showing
from ..tasks.framing import overview_of_all
from ..tasks.selection import selected_tiles
from .base import Base
from .shape import ONCE, given
from .viewport import frame_view, inputs_of, ray_through, redraw, stop_playing, viewports

MODES = [
    ("add", "Add", "Click a face to add the tile next to it"),
    ("remove", "Remove", "Click a tile to remove it"),
    ("agent", "Agent", "Click a tile to put the first agent on it"),
]


def _modes_of(kind: Kind) -> list[tuple[str, str, str]]:
    """A thing that needs no tile can also be added next to one, or next to another such thing."""
    name = kind.noun
    if kind.rides:
        return [(name, f"Set {name.title()}", f"Click a tile to give it the {name} chosen")]
    if kind.lies_on_tile:
        return [(name, name.title(), f"Click a tile to lay {kind.one} on it, or to take it away")]
    toggling = f"Click a tile to make its node {kind.one}, or {kind.one} to remove it"
    growing = f"Click a face of a tile or {name} to add the {name} next to it"
    return [(name, name.title(), toggling), (f"add_{name}", "Grow", growing)]


KIND_MODES = {first: _modes_of(first) for first, *_ in BY_KEY.values()}
MARK_MODES = [mode for modes in KIND_MODES.values() for mode in modes]
TEAM_MODES = [
    ("team", "Add or Remove", "Click a tile to put one more agent on it, or to take its agent away")
]
_CLICKS = [*MODES, ("paint", "Paint", "Click a tile to paint it"), *MARK_MODES, *TEAM_MODES]
_EDITS: dict[str, Callable[[Configuration, Node], Configuration]] = {
    "add": editing.add_tile,
    "remove": editing.remove_tile,
    "agent": editing.put_agent,
    "team": editing.toggle_agent,
    **{kind.name: partial(editing.toggle_thing, kind=kind) for kind in THINGS},
    **{f"add_{kind.name}": partial(editing.add_thing, kind=kind) for kind in THINGS},
}


def _hint(mode: str) -> str:
    return next(text for key, _, text in _CLICKS if key == mode) + ". Esc ends it"


def _chosen_colour(context: Context) -> str:
    return "#" + hex_code(inputs_of(context.scene).paint).lower()


class EditTile(Base, bpy.types.Operator):
    """Add, remove or paint the tile at a node, or put an agent or another thing there"""

    bl_idname = "rhombot.edit_tile"
    bl_label = "Edit Tile"
    needs = "shape"
    bl_options = {"UNDO"}
    __annotations__ = {
        "mode": EnumProperty(name="Mode", items=_CLICKS),
        "node": IntVectorProperty(name="Node"),
        "tile_type": IntProperty(name="Type", **ONCE),
    }

    def run(self, context: Context) -> None:
        scene = context.scene
        x, y, z = self.node
        if self.mode == "type":
            number = given(self, context, "tile_type")
            workflow.show_shape(scene, editing.with_type(store.shape(scene), (x, y, z), number))
            if store.settings(scene).colouring != "type":
                self.report({"INFO"}, "Types show when Colour, under Look, is Type")
            return
        if self.mode != "paint":
            workflow.show_shape(scene, _EDITS[self.mode](store.shape(scene), (x, y, z)))
            return
        tile = showing.tile_at(scene, (x, y, z))
        if tile is None:
            raise InputError(f"there is no tile at {x, y, z}")
        workflow.paint(scene, [tile], _chosen_colour(context))


class Paint(Base, bpy.types.Operator):
    """Give the selected tiles this colour in every picture; it goes with them as they are moved"""

    bl_idname = "rhombot.paint"
    bl_label = "Paint Selected Tiles"
    needs = "shape"

    @classmethod
    def missing(cls, context: Context) -> str | None:
        is_any = any(owned.role(item) == "tile" for item in context.view_layer.objects.selected)
        if is_any or (store.get(context.scene, "selection") and selected_tiles(context.scene)):
            return super().missing(context)
        return "Select tiles first, or paint by clicking"

    def run(self, context: Context) -> None:
        workflow.paint(context.scene, selected_tiles(context.scene), _chosen_colour(context))


class Unpaint(Base, bpy.types.Operator):
    """Take the paint off the selected tiles, or off all if none is selected"""

    bl_idname = "rhombot.unpaint"
    bl_label = "Clear Paint"
    needs = "shape"

    def run(self, context: Context) -> None:
        everything = range(len(store.shape(context.scene)) + 1)
        workflow.paint(context.scene, selected_tiles(context.scene) or list(everything), None)


class Freeze(Base, bpy.types.Operator):
    """Copy the tiles and the agent as objects of your own, under one parent that you can move"""

    bl_idname = "rhombot.freeze"
    bl_label = "Freeze a Copy"
    needs = "shape"
    __annotations__ = {
        "what": EnumProperty(
            name="Copy",
            items=[
                ("step", "This Step", "As it stands now, without animation"),
                ("run", "Whole Run", "With its animation"),
            ],
        )
    }

    def run(self, context: Context) -> None:
        stop_playing(context)
        parent = workflow.freeze(context.scene, self.what == "run")
        context.view_layer.update()
        for item in list(context.view_layer.objects.selected):
            item.select_set(False)
        parent.select_set(True)
        context.view_layer.objects.active = parent
        frame_view(context, context.scene, overview_of_all(context.scene))
        self.report({"INFO"}, f"{parent.name} stands to the right; Frame Everything takes it in")


class Edit(Base, bpy.types.Operator):
    """Edit the shape by clicking; Esc or a right click ends it"""

    bl_idname = "rhombot.edit"
    bl_label = "Edit by Clicking"
    needs = "shape"
    bl_options = {"INTERNAL"}
    __annotations__ = {"mode": EnumProperty(name="Mode", items=_CLICKS)}
    #: The mode in use. Only plain values are kept between clicks, since undo replaces the scene.
    active: ClassVar[str | None] = None

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return _hint(properties.mode)

    def invoke(self, context: Context, event: Event) -> set[str]:
        running = Edit.active
        Edit.active = None if Edit.active == self.mode else self.mode
        redraw(context)
        stop_playing(context)
        if Edit.active not in (None, "paint"):
            context.scene.frame_set(context.scene.frame_start)
        if running:
            return {"FINISHED"}
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        leaving = event.type in ("ESC", "RIGHTMOUSE") and event.value == "PRESS"
        if leaving or not Edit.active or not self.poll(context):
            self.cancel(context)
            return {"FINISHED"} if leaving else {"FINISHED", "PASS_THROUGH"}
        context.workspace.status_text_set(_hint(Edit.active))
        plain_click = event.type == "LEFTMOUSE" and event.value == "PRESS" and not event.alt
        if not plain_click or not (ray := _ray_under_mouse(context, event)):
            return {"PASS_THROUGH"}
        scene = context.scene
        if Edit.active != "paint" and workflow.current_step(scene) > 0:
            self.report({"WARNING"}, "Only the start of a run can be edited; go to step 0")
            return {"RUNNING_MODAL"}
        node = clicked_node(scene, Edit.active, *ray)
        if node is None:
            return {"PASS_THROUGH"}
        try:
            bpy.ops.rhombot.edit_tile("EXEC_DEFAULT", True, mode=Edit.active, node=node)
        except RuntimeError as error:  # How an operator's error report reaches its caller.
            self.report({"WARNING"}, str(error).removeprefix("Error: ").strip())
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        Edit.active = None
        if context.workspace:
            context.workspace.status_text_set(None)
        redraw(context)


def clicked_node(scene: Scene, mode: str, origin: Array, heading: Array) -> Node | None:
    """The node that a click along this ray edits."""
    kind = BY_NAME.get(mode.removeprefix("add_"))
    if kind and not kind.lies_on_tile:
        hit = showing.pick_tile_or_thing(scene, origin, heading, kind)
    else:
        hit = showing.pick_tile(scene, origin, heading)
    if hit is None:
        return None
    return neighbour(*hit) if mode.startswith("add") else hit[0]


def _ray_under_mouse(context: Context, event: Event) -> tuple[Array, Array] | None:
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
            return ray_through(region, event.mouse_x - region.x, event.mouse_y - region.y)
    return None


CLASSES = (EditTile, Paint, Unpaint, Freeze, Edit)
