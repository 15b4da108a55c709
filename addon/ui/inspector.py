"""The panels that tell of a run: its current step, an agent's view, and the summary."""

from collections.abc import Collection
from functools import lru_cache
from typing import Any

import bpy
from bpy.types import Context, UILayout

from ...core.automata.rule_tracing import in_words
from ...core.lattice import DIRECTIONS, DOWN, HERE, PLANE, UP, Node, neighbours
from ...core.shapes.kinds import HELD
from ...core.trace.explaining import Explanation
from ...core.trace.naming import action_name, fields_of, sentences_of, type_names_of
from ...core.trace.summary import event_steps, summarise
from ...core.trace.trace import Trace
from .. import workflow
from ..stored import store
from . import team
from .viewport import inputs_of
from .widgets import Closed, WithRun, draw_problem, pair, wrapped

_summary = lru_cache(maxsize=2)(summarise)
#: A built-in algorithm's states take a second run to work out, which must not stall the window.
_STATES_AT_ONCE = 2_000_000
_TEAM_STATES_AT_ONCE = 50_000
_DOINGS = {
    "place": "places its tile",
    "pickup": "picks up the tile",
    "drop": "drops a pebble",
    "take": "takes the pebble",
    "wait": "waits",
    "terminate": "stops",
}


class InspectPanel(WithRun, bpy.types.Panel):
    """The step shown, and the buttons that go to others."""

    bl_idname = "RHOMBOT_PT_inspect"
    bl_label = "Inspect"

    def fill(self, layout: UILayout, context: Context) -> None:
        scene = context.scene
        trace = store.trace(scene)
        step = workflow.current_step(scene)
        row = layout.row(align=True)
        icon: Any = "PAUSE" if context.screen.is_animation_playing else "PLAY"
        row.operator("screen.animation_play", text="", icon=icon)
        row = row.split(factor=0.58, align=True)
        row.prop(inputs_of(scene), "step")
        row.label(text=f" of {len(trace):,}", translate=False)
        draw_problem(layout, context)
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        is_team = trace.agent_count > 1
        for kind in jump_kinds(trace):
            row = grid.row(align=True)
            for forward, icon in ((False, "TRIA_LEFT"), (True, "TRIA_RIGHT")):
                jump = row.operator("rhombot.jump", text=kind.title() if forward else "", icon=icon)
                jump.kind = kind
                jump.forward = forward
        layout.prop(inputs_of(scene), "step_name", text="", placeholder="Go to: third projection")
        if is_team:
            pair(layout, "Round", f"{int(trace.round_of(step)):,} of {trace.rounds:,}")
            row = layout.row(align=True)
            row.prop(inputs_of(scene), "agent")
            row.prop(inputs_of(scene), "follow", toggle=True)
        column = layout.column(align=True)
        agent = team.inspected_agent(scene)
        column.scale_y = 0.85
        facts = agent_facts(trace, step, agent)
        if is_team:  # The row is always there, so that those below it stay put.
            facts.setdefault("Acted in", "this step" if step else "none yet")
        for name, value in sorted(facts.items()):
            pair(column, name, value)
        if _are_states_quick(trace):
            _draw_state(column, context, trace, step)


@lru_cache(maxsize=2)
def jump_kinds(trace: Trace) -> list[str]:
    """The kinds of event that the run has."""
    kinds = ("round", "shift") if trace.is_team else ("shift", "projection", "case")
    return ["step", *(kind for kind in kinds if len(event_steps(trace, kind)))]


def agent_facts(trace: Trace, step: int, agent: int) -> dict[str, str]:
    """An agent's latest action and phase. One of several has its node and load too."""
    own = trace.last_step_of(agent, step)
    action = trace.action(own)
    done = action_name(trace, action) if action else "none yet"
    facts = {"Action": done, "Phase": trace.phase(own) or "start"}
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
        wrapped(layout, context, f"State: {state}", steady=2)


@lru_cache(maxsize=8)
def explanation(trace: Trace, step: int) -> Explanation | None:
    """None for the start, and in a run whose states would take long to work out."""
    return trace.explain(step) if 0 < step <= len(trace) and _are_states_quick(trace) else None


def places_read(trace: Trace, step: int, agent: int) -> set[str]:
    """Those at which the agent looks after `step`, if the next step is its own."""
    found = explanation(trace, step + 1)
    is_look = found and found.decided_at == step + 1 and (found.agent or 0) == agent
    return {each.place for each in found.read} if found and is_look else set()


def why_lines(trace: Trace, found: Explanation) -> list[str]:
    """In plain words first, then the rules by their names, and then the states."""
    who = "The agent" if found.agent is None else f"Agent {found.agent}"
    action = trace.action(found.step) if found.action else None
    name = action_name(trace, action) if action else "nothing"
    did = f"moves {name}" if action in DIRECTIONS else _DOINGS.get(name, f"does {name}")
    seeing = f", as it sees {in_words(found.read)}" if found.read else ""
    lines = [f"{who} {did}{seeing}.", sentences_of(trace).get(found.phase, "")]
    rows = sorted(found.rows(), key=lambda row: row[0] not in ("rule", ""))
    lines += [f"{heading.title()}: {text}" if heading else text for heading, text in rows]
    return list(filter(None, lines))


class WhyPanel(Closed, bpy.types.Panel):
    """The rules behind the inspected agent's latest step."""

    bl_idname = "RHOMBOT_PT_why"
    bl_label = "Why This Step"
    bl_parent_id = "RHOMBOT_PT_inspect"

    def fill(self, layout: UILayout, context: Context) -> None:
        scene = context.scene
        trace = store.trace(scene)
        step = trace.last_step_of(team.inspected_agent(scene), workflow.current_step(scene))
        found = explanation(trace, step)
        lines = why_lines(trace, found) if found else []
        if not found:
            lines.append("Use rhombot explain for so long a run" if step else "The start")
        elif not found.clauses:
            lines.append("Simulate again to see the rules; a scene holds no code")
        wrapped(layout, context, "\n".join(lines), steady=8)


class ViewPanel(Closed, bpy.types.Panel):
    """What the inspected agent senses."""

    bl_idname = "RHOMBOT_PT_view"
    bl_label = "Agent's View"
    bl_parent_id = "RHOMBOT_PT_inspect"

    def fill(self, layout: UILayout, context: Context) -> None:
        trace = store.trace(context.scene)
        step = workflow.current_step(context.scene)
        agent = team.inspected_agent(context.scene)
        is_team = trace.agent_count > 1
        node = ", ".join(map(str, trace.agent_at(step, agent)))
        pair(layout, f"Agent {agent} at" if is_team else "Agent at", node)
        _draw_view(
            layout.box().column(align=True),
            *trace.view(step, agent),
            trace.variant.planar,
            places_read(trace, step, agent),
        )
        if is_team:
            wrapped(layout, context, "\n".join(team.agents_in_view(trace, step, agent)), steady=3)
        for line in marks_in_view(trace, step, agent):
            wrapped(layout, context, line, steady=1)
        if not _are_states_quick(trace):
            _draw_state(layout, context, trace, step)


def marks_in_view(trace: Trace, step: int, agent: int = 0) -> list[str]:
    """The things besides tiles that the agent sees and holds, as far as its run has any."""
    here = trace.agent_at(step, agent)
    lines = []
    around = {"here": here} | dict(zip(map(str, DIRECTIONS), neighbours(here), strict=True))

    def seen(nodes: Collection[Node]) -> str:
        return ", ".join(name for name, node in around.items() if node in nodes) or "none"

    if trace.variant.types:
        now = trace.at(step)
        names = type_names_of(trace)
        types = {node: now.types[node] for node in around.values() if node in now.tiles}
        if fields_of(trace):
            for value in sorted(set(types.values())):
                lines.append(f"{names[value]}: {seen([n for n in types if types[n] == value])}")
        else:
            listed = [f"{name} {types[node]}" for name, node in around.items() if node in types]
            lines.append(f"Types seen: {', '.join(listed) or 'none'}")
        if here in types:
            lines.append(f"This tile: {names[types[here]]}")
    sensed = filter(trace.variant.senses, trace.variant.kinds_in_play(trace.start))
    for kind in (kind for kind in sensed if not kind.rides):
        name = kind.key.capitalize()
        lines.append(f"{name} seen: {seen(set(trace.nodes_at(step, kind)))}")
        if kind is HELD:
            lines.append(f"{name} held: {trace.held(step, agent)} of {trace.variant.held}")
    return lines


def _draw_view(
    column: UILayout, bits: int, carrying: bool, planar: bool, read: Collection[str] = ()
) -> None:
    def dot(row: UILayout, name: str, lit: object) -> None:
        text = f"[{name}]" if name in read or name.lower() in read else name
        row.label(text=text, icon="RADIOBUT_ON" if lit else "RADIOBUT_OFF", translate=False)

    rows = [PLANE[:3], PLANE[3:]]
    for directions in rows if planar else [UP, *rows, DOWN]:
        row = column.row(align=True)
        for direction in directions:
            dot(row, str(direction), bits >> direction.value & 1)
    row = column.row(align=True)
    dot(row, "Here", bits & HERE)
    dot(row, "Carrying", carrying)
    column.label(text="[ ] is read for the next step")


class SummaryPanel(WithRun, bpy.types.Panel):
    """The figures of the whole run."""

    bl_idname = "RHOMBOT_PT_summary"
    bl_label = "Summary"
    bl_parent_id = "RHOMBOT_PT_inspect"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: UILayout, context: Context) -> None:
        summary = _summary(store.trace(context.scene))
        column = layout.column(align=True)
        for key in ("algorithm", "tiles", "agents", "rounds", "shifts", "projections"):
            if key in summary:
                pair(column, key.title(), summary[key])
        pair(column, "Diameter", f"{summary['diameter_before']} to {summary['diameter_after']}")
        pair(column, "Steps", summary["steps"])
        for phase, count in sorted(summary["steps_by_phase"].items(), key=lambda item: -item[1]):
            pair(column, f"  {phase}", count)
