"""A drawing's caption, legend and progress bar."""

from collections.abc import Sequence

import numpy as np

from ..lattice import Array
from ..picture.annotations.overlay import SYMBOLS, flat_props, legend_letterings
from ..picture.camera.path import CAPTION_ROOM, SENTENCE_ROOM
from ..picture.description import Entry, Picture
from ..picture.looks import Look, look_of
from ..picture.style.data import LEVELS, ColourBar, data_palette
from ..picture.text.typesetter import MIDDLE, Line
from ..settings import Settings
from ..story.timeline import Timeline
from ..utils.colours import Colour
from .layout import moved
from .primitives import TYPE_SIZE, Drawing, Paint, Shape, Text

#: Of a symbol in a strip, in millimetres.
_RADIUS = 1.4
#: The height of a progress bar.
_BAR = 1.2
#: In a strip: the height of a row, the gap between entries, and the colour bar's length.
_ROW, _BETWEEN, _SCALE_LENGTH = 1.7 * TYPE_SIZE, 4.0, 28.0
#: Items that start at the origin, and their width.
_Part = tuple[list[Shape | Text], float]


def _add_polygons(
    drawing: Drawing, vertices: Array, faces: list[list[int]], colour: Colour
) -> None:
    if len(faces) > 1:  # A ring, as one outline: abutting pieces would show seams.
        outer, inner = (np.vstack([half, half[0]]) for half in np.split(vertices, 2))
        vertices = np.vstack([outer, inner[::-1]])
    drawing.items.append(Shape(vertices, "plain", Paint(drawing.name_colour(colour)), closed=True))


def add_overlay(drawing: Drawing, picture: Picture, caption: str) -> None:
    """Where a render has them."""
    centre = np.array([drawing.width, drawing.height]) / 2
    unit = centre.min()
    for prop in flat_props(picture):
        points = prop.solid.vertices * prop.scale[0] + prop.position[0]
        _add_polygons(drawing, centre + unit * points[:, :2], prop.solid.faces, prop.colour)
    for lettering in legend_letterings(picture):
        # In the type of print, unless that would not fit where the render's does.
        size = min(TYPE_SIZE, 1.15 * unit * lettering.size)
        size = unit * lettering.size if lettering.name.startswith("Scale") else size
        start = centre + unit * lettering.position[0, :2] + (0, MIDDLE * size)
        drawing.items.append(Text(start, lettering.texts[0].scaled(size / TYPE_SIZE), "left"))
    lines = [caption]
    if picture.caption and picture.settings.explain:
        lines.insert(0, picture.caption.phases[0].sentence)
    for row, line in enumerate(lines):
        if line:
            start = unit * np.array([0.08, CAPTION_ROOM / 2 + row * SENTENCE_ROOM])
            drawing.items.append(Text(start, Line.of(line, picture.settings), "left"))


def key_strip(
    timeline: Timeline, settings: Settings, above: Drawing, one_row: bool = False
) -> Drawing:
    """The colour bar and the legend that the settings ask for, to stand under a figure.

    They take as many rows as they need, or with `one_row` as much width.
    """
    bar = timeline.bar if settings.has_colour_bar else None
    return _strip(timeline.legend * settings.legend, bar, settings, above, one_row)


def legend_strip(picture: Picture, above: Drawing) -> Drawing:
    """As `key_strip`, for what a picture has."""
    return _strip(picture.legend, picture.bar, picture.settings, above, False)


def _strip(
    legend: list[Entry], bar: ColourBar | None, settings: Settings, above: Drawing, one_row: bool
) -> Drawing:
    strip = Drawing(above.width, 0, colours=dict(above.colours), scale=above.scale)
    parts = [_bar(strip, bar, settings)] if bar else []
    parts += [_entry(strip, entry, settings) for entry in legend]
    rows: list[list[_Part]] = [[]]
    for part in parts:
        if rows[-1] and not one_row and _length([*rows[-1], part]) > above.width:
            rows.append([])
        rows[-1].append(part)
    strip.width = max(above.width, _length(rows[0]) + _BETWEEN) if one_row else above.width
    strip.height = len(rows) * _ROW
    for number, row in enumerate(rows):
        start = np.array([(strip.width - _length(row)) / 2, strip.height - (number + 0.5) * _ROW])
        for items, width in row:
            strip.items += moved(items, start)
            start = start + np.array([width + _BETWEEN, 0])
    return strip


def _length(parts: list[_Part]) -> float:
    return sum(width + _BETWEEN for _, width in parts) - _BETWEEN


def _entry(strip: Drawing, entry: Entry, settings: Settings) -> _Part:
    own = Drawing(0, 0, colours=strip.colours)
    solid = SYMBOLS[entry.symbol]
    points = _RADIUS * solid.vertices[:, :2]
    for number, colour in enumerate(entry.colours):
        centre = np.array([(2 * number + 1) * _RADIUS, 0])
        if entry.symbol == "tile":
            _add_polygons(own, centre + 1.1 * points, solid.faces, look_of(settings).outline)
        _add_polygons(own, centre + points, solid.faces, colour)
    start = (2 * len(entry.colours) + 0.7) * _RADIUS
    text = Text(np.array([start, 0]), Line.of(entry.text, settings), "left")
    return [*own.items, text], start + text.width


def _bar(strip: Drawing, bar: ColourBar, settings: Settings) -> _Part:
    own = Drawing(0, 0, colours=strip.colours)
    title = Text(np.zeros(2), Line.of(bar.title, settings), "left")
    before = Text(np.array([title.width + 2.5, 0]), Line.of(bar.ends[0], settings), "left")
    start = title.width + before.width + 3.5
    end = start + _SCALE_LENGTH
    for level, colour in enumerate(data_palette(settings.look)[:-1].tolist()):
        left = start + _SCALE_LENGTH * level / LEVELS
        corners = [(left, -_RADIUS), (end, -_RADIUS), (end, _RADIUS), (left, _RADIUS)]
        _add_polygons(own, np.array(corners), [], colour)
    after = Text(np.array([end + 1, 0]), Line.of(bar.ends[1], settings), "left")
    return [*own.items, title, before, after], end + 1 + after.width


def text_strip(sentences: Sequence[str], above: Drawing) -> Drawing:
    """Each on as many lines as it needs, to stand under a figure."""
    room = (above.width - 2) / TYPE_SIZE
    lines = [line for sentence in sentences for line in Line.of(sentence).wrapped(room)]
    height = 1.4 * TYPE_SIZE
    strip = Drawing(
        above.width, len(lines) * height, colours=dict(above.colours), scale=above.scale
    )
    for row, line in enumerate(lines):
        strip.items.append(
            Text(np.array([above.width / 2, strip.height - (row + 0.5) * height]), line)
        )
    return strip


def progress_strip(shares: list[float], columns: int, look: Look, above: Drawing) -> Drawing:
    """A bar for each panel of a figure, in the same rows and columns."""
    columns = min(max(columns, 1), len(shares))
    rows = -(-len(shares) // columns)
    strip = Drawing(
        above.width, (2 * rows - 1) * _BAR, colours=dict(above.colours), scale=above.scale
    )
    step = (above.width + 2 * _BAR) / columns
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    for index, share in enumerate(shares):
        row, column = divmod(index, columns)
        start = np.array([column * step, strip.height - (2 * row + 1) * _BAR])
        for length, colour in ((1, look.track), (share, look.bar)):
            _add_polygons(strip, start + corners * ((step - 2 * _BAR) * length, _BAR), [], colour)
    return strip
