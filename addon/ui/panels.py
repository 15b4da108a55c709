"""The Rhombot tab of the 3D viewport's sidebar."""

import textwrap
import time
from collections.abc import Collection
from functools import lru_cache
from typing import Any

import bpy
from bpy.types import Context, PropertyGroup, Scene, UILayout

from ...core.algorithms import ALGORITHMS
from ...core.automaton import HERE
from ...core.configuration import Configuration
from ...core.errors import RhombotError
from ...core.generators.suiting import accepts, refusal
from ...core.lattice import DIRECTIONS, DOWN, PLANE, UP, Node, neighbours
from ...core.settings import OPTIONS
from ...core.summary import summarise
from ...core.trace import Trace
from .. import stage, store, workflow
from ..parts import has_parts
from ..showing import awaits_settings
from . import team
from .base import Task
from .edit import MARK_MODES, MODES, TEAM_MODES, Edit
from .files import OUTPUTS
from .viewport import inputs_of

_summary = lru_cache(maxsize=2)(summarise)
#: A built-in algorithm's states take a second run to work out, which must not stall the window.
_STATES_AT_ONCE = 2_000_000
_TEAM_STATES_AT_ONCE = 50_000


def _note(layout: UILayout, context: Context, text: str, alert: bool = False) -> None:
    _wrapped(layout, context, text[:1].upper() + text[1:], alert)


def _wrapped(layout: UILayout, context: Context, text: str, alert: bool = False) -> None:
    """Labels do not wrap, and a long one would be cut off."""
    column = layout.column(align=True)
    column.alert, column.scale_y = alert, 0.8
    letters = (context.region.width / context.preferences.system.ui_scale - 60) / 6.2
    for line in textwrap.wrap(text, max(12, int(letters))):
        column.label(text=line, translate=False)


def _pair(layout: UILayout, name: str, value: object) -> None:
    row = layout.split(factor=0.45)
    row.label(text=name, translate=False)
    row.label(text=f"{value:,}" if isinstance(value, int) else str(value), translate=False)


def _field(layout: UILayout, owner: PropertyGroup, name: str) -> None:
    """Numbers carry their name inside; other fields have it at their left."""
    about = owner.bl_rna.properties[name]
    if about.type in ("ENUM", "STRING"):
        row = layout.split(factor=0.42, align=True)
        row.label(text=about.name)
        row.prop(owner, name, text="")
    else:
        layout.prop(owner, name)


def _progress(layout: UILayout) -> None:
    if Task.active:
        text, share = Task.active
        if share < 0:
            layout.progress(text=text, factor=time.monotonic() % 1, type="RING")
        else:
            layout.progress(text=text, factor=share)
        layout.label(text="Esc stops")


class _Panel:
    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "Rhombot"
    layout: UILayout

    def draw(self, context: Context) -> None:
        try:
            self.fill(self.layout, context)
        except RhombotError as error:
            _note(self.layout, context, str(error), alert=True)

    def fill(self, layout: UILayout, context: Context) -> None:
        raise NotImplementedError


class _Closed(_Panel):
    bl_options = {"DEFAULT_CLOSED"}


class _WithShape(_Panel):
    @classmethod
    def poll(cls, context: Context) -> bool:
        return store.has_shape(context.scene)


class _WithRun(_Panel):
    @classmethod
    def poll(cls, context: Context) -> bool:
        return store.has_run(context.scene)


def _big(layout: UILayout) -> UILayout:
    row = layout.row()
    row.scale_y = 1.4
    return row


def _problem(layout: UILayout, context: Context) -> None:
    problem = store.get(context.scene, "problem")
    if problem:
        _note(layout, context, problem, alert=True)


def _mode_buttons(layout: UILayout, modes: list[tuple[str, str, str]]) -> None:
    row = layout.row(align=True)
    for mode, label, _ in modes:
        row.operator("rhombot.edit", text=label, depress=Edit.active == mode).mode = mode


class ShapePanel(_Panel, bpy.types.Panel):
    bl_idname, bl_label = "RHOMBOT_PT_shape", "Shape"

    def fill(self, layout: UILayout, context: Context) -> None:
        column, inputs = layout.column(align=True), inputs_of(context.scene)
        _field(column, inputs, "family")
        row = column.row(align=True)
        row.prop(inputs, "n")
        row.prop(inputs, "seed")
        _big(layout).operator("rhombot.generate", icon="MESH_ICOSPHERE")
        column = layout.column(align=True)
        row = column.row(align=True)
        row.operator("rhombot.open", text="Open", icon="FILE_FOLDER")
        row.operator("rhombot.save_shape", text="Save", icon="FILE_TICK")
        _mode_buttons(column, MODES)
        if store.has_shape(context.scene):
            self._state(layout, context)

    def _state(self, layout: UILayout, context: Context) -> None:
        shape = store.shape(context.scene)
        count = len(workflow.pieces(shape))
        tiles = f"{len(shape):,} tiles" if len(shape) > 1 else "1 tile"
        if len(shape.agents) > 1:
            tiles += f", {len(shape.agents):,} agents"
        if count == 1:
            _note(layout, context, f"{tiles}, connected")
            return
        _note(layout, context, f"{tiles}, in {count:,} pieces", alert=True)
        column = layout.column(align=True)
        column.operator("rhombot.connect_pieces")
        column.operator("rhombot.keep_largest")


class MarksPanel(_Closed, bpy.types.Panel):
    bl_idname, bl_label = "RHOMBOT_PT_marks", "Targets and Pebbles"
    bl_parent_id = "RHOMBOT_PT_shape"

    def fill(self, layout: UILayout, context: Context) -> None:
        _mode_buttons(layout, MARK_MODES)
        if store.has_shape(context.scene):
            shape, column = store.shape(context.scene), layout.column(align=True)
            tiled = f", {len(shape.targets & shape.tiles):,} tiled" if shape.targets else ""
            _pair(column, "Targets", f"{len(shape.targets):,}{tiled}")
            _pair(column, "Pebbles", len(shape.pebbles))


class EditPanel(_Closed, bpy.types.Panel):
    bl_idname, bl_label, bl_parent_id = "RHOMBOT_PT_edit", "From an Object", "RHOMBOT_PT_shape"

    def fill(self, layout: UILayout, context: Context) -> None:
        column = layout.column(align=True)
        column.prop(inputs_of(context.scene), "across")
        column.prop(inputs_of(context.scene), "connect")
        column.operator("rhombot.fill")


def _draw_team(layout: UILayout, context: Context) -> None:
    """Only where several agents may run, or the shape has them."""
    inputs, count = inputs_of(context.scene), team.agent_count(context.scene)
    algorithm = ALGORITHMS.get(inputs.algorithm)
    is_for_one = algorithm is not None and not algorithm.variant.team
    if is_for_one and count == 1:
        return
    column = layout.column(align=True)
    column.prop(inputs, "agents")
    _mode_buttons(column, TEAM_MODES)
    if is_for_one:
        _note(layout, context, "This algorithm takes the first agent alone.")
    elif count > 1:
        column = layout.column(align=True)
        _field(column, inputs, "schedule")
        if inputs.schedule != "round-robin":
            _field(column, inputs, "turns" if inputs.schedule == "list" else "schedule_seed")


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
        _note(layout, context, text, alert=True)
        if end_would_do:
            layout.operator("rhombot.start_from_end")


class RunPanel(_Panel, bpy.types.Panel):
    bl_idname, bl_label = "RHOMBOT_PT_run", "Run"

    def fill(self, layout: UILayout, context: Context) -> None:
        inputs, column = inputs_of(context.scene), layout.column(align=True)
        _field(column, inputs, "algorithm")
        if inputs.algorithm in ("file", "text"):
            column.prop(inputs, f"algorithm_{inputs.algorithm}", text="")
            _note(column, context, "Simulate runs this code.")
        if store.has_shape(context.scene):
            _draw_team(layout, context)
            _draw_refusal(layout, context)
        _big(layout).operator("rhombot.simulate", icon="PLAY")
        _progress(layout)
        if not store.has_run(context.scene):
            return
        trace = store.trace(context.scene)
        if trace.verdict is not None:
            _pair(layout, "Verdict", "yes" if trace.verdict else "no")
        if trace.fault:
            _note(layout, context, str(trace.fault), alert=True)


class TracePanel(_Closed, bpy.types.Panel):
    bl_idname, bl_label, bl_parent_id = "RHOMBOT_PT_trace", "Traces and Limit", "RHOMBOT_PT_run"

    def fill(self, layout: UILayout, context: Context) -> None:
        layout.prop(inputs_of(context.scene), "max_steps")
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        grid.operator("rhombot.open", text="Open Trace")
        for name in ("save_trace", "verify", "new_scene"):
            grid.operator(f"rhombot.{name}")


class InspectPanel(_WithRun, bpy.types.Panel):
    bl_idname, bl_label = "RHOMBOT_PT_inspect", "Inspect"

    def fill(self, layout: UILayout, context: Context) -> None:
        scene = context.scene
        trace, step = store.trace(scene), workflow.current_step(scene)
        row = layout.row(align=True)
        icon: Any = "PAUSE" if context.screen.is_animation_playing else "PLAY"
        row.operator("screen.animation_play", text="", icon=icon)
        row = row.split(factor=0.58, align=True)
        row.prop(inputs_of(scene), "step")
        row.label(text=f" of {len(trace):,}", translate=False)
        _problem(layout, context)
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        is_team = trace.agent_count > 1
        for kind in (
            ("step", "round", "shift") if is_team else ("step", "shift", "projection", "case")
        ):
            row = grid.row(align=True)
            for forward, icon in ((False, "TRIA_LEFT"), (True, "TRIA_RIGHT")):
                jump = row.operator("rhombot.jump", text=kind.title() if forward else "", icon=icon)
                jump.kind, jump.forward = kind, forward
        if is_team:
            _pair(layout, "Round", f"{int(trace.round_of(step)):,} of {trace.rounds:,}")
            row = layout.row(align=True)
            row.prop(inputs_of(scene), "agent")
            row.prop(inputs_of(scene), "follow", toggle=True)
        column, agent = layout.column(align=True), team.inspected_agent(scene)
        column.scale_y = 0.85
        for name, value in agent_facts(trace, step, agent).items():
            _pair(column, name, value)
        if _are_states_quick(trace):
            _draw_state(column, context, trace, step)


def agent_facts(trace: Trace, step: int, agent: int) -> dict[str, str]:
    """An agent's latest action and phase. One of several has its node and load too."""
    own = trace.last_step_of(agent, step)
    facts = {"Action": str(trace.action(own) or "none yet"), "Phase": trace.phase(own) or "start"}
    if trace.agent_count == 1:
        return facts
    if 0 < own < step:
        facts["Acted in"] = f"step {own:,}"
    facts["Node"] = ", ".join(map(str, trace.agent_at(step, agent)))
    facts["Load"] = "a tile" if trace.is_carrying(step, agent) else "none"
    return facts


def _are_states_quick(trace: Trace) -> bool:
    return len(trace) <= (_STATES_AT_ONCE if trace.agent_count == 1 else _TEAM_STATES_AT_ONCE)


@lru_cache(maxsize=2)
def _has_states(trace: Trace) -> bool:
    """Remembered, or a run whose states cannot be worked out would be tried at every redraw."""
    return trace.state(0) is not None


def _draw_state(layout: UILayout, context: Context, trace: Trace, step: int) -> None:
    agent = team.inspected_agent(context.scene)
    state = trace.state(step, agent) if _has_states(trace) else None
    if state:
        _wrapped(layout, context, f"State: {state}")


class ViewPanel(_Closed, bpy.types.Panel):
    bl_idname, bl_label, bl_parent_id = "RHOMBOT_PT_view", "Agent's View", "RHOMBOT_PT_inspect"

    def fill(self, layout: UILayout, context: Context) -> None:
        trace, step = store.trace(context.scene), workflow.current_step(context.scene)
        agent, is_team = team.inspected_agent(context.scene), trace.agent_count > 1
        node = ", ".join(map(str, trace.agent_at(step, agent)))
        _pair(layout, f"Agent {agent} at" if is_team else "Agent at", node)
        _draw_view(layout.box().column(align=True), *trace.view(step, agent), trace.variant.planar)
        others = team.agents_in_view(trace, step, agent) if is_team else []
        for line in others + marks_in_view(trace, step, agent):
            _wrapped(layout, context, line)
        if not _are_states_quick(trace):
            _draw_state(layout, context, trace, step)


def marks_in_view(trace: Trace, step: int, agent: int = 0) -> list[str]:
    """The targets and pebbles that the agent sees and holds, as far as its run has any."""
    here, lines = trace.agent_at(step, agent), []
    around = {"here": here} | dict(zip(map(str, DIRECTIONS), neighbours(here), strict=True))

    def seen(nodes: Collection[Node]) -> str:
        return ", ".join(name for name, node in around.items() if node in nodes) or "none"

    if trace.variant.targets:
        lines.append(f"Targets seen: {seen(trace.start.targets)}")
    if trace.variant.pebbles or trace.start.pebbles:
        lying, most = trace.pebbles_at(step), trace.variant.pebbles
        lines.append(f"Pebbles seen: {seen(lying)}")
        lines.append(f"Pebbles held: {team.pebbles_held(trace, step, agent)} of {most}")
    return lines


def _draw_view(column: UILayout, bits: int, carrying: bool, planar: bool) -> None:
    def dot(row: UILayout, name: str, lit: object) -> None:
        row.label(text=name, icon="RADIOBUT_ON" if lit else "RADIOBUT_OFF", translate=False)

    rows = [PLANE[:3], PLANE[3:]]
    for directions in rows if planar else [UP, *rows, DOWN]:
        row = column.row(align=True)
        for direction in directions:
            dot(row, str(direction), bits >> direction.value & 1)
    row = column.row(align=True)
    dot(row, "Here", bits & HERE)
    dot(row, "Carrying", carrying)


class SummaryPanel(_WithRun, bpy.types.Panel):
    bl_idname, bl_label, bl_parent_id = "RHOMBOT_PT_summary", "Summary", "RHOMBOT_PT_inspect"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: UILayout, context: Context) -> None:
        summary, column = _summary(store.trace(context.scene)), layout.column(align=True)
        for key in ("algorithm", "tiles", "agents", "rounds", "shifts", "projections"):
            if key in summary:
                _pair(column, key.title(), summary[key])
        _pair(column, "Diameter", f"{summary['diameter_before']} to {summary['diameter_after']}")
        _pair(column, "Steps", summary["steps"])
        for phase, count in sorted(summary["steps_by_phase"].items(), key=lambda item: -item[1]):
            _pair(column, f"  {phase}", count)


class _SettingsPanel(_WithShape):
    bl_options = {"DEFAULT_CLOSED"}
    groups: tuple[str, ...] = ()

    def fill(self, layout: UILayout, context: Context) -> None:
        _problem(layout, context)
        column = layout.column(align=True)
        for option in (o for group in self.groups for o in OPTIONS.values() if o.group == group):
            # A still from the panel shows the current frame, and is made by Blender.
            if option.name not in ("step", "frame", "drawing"):
                _field(column, context.scene.path_resolve("rhombot_settings"), option.name)
        if awaits_settings(context.scene):
            _big(layout).operator("rhombot.apply", icon="FILE_REFRESH")
            _progress(layout)


class TimingPanel(_SettingsPanel, bpy.types.Panel):
    bl_idname, bl_label, groups = "RHOMBOT_PT_timing", "Timing", ("timing",)


class LookPanel(_SettingsPanel, bpy.types.Panel):
    bl_idname, bl_label, groups = "RHOMBOT_PT_look", "Look", ("look", "extras")


class CameraPanel(_SettingsPanel, bpy.types.Panel):
    bl_idname, bl_label, groups = "RHOMBOT_PT_camera", "Camera", ("camera",)

    def fill(self, layout: UILayout, context: Context) -> None:
        scene, column = context.scene, layout.column(align=True)
        column.operator("rhombot.camera_from_view", icon="VIEW_CAMERA")
        looked_at = store.inspection(scene)
        if looked_at and looked_at.fitted:
            column.operator("rhombot.fit_step", text="Fit the Whole Run").fitted = False
        else:
            column.operator("rhombot.fit_step")
        row = column.row(align=True)
        row.operator("rhombot.frame_view")
        row.operator("rhombot.look_through")
        settings = store.settings(scene)
        if settings.is_automatic("azimuth") and settings.is_automatic("elevation"):
            _note(layout, context, "Rhombot chooses the direction until you set an angle.")
        else:
            layout.operator("rhombot.choose_view")
        if has_parts(scene) and not stage.has_own_camera(scene):
            _note(layout, context, "The camera is yours, so Rhombot does not move it.")
            layout.operator("rhombot.reset_camera")
        super().fill(layout, context)


class TouchUpPanel(_WithShape, bpy.types.Panel):
    bl_idname, bl_label = "RHOMBOT_PT_touch_up", "Paint and Copy"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: UILayout, context: Context) -> None:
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


class OutputPanel(_WithShape, bpy.types.Panel):
    bl_idname, bl_label = "RHOMBOT_PT_output", "Export"

    def fill(self, layout: UILayout, context: Context) -> None:
        _export_buttons(_big(layout), list(OUTPUTS)[:3])
        _progress(layout)


class FormatsPanel(_SettingsPanel, bpy.types.Panel):
    bl_idname, bl_label, bl_parent_id = (
        "RHOMBOT_PT_formats",
        "Formats and Size",
        "RHOMBOT_PT_output",
    )
    groups = ("output", "still", "vector")

    def fill(self, layout: UILayout, context: Context) -> None:
        _export_buttons(layout, list(OUTPUTS)[3:])
        super().fill(layout, context)


CLASSES = (
    *(ShapePanel, MarksPanel, EditPanel),
    *(RunPanel, TracePanel),
    *(InspectPanel, ViewPanel, SummaryPanel),
    *(TimingPanel, LookPanel, CameraPanel, TouchUpPanel),
    *(OutputPanel, FormatsPanel),
)
