"""A drawing's caption, legend and progress bar."""

from collections.abc import Sequence

import numpy as np

from ..ground.colours import Colour
from ..lattice import Array
from ..picture.annotations.overlay import SYMBOLS, flat_props, legend_letterings
from ..picture.camera.path import CAPTION_ROOM, SENTENCE_ROOM
from ..picture.description import Picture
from ..picture.looks import Look
from ..picture.text.typesetter import Line
from .primitives import TYPE_SIZE, Drawing, Paint, Shape, Text

#: Of a symbol in a strip, in millimetres.
_RADIUS = 1.4
#: The height of a progress bar.
_BAR = 1.2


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
        start = centre + unit * lettering.position[0, :2] + (0, 0.02 * unit)
        drawing.items.append(Text(start, lettering.texts[0], "left"))
    lines = [caption]
    if picture.caption and picture.settings.explain:
        lines.insert(0, picture.caption.phases[0].sentence)
    for row, line in enumerate(lines):
        if line:
            start = unit * np.array([0.08, CAPTION_ROOM / 2 + row * SENTENCE_ROOM])
            drawing.items.append(Text(start, Line.of(line, picture.settings), "left"))


def legend_strip(picture: Picture, above: Drawing) -> Drawing:
    """In rows, to stand under a figure."""
    strip = Drawing(above.width, 0, colours=dict(above.colours), scale=above.scale)
    line = 1.7 * TYPE_SIZE
    places = []
    x = 0.0
    row = 0
    for entry in picture.legend:
        entry = entry._replace(text=Line.of(entry.text, picture.settings))
        width = 2 * _RADIUS * len(entry.colours) + TYPE_SIZE * Line.of(entry.text).width + 4
        if x and x + width > above.width:
            x = 0.0
            row = row + 1
        places.append((entry, x, row, x + width))
        x += width
    strip.height = (row + 1) * line
    indent = (above.width - max(end for *_, end in places)) / 2 + 2 * _RADIUS
    for entry, x, row, _ in places:
        centre = np.array([indent + x, strip.height - (row + 0.5) * line])
        solid = SYMBOLS[entry.symbol]
        for colour in entry.colours:
            points = _RADIUS * solid.vertices[:, :2]
            if entry.symbol == "tile":
                _add_polygons(strip, centre + 1.1 * points, solid.faces, picture.look.outline)
            _add_polygons(strip, centre + points, solid.faces, colour)
            centre = centre + np.array([2 * _RADIUS, 0])
        strip.items.append(Text(centre - (0.3 * _RADIUS, 0), entry.text, "left"))
    return strip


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
