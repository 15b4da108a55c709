"""Panels of a run's steps, as the render settings ask for them."""

import numpy as np

from ..lattice import Array
from ..picture.camera import CAPTION_ROOM, COMPASS_ROOM, Camera
from ..picture.pacing import panel_columns
from ..picture.timeline import Timeline, still_timeline
from ..settings import Settings
from ..trace import Trace
from .layout import figure, place
from .model import Drawing, Text
from .panel import Panel


def draw_step(
    trace: Trace, step: int | str, settings: Settings | None = None, camera: Camera | None = None
) -> Panel:
    """A panel of one step, to draw more on or to put into a `figure`."""
    return _panel(Timeline(trace, settings or Settings(), [trace.resolve(step)]), 0, camera)


def draw_run(trace: Trace, settings: Settings) -> Drawing:
    """What `rhombot render` draws: one step, or a filmstrip."""
    timeline = still_timeline(trace, settings)
    if settings.view == "3d" and not settings.filmstrip:
        return _as_rendered(timeline)
    panels = [_panel(timeline, frame) for frame in range(len(timeline))]
    for panel, step in zip(panels, timeline.done.tolist(), strict=True):
        if settings.filmstrip and settings.caption:
            panel.caption = f"step {step:,}"
    if settings.compass:
        panels[0].compass()
    flat = settings.view == "flat"
    return figure(panels, panel_columns(len(panels), settings), settings.width_mm, aligned=flat)


def _as_rendered(timeline: Timeline) -> Drawing:
    """In the very frame that a render of these settings has."""
    settings, path, panel = timeline.settings, timeline.camera, _panel(timeline, 0)
    size = settings.width_mm * np.array(settings.pixels) / settings.pixels[0]
    scale, unit = size[1] / 2 / path.half_height[0], size.min() / 2
    origin = size / 2 + path.offset * size[1] / 2
    if settings.compass:
        corner = np.array([size[0], 0]) + unit * np.array(
            [-COMPASS_ROOM / 2, COMPASS_ROOM / 2 + CAPTION_ROOM]
        )
        panel.compass((corner - origin) / scale, 0.27 * COMPASS_ROOM * unit / scale)
    drawing = Drawing(float(size[0]), float(size[1]), scale=scale)
    place(drawing, panel, scale, origin)
    if panel.caption:
        drawing.items.append(Text(unit * np.array([0.08, CAPTION_ROOM / 2]), panel.caption, "left"))
    return drawing


def _panel(timeline: Timeline, frame: int, camera: Camera | None = None) -> Panel:
    trace, settings, step = timeline.trace, timeline.settings, int(timeline.done[frame])
    panel = Panel(settings, camera or timeline.camera.at(frame))
    panel.emphasis = float(timeline.emphasis[frame])
    spans = timeline.spans.take(timeline.spans.during(frame))
    panel.paint(trace.stays.node[spans.stay], spans.colour, timeline.palette)
    corners = [bound[frame] for bound in timeline.bounds]
    if settings.box:
        panel.box(corners)
    if settings.cylinder:
        panel.cylinder(corners)
    if settings.trail:
        panel.path(trace.agent_nodes(range(max(0, step - settings.trail), step + 1)), "trail")
    index = int(np.searchsorted(trace.pickups, step, "right"))
    if settings.marks and index < len(trace.pickups):
        shift = trace.shift(index)
        if step < shift.placed:
            panel.empty(shift.target)
        panel.path(shift_path(trace, index)).cross(shift.source).circle(shift.target)
    if timeline.at_fault[frame]:
        panel.circle(trace.agent_at(step), "fault", 2)
    carrying = timeline.hand.tile[frame] >= 0 and not panel.is_flat
    panel.agent(trace.agent_at(step), bool(carrying))
    if timeline.has_caption and not timeline.labels:
        panel.caption = ", ".join(filter(None, (texts[frame] for texts in timeline.captions())))
    return panel


def shift_path(trace: Trace, index: int) -> Array:
    """The agent's way from a shift's source to its target; or back, if it came another way."""
    source, _, placed, lifted = trace.shift(index)
    nodes = trace.agent_nodes(range(trace.pickups[index - 1] if index else 0, placed))
    visits = np.flatnonzero((nodes == source).all(axis=1))
    return nodes[visits[-1] :] if len(visits) else trace.agent_nodes(range(placed, lifted))
