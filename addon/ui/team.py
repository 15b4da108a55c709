"""Several agents: how many a shape has, their schedule, and what one of them sees."""

from typing import Any

from bpy.types import Scene

from ...core.lattice import DIRECTIONS, neighbours
from ...core.shapes.editing import with_agents
from ...core.simulation.options import RUN_OPTIONS
from ...core.trace.trace import Trace
from ...core.utils.errors import InputError
from ...core.utils.plain_data import JsonObject
from .. import workflow
from ..stored import store
from .viewport import inputs_of


def agent_count(scene: Scene) -> int:
    """How many agents the scene's shape has."""
    return len(store.shape(scene).agents) if store.has_shape(scene) else 1


def set_agent_count(scene: Scene, count: int) -> None:
    """An edit of the shape. Its source is kept if `--agents` would give the same agents."""
    shape = store.shape(scene)
    source = store.source(scene)
    if count == len(shape.agents):
        return
    is_repeatable = shape.agents == with_agents(with_agents(shape, 1), len(shape.agents)).agents
    if not source or source.get("is_trace") or not is_repeatable:
        workflow.show_shape(scene, with_agents(shape, count))
        return
    workflow.show_shape(scene, with_agents(shape, count), store.get(scene, "name"))
    store.put_source(scene, source_of_shape(source, count))


def source_of_shape(source: JsonObject, agents: int) -> JsonObject:
    """The source of a shape with so many agents, without the options of an earlier run."""
    return source | dict.fromkeys(RUN_OPTIONS) | {"agents": agents}


def schedule_of(scene: Scene) -> dict[str, Any]:
    """The keywords of `simulate` that the panel's fields stand for."""
    inputs = inputs_of(scene)
    if inputs.schedule == "random":
        return {"schedule": "random", "seed": inputs.schedule_seed}
    if inputs.schedule == "list":
        if not inputs.turns.strip():
            raise InputError("type the first turns, as in 0,1,1,0, or choose another schedule")
        return {"schedule": inputs.turns}
    return {}


def inspected_agent(scene: Scene) -> int:
    """The chosen one, or else whoever took the step shown."""
    if not store.has_run(scene):
        return 0
    trace = store.trace(scene)
    chosen = store.get(scene, "agent")
    if chosen is not None:
        return min(chosen, trace.agent_count - 1)
    step = workflow.current_step(scene)
    if trace.fault and trace.fault.agent is not None and step == len(trace):
        return trace.fault.agent
    return trace.actor(step)


def agents_in_view(trace: Trace, step: int, agent: int) -> list[str]:
    """A line for each neighbouring agent."""
    standing = {trace.agent_at(step, other): other for other in range(trace.agent_count)}
    lines = []
    for direction, node in zip(DIRECTIONS, neighbours(trace.agent_at(step, agent)), strict=True):
        if node in standing:
            load = "carrying" if trace.is_carrying(step, standing[node]) else "no tile"
            lines.append(f"{direction}: agent {standing[node]}, {load}")
    return lines or ["No agent next to it"]
