"""The box of nodes in which the compiled loop works."""

from math import prod

import numpy as np

from ...lattice import OFFSETS, Array, Node
from . import machine
from .machine import MARGIN, Machine

#: Half a gigabyte of addresses, of which only those near tiles are touched.
MOST_NODES = 1 << 28
#: Around few tiles, a box may have only so many nodes, and so many more for each tile.
_LEAST_NODES, _NODES_A_TILE = 1 << 23, 2000


class TooWide(Exception):
    """No box of a sensible size holds the shape; a `SparseGrid` does."""


class Box:
    """The arrays that the kernels work on, and the way between their indices and nodes."""

    def __init__(self, low: Array, high: Array, bitplanes: int) -> None:
        """Room for tiles from `low` to `high`, with so many bitplanes. All nodes are empty."""
        self.origin = low - MARGIN
        # Odd, so that a straight walk does not keep to one set of the processor's cache.
        self.sides = (high - low + 2 * MARGIN + 1) | 1
        x, y, z = self.sides.tolist()
        if x * y * z > MOST_NODES:
            raise TooWide
        self._strides = np.array([y, 1, x * y])
        self._plain = (*self.origin.tolist(), y, x * y)
        #: What the kernels call `box`.
        self.numbers = np.array([*OFFSETS[:12] @ self._strides, x, y, z, x * y * z])
        self._make_arrays(bitplanes, x * y * z)

    def _make_arrays(self, bitplanes: int, nodes: int) -> None:
        self.views = np.zeros(bitplanes * nodes, dtype=np.uint16)
        self.bitplanes = self.views.reshape(bitplanes, -1)

    @classmethod
    def around(cls, tiles: Array, planar: bool, bitplanes: int, agent: Node) -> "Box":
        """With room to move, and more where the agent stands beyond the tiles, to place one."""
        columns = np.ascontiguousarray(tiles.T)
        low = columns.min(axis=1)
        high = columns.max(axis=1)
        extent = high - low
        below = 4 + extent // 4
        above = 4 + extent // 4
        below[2] += 16 + extent[2] // 2  # Shapes sink as they are projected.
        below += (agent < low) * 2 * extent
        above += (agent > high) * 2 * extent
        if planar:
            below[2] = above[2] = 0
        if prod((extent + below + above).tolist()) > _LEAST_NODES + _NODES_A_TILE * len(tiles):
            raise TooWide
        return cls(low - below, high + above, bitplanes)

    def lay(self, arrays: Machine, bitplane: int, nodes: Array) -> None:
        """Put things on empty nodes. Those that no agent in the box could see are left out."""
        if bitplane:
            places = nodes - self.origin
            nodes = nodes[((places > 0) & (places < self.sides - 1)).all(axis=1)]
        machine.lay(arrays, self.indices(nodes), bitplane)

    def make_room(self, index: int) -> bool:
        """For a tile at this node. False if that takes a new box."""
        return False

    def indices(self, nodes: Array) -> Array:
        return (nodes - self.origin) @ self._strides

    def node(self, index: int) -> Node:
        x0, y0, z0, width, area = self._plain
        return x0 + index % area // width, y0 + index % width, z0 + index // area

    def nodes(self, indices: Array) -> Array:
        z, rest = np.divmod(indices, self._strides[2])
        return np.stack([*np.divmod(rest, self._strides[0]), z], axis=-1) + self.origin
