"""The Rhombot tab of the 3D viewport's sidebar."""

import textwrap
import time
from functools import lru_cache
from typing import Any

import bpy

from ...core.automaton import HERE
from ...core.errors import RhombotError
from ...core.lattice import DOWN, PLANE, UP
from ...core.settings import OPTIONS
from ...core.summary import EVENTS, summarise
from .. import store, workflow
from .base import Task
from .edit import MODES, Edit
from .files import OUTPUTS

_summary = lru_cache(maxsize=2)(summarise)


def _note(layout: Any, context: Any, text: str, alert: bool = False) -> None:
    """Labels do not wrap, and a long one would be cut off."""
    column = layout.column(align=True)
    column.alert, column.scale_y = alert, 0.8
    letters = (context.region.width / context.preferences.system.ui_scale - 60) / 6.2
    for line in textwrap.wrap(text[:1].upper() + text[1:], max(12, int(letters))):
        column.label(text=line, translate=False)


def _pair(layout: Any, name: str, value: object) -> None:
    row = layout.split(factor=0.45)
    row.label(text=name, translate=False)
    row.label(text=f"{value:,}" if isinstance(value, int) else str(value), translate=False)


def _field(layout: Any, owner: Any, name: str) -> None:
    """Numbers carry their name inside; other fields have it at their left."""
    about = owner.bl_rna.properties[name]
    if about.type in ("ENUM", "STRING"):
        row = layout.split(factor=0.42, align=True)
        row.label(text=about.name)
        row.prop(owner, name, text="")
    else:
        layout.prop(owner, name)


def _progress(layout: Any) -> None:
    if Task.active:
        text, share = Task.active
        if share < 0:
            layout.progress(text=text, factor=time.monotonic() % 1, type="RING")
        else:
            layout.progress(text=text, factor=share)
        layout.label(text="Esc stops")


class _Panel:
    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "Rhombot"
    layout: Any

    def draw(self, context: Any) -> None:
        try:
            self.fill(self.layout, context)
        except RhombotError as error:
            _note(self.layout, context, str(error), alert=True)

    def fill(self, layout: Any, context: Any) -> None:
        raise NotImplementedError


class ShapePanel(_Panel, bpy.types.Panel):
    bl_idname, bl_label = "RHOMBOT_PT_shape", "Shape"

    def fill(self, layout: Any, context: Any) -> None:
        column = layout.column(align=True)
        for name in ("family", "n", "seed"):
            _field(column, context.scene.rhombot, name)
        _big(layout).operator("rhombot.generate", icon="MESH_ICOSPHERE")
        row = layout.row(align=True)
        row.operator("rhombot.open", text="Open", icon="FILE_FOLDER")
        row.operator("rhombot.save_shape", text="Save", icon="FILE_TICK")
        if store.has_shape(context.scene):
            shape = store.shape(context.scene)
            count = len(workflow.pieces(shape))
            state = "connected" if count == 1 else f"in {count:,} pieces"
            _note(
                layout, context, f"{len(shape):,} tile{'s' * (len(shape) > 1)}, {state}", count > 1
            )
            if count > 1:
                layout.operator("rhombot.keep_largest")


def _big(layout: Any) -> Any:
    row = layout.row()
    row.scale_y = 1.4
    return row


class EditPanel(_Panel, bpy.types.Panel):
    bl_idname, bl_label, bl_parent_id = "RHOMBOT_PT_edit", "Edit", "RHOMBOT_PT_shape"

    def fill(self, layout: Any, context: Any) -> None:
        row = layout.row(align=True)
        for mode, label, _ in MODES:
            row.operator("rhombot.edit", text=label, depress=Edit.active == mode).mode = mode
        column = layout.column(align=True)
        column.prop(context.scene.rhombot, "across")
        column.operator("rhombot.fill")


class RunPanel(_Panel, bpy.types.Panel):
    bl_idname, bl_label = "RHOMBOT_PT_run", "Run"

    def fill(self, layout: Any, context: Any) -> None:
        inputs, column = context.scene.rhombot, layout.column(align=True)
        _field(column, inputs, "algorithm")
        if inputs.algorithm in ("file", "text"):
            column.prop(inputs, f"algorithm_{inputs.algorithm}", text="")
            _note(column, context, "Simulate runs this code.")
        column.prop(inputs, "max_steps")
        _big(layout).operator("rhombot.simulate", icon="PLAY")
        _progress(layout)
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        grid.operator("rhombot.open", text="Open Trace")
        for name in ("save_trace", "verify", "new_scene"):
            grid.operator(f"rhombot.{name}")


class _WithRun(_Panel):
    @classmethod
    def poll(cls, context: Any) -> bool:
        return store.has_run(context.scene)


def _problem(layout: Any, context: Any) -> None:
    if problem := store.get(context.scene, "problem"):
        _note(layout, context, problem, alert=True)


class InspectPanel(_WithRun, bpy.types.Panel):
    bl_idname, bl_label = "RHOMBOT_PT_inspect", "Inspect"

    def fill(self, layout: Any, context: Any) -> None:
        scene = context.scene
        trace, step = store.trace(scene), workflow.current_step(scene)
        row = layout.row(align=True)
        row.operator(
            "screen.animation_play",
            text="",
            icon="PAUSE" if context.screen.is_animation_playing else "PLAY",
        )
        row.prop(scene.rhombot, "step")
        _problem(layout, context)
        column = layout.column(align=True)
        for kind in EVENTS:
            row = column.row(align=True)
            for forward, icon in ((False, "TRIA_LEFT"), (True, "TRIA_RIGHT")):
                jump = row.operator("rhombot.jump", text=kind.title() if forward else "", icon=icon)
                jump.kind, jump.forward = kind, forward
        column, agent = layout.column(align=True), trace.agent_at(step)
        _pair(column, "Action", trace.action(step) or "none yet")
        _pair(column, "Phase", trace.phase(step) or "start")
        _pair(column, "Agent at", ", ".join(map(str, agent)))
        _draw_view(layout.box().column(align=True), *trace.view(step))
        if trace.fault and step == len(trace):
            _note(layout, context, str(trace.fault), alert=True)


def _draw_view(column: Any, bits: int, carrying: bool) -> None:
    def dot(row: Any, name: str, lit: object) -> None:
        row.label(text=name, icon="RADIOBUT_ON" if lit else "RADIOBUT_OFF", translate=False)

    for directions in (UP, PLANE[:3], PLANE[3:], DOWN):
        row = column.row(align=True)
        for direction in directions:
            dot(row, str(direction), bits >> direction.value & 1)
    row = column.row(align=True)
    dot(row, "Here", bits & HERE)
    dot(row, "Carrying", carrying)


class SummaryPanel(_WithRun, bpy.types.Panel):
    bl_idname, bl_label, bl_parent_id = "RHOMBOT_PT_summary", "Summary", "RHOMBOT_PT_inspect"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, context: Any) -> None:
        summary, column = _summary(store.trace(context.scene)), layout.column(align=True)
        for key in ("algorithm", "tiles", "shifts", "projections"):
            _pair(column, key.title(), summary[key])
        _pair(column, "Diameter", f"{summary['diameter_before']} to {summary['diameter_after']}")
        _pair(column, "Steps", summary["steps"])
        for phase, count in sorted(summary["steps_by_phase"].items(), key=lambda item: -item[1]):
            _pair(column, f"  {phase}", count)


class _SettingsPanel(_Panel):
    bl_options = {"DEFAULT_CLOSED"}
    groups: tuple[str, ...] = ()

    @classmethod
    def poll(cls, context: Any) -> bool:
        return store.has_shape(context.scene)

    def fill(self, layout: Any, context: Any) -> None:
        _problem(layout, context)
        column = layout.column(align=True)
        for option in OPTIONS.values():
            # A still from the panel shows the current frame, so it needs neither.
            if option.group in self.groups and option.name not in ("step", "frame"):
                _field(column, context.scene.rhombot_settings, option.name)
        if workflow.is_stale(context.scene):
            _big(layout).operator("rhombot.apply", icon="FILE_REFRESH")


class TimingPanel(_SettingsPanel, bpy.types.Panel):
    bl_idname, bl_label, groups = "RHOMBOT_PT_timing", "Timing", ("timing",)


class LookPanel(_SettingsPanel, bpy.types.Panel):
    bl_idname, bl_label, groups = "RHOMBOT_PT_look", "Look", ("look", "extras")


class CameraPanel(_SettingsPanel, bpy.types.Panel):
    bl_idname, bl_label, groups = "RHOMBOT_PT_camera", "Camera", ("camera",)

    def fill(self, layout: Any, context: Any) -> None:
        super().fill(layout, context)
        row = layout.row(align=True)
        row.operator("rhombot.frame_view")
        row.operator("view3d.view_camera", text="Preview")


class OutputPanel(_SettingsPanel, bpy.types.Panel):
    bl_idname, bl_label, groups = "RHOMBOT_PT_output", "Output", ("output", "still", "vector")

    def fill(self, layout: Any, context: Any) -> None:
        column = layout.column(align=True)
        for index, (kind, (label, _, _)) in enumerate(OUTPUTS.items()):
            if index % 3 == 0:
                row = column.row(align=True)
            row.operator("rhombot.export", text=label).kind = kind
        _progress(layout)
        super().fill(layout, context)


CLASSES = (
    ShapePanel,
    EditPanel,
    RunPanel,
    InspectPanel,
    SummaryPanel,
    TimingPanel,
    LookPanel,
    CameraPanel,
    OutputPanel,
)
