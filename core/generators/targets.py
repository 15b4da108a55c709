"""Shapes with a target to reconfigure to."""

from typing import NamedTuple

from ..lattice import NE, NW, SE, SW, N, Node, S
from .random import Stream

_RING = [direction.offset for direction in (N, NE, SE, S, SW, NW)]


class Instance(NamedTuple):
    """A shape together with its target nodes."""

    tiles: list[Node]
    targets: list[Node]


def _ring(node: Node) -> list[Node]:
    x, y, z = node
    return [(x + dx, y + dy, z) for dx, dy, _ in _RING]


class _Growth:
    """A shape that grows one node at a time, and stays connected and free of holes.

    It grows in a few patches at once. With `apart` they avoid each other, so that the new nodes
    form several components.
    """

    def __init__(self, nodes: set[Node], stream: Stream, apart: bool = True) -> None:
        self.nodes = set(nodes)
        self._stream = stream
        self._apart = apart
        #: A patch is named after its first node, and has a rim of nodes that it may grow to.
        self._rims: dict[Node, list[Node]] = {}
        self._patch_of: dict[Node, Node] = {}
        # Choosing among the latest few candidates grows arms; among many, lumps.
        self._reach = (6, 20, 1 << 30)[stream.below(3)]

    def _fits(self, node: Node, taken: set[Node]) -> bool:
        if node in self.nodes or node in taken:
            return False
        # A node that touches the shape in two places would close a hole.
        inside = [other in self.nodes for other in _ring(node)]
        return sum(inside[i] and not inside[i - 1] for i in range(6)) == 1

    def _keeps_apart(self, node: Node, patch: Node) -> bool:
        if not self._apart or node == patch:
            return True
        return all(self._patch_of.get(other, patch) == patch for other in _ring(node))

    def _sprout(self, taken: set[Node]) -> None:
        around = {other for node in self.nodes for other in _ring(node)}
        free = sorted(node for node in around if self._fits(node, taken))
        if free:
            for _ in range(2 + self._stream.below(6)):
                first = free[self._stream.below(len(free))]
                self._rims[first] = [first]

    def grow(self, taken: set[Node]) -> bool:
        """Add a node that is not `taken`, if the shape is not walled in."""
        while True:
            self._rims = {patch: rim for patch, rim in self._rims.items() if rim}
            if not self._rims:
                self._sprout(taken)
            if not self._rims:
                return False
            patch = list(self._rims)[self._stream.below(len(self._rims))]
            rim = self._rims[patch]
            span = min(len(rim), self._reach) if self._stream.below(8) else len(rim)
            node = rim.pop(-1 - self._stream.below(span))
            if self._fits(node, taken) and self._keeps_apart(node, patch):
                self.nodes.add(node)
                self._patch_of[node] = patch
                rim += [other for other in _ring(node) if other not in self.nodes]
                return True


def flat_target(n: int, stream: Stream) -> Instance:
    """Tiles and target both grow from a shared part, of 10% to 80% of n, and avoid each other."""
    while True:
        shared = _Growth({(0, 0, 0)}, stream, apart=False)
        size = max(1, n * (10 + stream.below(71)) // 100)
        for _ in range(size - 1):
            shared.grow(set())
        tiles = _Growth(shared.nodes, stream)
        targets = _Growth(shared.nodes, stream)
        # Now and then one walls the other in, and we begin again.
        if all(tiles.grow(targets.nodes) and targets.grow(tiles.nodes) for _ in range(n - size)):
            return Instance(sorted(tiles.nodes), sorted(targets.nodes))
