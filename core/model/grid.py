"""The agent's view from every node near the tiles, so that a look is one index."""

from collections import defaultdict
from collections.abc import Callable, Collection

from ..automata.view import HERE, TARGETS_AT
from ..lattice import DIRECTIONS, Node, neighbours
from ..vocabulary import bounding_box

#: Set in the views on the rim of a grid. No table knows such a view, so the hot loop stops there.
RIM = 1 << 13
#: Targets stay where they are, so with them a dict needs a side beyond any coordinate.
_WIDE = 1 << 43

_OFFSETS = [direction.offset for direction in DIRECTIONS]
_SEEN_AS = [1 << direction.opposite.value for direction in DIRECTIONS]


class Grid:
    """Nodes as integers. Views lie in a list over a box with room to move, which is fastest.

    Where that box would dwarf the shape they lie in a dict, with no rim: connected tiles stay
    within n nodes of each other, so a side above 2n keeps them distinct however far they travel.
    """

    def __init__(
        self, tiles: Collection[Node], planar: bool = False, targets: Collection[Node] = ()
    ) -> None:
        low, high = bounding_box(tiles)
        extent = max(b - a for a, b in zip(low, high, strict=True))
        margin, depth = 3 + extent // 8, 8 + 2 * extent  # Shapes sink as they are projected.
        self._origin = low[0] - margin, low[1] - margin, low[2] - (2 if planar else depth)
        margins = margin, margin, 2 if planar else margin
        sides = [b + m - a + 1 for a, b, m in zip(self._origin, high, margins, strict=True)]
        self.views: list[int] | dict[int, int]
        if sides[0] * sides[1] * sides[2] <= 1_000_000 + 100 * len(tiles):
            self.views = _empty(*sides)
        else:
            self.views, sides = defaultdict(int), [_WIDE if targets else 2 * len(tiles) + 17] * 3
        self._width, self._area = sides[1], sides[0] * sides[1]
        self.deltas = [z * self._area + x * self._width + y for x, y, z in _OFFSETS]
        self.tiled: set[int] = set()
        self.toggle = _toggler(self.views, self.tiled, self.deltas)
        for node in tiles:
            self.toggle(self.index(node))
        for node in targets:
            if isinstance(self.views, dict):
                self.flip(self.index(node), TARGETS_AT)
                continue
            # A target on the rim is seen from within, though its own neighbours are not all there.
            for seer, bit in zip([node, *neighbours(node)], [HERE, *_SEEN_AS], strict=True):
                if all(
                    0 <= c - a < side for c, a, side in zip(seer, self._origin, sides, strict=True)
                ):
                    self.views[self.index(seer)] |= bit << TARGETS_AT

    def flip(self, index: int, place: int) -> None:
        """Set or clear a target or a pebble, in the views whose bits for it start at `place`."""
        self.views[index] ^= HERE << place
        for delta, bit in zip(self.deltas, _SEEN_AS, strict=True):
            self.views[index + delta] ^= bit << place

    def index(self, node: Node) -> int:
        (x, y, z), (x0, y0, z0) = node, self._origin
        return (z - z0) * self._area + (x - x0) * self._width + y - y0

    def offsets(self, indices: Collection[int], origin: int) -> list[Node]:
        """Where tiles lie relative to `origin`, which is at or next to a tile."""
        # In a list an index holds its coordinates; in a dict only nearby differences do.
        if isinstance(self.views, dict):
            half = self._width // 2
            shift = half * (self._area + self._width + 1) - origin
        else:
            shift = 0
        z0, rest = divmod(origin + shift, self._area)
        x0, y0 = divmod(rest, self._width)
        found = []
        for index in indices:
            z, rest = divmod(index + shift, self._area)
            found.append((rest // self._width - x0, rest % self._width - y0, z - z0))
        return found


def _empty(width: int, height: int, depth: int) -> list[int]:
    edge, inner = [RIM] * height, [RIM, *[0] * (height - 2), RIM]
    lid, layer = edge * width, edge + inner * (width - 2) + edge
    views = layer * depth
    views[: len(lid)] = views[-len(lid) :] = lid
    return views


def _toggler(
    views: list[int] | dict[int, int], tiled: set[int], deltas: list[int]
) -> Callable[[int], None]:
    """A function that tiles or empties a node. Half of a run is spent here, so it is unrolled."""
    d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11 = deltas
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11 = _SEEN_AS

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
