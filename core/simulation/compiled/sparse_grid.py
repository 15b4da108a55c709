"""A sparse grid for the compiled engine.

It stores only the nodes near a tile, so a long thin shape needs little memory.
"""

from collections.abc import Sequence

import numpy as np

from ...lattice import HERE, OFFSETS, OPPOSITE, SEEN_AS, Array, Node, as_nodes, neighbours
from ...shapes.graph import adjacency
from . import machine
from .box import Box, TooWide
from .machine import LINKS, VOLUME, Machine


class SparseGrid(Box):
    """Every neighbour of a tile is in it. It grows as tiles are placed, until it is full."""

    def __init__(self, tiles: Array, bitplanes: int) -> None:
        near = np.unique((tiles[:, None] + OFFSETS[:13]).reshape(-1, 3), axis=0)
        room = 2 * len(near) + 1024
        self.numbers = np.zeros(LINKS + 12 * room, dtype=np.int64)
        self.numbers[VOLUME] = room
        self._links = self.numbers[LINKS:].reshape(-1, 12)
        self._links[1 : len(near) + 1] = adjacency(near) + 1
        self._make_arrays(bitplanes, room)
        self._nodes = np.zeros((room, 3), dtype=np.int64)
        self._nodes[1 : len(near) + 1] = near
        self._indices = {node: index for index, node in enumerate(as_nodes(near), 1)}
        #: For each bitplane, the things that lie where it has no room for them yet.
        self._beyond: dict[int, set[Node]] = {}

    def lay(self, arrays: Machine, bitplane: int, nodes: Array) -> None:
        indices = np.array([self._indices.get(node, 0) for node in as_nodes(nodes)], dtype=np.int64)
        is_whole = self._links[indices].all(axis=1)
        machine.lay(arrays, indices[is_whole], bitplane)
        if not is_whole.all():
            self._beyond[bitplane] = set(as_nodes(nodes[~is_whole]))
        for thing in self._beyond.get(bitplane, ()):
            for seer, bit in zip([thing, *neighbours(thing)], [HERE, *SEEN_AS], strict=True):
                if seer in self._indices:
                    self.bitplanes[bitplane, self._indices[seer]] |= bit

    def make_room(self, index: int) -> bool:
        if len(self._indices) + 13 > len(self._nodes):
            return False
        for node in neighbours(self.node(index)):
            if node not in self._indices:
                self._add(node)
        return True

    def _add(self, node: Node) -> None:
        index = self._indices[node] = len(self._indices) + 1
        self._nodes[index] = node
        around = list(neighbours(node))
        self._links[index] = links = [self._indices.get(other, 0) for other in around]
        self._links[links, OPPOSITE] = index
        self._links[0] = 0
        for bitplane, things in self._beyond.items():
            places = enumerate([*around, node])
            self.bitplanes[bitplane, index] = sum(
                1 << bit for bit, place in places if place in things
            )

    def indices(self, nodes: Array) -> Array:
        found = [self._indices[node] for node in as_nodes(nodes.reshape(-1, 3))]
        return np.array(found, dtype=np.int64).reshape(nodes.shape[:-1])

    def node(self, index: int) -> Node:
        x, y, z = self._nodes[index].tolist()
        return x, y, z

    def nodes(self, indices: Array) -> Array:
        return self._nodes[indices]


def room_for(tiles: Array, planar: bool, bitplanes: int, agents: Sequence[Node]) -> Box:
    """A box, which is faster, unless it would dwarf the shape. The first agent needs room most."""
    try:
        return Box.around(np.vstack([tiles, *agents[1:]]), planar, bitplanes, agents[0])
    except TooWide:
        return SparseGrid(np.vstack([tiles, agents]), bitplanes)
