"""Panels of a run's steps, as the render settings ask for them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..lattice import Array
from ..picture import shells
from ..picture.camera import Camera
from ..picture.captions import panel_caption
from ..picture.comparison import compared
from ..picture.geometry import polygon
from ..picture.overlay import DRAWN_ARM, compass_centre
from ..picture.solids import PEBBLE_SIZE, pebble_place
from ..picture.timeline import Timeline, still_timeline, suited
from ..runs.mistakes import require_trace
from ..runs.trace import Trace
from ..settings import Settings
from .key import add_overlay, legend_strip
from .layout import cropped, figure, place, stack
from .panel import Panel
from .primitives import Drawing, Paint, Shape

_SHELL_STYLES = {shells.CLEAR: "clear", shells.CHOSEN: "chosen", shells.PLACED: "tile"}


def draw_step(
    trace: Trace, step: int | str, settings: Settings | None = None, camera: Camera | None = None
) -> Panel:
    """A panel of one step, to draw more on or to put into a `figure`."""
    require_trace(trace)
    timeline = Timeline(trace, settings or Settings(), [trace.resolve(step)])
    if camera:
        timeline.camera = timeline.camera.through(camera)
    return _panel(timeline, 0, camera)


def draw_run(trace: Trace, settings: Settings, beside: Sequence[Trace] = ()) -> Drawing:
    """What `rhombot render` draws: one step, a filmstrip, or several runs side by side."""
    require_trace(trace)
    settings = suited(settings, trace) if not beside else settings
    if beside:
        timelines = compared([trace, *beside], settings, still=True)
        panels = [_panel(timeline, 0) for timeline in timelines]
        for panel, timeline in zip(panels, timelines, strict=True):
            panel.caption = timeline.labels[0]
        drawing = _as_figure(panels, timelines[-1], len(panels), letters=False)
    else:
        timeline = still_timeline(trace, settings)
        if settings.view == "3d" and not settings.filmstrip:
            drawing = _as_rendered(timeline)
        else:
            drawing = _as_figure(_panels(timeline), timeline, timeline.settings.columns)
    return cropped(drawing) if settings.crop else drawing


def _panels(timeline: Timeline) -> list[Panel]:
    panels = [_panel(timeline, frame) for frame in range(len(timeline))]
    for panel, step in zip(panels, timeline.done.tolist(), strict=True):
        if timeline.is_strip and timeline.settings.caption:
            panel.caption = panel_caption(timeline.trace, step, timeline.settings.filmstrip)
    return panels


def _as_figure(
    panels: list[Panel], timeline: Timeline, columns: int, letters: bool = True
) -> Drawing:
    settings = timeline.settings
    if settings.compass:
        panels[0].compass()
    aligned = timeline.is_flat and timeline.is_strip and settings.camera != "auto"
    # Panels cut to their contents would otherwise read as one shape.
    spacing: dict[str, Any] = {} if aligned else {"gap": min(7.0, settings.width_mm / 20)}
    drawing = figure(
        panels, columns, settings.width_mm, letters=letters, aligned=aligned, **spacing
    )
    return stack([drawing, legend_strip(timeline, drawing)]) if settings.legend else drawing


def _as_rendered(timeline: Timeline) -> Drawing:
    """In the very frame that a render of these settings has."""
    settings, path, panel = timeline.settings, timeline.camera, _panel(timeline, 0)
    size = settings.width_mm * np.array(settings.pixels) / settings.pixels[0]
    scale, unit = size[1] / 2 / path.half_height[0], size.min() / 2
    origin = size / 2 + path.offset * size[1] / 2
    if settings.compass:
        centre = size / 2 + unit * compass_centre(timeline)[:2]
        panel.compass((centre - origin) / scale, DRAWN_ARM * unit / scale)
    drawing = Drawing(float(size[0]), float(size[1]), scale=scale)
    place(drawing, panel, scale, origin)
    add_overlay(drawing, timeline, panel.caption)
    return drawing


def _panel(timeline: Timeline, frame: int, camera: Camera | None = None) -> Panel:
    trace, settings, step = timeline.trace, timeline.settings, int(timeline.done[frame])
    panel = Panel(settings, camera or timeline.camera.at(frame))
    panel.emphasis = float(timeline.emphasis[frame])
    spans = timeline.spans.take(timeline.spans.during(frame))
    panel.paint(trace.stays.node[spans.stay], spans.colour, timeline.palette)
    _add_shells(panel, timeline, frame)
    corners = [bound[frame] for bound in timeline.bounds]
    if settings.box:
        panel.box(corners)
    if settings.cylinder:
        panel.cylinder(corners)
    if settings.trail:
        now = int(timeline.beats.clock(step))
        steps = [*timeline.beats.steps(np.arange(max(0, now - settings.trail), now)), step]
        for agent in range(trace.agent_count):
            panel.path(trace.agent_nodes(steps, agent), "trail", agent)
    if settings.marks:
        _add_marks(panel, timeline, frame)
    _add_pebbles(panel, timeline, frame)
    if timeline.at_fault[frame]:
        panel.circle(trace.agent_at(step, timeline.faulty), "fault", 2)
    _add_agents(panel, timeline, frame)
    if timeline.has_caption and not timeline.labels:
        panel.caption = ", ".join(filter(None, (texts[frame] for texts in timeline.captions())))
    return panel


def _add_marks(panel: Panel, timeline: Timeline, frame: int) -> None:
    for marked, is_hidden in zip(timeline.marked, timeline.hidden_targets, strict=True):
        if (index := int(marked.shift[frame])) >= 0:
            shift = timeline.trace.shift(index)
            panel.path(shift_path(timeline.trace, index)).cross(shift.source)
            if is_hidden[frame]:
                panel.circle(shift.target, size=0.75)


def _add_agents(panel: Panel, timeline: Timeline, frame: int) -> None:
    """The farthest first, and all of them over the tiles that they carry."""
    order = np.argsort(-panel.camera.remoteness(timeline.agents[:, frame]), kind="stable")
    step = int(timeline.done[frame])
    nodes = {agent: timeline.trace.agent_at(step, agent) for agent in order.tolist()}
    for agent, node in nodes.items():
        if timeline.hands[agent].tile[frame] >= 0:
            panel.load(node)
    for agent, node in nodes.items():
        is_hidden = bool(timeline.hidden_agents[agent, frame] > 0.5)
        panel.agent(node, hidden=is_hidden, number=agent if timeline.is_team else None)


def _add_pebbles(panel: Panel, timeline: Timeline, frame: int) -> None:
    diamond = PEBBLE_SIZE * panel.emphasis * (polygon(4).vertices @ panel.camera.axes)
    for lies, position in timeline.pebbles:
        if lies[frame]:
            corners = panel.camera.project(pebble_place(timeline, position)[frame] + diamond)
            fill = Paint(panel.name_colour(timeline.look.pebble))
            panel.items.append(Shape(corners, "halo", closed=True))
            panel.items.append(Shape(corners, "plain", fill, closed=True))


def _add_shells(panel: Panel, timeline: Timeline, frame: int) -> None:
    now = timeline.shells.at(frame)
    looks = np.column_stack([now.kind, now.fill, now.line])
    for look in np.unique(looks, axis=0):
        nodes = timeline.nodes[now.stay[(looks == look).all(axis=1)]]
        kind, fill, line = int(look[0]), tuple(look[1:4].tolist()), tuple(look[4:].tolist())
        opacity = float(shells.STYLES[kind, 0])
        style = _SHELL_STYLES.get(kind, "wire")
        panel.shells(nodes, fill if opacity else None, opacity, line, style)


def shift_path(trace: Trace, index: int) -> Array:
    """The agent's way from a shift's source to its target; or back, if it came another way.

    Among several agents it is the way of the tile, in whichever hands.
    """
    source, _, placed, lifted = trace.shift(index)
    if trace.agent_count > 1:
        steps, tile = np.arange(lifted, placed), trace.stays.tile[trace.shift_stays[0][index]]
        way = np.empty((len(steps), 3), dtype=np.int64)
        for agent in range(trace.agent_count):
            holds = trace.carried(steps, agent) == tile
            way[holds] = trace.agent_nodes(steps[holds], agent)
        return way[np.append(True, np.diff(way, axis=0).any(axis=1))]
    if lifted < placed:
        return trace.agent_nodes(range(lifted, placed))
    nodes = trace.agent_nodes(range(trace.pickups[index - 1] if index else 0, placed))
    visits = np.flatnonzero((nodes == source).all(axis=1))
    return nodes[visits[-1] :] if len(visits) else trace.agent_nodes(range(placed, lifted))
