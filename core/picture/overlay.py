"""The caption and the compass, laid out once for every kind of picture.

Places are measured from the picture's centre, in halves of its shorter side.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..lattice import Array
from . import geometry
from .camera import CAPTION_ROOM, COMPASS_ROOM
from .props import COMPASS, Prop, compass_arms, compass_labels, rod
from .timeline import Timeline

_TYPE_SIZE = 0.085


class Lettering(NamedTuple):
    """A line of text for each frame. It starts at `position`, or is centred there."""

    name: str
    texts: Sequence[str]
    position: Array
    size: float
    centred: bool = False


def half_picture(timeline: Timeline) -> Array:
    width, height = timeline.settings.pixels
    return np.array([width, height]) / min(width, height)


def letterings(timeline: Timeline) -> Iterator[Lettering]:
    if timeline.has_caption:
        yield from _caption(timeline)
    if timeline.settings.compass:
        spots = compass_labels(compass_arms(timeline.camera.axes))
        for direction, spot in zip(COMPASS, spots, strict=True):
            texts, position = [str(direction)] * len(timeline), _on_compass(timeline, spot)
            yield Lettering(f"Label {direction}", texts, position, 0.62 * _TYPE_SIZE, True)


def overlay_props(timeline: Timeline) -> Iterator[Prop]:
    if not timeline.settings.compass:
        return
    hub = _on_compass(timeline, np.zeros((len(timeline), 2)))
    thin, solid = np.full(len(timeline), 0.003), geometry.rod()
    for name, arm in zip(COMPASS, compass_arms(timeline.camera.axes), strict=True):
        ends = hub, _on_compass(timeline, arm)
        yield rod(f"Compass {name}", solid, timeline.look.ink, ends, thin)


def _caption(timeline: Timeline) -> Iterator[Lettering]:
    steps, phases = timeline.captions()
    half = half_picture(timeline)
    # The phase has a place of its own, so that it does not shake as the number changes.
    widest_step, widest_phase = timeline.caption_widths
    indent = 0.5 * (widest_step + 2)
    length = indent + 0.5 * widest_phase
    size = min(_TYPE_SIZE * (1.5 if timeline.labels else 1), (2 * half[0] - 0.2) / length)
    for name, texts, x in (("Step", steps, 0.0), ("Phase", phases, indent * size)):
        position = 0.08 - half[0] + x, 0.4 * CAPTION_ROOM - half[1], 0
        yield Lettering(name, texts, np.tile(position, (len(timeline), 1)), size)


def _on_compass(timeline: Timeline, points: Array) -> Array:
    half = half_picture(timeline)
    centre = np.array([half[0] - COMPASS_ROOM / 2, COMPASS_ROOM / 2 + CAPTION_ROOM - half[1], 0])
    return centre + 0.29 * COMPASS_ROOM * np.pad(points, [(0, 0), (0, 1)])
