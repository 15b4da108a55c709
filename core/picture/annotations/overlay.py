"""Caption, legend, compass and progress bar, laid out once for every kind of picture.

Places are measured from the picture's centre, in halves of its shorter side.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...lattice import PLANE, Array
from ...utils.colours import Colour
from .. import geometry
from ..camera.path import CAPTION_ROOM, COMPASS_ROOM, LEGEND_ROOM, SENTENCE_ROOM
from ..description import Entry, Picture
from ..style.data import LEVELS, data_palette
from ..text.captions import Caption
from ..text.typesetter import Line
from .compass import LABEL_SIZE, needles
from .solids import Prop, rod

_TYPE_SIZE = 0.068
#: The legend's lines are this far apart, and its symbols of this radius.
_LINE, _SYMBOL = 0.085, 0.034
_LEGEND_TYPE = 0.8 * _TYPE_SIZE
_BAR = 0.016
#: The colour bar takes so many of the legend's lines.
_BAR_ROWS, _BAR_LENGTH = 3, LEGEND_ROOM - 0.11
#: The length of the compass's arms.
_ARM = DRAWN_ARM = 0.29 * COMPASS_ROOM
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
    texts: Sequence[Line]
    position: Array
    size: float
    centred: bool = False


def half_picture(picture: Picture) -> Array:
    """Half the width and height, in halves of the shorter side."""
    width, height = picture.settings.pixels
    return np.array([width, height]) / min(width, height)


def letterings(picture: Picture) -> Iterator[Lettering]:
    """All the text that lies on the picture."""
    if picture.caption:
        yield from _caption(picture, picture.caption)
    yield from legend_letterings(picture)
    if picture.settings.compass:
        for needle in needles(picture.camera.axes):
            texts = _lines(picture, [needle.name] * len(picture))
            position = _on_compass(picture, needle.label)
            yield Lettering(f"Bearing {needle.name}", texts, position, LABEL_SIZE * _ARM, True)


def _lines(picture: Picture, texts: Sequence[str]) -> list[Line]:
    lines = {text: Line.of(text, picture.settings) for text in set(texts)}
    return [lines[text] for text in texts]


def texts_of(picture: Picture) -> list[str]:
    """All that is written on it, in any frame."""
    labels = [mark.callout.text for mark in picture.marks if mark.callout]
    return [*labels, *{text for lettering in letterings(picture) for text in lettering.texts}]


def overlay_props(picture: Picture) -> Iterator[Prop]:
    """All that lies on the picture and is no text."""
    yield from flat_props(picture)
    if not picture.settings.compass:
        return
    hub = _on_compass(picture, np.zeros((len(picture), 2)))
    thin = np.full(len(picture), 0.003)
    solid = geometry.rod()
    for needle in needles(picture.camera.axes):
        ends = hub, _on_compass(picture, needle.tip)
        # The plane's arms are heavier, which tells them from those that rise or fall.
        radius = thin * (1.5 if needle.name in map(str, PLANE) else 0.6)
        yield rod(f"Compass {needle.name}", solid, picture.look.ink, ends, radius)


def _caption(picture: Picture, caption: Caption) -> Iterator[Lettering]:
    half = half_picture(picture)
    explains = picture.settings.explain
    widest_step, widest_phase, widest_sentence = caption.widths
    # The phase has a place of its own, so that it does not shake as the number changes.
    indent = widest_step + 1.2 * bool(widest_phase)
    room = 2 * half[0] - 0.16
    size = min(_TYPE_SIZE * (1.5 if caption.is_label else 1), room / max(indent + widest_phase, 1))
    left = 0.08 - half[0]
    base = 0.4 * CAPTION_ROOM - half[1] + _BAR * picture.settings.progress
    top = base + SENTENCE_ROOM * explains
    yield Lettering("Step", _lines(picture, caption.steps), _fixed(picture, left, top), size)
    beside = _fixed(picture, left + indent * size, top)
    yield Lettering("Phase", _lines(picture, caption.titles), beside, size)
    if explains:
        size = min(_TYPE_SIZE, room / max(widest_sentence, 1))
        below = _fixed(picture, left, base)
        yield Lettering("Sentence", _lines(picture, caption.sentences), below, size)


def _fixed(picture: Picture, x: float, y: float, z: float = 0.0) -> Array:
    return np.tile((x, y, z), (len(picture), 1))


def _key_places(picture: Picture, heights: list[int]) -> Iterator[tuple[float, float]]:
    """Down from the top at the right; in an upright picture, in columns above the caption."""
    half = half_picture(picture)
    row = column = 0
    for height in heights:
        if half[0] > half[1]:
            yield half[0] - LEGEND_ROOM + 0.08, half[1] - 0.12 - row * _LINE
        else:
            if row and row + height > 6:
                row, column = 0, column + 1
            below = CAPTION_ROOM * bool(picture.caption) + SENTENCE_ROOM * picture.settings.explain
            top = below + LEGEND_ROOM - 0.16 - half[1]
            yield 0.12 - half[0] + 0.64 * column, top - row * _LINE
        row += height


def _legend_places(picture: Picture) -> Iterator[tuple[int, Entry, list[Line], float, float]]:
    """They follow the colour bar."""
    texts = []
    for entry in picture.legend:
        room = LEGEND_ROOM - 0.1 - 2 * _SYMBOL * len(entry.colours)
        texts.append(Line.of(entry.text, picture.settings).wrapped(room / _LEGEND_TYPE) or [Line()])
    _, *places = _key_places(picture, [_BAR_ROWS * bool(picture.bar), *map(len, texts)])
    for index, (entry, lines, place) in enumerate(zip(picture.legend, texts, places, strict=True)):
        yield index, entry, lines, *place


def _bar_corner(picture: Picture) -> tuple[float, float]:
    """The middle of the colour bar's left end."""
    x, y = next(_key_places(picture, [_BAR_ROWS]))
    return x - _SYMBOL, y - 0.85 * _LINE


def legend_letterings(picture: Picture) -> Iterator[Lettering]:
    """The words of the colour bar and of the legend. A long name takes several lines."""

    def lettering(
        name: str, line: Line, x: float, y: float, size: float = _LEGEND_TYPE
    ) -> Lettering:
        return Lettering(name, [line] * len(picture), _fixed(picture, x, y), size)

    if picture.bar:
        x, y = _bar_corner(picture)
        texts = picture.bar.title, *picture.bar.ends
        title, low, high = (Line.of(text, picture.settings) for text in texts)
        size = min(_LEGEND_TYPE, _BAR_LENGTH / max(title.width, low.width + high.width + 1))
        yield lettering("Scale title", title, x, y + 0.55 * _LINE, size)
        yield lettering("Scale low", low, x, y - _LINE, size)
        yield lettering("Scale high", high, x + _BAR_LENGTH - size * high.width, y - _LINE, size)
    for index, entry, lines, x, y in _legend_places(picture):
        start = x + _SYMBOL * (2 * len(entry.colours) + 0.1)
        for row, line in enumerate(lines):
            name = f"Legend {index + 1}" + f" line {row + 1}" * bool(row)
            yield lettering(name, line, start, y - 0.02 - 0.85 * row * _LINE)


def flat_props(picture: Picture) -> Iterator[Prop]:
    """The legend's symbols and the progress bar: polygons, the later ones on top."""
    look = picture.look
    half = half_picture(picture)

    def symbol(name: str, kind: str, colour: Colour, x: float, y: float, grown: float = 1) -> Prop:
        size = _SYMBOL * grown * (0.8 if kind in ("disk", "ring") else 1)
        place = _fixed(picture, x, y, 0.001 * (grown == 1))
        return Prop(
            f"{name} {kind}", SYMBOLS[kind], colour, place, _fixed(picture, size, size, size)
        )

    for level, colour in enumerate(data_palette(picture.settings.look)[:-1] if picture.bar else ()):
        # Each reaches to the bar's end, under those that follow, so that no seam shows.
        x, y = _bar_corner(picture)
        reach = _BAR_LENGTH * (1 - level / LEVELS) / 2
        place = _fixed(picture, x + _BAR_LENGTH - reach, y, 0.0002 * level)
        size = _fixed(picture, reach, 0.7 * _SYMBOL, 1)
        yield Prop(f"Scale {level} colour", geometry.square(), tuple(colour.tolist()), place, size)
    for index, entry, _, x, y in _legend_places(picture):
        for number, colour in enumerate(entry.colours):
            name = f"Legend {index + 1}.{number + 1}"
            across = x + 2 * _SYMBOL * number
            if entry.symbol == "tile":
                yield symbol(f"{name} behind", "tile", look.outline, across, y, 1.1)
            yield symbol(name, entry.symbol, colour, across, y)
    if picture.settings.progress:
        for name, share, colour, z in (
            ("Bar track", 1.0, look.track, 0),
            ("Bar", picture.progress, look.bar, 0.001),
        ):
            place = _fixed(picture, 0, _BAR - half[1], z)
            size = _fixed(picture, 0, _BAR, 1)
            size[:, 0] = half[0] * share
            place[:, 0] = size[:, 0] - half[0]
            yield Prop(name, geometry.square(), colour, place, size)


def compass_centre(picture: Picture) -> Array:
    """Where the compass has its hub."""
    half = half_picture(picture)
    below = CAPTION_ROOM + SENTENCE_ROOM * picture.settings.explain
    return np.array([half[0] - COMPASS_ROOM / 2, COMPASS_ROOM / 2 + below - half[1], 0])


def _on_compass(picture: Picture, points: Array) -> Array:
    return compass_centre(picture) + _ARM * np.pad(points, [(0, 0), (0, 1)])
