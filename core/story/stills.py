"""The timelines of stills and filmstrips, in pictures no larger than they need."""

from dataclasses import replace

import numpy as np

from ..lattice import Array
from ..picture.camera.path import taken_room
from ..picture.frames import suited
from ..picture.geometry import TILE_RADIUS
from ..picture.text.captions import panel_caption
from ..settings import Settings
from ..trace.trace import Trace
from .moment import frame_of
from .pacing import panel_name, still_steps, strip_event
from .shot import Shot, titles_for
from .timeline import Timeline


def still_timeline(trace: Trace, settings: Settings) -> Timeline:
    """One frame for a still, or one for each panel of a filmstrip, all at one scale."""
    settings = suited(settings, trace)
    if settings.filmstrip:
        return _filmstrip(trace, settings)
    if settings.frame:
        return frame_of(trace, settings)
    timeline = Timeline.of(Shot.at(trace, settings, still_steps(trace, settings)))
    has_overlay = (
        timeline.frames.has_caption
        or settings.compass
        or settings.legend
        or settings.progress
        or settings.has_colour_bar
    )
    return _narrowed(timeline) if settings.crop and has_overlay else timeline


def key_height(settings: Settings) -> int:
    """In pixels, that of the one legend under a filmstrip."""
    return max(settings.pixels[0] // 24, 8) * (settings.legend or settings.has_colour_bar)


def _remade(timeline: Timeline, size: Array, **changes: int) -> Timeline:
    width, height = np.maximum(size, 16).astype(int)
    settings = replace(timeline.settings, size=f"{width}x{height}", **changes)  # type: ignore[arg-type]
    made = Timeline(timeline.trace, settings, timeline.steps, timeline.frames.labels)
    made.angles = timeline.angles
    return made


def _extent(timeline: Timeline) -> Array:
    """The width and height that the frames need, in world units."""
    sizes = []
    for frame in range(len(timeline)):
        points = timeline.layout.framed_points(frame, frame, timeline.floor)
        seen = timeline.camera.at(frame).project(points)
        sizes.append(2 * np.abs(seen).max(axis=0) + 2 * TILE_RADIUS)
    return np.max(sizes, axis=0)


def _narrowed(timeline: Timeline) -> Timeline:
    """So that the caption and the legend stand next to the shape."""
    width, height = timeline.settings.pixels
    settings = timeline.settings
    pixels = _extent(timeline) * height / (2 * timeline.camera.half_height[0]) * 1.08
    needed = pixels + taken_room(settings, timeline.frames.has_caption) * min(width, height) / 2
    # Type is sized by the shorter side, which must therefore stay the shorter.
    return _remade(
        timeline, np.clip(needed, min(width, height) + np.array([1, 0]), (width, height))
    )


def _filmstrip(trace: Trace, settings: Settings) -> Timeline:
    steps = still_steps(trace, settings)
    # From above, one event after another is compared node by node, so those share one camera.
    is_events = strip_event(settings) is not None
    shared = settings.camera in ("fixed", "top") or (settings.view == "flat" and is_events)
    panel = replace(
        settings.without_key(),
        marks=settings.marks or settings.filmstrip.startswith("shift"),
        camera="auto" if not shared else "top" if settings.camera == "top" else "fixed",
    )
    captions = [panel_caption(trace, step, settings.filmstrip) * settings.caption for step in steps]
    labels = [
        " ".join(filter(None, [panel_name(index), ", ".join(filter(None, words))]))
        for index, words in enumerate(zip(titles_for(settings, len(steps)), captions, strict=True))
    ]
    timeline = Timeline(trace, replace(panel, size="400x400"), steps, labels)
    need = _extent(timeline) * (1, 1.1)
    whole = np.array(settings.pixels) - (0, key_height(settings))

    def cell(columns: int) -> Array:
        return whole // (columns, -(-len(steps) // columns))

    choices = range(1, len(steps) + 1)
    columns = min(settings.columns, len(steps)) or max(
        choices, key=lambda c: (cell(c) / need).min()
    )
    size = cell(columns)
    if settings.is_automatic("size"):
        size[1] = min(size[0] * need[1] / need[0], 2 * size[0])
    elif settings.crop:
        size = need * (size / need).min()
    return _remade(timeline, size, columns=columns)
