"""Operators that select tiles, and label them."""

import bpy
from bpy.props import EnumProperty, StringProperty
from bpy.types import Context, OperatorProperties

from ...core.shapes.selection import parse
from ...core.utils.errors import InputError, counted
from ..stored import store
from ..tasks import selection, showing
from .base import Base
from .shape import ONCE, given
from .viewport import stop_playing

GROUPS = ("layer", "fragment", "tower", "type")


class Select(Base, bpy.types.Operator):
    """Select tiles, to paint or label them"""

    bl_idname = "rhombot.select"
    bl_label = "Select Tiles"
    needs = "shape"
    __annotations__ = {
        "by": EnumProperty(
            items=[(by, by.title(), "") for by in (*GROUPS, "phase", "none", "words")], **ONCE
        ),
        "phase": StringProperty(**ONCE),
        "selection": StringProperty(name="Selection", **ONCE),
    }

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        if properties.by == "words":
            return "Select the tiles that these words name at the step shown"
        if properties.by in GROUPS:
            return f"Select the {properties.by} of the selected tiles, or else of the agent's"
        return (
            "Select no tile" if properties.by == "none" else "Select the tiles moved in it so far"
        )

    def run(self, context: Context) -> None:
        scene = context.scene
        stop_playing(context)
        tiles = []
        if self.by == "phase":
            tiles = selection.tiles_moved_in(scene, self.phase)
        elif self.by == "words":
            tiles = selection.tiles_of(scene, parse(given(self, context, "selection")))
        elif self.by in GROUPS:
            tiles = selection.tiles_like(scene, self.by)
        selection.select(scene, tiles)
        self.report({"INFO"}, f"{counted(len(tiles), 'tile')} selected")


class PhaseMenu(bpy.types.Menu):
    """Select the tiles that a phase has moved"""

    bl_idname = "RHOMBOT_MT_phases"
    bl_label = "Moved In"

    def draw(self, context: Context) -> None:
        for phase in store.trace(context.scene).phase_names:
            button = self.layout.operator(Select.bl_idname, text=phase, translate=False)
            button.by = "phase"
            button.phase = phase


class Label(Base, bpy.types.Operator):
    """Point at the selected tiles with this text, in every picture. Look lists all labels"""

    bl_idname = "rhombot.label"
    bl_label = "Label Selected Tiles"
    needs = "shape"
    __annotations__ = {"label": StringProperty(name="Label", **ONCE)}

    def run(self, context: Context) -> None:
        tiles = selection.selected_tiles(context.scene)
        text = given(self, context, "label").strip()
        if not (tiles and text):
            raise InputError("select tiles, and type the label's text")
        showing.label(context.scene, tiles, text)


CLASSES = (Select, PhaseMenu, Label)
