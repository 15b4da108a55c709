"""Random changes to a shape that keep it connected and keep its size.

Bad inputs tend to be thin, with long straight or repeating arms. Moving one tile at a time can
hardly turn an arm or lengthen it in the middle, so most changes here move a whole branch.
"""

from functools import cache
from itertools import product
from typing import TypeVar

import numpy as np

from ...generators.random import Stream
from ...lattice import DIRECTIONS, PLANE, Array, Node, as_nodes
from ...shapes.configuration import Configuration
from ...shapes.graph import adjacency

Item = TypeVar("Item")


@cache
def symmetries(planar: bool) -> list[Array]:
    """The matrices that map the lattice onto itself; with `planar`, each layer too."""
    offsets = np.array([direction.offset for direction in DIRECTIONS])
    around = set(as_nodes(offsets))
    matrices = [np.array(rows) for rows in product(offsets, repeat=3)]
    found = [matrix for matrix in matrices if set(as_nodes(offsets @ matrix)) == around]
    return [m for m in found if not planar or m[:, 2].tolist() == [0, 0, 1]]


def _plus(node: Node, offset: Node) -> Node:
    return node[0] + offset[0], node[1] + offset[1], node[2] + offset[2]


def _minus(node: Node, other: Node) -> Node:
    return node[0] - other[0], node[1] - other[1], node[2] - other[2]


class Tree:
    """A spanning tree. Without any branch the rest is connected, and so is the branch."""

    def __init__(self, shape: Configuration, stream: Stream) -> None:
        nodes = as_nodes(shape.array)
        table = adjacency(shape.array).tolist()
        root = stream.below(len(nodes))
        above = {root: root}
        order = []
        stack = [root]
        while stack:
            order.append(stack.pop())
            new = [other for other in table[order[-1]] if other >= 0 and other not in above]
            above.update(dict.fromkeys(new, order[-1]))
            turn = stream.below(len(new)) if new else 0
            stack += new[turn:] + new[:turn]
        sizes = dict.fromkeys(order, 1)
        for row in order[:0:-1]:
            sizes[above[row]] += sizes[row]
        #: In this order, a node's branch is the node and those right after it.
        self.nodes = [nodes[row] for row in order]
        self.parents = [nodes[above[row]] for row in order]
        self.sizes = [sizes[row] for row in order]

    def cut(self, place: int) -> tuple[list[Node], list[Node]]:
        """The rest, and the branch."""
        end = place + self.sizes[place]
        return self.nodes[:place] + self.nodes[end:], self.nodes[place:end]


class Changer:
    def __init__(self, stream: Stream, planar: bool) -> None:
        self._stream = stream
        self._symmetries = symmetries(planar)
        self._offsets = [direction.offset for direction in (PLANE if planar else DIRECTIONS)]

    def _any(self, items: list[Item]) -> Item:
        return items[self._stream.below(len(items))]

    def _chance(self, one_in: int) -> bool:
        return self._stream.below(one_in) == 0

    def arms(self, n: int) -> Configuration:
        """A shape of a few long arms, to begin with."""
        tiles = self._grown([(0, 0, 0)], n, 1 + n // (1 + self._stream.below(5)))
        return Configuration(tiles, self._any(tiles))

    def changed(self, shape: Configuration, tree: Tree) -> Configuration:
        if len(shape) == 1 or self._chance(16):
            return shape.but(agent=self._any(tree.nodes))
        change = self._any([self._pruned, self._pruned, self._turned, self._shortened, self._moved])
        tiles = list(dict.fromkeys(change(tree)))
        if len(tiles) < len(shape) and change != self._pruned and not self._chance(4):
            tiles = self._lengthened(tiles, len(shape) - len(tiles))
        tiles = self._grown(tiles, len(shape), len(shape))
        nodes = frozenset(tiles)
        agent = shape.agent
        if agent not in nodes:
            agent = min(tiles, key=lambda node: sum(map(abs, _minus(node, shape.agent))))
        return shape.but(tiles=nodes, agent=agent, **shape.things_on(nodes))

    def _place(self, tree: Tree) -> int:
        return 1 + self._stream.below(len(tree.nodes) - 1)

    def _pruned(self, tree: Tree) -> list[Node]:
        """Without a branch, mostly a small one."""
        places = [self._place(tree) for _ in range(1 << self._stream.below(6))]
        return tree.cut(min(places, key=tree.sizes.__getitem__))[0]

    def _turned(self, tree: Tree) -> list[Node]:
        """With a branch turned or mirrored about the tile that it hangs from."""
        place = 0 if self._chance(8) else self._place(tree)
        rest, branch = tree.cut(place)
        pivot = np.array(tree.parents[place])
        return rest + as_nodes((np.array(branch) - pivot) @ self._any(self._symmetries) + pivot)

    def _shortened(self, tree: Tree) -> list[Node]:
        """With a branch pushed in by one tile."""
        place = self._place(tree)
        rest, branch = tree.cut(place)
        offset = _minus(tree.parents[place], branch[0])
        return rest + [_plus(node, offset) for node in branch]

    def _moved(self, tree: Tree) -> list[Node]:
        """With a branch hung from its tile in another direction, or from another tile."""
        place = self._place(tree)
        rest, branch = tree.cut(place)
        holder = self._any(rest) if self._chance(3) else tree.parents[place]
        offset = _minus(_plus(holder, self._any(self._offsets)), branch[0])
        return rest + [_plus(node, offset) for node in branch]

    def _lengthened(self, tiles: list[Node], count: int) -> list[Node]:
        """With a branch pulled out, and up to `count` tiles in the gap."""
        if len(tiles) < 2:
            return tiles
        tree = Tree(Configuration(np.array(tiles)), self._stream)
        place = self._place(tree)
        rest, branch = tree.cut(place)
        x, y, z = _minus(branch[0], tree.parents[place])
        if self._chance(2):
            x, y, z = self._any(self._offsets)
        gap = [_plus(branch[0], (k * x, k * y, k * z)) for k in range(count)]
        moved = [_plus(node, (count * x, count * y, count * z)) for node in branch]
        return list(dict.fromkeys(rest + gap + moved))

    def _grown(self, tiles: list[Node], n: int, longest: int) -> list[Node]:
        """With arms added until there are n. An arm repeats one to three directions."""
        found = dict.fromkeys(tiles)
        node = tiles[-1]
        while len(found) < n:
            if longest == n or self._chance(4):
                node = self._any(tiles)
            pattern = [self._any(self._offsets) for _ in range(self._any([1, 1, 2, 3]))]
            for step in range(1 + self._stream.below(longest)):
                node = _plus(node, pattern[step % len(pattern)])
                found[node] = None
                if len(found) == n:
                    break
            tiles = list(found)
        return tiles
