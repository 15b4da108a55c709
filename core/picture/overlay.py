"""Caption, legend, compass and progress bar, laid out once for every kind of picture.

Places are measured from the picture's centre, in halves of its shorter side.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..ground.colours import Colour
from ..lattice import Array
from . import geometry
from .camera import CAPTION_ROOM, COMPASS_ROOM, LEGEND_ROOM, SENTENCE_ROOM
from .compass import needles
from .legend import Entry, legend
from .solids import Prop, rod
from .timeline import Timeline

_TYPE_SIZE = 0.085
#: The legend's lines are this far apart, and its symbols of this radius.
_LINE, _SYMBOL = 0.085, 0.034
_BAR = 0.016
#: The length of the compass's arms. A drawing's are a little shorter.
_ARM, DRAWN_ARM = 0.29 * COMPASS_ROOM, 0.27 * COMPASS_ROOM
SYMBOLS = {
    "tile": geometry.polygon(6),
    "wire": geometry.ring(0.16, 6),
    "disk": geometry.polygon(32),
    "ring": geometry.ring(0.32),
    "diamond": geometry.polygon(4),
    "cross": geometry.cross(0.24),
}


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
    yield from legend_letterings(timeline)
    if timeline.settings.compass:
        for needle in needles(timeline.camera.axes):
            texts, position = [needle.name] * len(timeline), _on_compass(timeline, needle.label)
            yield Lettering(f"Label {needle.name}", texts, position, 0.62 * _TYPE_SIZE, True)


def overlay_props(timeline: Timeline) -> Iterator[Prop]:
    yield from flat_props(timeline)
    if not timeline.settings.compass:
        return
    hub = _on_compass(timeline, np.zeros((len(timeline), 2)))
    thin, solid = np.full(len(timeline), 0.003), geometry.rod()
    for needle in needles(timeline.camera.axes):
        ends = hub, _on_compass(timeline, needle.tip)
        yield rod(f"Compass {needle.name}", solid, timeline.look.ink, ends, thin)


def _caption(timeline: Timeline) -> Iterator[Lettering]:
    steps, phases = timeline.captions()
    half, explains = half_picture(timeline), timeline.settings.explain
    widest_step, widest_phase, widest_sentence = timeline.caption_widths
    # The phase has a place of its own, so that it does not shake as the number changes.
    indent = 0.45 * (widest_step + 2)
    length = indent + 0.5 * widest_phase
    size = min(_TYPE_SIZE * (1.5 if timeline.labels else 1), (2 * half[0] - 0.2) / length)
    left, base = 0.08 - half[0], 0.4 * CAPTION_ROOM - half[1] + _BAR * timeline.settings.progress
    top = base + SENTENCE_ROOM * explains
    yield Lettering("Step", steps, _fixed(timeline, left, top), size)
    yield Lettering("Phase", phases, _fixed(timeline, left + indent * size, top), size)
    if explains:
        size = min(_TYPE_SIZE, (2 * half[0] - 0.2) / (0.45 * max(widest_sentence, 1)))
        sentences = [phase.sentence for phase in timeline.phases]
        yield Lettering("Sentence", sentences, _fixed(timeline, left, base), size)


def _fixed(timeline: Timeline, x: float, y: float, z: float = 0.0) -> Array:
    return np.tile((x, y, z), (len(timeline), 1))


def _legend_places(timeline: Timeline) -> Iterator[tuple[int, Entry, float, float]]:
    """Down from the top at the right; in an upright picture, in columns above the caption."""
    half, settings = half_picture(timeline), timeline.settings
    for index, entry in enumerate(legend(timeline) if settings.legend else []):
        if half[0] > half[1]:
            yield index, entry, half[0] - LEGEND_ROOM + 0.08, half[1] - 0.12 - index * _LINE
        else:
            column, row = divmod(index, 6)
            below = CAPTION_ROOM * timeline.has_caption + SENTENCE_ROOM * settings.explain
            top = below + LEGEND_ROOM - 0.16 - half[1]
            yield index, entry, 0.12 - half[0] + 0.64 * column, top - row * _LINE


def legend_letterings(timeline: Timeline) -> Iterator[Lettering]:
    for index, entry, x, y in _legend_places(timeline):
        start = x + _SYMBOL * (2 * len(entry.colours) + 0.1)
        texts, position = [entry.text] * len(timeline), _fixed(timeline, start, y - 0.02)
        yield Lettering(f"Legend {index + 1}", texts, position, 0.8 * _TYPE_SIZE)


def flat_props(timeline: Timeline) -> Iterator[Prop]:
    """The legend's symbols and the progress bar: polygons, the later ones on top."""
    look, half = timeline.look, half_picture(timeline)

    def symbol(name: str, kind: str, colour: Colour, x: float, y: float, grown: float = 1) -> Prop:
        size = _SYMBOL * grown * (0.8 if kind in ("disk", "ring") else 1)
        place = _fixed(timeline, x, y, 0.001 * (grown == 1))
        return Prop(
            f"{name} {kind}", SYMBOLS[kind], colour, place, _fixed(timeline, size, size, size)
        )

    for index, entry, x, y in _legend_places(timeline):
        for number, colour in enumerate(entry.colours):
            name, across = f"Legend {index + 1}.{number + 1}", x + 2 * _SYMBOL * number
            if entry.symbol == "tile":
                yield symbol(f"{name} behind", "tile", look.outline, across, y, 1.1)
            yield symbol(name, entry.symbol, colour, across, y)
    if timeline.settings.progress:
        done = timeline.steps / max(len(timeline.trace), 1)
        for name, share, colour, z in (
            ("Bar track", 1.0, look.track, 0),
            ("Bar", done, look.bar, 0.001),
        ):
            place, size = _fixed(timeline, 0, _BAR - half[1], z), _fixed(timeline, 0, _BAR, 1)
            size[:, 0] = half[0] * share
            place[:, 0] = size[:, 0] - half[0]
            yield Prop(name, geometry.square(), colour, place, size)


def compass_centre(timeline: Timeline) -> Array:
    half, below = half_picture(timeline), CAPTION_ROOM + SENTENCE_ROOM * timeline.settings.explain
    return np.array([half[0] - COMPASS_ROOM / 2, COMPASS_ROOM / 2 + below - half[1], 0])


def _on_compass(timeline: Timeline, points: Array) -> Array:
    return compass_centre(timeline) + _ARM * np.pad(points, [(0, 0), (0, 1)])
