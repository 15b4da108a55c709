"""Statistics of a run or a shape, and the steps at which events such as projections begin."""

from functools import cache
from typing import Any

import numpy as np

from ..algorithms.project import PROJECT
from ..lattice import PLANE, Array, local_parts
from ..shapes.configuration import Configuration
from ..shapes.distance import diameter_if_connected
from ..shapes.graph import adjacency, component_labels, contacts
from ..utils.errors import unknown
from ..utils.plain_data import JsonObject
from ..vocabulary import bounding_box, is_icicle
from .mistakes import require_trace
from .stages import stage_spans
from .trace import Trace

EVENTS = ("step", "shift", "projection", "case", "round")


def event_steps(trace: Trace, kind: str) -> Array:
    """The steps that end a tile shift or a round, or begin a projection or one of cases 1 to 5."""
    if kind == "step":
        return np.arange(len(trace) + 1)
    if kind == "round":
        return trace.round_ends
    if kind == "shift":
        return trace.shift_ends
    if kind == "projection":
        return trace.starts_of(PROJECT)
    if kind == "case":
        return trace.starts_of(*(name for name in trace.phase_names if name.startswith("case ")))
    raise unknown("kind of event", kind, EVENTS)


def _count(nodes: Array, *directions: Any) -> int:
    return len(np.unique(component_labels(nodes, *directions)))


def measure(trace: Trace) -> JsonObject:
    """A run's numbers. A shape that is not connected has no diameter."""
    starts = trace.phase_starts
    is_team = trace.variant.team or trace.agent_count > 1
    lengths = np.append(starts[1:], len(trace) + 1)[: len(starts)] - starts
    counts = np.bincount(trace.phase_codes[starts - 1], lengths, len(trace.phase_names))
    return {
        "tiles": len(trace.start),
        "steps": len(trace),
        **({"agents": trace.agent_count, "rounds": trace.rounds} if is_team else {}),
        "steps_by_phase": dict(zip(trace.phase_names, map(int, counts), strict=True)),
        "shifts": len(trace.shift_ends),
        "projections": len(event_steps(trace, "projection")),
        "diameter_before": diameter_if_connected(trace.start.array),
        "diameter_after": diameter_if_connected(trace.final.array),
    }


def summarise(trace: Trace) -> JsonObject:
    """Count a run's steps, tile shifts and projections, and measure its first and last shape.

    Args:
        trace: The run.

    Returns:
        Plain values by name, as `rhombot run --json` prints them. A shape that is not connected has
        no diameter.
    """
    require_trace(trace)
    final = trace.final
    summary: JsonObject = {
        "algorithm": trace.algorithm,
        **measure(trace),
        "icicle": is_icicle(final.tiles),
        "fault": str(trace.fault) if trace.fault else None,
    }
    if trace.verdict is not None:
        summary["verdict"] = trace.verdict
    if trace.stopped:
        summary["stopped"] = True
    if trace.variant.targets:
        summary["targets"] = len(final.targets)
        summary["targets_tiled"] = len(final.targets & final.tiles)
    if final.objects:
        summary["objects"] = len(final.objects)
    if len(spans := stage_spans(trace)) > 1 and trace.variant.targets:
        summary["steps_by_stage"] = {name: end - first for name, first, end in spans}
    return summary


def describe_shape(shape: Configuration) -> JsonObject:
    """A shape's figures, as plain values."""
    box = bounding_box(shape.tiles)
    figures: JsonObject = {
        "tiles": len(shape),
        "agent": list(shape.agent),
        "contacts": contacts(shape.array),
        "components": _count(shape.array),
        "layers": len(np.unique(shape.array[:, 2])),
        "fragments": _count(shape.array, PLANE),
        "bounding_box": {"low": list(box.low), "high": list(box.high), "extent": list(box.extent)},
        "diameter": diameter_if_connected(shape.array),
        "icicle": is_icicle(shape.tiles),
    }
    for kind, nodes in shape.things.items():
        if kind.rides:
            figures.setdefault(kind.key, {})[str(kind.value)] = len(nodes)
            continue
        figures[kind.key] = len(nodes)
        if kind.is_inert:
            figures[f"{kind.key}_tiled"] = len(nodes & shape.tiles)
    if len(shape.agents) > 1:
        figures["agents"] = len(shape.agents)
    return figures


def removable_count(nodes: Array) -> int:
    """How many tiles are removable in the paper's sense."""
    return int(_is_removable()[(adjacency(nodes) >= 0) @ (1 << np.arange(12))].sum())


@cache
def _is_removable() -> Array:
    return np.array([len(local_parts(view)) <= 1 for view in range(1 << 12)])


def search_ends(trace: Trace) -> Array:
    """The first step, the last, and those after which a round of BuildIcicle is over.

    The tiles are then as they will be when the agent next leaves the search phase.
    """
    changes = trace.phase_starts[1:] - 1
    # A projection, or case 4 or 5, is one round however many tiles it shifts.
    rested = np.searchsorted(trace.placements, changes, "right") == np.searchsorted(
        trace.pickups, changes, "right"
    )
    return np.unique([0, *changes[rested], len(trace)])
