"""The atlas of an algorithm: for each rule and outcome, the neighbourhoods that lead to it."""

from collections.abc import Sequence
from itertools import groupby
from textwrap import wrap

import numpy as np

from ..automata.rule_tracing import PLACES, Reading, in_words
from ..checks.coverage import Outcome
from ..lattice import OFFSETS, Array, to_world
from ..picture.looks import LOOKS
from ..picture.text.typesetter import Line
from ..utils.errors import counted
from .layout import moved
from .polygons import HEXAGON
from .primitives import TYPE_SIZE, Drawing, Paint, Shape, Text, tile_name

#: In millimetres: between neighbours, between two neighbourhoods, and from line to line.
_SCALE, _GAP, _LINE = 2.3, 2.0, 1.45 * TYPE_SIZE
_MOST_SHOWN = 64
_TILE, _UNMET = (0.16, 0.52, 0.8), (0.68, 0.81, 0.92)
#: Each place from above, north up, and its layer.
_SPOTS = dict(zip(PLACES, to_world(OFFSETS[:13])[:, :2], strict=True))
_LAYERS = dict(zip(PLACES, OFFSETS[:13, 2].tolist(), strict=True))


class _Page:
    """Fills a drawing from the top. Until it is finished, y runs down from 0."""

    def __init__(self, width: float) -> None:
        look = LOOKS["paper"]
        colours = {"Ink": look.ink, "Outline": look.outline, "Agent": look.agent, "Halo": look.halo}
        colours |= {tile_name(colour): colour for colour in (_TILE, _UNMET)}
        self.drawing = Drawing(width, 0, [], colours | {"Unread": (0.9, 0.9, 0.9)}, 3)
        self.top = 0.0

    def write(self, text: str, left: float, top: float) -> None:
        self.drawing.items.append(Text(np.array([left, top - _LINE / 2]), text, "left"))

    def hexagon(self, centre: Array, scale: float, tiled: bool | None, is_met: bool = True) -> None:
        if tiled is None:
            shape = Shape(centre + 0.8 * scale * HEXAGON, "plain", Paint("Unread"), True)
        else:
            fill = Paint(tile_name(_TILE if is_met else _UNMET) if tiled else "Halo")
            shape = Shape(centre + scale * HEXAGON, "tile", fill, True)
        self.drawing.items.append(shape)

    def neighbourhood(
        self, corner: Array, read: Sequence[Reading], layers: list[int], is_met: bool
    ) -> None:
        """Its layers one below the other."""
        tiles = {each.place: each.value for each in read if each.thing == "tile"}
        for layer, centre in zip(layers, _centres(layers), strict=True):
            middle = corner + _SCALE * np.array([1.55, -centre])
            for place in (place for place in PLACES if _LAYERS[place] == layer):
                self.hexagon(middle + _SCALE * _SPOTS[place], _SCALE, tiles.get(place), is_met)
            if layer == 0:
                dot = Shape(middle[None], "plain", Paint("Agent"), radius=0.24 * _SCALE)
                self.drawing.items.append(dot)

    def key(self) -> None:
        scale = 8.5
        for layer, left, title in ((1, 10, "above"), (0, 35, "level"), (-1, 60, "below")):
            self.drawing.items.append(Text(np.array([left, -28.3]), title))
            for place in (place for place in PLACES if _LAYERS[place] == layer):
                centre = (left, -13.3) + scale * _SPOTS[place]
                self.hexagon(centre, scale, False)
                self.drawing.items.append(Text(centre, place))
        meanings = {
            "a tile": (True, True),
            "a tile, in a view that no run met": (True, False),
            "empty": (False, True),
            "not read": (None, True),
        }
        for row, (text, (tiled, is_met)) in enumerate(meanings.items()):
            self.hexagon(np.array([78, -5 - (row + 0.5) * _LINE]), _SCALE, tiled, is_met)
            self.write(text, 81, -5 - row * _LINE)
        self.top = -30.5

    def rule(self, outcomes: list[Outcome]) -> None:
        """Its outcomes stand side by side where they fit."""
        width = self.drawing.width
        ends = np.array([(0, self.top - 1), (width, self.top - 1)])
        self.drawing.items.append(Shape(ends, "box"))
        rule = outcomes[0].rule
        self.write(f"{rule.function.__name__}, in phase {rule.phase}", 0, self.top - 1.5)
        self.top -= 2 + _LINE

        reads = (read for outcome in outcomes for read in outcome.neighbourhoods)
        layers = {_LAYERS[each.place] for read in reads for each in read if each.thing == "tile"}
        left, bottom = 0.0, self.top
        for outcome in outcomes:
            block = _Block(outcome, sorted(layers | {0}, reverse=True), width)
            if left and left + block.width > width:
                left, self.top = 0.0, bottom
            bottom = min(bottom, block.draw(self, left))
            left += block.width + 2 * _GAP
        self.top = bottom

    def finished(self) -> Drawing:
        drawing = self.drawing
        drawing.height = -self.top
        drawing.items = moved(drawing.items, np.array([0, drawing.height]))
        return drawing


def _centres(layers: list[int]) -> Array:
    """How far down the middle of each is, in distances between neighbours."""
    heights = np.array([2.4 if layer else 3.5 for layer in layers])
    return np.cumsum(heights) - heights / 2


class _Block:
    """One outcome: its heading, and a cell for each neighbourhood."""

    def __init__(self, outcome: Outcome, layers: list[int], widest: float) -> None:
        def order(read: tuple[Reading, ...]) -> tuple[object, ...]:
            return sum(each.value is True for each in read), repr(read)

        self._outcome = outcome
        self._layers = layers
        self._reads = sorted(outcome.neighbourhoods, key=order)[:_MOST_SHOWN]
        #: What is no tile is said in words.
        self._notes = [
            wrap(in_words(others), 20)
            if (others := tuple(r for r in read if r.thing != "tile"))
            else []
            for read in self._reads
        ]
        count = len(outcome.neighbourhoods)
        facts = [f"line {outcome.taken.line}"] if outcome.taken else []
        facts.append(counted(count, "view") + f", {_MOST_SHOWN} shown" * (count > _MOST_SHOWN))
        self._heading = [*wrap(outcome.text, int(widest / (0.6 * TYPE_SIZE))), ", ".join(facts)]
        notes = (_width(line) for note in self._notes for line in note)
        self._cell = max(2.9 * _SCALE, *notes, 0) + _GAP
        self._columns = max(min(len(self._reads), int((widest + _GAP) / self._cell)), 1)
        self.width = max(self._columns * self._cell - _GAP, *map(_width, self._heading))

    def draw(self, page: _Page, left: float) -> float:
        """Gives its lower edge."""
        top = page.top
        for line in self._heading:
            page.write(line, left, top)
            top -= _LINE
        height = _SCALE * (_centres(self._layers)[-1] + (1.2 if self._layers[-1] else 1.7))
        for first in range(0, len(self._reads), self._columns):
            row = slice(first, first + self._columns)
            for column, (read, note) in enumerate(
                zip(self._reads[row], self._notes[row], strict=True)
            ):
                corner = np.array([left + column * self._cell, top])
                page.neighbourhood(corner, read, self._layers, self._outcome.neighbourhoods[read])
                for number, line in enumerate(note):
                    page.write(line, corner[0], top - height - number * _LINE)
            top -= height + _LINE * max(map(len, self._notes[row])) + 1.5 * _GAP
        return top


def _width(text: str) -> float:
    return TYPE_SIZE * Line(text).width


def draw_atlas(outcomes: Sequence[Outcome], width: float = 140.0) -> Drawing:
    """One tall page, `width` millimetres wide."""
    page = _Page(width)
    page.key()
    for _, own in groupby(outcomes, lambda outcome: outcome.rule):
        page.rule(list(own))
    return page.finished()
