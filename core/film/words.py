"""The words that lie on a film: cards, titles and subtitles.

Lengths are in halves of the picture's shorter side.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..drawing.primitives import TYPE_SIZE, Drawing, Paint, Shape, Text
from ..drawing.raster import as_bytes, rasterised
from ..lattice import Array
from ..picture.camera.path import CAPTION_ROOM, SENTENCE_ROOM
from ..picture.looks import look_of
from ..picture.text.typesetter import Line, warn_of_missing
from ..settings import Settings
from ..story.cues import Card
from ..utils.colours import Colour
from ..utils.errors import InputError, brief

#: Always kept free below the shape, so that a subtitle never moves it; and above it for titles.
SUBTITLE_ROOM, TITLE_ROOM = 0.26, 0.2
_SUBTITLE, _TITLE, _CARD_TITLE, _CARD_SUBTITLE = 0.076, 0.09, 0.17, 0.088
_MARGIN = 0.08


class Placed(NamedTuple):
    """A drawing that is measured in pixels, or an image; and its upper left corner."""

    graphic: Any
    corner: tuple[int, int]


def unit_of(settings: Settings) -> float:
    """Half the picture's shorter side, in pixels."""
    return min(settings.pixels) / 2


def text_at(point: tuple[float, float], line: Line, size: float, align: str = "center") -> Text:
    """For a drawing that is measured in pixels."""
    return Text(np.array(point), line.scaled(size / TYPE_SIZE), align)


def image_of(drawing: Drawing) -> Array:
    """Of a drawing that is measured in pixels."""
    warn_of_missing(text.line for text in drawing.texts)
    return as_bytes(rasterised(drawing, (round(drawing.width), round(drawing.height))))


def lines_of(text: str, settings: Settings, size: float, room: float, most: int) -> list[Line]:
    """Broken into as few lines as fit so many pixels, and into even ones."""
    ems = room / (size * unit_of(settings))
    lines = []
    for row in text.strip().splitlines():
        line = Line.of(row, settings)
        count = len(line.wrapped(ems))
        widths = np.linspace(min(line.width / max(count, 1), ems), ems, 9)
        lines += next(own for width in widths if len(own := line.wrapped(width)) == count)
    if len(lines) > most or any(line.width > ems for line in lines):
        rows = "one line" if most == 1 else f"{most} lines"
        raise InputError(f"{brief(text)} does not fit into {rows}; shorten it, or split it")
    return lines


def block(lines: list[Line], size: float, ink: Colour, plate: Colour | None = None) -> Drawing:
    """Centred lines of type of so many pixels, on a `plate` that lets little show through."""
    heights = [size * max(line.height, 1.28) for line in lines]
    width = math.ceil(size * (max((line.width for line in lines), default=0) + 1))
    height = math.ceil(sum(heights) + 0.2 * size)
    drawing = Drawing(width, height, colours={"Ink": ink, "Plate": plate or ink})
    if plate:
        _fill(drawing, Paint("Plate", opacity=0.85))
    middles = height - 0.04 * size - np.cumsum(heights) + np.array(heights) / 2
    drawing.items += [
        text_at((width / 2, y), line, size) for line, y in zip(lines, middles, strict=True)
    ]
    return drawing


def _fill(drawing: Drawing, paint: Paint) -> None:
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * (drawing.width, drawing.height)
    drawing.items.append(Shape(corners, "plain", paint, True))


def subtitle(text: str, settings: Settings) -> Placed:
    """At the foot of the picture, or over its caption."""
    width, height = settings.pixels
    unit = unit_of(settings)
    look = look_of(settings)
    lines = lines_of(text, settings, _SUBTITLE, width - 2 * _MARGIN * unit, 2)
    words = block(lines, _SUBTITLE * unit, look.ink, None if settings.transparent else look.ground)
    below = CAPTION_ROOM * (settings.caption or settings.explain) + SENTENCE_ROOM * settings.explain
    top = height - unit * below - max((unit * SUBTITLE_ROOM + words.height) / 2, words.height)
    return Placed(words, (int(width - words.width) // 2, round(top)))


def title(text: str, settings: Settings, room: int) -> Placed:
    """Over a run whose pane is so many pixels wide. Its corner is that in a pane of no width."""
    unit = unit_of(settings)
    size = _TITLE * min(
        1, max(0.7, 0.9 * room / unit / _TITLE / max(Line.of(text, settings).width, 1))
    )
    words = block(lines_of(text, settings, size, room, 1), size * unit, look_of(settings).ink)
    return Placed(
        words, (int(-words.width) // 2, round(0.58 * TITLE_ROOM * unit - words.height / 2))
    )


def card(words: Card, settings: Settings) -> list[Placed]:
    """Its title over its subtitle, with a short rule between them."""
    width, height = settings.pixels
    unit = unit_of(settings)
    look = look_of(settings)
    room = width - 4 * _MARGIN * unit
    rows = [
        block(lines_of(words.title, settings, _CARD_TITLE, room, 3), _CARD_TITLE * unit, look.ink)
    ]
    if words.subtitle:
        rule = Drawing(math.ceil(0.3 * unit), math.ceil(0.01 * unit), colours={"Ink": look.bar})
        _fill(rule, Paint("Ink"))
        lines = lines_of(words.subtitle, settings, _CARD_SUBTITLE, room, 4)
        rows += [rule, block(lines, _CARD_SUBTITLE * unit, look.ink)]
    gap = 0.055 * unit
    tops = np.cumsum([0, *(row.height + gap for row in rows)])
    tops += 0.47 * height - (tops[-1] - gap) / 2
    return [
        Placed(row, (int(width - row.width) // 2, round(top)))
        for row, top in zip(rows, tops, strict=False)
    ]
