"""A world that keeps the view from every node near the tiles, so that a look is one index."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import prod

from ..lattice import HERE, NEIGHBOURHOOD, SEEN_AS, Action, Node, neighbours
from ..shapes.variant import Variant
from ..vocabulary import bounding_box
from .numbering import Numbering
from .rules import World
from .world import TILES, Snapshot

#: Set in the views on the rim of a box. Before an agent looks or acts there, a new box is laid.
RIM = 1 << 13


class Grid(World):
    """Views lie in a list over a box with room to move, which is fastest.

    Where that box would dwarf the shape they lie in a dict, which has no rim.
    """

    def __init__(self, now: Snapshot, variant: Variant, keeps_numbers: bool = False) -> None:
        """A new box would number the nodes anew; one that `keeps_numbers` has none."""
        self._keeps_numbers = keeps_numbers
        self._lay(now, variant)

    def _lay(self, now: Snapshot, variant: Variant) -> None:
        low, high = _box(now, variant.planar)
        self._low = low
        self._high = high
        sides = [last - first + 1 for first, last in zip(low, high, strict=True)]
        self.views: list[int] | dict[int, int]
        if not self._keeps_numbers and prod(sides) <= 1_000_000 + 100 * len(now.shape):
            super().__init__(now, variant, Numbering(low, low, high))
            self.views = _empty(*sides)
        else:
            super().__init__(now, variant)
            self.views = defaultdict(int)

        tiles = self.tiles
        self.tiles = self.sets[TILES] = tiled = set[int]()
        #: Tiles or empties a node, without asking the rules.
        self.toggle = _toggler(self.views, tiled, self.numbering.steps)
        for tile in tiles:
            self.toggle(tile)
        for kind in self.kinds:
            if kind.is_fixed:
                for node in now.shape.nodes_of(kind):
                    self._show(kind.first_bit, node)
            else:
                for number in self.sets[kind.first_bit]:
                    self._flip_in_views(kind.first_bit, number)

    def _show(self, first_bit: int, node: Node) -> None:
        """A thing on the rim is seen from within, though its neighbours are not all in the box."""
        if all(
            low < part < high for low, part, high in zip(self._low, node, self._high, strict=True)
        ):
            self._flip_in_views(first_bit, self.numbering.number(node))
            return
        for seer, bit in zip([node, *neighbours(node)], [HERE, *SEEN_AS], strict=True):
            for number in self.numbering.numbers([seer]):
                self.views[number] |= bit << first_bit

    def flip(self, first_bit: int, node: int) -> None:
        if first_bit == TILES:
            self.toggle(node)
            self._note_flip(first_bit, node)
            return
        super().flip(first_bit, node)
        self._flip_in_views(first_bit, node)

    def _flip_in_views(self, first_bit: int, node: int) -> None:
        self.views[node] ^= HERE << first_bit
        for step, bit in zip(self.numbering.steps, SEEN_AS, strict=True):
            self.views[node + step] ^= bit << first_bit

    def things_around(self, place: int) -> int:
        return self.views[place]

    def tiles_around(self, place: int) -> int:
        return self.views[place] & NEIGHBOURHOOD

    def look(self, agent: int = 0, shown: Sequence[int] = ()) -> int:
        if self.views[self.places[agent]] & RIM:
            self._lay(self.snapshot(), self.variant)
        return World.look(self, agent, shown) if shown else self.views[self.places[agent]]

    def apply(self, action: Action, agent: int = 0) -> None:
        if self.views[self.places[agent]] & RIM:
            self._lay(self.snapshot(), self.variant)
        World.apply(self, action, agent)


def _box(now: Snapshot, planar: bool) -> tuple[Node, Node]:
    """The least and the greatest node of a box with room around the tiles."""
    low, high = bounding_box(now.shape.tiles)
    extent = max(last - first for first, last in zip(low, high, strict=True))
    margin = 3 + extent // 8
    below = 2 if planar else 8 + 2 * extent  # Shapes sink as they are projected.
    above = 2 if planar else margin
    least = low[0] - margin, low[1] - margin, low[2] - below
    return least, (high[0] + margin, high[1] + margin, high[2] + above)


def _empty(width: int, height: int, depth: int) -> list[int]:
    edge = [RIM] * height
    inner = [RIM, *[0] * (height - 2), RIM]
    lid = edge * width
    layer = edge + inner * (width - 2) + edge
    views = layer * depth
    views[: len(lid)] = views[-len(lid) :] = lid
    return views


def _toggler(
    views: list[int] | dict[int, int], tiled: set[int], steps: list[int]
) -> Callable[[int], None]:
    """A function that tiles or empties a node. Half of a run is spent here, so it is unrolled."""
    d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11 = steps
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11 = SEEN_AS

    def toggle(node: int) -> None:
        if views[node] & HERE:
            tiled.remove(node)
        else:
            tiled.add(node)
        views[node] ^= HERE
        views[node + d0] ^= b0
        views[node + d1] ^= b1
        views[node + d2] ^= b2
        views[node + d3] ^= b3
        views[node + d4] ^= b4
        views[node + d5] ^= b5
        views[node + d6] ^= b6
        views[node + d7] ^= b7
        views[node + d8] ^= b8
        views[node + d9] ^= b9
        views[node + d10] ^= b10
        views[node + d11] ^= b11

    return toggle
