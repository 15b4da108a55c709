"""The Rhombot tab of the 3D viewport's sidebar."""

from functools import lru_cache

import bpy
from bpy.types import Context, Scene, UILayout

from ...core.algorithms import ALGORITHMS
from ...core.automata.accepted_families import accepts, refusal
from ...core.shapes.configuration import Configuration
from ...core.shapes.kinds import BY_KEY, Kind
from .. import workflow
from ..blocks.parts import has_parts
from ..stored import store
from ..story import SCRIPT, is_story
from ..tasks.forecast import forecast
from . import team
from .base import Task
from .edit import KIND_MODES, MODES, TEAM_MODES, Edit
from .files import OUTPUTS
from .inspector import InspectPanel, SummaryPanel, ViewPanel, WhyPanel
from .run_options import PLAIN_OPTIONS
from .selecting import GROUPS
from .settings_panels import (
    ArtistPanel,
    CameraPanel,
    InsidePanel,
    LookPanel,
    PointingPanel,
    SettingsPanel,
    StylePanel,
    TimingPanel,
    WorkPanel,
)
from .viewport import inputs_of
from .widgets import Closed, Section, WithShape, big, field, note, pair, progress, task_button

_USUAL_OUTPUTS = ["png", "mp4", "html", "svg", "tex", "blend"]


def _mode_buttons(layout: UILayout, modes: list[tuple[str, str, str]]) -> None:
    row = layout.row(align=True)
    for mode, label, _ in modes:
        row.operator("rhombot.edit", text=label, depress=Edit.active == mode).mode = mode


class ShapePanel(Section, bpy.types.Panel):
    """Making, opening and editing a shape."""

    bl_idname = "RHOMBOT_PT_shape"
    bl_label = "Shape"

    def fill(self, layout: UILayout, context: Context) -> None:
        column = layout.column(align=True)
        inputs = inputs_of(context.scene)
        field(column, inputs, "family")
        row = column.row(align=True)
        row.prop(inputs, "n")
        row.prop(inputs, "seed")
        big(layout).operator("rhombot.generate", icon="MESH_ICOSPHERE")
        column = layout.column(align=True)
        row = column.row(align=True)
        row.operator("rhombot.open", text="Open", icon="FILE_FOLDER")
        row.operator("rhombot.save_shape", text="Save", icon="FILE_TICK")
        _mode_buttons(column, MODES)
        row = layout.row(align=True)
        row.operator("rhombot.build_into", text="Build Selected", icon="MOD_BUILD")
        row.operator("rhombot.coat", text="Coat Selected", icon="MOD_SOLIDIFY")
        if store.has_shape(context.scene):
            self._state(layout, context)

    def _state(self, layout: UILayout, context: Context) -> None:
        shape = store.shape(context.scene)
        count = len(workflow.pieces(shape))
        tiles = f"{len(shape):,} tiles" if len(shape) > 1 else "1 tile"
        if len(shape.agents) > 1:
            tiles += f", {len(shape.agents):,} agents"
        if count == 1:
            note(layout, context, f"{tiles}, connected")
            return
        note(layout, context, f"{tiles}, in {count:,} pieces", alert=True)
        column = layout.column(align=True)
        column.operator("rhombot.connect_pieces")
        column.operator("rhombot.keep_largest")


class MarksPanel(Closed, bpy.types.Panel):
    """Editing the things on a shape's nodes besides tiles."""

    bl_idname = "RHOMBOT_PT_marks"
    bl_label = ", ".join(map(str.title, BY_KEY))
    bl_parent_id = "RHOMBOT_PT_shape"

    def fill(self, layout: UILayout, context: Context) -> None:
        shape = store.shape(context.scene) if store.has_shape(context.scene) else None
        for kind, modes in KIND_MODES.items():
            column = layout.column(align=True)
            pair(column, kind.key.title(), _count(shape, kind) if shape else "")
            if kind.rides:
                column.prop(inputs_of(context.scene), "tile_type")
            _mode_buttons(column, modes)


def _count(shape: Configuration, kind: Kind) -> str:
    if kind.rides:
        return f"{len(shape.types):,} not 0"
    nodes = shape.nodes_of(kind)
    tiled = f", {len(nodes & shape.tiles):,} tiled" if nodes and kind.is_inert else ""
    return f"{len(nodes):,}{tiled}"


class EditPanel(Closed, bpy.types.Panel):
    """Filling an object with tiles."""

    bl_idname = "RHOMBOT_PT_edit"
    bl_label = "From an Object"
    bl_parent_id = "RHOMBOT_PT_shape"

    def fill(self, layout: UILayout, context: Context) -> None:
        column = layout.column(align=True)
        column.prop(inputs_of(context.scene), "across")
        column.prop(inputs_of(context.scene), "connect")
        column.operator("rhombot.fill")


class MorphPanel(Closed, bpy.types.Panel):
    """Turning one object into another."""

    bl_idname = "RHOMBOT_PT_morph"
    bl_label = "Morph"
    bl_parent_id = "RHOMBOT_PT_shape"

    def fill(self, layout: UILayout, context: Context) -> None:
        inputs = inputs_of(context.scene)
        column = layout.column(align=True)
        field(column, inputs, "origin")
        field(column, inputs, "target")
        if inputs.origin:
            column.prop(inputs, "morph_tiles")
        column.prop(inputs, "morph_agents")
        layout.operator("rhombot.build_into", text="Morph", icon="MOD_BUILD")


class StoryPanel(Closed, bpy.types.Panel):
    """Opening a script as a film."""

    bl_idname = "RHOMBOT_PT_story"
    bl_label = "Story"

    def fill(self, layout: UILayout, context: Context) -> None:
        layout.operator("rhombot.open_story", icon="SEQUENCE")
        script = context.scene.get(SCRIPT)
        if isinstance(script, str):
            again = layout.operator("rhombot.open_story", text="Reload", icon="FILE_REFRESH")
            again.filepath = script
        if is_story(context.scene):
            note(layout, context, "Blender renders this scene: Render > Render Animation.")


def _draw_team(layout: UILayout, context: Context) -> None:
    """Only where several agents may run, or the shape has them."""
    inputs = inputs_of(context.scene)
    count = team.agent_count(context.scene)
    algorithm = ALGORITHMS.get(inputs.algorithm)
    is_for_one = algorithm is not None and not algorithm.variant.team
    if is_for_one and count == 1:
        return
    column = layout.column(align=True)
    column.prop(inputs, "agents")
    _mode_buttons(column, TEAM_MODES)
    if is_for_one:
        note(layout, context, "This algorithm takes the first agent alone.")
    elif count > 1:
        column = layout.column(align=True)
        field(column, inputs, "schedule")
        if inputs.schedule != "round-robin":
            field(column, inputs, "turns" if inputs.schedule == "list" else "schedule_seed")


@lru_cache(maxsize=4)
def _refusal(algorithm: str, shape: Configuration) -> str | None:
    return refusal(ALGORITHMS[algorithm], shape)


def advice(scene: Scene) -> tuple[str, bool] | None:
    """What to do if the chosen algorithm refuses the shape, and whether the run's end would do."""
    inputs = inputs_of(scene)
    name = inputs.algorithm
    reason = _refusal(name, store.shape(scene)) if name in ALGORITHMS else None
    if not reason:
        return None
    if store.has_run(scene) and not _refusal(name, store.trace(scene).final):
        return f"{reason.partition(';')[0]}. Press Generate, or go on from this run.", True
    if accepts(ALGORITHMS[name], inputs.family):
        return f"{reason}. Press Generate for such a shape.", False
    return f"{reason}. Choose that family and press Generate.", False


def _draw_refusal(layout: UILayout, context: Context) -> None:
    found = advice(context.scene)
    if found:
        text, end_would_do = found
        note(layout, context, text, alert=True)
        if end_would_do:
            layout.operator("rhombot.start_from_end")


class RunPanel(Section, bpy.types.Panel):
    """Choosing an algorithm, and running it."""

    bl_idname = "RHOMBOT_PT_run"
    bl_label = "Run"

    def fill(self, layout: UILayout, context: Context) -> None:
        inputs = inputs_of(context.scene)
        column = layout.column(align=True)
        field(column, inputs, "algorithm")
        if inputs.algorithm in ("file", "text"):
            column.prop(inputs, f"algorithm_{inputs.algorithm}", text="")
            note(column, context, "Simulate runs this code.")
        if store.has_shape(context.scene):
            _draw_team(layout, context)
            _draw_refusal(layout, context)
        task_button(layout, "rhombot.simulate", "PLAY")
        if not store.has_run(context.scene):
            return
        trace = store.trace(context.scene)
        if trace.verdict is not None:
            pair(layout, "Verdict", "yes" if trace.verdict else "no")
        if trace.fault:
            note(layout, context, str(trace.fault), alert=True)


class TracePanel(Closed, bpy.types.Panel):
    """Opening, saving and verifying a run."""

    bl_idname = "RHOMBOT_PT_trace"
    bl_label = "Traces and Limit"
    bl_parent_id = "RHOMBOT_PT_run"

    def fill(self, layout: UILayout, context: Context) -> None:
        for name in PLAIN_OPTIONS:
            layout.prop(inputs_of(context.scene), name)
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        grid.operator("rhombot.open", text="Open Trace")
        for name in ("save_trace", "verify", "new_scene"):
            grid.operator(f"rhombot.{name}")


class TouchUpPanel(WithShape, bpy.types.Panel):
    """Painting tiles, and copying them for one's own use."""

    bl_idname = "RHOMBOT_PT_touch_up"
    bl_label = "Paint, Label and Copy"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: UILayout, context: Context) -> None:
        layout.label(text="Select by")
        grid = layout.grid_flow(row_major=True, columns=3, even_columns=True, align=True)
        for by in (*GROUPS, "none"):
            grid.operator("rhombot.select", text=by.title()).by = by
        if store.has_run(context.scene):
            grid.menu("RHOMBOT_MT_phases", text="Phase")
        row = layout.row(align=True)
        row.prop(inputs_of(context.scene), "selection", text="", placeholder="Or words: layer -2")
        row.operator("rhombot.select", text="", icon="RESTRICT_SELECT_OFF").by = "words"
        column = layout.column(align=True)
        column.prop(inputs_of(context.scene), "label", text="", placeholder="A label, such as v")
        column.operator("rhombot.label", icon="FONT_DATA")
        column = layout.column(align=True)
        column.prop(inputs_of(context.scene), "paint", text="")
        column.operator("rhombot.paint", icon="BRUSH_DATA")
        row = column.row(align=True)
        row.operator(
            "rhombot.edit", text="By Clicking", depress=Edit.active == "paint"
        ).mode = "paint"
        row.operator("rhombot.unpaint")
        column = layout.column(align=True)
        column.label(text="Freeze a Copy")
        row = column.row(align=True)
        for what, label in (("step", "This Step"), ("run", "Whole Run")):
            row.operator("rhombot.freeze", text=label).what = what


def _export_buttons(layout: UILayout, kinds: list[str]) -> None:
    grid = layout.grid_flow(row_major=True, columns=3, even_columns=True, align=True)
    for kind in kinds:
        grid.operator("rhombot.export", text=OUTPUTS[kind][0]).kind = kind


class OutputPanel(WithShape, bpy.types.Panel):
    """The usual exports."""

    bl_idname = "RHOMBOT_PT_output"
    bl_label = "Export"

    def fill(self, layout: UILayout, context: Context) -> None:
        _export_buttons(layout, _USUAL_OUTPUTS)
        progress(layout)


class FormatsPanel(SettingsPanel, bpy.types.Panel):
    """The other exports, and their sizes."""

    bl_idname = "RHOMBOT_PT_formats"
    bl_label = "Formats and Size"
    bl_parent_id = "RHOMBOT_PT_output"
    groups = ("output", "still", "vector")

    def fill(self, layout: UILayout, context: Context) -> None:
        _export_buttons(layout, [kind for kind in OUTPUTS if kind not in _USUAL_OUTPUTS])
        if has_parts(context.scene) and not Task.active:
            note(layout, context, forecast(context.scene))
        super().fill(layout, context)


CLASSES = (
    *(ShapePanel, MarksPanel, EditPanel, MorphPanel),
    *(RunPanel, TracePanel),
    *(OutputPanel, FormatsPanel),
    *(InspectPanel, WhyPanel, ViewPanel, SummaryPanel),
    *(LookPanel, WorkPanel, InsidePanel, PointingPanel, StylePanel),
    *(TimingPanel, CameraPanel, TouchUpPanel, ArtistPanel, StoryPanel),
)
