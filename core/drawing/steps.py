"""Panels of a run's steps, as the render settings ask for them."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..picture.annotations.overlay import DRAWN_ARM, compass_centre
from ..picture.camera.path import Camera
from ..picture.description import Mark, Picture
from ..picture.frames import suited
from ..picture.geometry import square
from ..picture.style import ghosts
from ..picture.text.typesetter import Line
from ..settings import Settings
from ..story.comparison import compared
from ..story.pacing import panel_name
from ..story.stills import still_timeline
from ..story.timeline import Timeline
from ..trace.mistakes import require_trace
from ..trace.trace import Trace
from .key import add_overlay, key_strip, progress_strip, text_strip
from .layout import cropped, figure, place, stack
from .panel import Panel
from .primitives import Drawing, Paint, Shape, Text

_COMPASS_MM = 11.0
_SHELL_STYLES = {ghosts.CLEAR: "clear", ghosts.CHOSEN: "chosen", ghosts.PLACED: "tile"}


def draw_step(
    trace: Trace, step: int | str, settings: Settings | None = None, camera: Camera | None = None
) -> Panel:
    """Draw one step of a run.

    Args:
        trace: The run.
        step: A number, "first", "last", or a name such as "third projection".
        settings: How it is shown.
        camera: That of another picture, to share its view.

    Returns:
        A panel, to draw more on or to put into a `figure`.
    """
    require_trace(trace)
    timeline = Timeline(trace, settings or Settings(), [trace.resolve(step)])
    if camera:
        timeline.camera = timeline.camera.through(camera)
    return _panel(timeline.picture, 0, camera)


def draw_run(trace: Trace, settings: Settings, beside: Sequence[Trace] = ()) -> Drawing:
    """Draw what `rhombot render` does: one step, a filmstrip, or several runs side by side.

    Args:
        trace: The run.
        settings: How it is shown.
        beside: Further runs.

    Returns:
        The figure.
    """
    require_trace(trace)
    settings = suited(settings, trace) if not beside else settings
    if beside:
        timelines = compared([trace, *beside], settings, still=True)
        panels = [_panel(timeline.picture, 0) for timeline in timelines]
        for panel, timeline in zip(panels, timelines, strict=True):
            panel.caption = timeline.frames.labels[0]
        drawing = _as_figure(panels, timelines, settings, len(panels), letters=False)
    else:
        timeline = still_timeline(trace, settings)
        if settings.view == "3d" and not settings.filmstrip:
            drawing = as_rendered(timeline)
        else:
            drawing = _as_figure(_panels(timeline), [timeline], settings, timeline.settings.columns)
    return cropped(drawing) if settings.crop else drawing


def _panels(timeline: Timeline) -> list[Panel]:
    panels = [_panel(timeline.picture, frame) for frame in range(len(timeline))]
    for panel, label in zip(panels, timeline.frames.labels, strict=False):
        # `figure` letters the panels itself.
        panel.caption = label.partition(" ")[2] if timeline.frames.is_strip else label
    return panels


def _as_figure(
    panels: list[Panel],
    timelines: list[Timeline],
    asked: Settings,
    columns: int,
    letters: bool = True,
) -> Drawing:
    timeline = timelines[-1]
    settings = timeline.settings
    aligned = timeline.picture.is_flat and timeline.frames.is_strip and settings.camera != "auto"
    # Panels cut to their contents would otherwise read as one shape.
    spacing: dict[str, Any] = {} if aligned else {"gap": min(7.0, settings.width_mm / 20)}
    laid_out = partial(figure, panels, columns, settings.width_mm, letters=letters, aligned=aligned)
    drawing = laid_out(**spacing)
    if settings.compass:  # Its names need room in millimetres, so the scale must be known.
        panels[0].compass(radius=min(_COMPASS_MM, settings.width_mm / 10) / drawing.scale)
        drawing = laid_out(**spacing)
    parts = [drawing]
    if settings.explain:
        parts.append(
            text_strip([Line.of(each, settings) for each in _sentences(timelines)], drawing)
        )
    if asked.legend or asked.has_colour_bar:
        parts.append(key_strip(timeline, asked, drawing))
    if settings.progress:
        shares = [share for each in timelines for share in each.picture.progress.tolist()]
        parts.append(progress_strip(shares, columns, timeline.picture.look, drawing))
    return stack(parts) if len(parts) > 1 else drawing


def _sentences(timelines: list[Timeline]) -> list[str]:
    """What explains each panel, after its name if there are several."""
    named = []
    for timeline in timelines:
        caption = timeline.caption
        for index, sentence in enumerate(caption.sentences):
            run = caption.steps[index].partition(",")[0]
            named.append((f"{run}: " if len(timelines) > 1 else f"{panel_name(index)} ", sentence))
    return [name * (len(named) > 1) + sentence for name, sentence in named if sentence]


def as_rendered(timeline: Timeline) -> Drawing:
    """In the very frame that a render of these settings has."""
    settings = timeline.settings
    path = timeline.camera
    panel = _panel(timeline.picture, 0)
    size = settings.width_mm * np.array(settings.pixels) / settings.pixels[0]
    scale = size[1] / 2 / path.half_height[0]
    unit = size.min() / 2
    origin = size / 2 + path.offset * size[1] / 2 - scale * panel.camera.project(path.target[0])
    if settings.compass:
        centre = size / 2 + unit * compass_centre(timeline.picture)[:2]
        panel.compass((centre - origin) / scale, DRAWN_ARM * unit / scale)
    drawing = Drawing(float(size[0]), float(size[1]), scale=scale)
    place(drawing, panel, scale, origin)
    add_overlay(drawing, timeline.picture, panel.caption or "".join(timeline.frames.labels))
    return drawing


def _panel(picture: Picture, frame: int, camera: Camera | None = None) -> Panel:
    """A frame of the picture, in the panel's own signs."""
    panel = Panel(picture.settings, camera or picture.camera.at(frame))
    panel.emphasis = float(picture.emphasis[frame])
    panel.lines = picture.depth
    tiles = picture.tiles.take(picture.tiles.during(frame))
    panel.paint(picture.nodes[tiles.stay], tiles.colour, picture.palette)
    _add_shells(panel, picture, frame)
    for mark in picture.marks:
        if mark.is_shown[frame]:
            _add_mark(panel, picture, mark, frame)
    _add_agents(panel, picture, frame)
    caption = picture.caption
    if caption and not caption.is_label:
        panel.caption = ", ".join(filter(None, [caption.steps[frame], caption.phases[frame].title]))
    return panel


def _add_mark(panel: Panel, picture: Picture, mark: Mark, frame: int) -> None:
    nodes = mark.nodes[frame]
    match mark.style:
        case "box":
            panel.box(nodes)
        case "cylinder":
            panel.cylinder(nodes)
        case "trail":
            moves = np.append(True, np.diff(nodes, axis=0).any(axis=1))
            panel.path(nodes[moves][::-1], "trail", 0 if picture.is_crowd else mark.number or 0)
        case "source" if mark.way:
            panel.path(mark.way(frame)).cross(nodes)
        case "target" | "fault" | "badge":
            panel.sign(mark.style, nodes, mark.colour if mark.style == "badge" else None)
        case "arrow":
            panel.arrow(*nodes, colour=mark.colour)
        case "label":
            _add_label(panel, mark, frame)


def _add_label(panel: Panel, mark: Mark, frame: int) -> None:
    callout = mark.callout
    assert callout and mark.hidden is not None
    centre = panel.point(mark.nodes[frame]) + callout.offset[frame]
    if not callout.is_clear[frame]:
        plate = centre + callout.half[frame] * square().vertices[:, :2]
        panel.items.append(Shape(plate, "plain", Paint("Halo"), closed=True))
    text = Text(centre, callout.text)
    panel.callout(mark.nodes[frame], text, callout.type_size[frame], bool(mark.hidden[frame]))


def _add_agents(panel: Panel, picture: Picture, frame: int) -> None:
    """The farthest first, and all of them over the tiles that they carry."""
    nodes = np.array([agent.nodes[frame] for agent in picture.agents])
    order = np.argsort(-panel.camera.remoteness(picture.place(nodes)), kind="stable").tolist()
    order = [index for index in order if picture.agents[index].is_shown[frame]]
    for index in order:
        if picture.hands[index].tile[frame] >= 0:
            panel.load(nodes[index])
    for index in order:
        agent = picture.agents[index]
        is_hidden = agent.hidden is not None and agent.hidden[frame] > 0.5
        number = None if picture.is_crowd else agent.number
        panel.agent(nodes[index], hidden=bool(is_hidden), number=number)


def _add_shells(panel: Panel, picture: Picture, frame: int) -> None:
    now = picture.shells.at(frame)
    looks = np.column_stack([now.kind, now.fill, now.line])
    for look in np.unique(looks, axis=0):
        alike = now.take((looks == look).all(axis=1))
        nodes = picture.nodes[alike.stay]
        kind = int(look[0])
        fill = tuple(look[1:4].tolist())
        line = tuple(look[4:].tolist())
        opacity = float(ghosts.STYLES[kind, 0])
        if kind == ghosts.GHOST:
            panel.ghost(nodes, alike.faces, fill, opacity)
        else:
            style = _SHELL_STYLES.get(kind, "wire")
            panel.shells(nodes, fill if opacity else None, opacity, line, style)
