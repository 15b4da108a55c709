"""Nodes as integers, so that the paper's `node + direction` is one addition."""

from collections.abc import Iterable

from ..lattice import DIRECTIONS, Node
from ..utils.limits import MAX_STEPS, MAX_TILES

#: No run gets further than this from where it began.
_REACH = MAX_STEPS + MAX_TILES


class Numbering:
    """Numbers the nodes from `low` to `high`, and gives `origin` the number 0."""

    def __init__(self, origin: Node, low: Node, high: Node) -> None:
        self._origin = origin
        self._low = low
        self._high = high
        self._width = high[1] - low[1] + 1
        self._area = (high[0] - low[0] + 1) * self._width
        self._least = self.number(low)
        #: What each direction adds to a number.
        self.steps = [z * self._area + x * self._width + y for x, y, z in _OFFSETS]

    @classmethod
    def around(cls, origin: Node) -> "Numbering":
        """Wide enough for any run that begins near `origin`."""
        x, y, z = origin
        low = x - _REACH, y - _REACH, z - _REACH
        return cls(origin, low, (x + _REACH, y + _REACH, z + _REACH))

    def number(self, node: Node) -> int:
        x, y, z = node
        x0, y0, z0 = self._origin
        return (z - z0) * self._area + (x - x0) * self._width + y - y0

    def numbers(self, nodes: Iterable[Node]) -> set[int]:
        """Those of the nodes that have one."""
        x0, y0, z0 = self._low
        x1, y1, z1 = self._high
        area = self._area
        width = self._width
        return {
            (z - z0) * area + (x - x0) * width + y - y0 + self._least
            for x, y, z in nodes
            if x0 <= x <= x1 and y0 <= y <= y1 and z0 <= z <= z1
        }

    def nodes(self, numbers: Iterable[int]) -> list[Node]:
        return list(map(self.node, numbers))

    def node(self, number: int) -> Node:
        z, rest = divmod(number - self._least, self._area)
        x, y = divmod(rest, self._width)
        x0, y0, z0 = self._low
        return x0 + x, y0 + y, z0 + z


_OFFSETS = [direction.offset for direction in DIRECTIONS]
