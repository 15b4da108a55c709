"""Shapes with a target to reconfigure to."""

from typing import NamedTuple

from ..lattice import NE, NW, SE, SW, N, Node, S
from .random import Stream

_RING = [direction.offset for direction in (N, NE, SE, S, SW, NW)]


class Instance(NamedTuple):
    tiles: list[Node]
    targets: list[Node]


def _ring(node: Node) -> list[Node]:
    x, y, z = node
    return [(x + dx, y + dy, z) for dx, dy, _ in _RING]


class _Growth:
    """A shape that grows one node at a time, and stays connected and free of holes."""

    def __init__(self, nodes: set[Node], stream: Stream) -> None:
        self.nodes, self._stream = set(nodes), stream
        self._rim: list[Node] = []
        # Choosing among the latest few candidates grows arms; among many, lumps.
        self._reach = (6, 20, 1 << 30)[stream.below(3)]

    def _fits(self, node: Node, taken: set[Node]) -> bool:
        if node in self.nodes or node in taken:
            return False
        # A node that touches the shape in two places would close a hole.
        inside = [other in self.nodes for other in _ring(node)]
        return sum(inside[i] and not inside[i - 1] for i in range(6)) == 1

    def _sprout(self, taken: set[Node]) -> None:
        """Choose a few places to grow from, so that the new nodes form several components."""
        around = {other for node in self.nodes for other in _ring(node)}
        free = sorted(node for node in around if self._fits(node, taken))
        if free:
            count = 2 + self._stream.below(5)
            self._rim = [free[self._stream.below(len(free))] for _ in range(count)]

    def grow(self, taken: set[Node]) -> bool:
        """Add a node that is not `taken`, if the shape is not walled in."""
        while True:
            if not self._rim:
                self._sprout(taken)
            if not self._rim:
                return False
            size = len(self._rim)
            span = min(size, self._reach) if self._stream.below(8) else size
            node = self._rim.pop(size - 1 - self._stream.below(span))
            if self._fits(node, taken):
                self.nodes.add(node)
                self._rim += [other for other in _ring(node) if other not in self.nodes]
                return True


def flat_target(n: int, stream: Stream) -> Instance:
    """Tiles and target both grow from a shared part, of 10% to 80% of n, and avoid each other."""
    while True:
        shared = _Growth({(0, 0, 0)}, stream)
        size = max(1, n * (10 + stream.below(71)) // 100)
        for _ in range(size - 1):
            shared.grow(set())
        tiles, targets = _Growth(shared.nodes, stream), _Growth(shared.nodes, stream)
        # Now and then one walls the other in, and we begin again.
        if all(tiles.grow(targets.nodes) and targets.grow(tiles.nodes) for _ in range(n - size)):
            return Instance(sorted(tiles.nodes), sorted(targets.nodes))
