"""A world for one agent whose views lie in a list over a box, which is fastest."""

from collections.abc import Iterable
from math import prod
from typing import Any

from ..lattice import HERE, SEEN_AS, Node, neighbours
from ..shapes.configuration import Configuration
from ..shapes.kinds import Kind
from ..vocabulary import bounding_box
from .numbering import Numbering
from .world import World

#: Set in the views on the rim of a box. Before the agent looks from there, a new box is laid.
RIM = 1 << 13


class Grid(World):
    """With several agents, or where the box would dwarf the shape, it is a plain `World`."""

    def _room_for(self, shape: Configuration) -> tuple[Numbering, Any]:
        self._box = None
        if len(shape.agents) == 1:
            low, high = _box(shape, self.variant.planar)
            sides = [last - first + 1 for first, last in zip(low, high, strict=True)]
            if prod(sides) <= 1_000_000 + 100 * len(shape):
                self._box = low, high
                return Numbering(low, low, high), _empty(*sides)
        return super()._room_for(shape)

    def _show_things(self, kind: Kind, nodes: Iterable[Node]) -> None:
        """A thing on the rim is seen from within, though its neighbours are not all in the box."""
        if self._box is None:
            return super()._show_things(kind, nodes)
        (x0, y0, z0), (x1, y1, z1) = self._box
        inside = {(x, y, z) for x, y, z in nodes if x0 < x < x1 and y0 < y < y1 and z0 < z < z1}
        super()._show_things(kind, inside)
        for node in set(nodes) - inside:
            for seer, bit in zip([node, *neighbours(node)], [HERE, *SEEN_AS], strict=True):
                for number in self.numbering.numbers([seer]):
                    self.views[number] |= bit << kind.first_bit

    def look(self, agent: int = 0, shown: Any = ()) -> int:
        if self.views[self.places[agent]] & RIM:
            self._lay(self.snapshot())
        return self.look_from(self.places[agent], shown)


def _box(shape: Configuration, planar: bool) -> tuple[Node, Node]:
    """The least and the greatest node of a box with room around the tiles."""
    low, high = bounding_box(shape.tiles)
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
