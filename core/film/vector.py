"""A frame of a story as vector graphics, for a page of a handout."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..drawing.primitives import Drawing, Shape, Text
from ..drawing.steps import as_rendered
from ..lattice import Array
from ..picture.annotations import labels
from ..picture.text.typesetter import PRINT_SIZE
from ..utils.colours import Colour
from .parts import Part
from .reel import Reel
from .shots import timeline_of, variants_of

#: In millimetres. The type of Rhombot's own plots is as large on it as in the film.
PAGE_WIDTH = 200.0


class Layer(NamedTuple):
    """A drawing in the page's millimetres, or a matplotlib figure of the right size."""

    graphic: Any
    #: Left, bottom, right and top. A drawing is cut to it, and a figure fills it.
    box: tuple[float, float, float, float]


class Sheet(NamedTuple):
    """One page."""

    size: tuple[float, float]
    ground: Colour | None
    layers: list[Layer]


class VectorReel(Reel):
    """It keeps texts and plots as they are, in place of their images."""

    is_vector = True

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.graphics: list[Any] = []

    def put_graphic(self, graphic: Any) -> str:
        self.graphics.append(graphic)
        return str(len(self.graphics) - 1)


def last_frame(part: Part, reel: VectorReel) -> Sheet:
    """The frame that a slide holds."""
    pixel = PAGE_WIDTH / part.size[0]
    *ground, alpha = part.ground[-1]
    layers = [*_panes(part, reel, pixel), *_stickers(part, reel, pixel)]
    red, green, blue = ground
    return Sheet((PAGE_WIDTH, pixel * part.size[1]), (red, green, blue) if alpha else None, layers)


def _panes(part: Part, reel: Reel, pixel: float) -> Iterator[Layer]:
    for index, whole in enumerate(part.panes):
        pane = whole.at_its_end()
        # The width at which the type of print is as large as the film's labels.
        width, height = pane.size
        width_mm = PRINT_SIZE / labels.TYPE_SIZE * 2 * width / min(width, height)
        pane = replace(pane, settings=[pane.settings[-1] | {"width_mm": width_mm}])
        ((variant, _),) = variants_of(pane, 0)
        drawing = as_rendered(timeline_of(pane, reel.original(pane.run), variant))
        left, right = (pixel * pane.widths[0] * side for side in (index, index + 1))
        placed = _placed(drawing, pixel * width / width_mm, np.array([left, 0]))
        yield Layer(placed, (left, 0, right, pixel * height))


def _stickers(part: Part, reel: VectorReel, pixel: float) -> Iterator[Layer]:
    for sticker in (each for each in part.stickers if each.opacity[-1] > 0.5):
        graphic = reel.graphics[int(sticker.image)]
        is_drawing = isinstance(graphic, Drawing)
        width, height = (graphic.width, graphic.height) if is_drawing else graphic.bbox.size
        left, top = sticker.corners[-1]
        bottom = part.size[1] - top - height
        shown = sticker.columns[-1] if sticker.columns else width
        if is_drawing:
            graphic = _placed(graphic, pixel, pixel * np.array([left, bottom]))
        box = left, bottom, left + shown, bottom + height
        yield Layer(graphic, tuple(pixel * side for side in box))


def _placed(drawing: Drawing, scale: float, corner: Array) -> Drawing:
    """With its type and its lines scaled too."""

    def moved(item: Shape | Text) -> Shape | Text:
        if isinstance(item, Text):
            line = item.line.scaled(item.line.scale * scale)
            return item._replace(point=corner + scale * item.point, text=line)
        return item._replace(
            points=corner + scale * item.points,
            radius=scale * item.radius,
            width=scale * (item.width or drawing.line_width(item.style)),
        )

    return replace(drawing, items=list(map(moved, drawing.items)))
