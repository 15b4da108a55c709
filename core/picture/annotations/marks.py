"""Which marks a picture has: the agents, and what the settings and the run call for."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...lattice import Array
from ...trace.trace import Trace
from ..camera.occlusion import Occlusion
from ..camera.path import CameraPath
from ..description import AGENT_RADIUS, Mark
from ..layout import Layout
from ..shifts import Marked, shift_path
from .anchors import anchors_of
from .labels import label_marks


def marks_of(layout: Layout, path: CameraPath, sight: Occlusion, emphasis: Array) -> Iterator[Mark]:
    """In the order in which a flat picture paints them."""
    frames = layout.frames
    trace = frames.trace
    settings = frames.settings
    look = frames.look
    always = np.ones(len(frames), dtype=bool)
    colours = look.agent_colours(trace.agent_count, layout.is_crowd)
    numbers = list(range(trace.agent_count)) if trace.is_team else [None]

    if settings.box:
        yield Mark("box", "Box", look.ink, np.stack(layout.bounds, axis=1), always)
    if settings.cylinder:
        yield Mark("cylinder", "Cylinder", look.ink, np.stack(layout.bounds, axis=1), always)
    for agent, number in enumerate(numbers if settings.trail else ()):
        earlier = [layout.trail(back, agent) for back in range(1, settings.trail + 1)]
        nodes = np.stack([layout.agent_nodes[agent], *earlier], axis=1)
        yield Mark("trail", "Trail", colours[agent], nodes, always, number)
    if settings.marks:
        yield from _shift_marks(layout, sight)
    yield from _badges(layout)
    yield from _arrows(layout, path, emphasis)
    yield from label_marks(layout, path, sight)
    if trace.fault:
        nodes = layout.agent_nodes[trace.fault.agent or 0]
        yield Mark("fault", "Fault", look.fault, nodes, frames.steps == len(trace))
    for agent, number in enumerate(numbers):
        nodes = layout.agent_nodes[agent]
        hidden = sight.hidden_agents[agent]
        is_shown = layout.agents_shown[agent]
        yield Mark("agent", "Agent", colours[agent], nodes, is_shown, number, hidden)


def _arrows(layout: Layout, path: CameraPath, emphasis: Array) -> Iterator[Mark]:
    arrows = [(each, places) for each, places in layout.pointers if each.kind == "arrow"]
    for number, (arrow, places) in enumerate(arrows, 1):
        bends, are_there = zip(*(anchors_of(layout, path, each) for each in places), strict=True)
        nodes = _short_of_agents(layout, path, emphasis, np.stack(bends, axis=1))
        colour = arrow.colour(layout.frames.look.ink)
        yield Mark("arrow", f"Arrow {number}", colour, nodes, np.all(are_there, axis=0))


def _short_of_agents(layout: Layout, path: CameraPath, emphasis: Array, nodes: Array) -> Array:
    """An arrow that leads to an agent ends at its ball, which would hide the head."""
    along = nodes[:, -1] - nodes[:, -2]
    seen = np.einsum("fi,fai->fa", layout.frames.place(along), path.axes[:, :2])
    share = np.minimum(1.1 * AGENT_RADIUS * emphasis / np.hypot(*seen.T).clip(1e-9), 0.5)
    meets_agent = (layout.agent_nodes == nodes[:, -1]).all(axis=2).any(axis=0)
    shortened = nodes.astype(float)
    shortened[:, -1] -= along * (share * meets_agent)[:, None]
    return shortened


def _shift_marks(layout: Layout, sight: Occlusion) -> Iterator[Mark]:
    ink = layout.frames.look.ink
    for lane, marked in enumerate(layout.shifts):
        number = lane + 1 if lane else None
        way = partial(_way_of, layout.frames.trace, marked)
        yield Mark("source", "Source", ink, marked.source, marked.shift >= 0, number, way=way)
        # The target is a wire tile in its true place; this only finds one that is hidden.
        yield Mark("target", "Target", ink, marked.target, sight.hidden_targets[lane], number)


def _way_of(trace: Trace, marked: Marked, frame: int) -> Array:
    return shift_path(trace, int(marked.shift[frame]))


def _badges(layout: Layout) -> Iterator[Mark]:
    """For each kind, as many as ever lie at once. Each goes from stay to stay."""
    frames = layout.frames
    table = frames.trace.all_stays
    for kind in (kind for kind in table.kinds if kind.solid == "badge"):
        stays = table.of(kind)
        colour = kind.colour(frames.settings.look)
        for number in np.unique(stays.tile).tolist():
            own = np.flatnonzero(stays.tile == number)
            latest = own[np.maximum(np.searchsorted(stays.since[own], frames.done, "right") - 1, 0)]
            lies = (stays.since[latest] <= frames.done) & (frames.done < stays.until[latest])
            nodes = stays.node[latest]
            if layout.hidden is not None:
                each = np.arange(len(frames))
                lies &= ~layout.hidden.covering(nodes, each, each).is_covered
            yield Mark("badge", kind.name.title(), colour, nodes, lies, number + 1)
