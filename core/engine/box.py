"""The box of nodes in which the compiled loop works."""

from collections.abc import Collection
from functools import cache

import numpy as np

from ..lattice import OFFSETS, Array, Node
from ..shapes.graph import as_array
from . import stepping
from .stepping import MARGIN

#: Half a gigabyte of addresses, of which only those near tiles are touched.
MOST_NODES = 1 << 28

part_table = cache(stepping.part_table)


class TooWide(Exception):
    """No box of a sensible size holds the shape; plain Python has a way for that."""


class Box:
    def __init__(self, low: Array, high: Array, has_marks: bool) -> None:
        """Room for tiles from `low` to `high`, all nodes empty."""
        self.origin = low - MARGIN
        # Odd, so that a straight walk does not keep to one set of the processor's cache.
        self.sides = (high - low + 2 * MARGIN + 1) | 1
        x, y, z = self.sides.tolist()
        if x * y * z > MOST_NODES:
            raise TooWide
        self._strides = np.array([y, 1, x * y])
        self._plain = (*self.origin.tolist(), y, x * y)
        #: What the kernels call `box`.
        self.numbers = np.concatenate([OFFSETS[:12] @ self._strides, self.sides])
        self.views = np.zeros(x * y * z, dtype=np.uint16)
        self.marks = np.zeros(x * y * z if has_marks else 1, dtype=np.uint32)

    @classmethod
    def around(cls, tiles: Array, planar: bool, has_marks: bool, agent: Node) -> "Box":
        """With room to move, and more where the agent stands beyond the tiles, to place one."""
        columns = np.ascontiguousarray(tiles.T)
        low, high = columns.min(axis=1), columns.max(axis=1)
        extent = high - low
        below, above = 4 + extent // 4, 4 + extent // 4
        below[2] += 16 + extent[2] // 2  # Shapes sink as they are projected.
        below += (agent < low) * 2 * extent
        above += (agent > high) * 2 * extent
        if planar:
            below[2] = above[2] = 0
        return cls(low - below, high + above, has_marks)

    def lay(self, tiles: Array, targets: Collection[Node], pebbles: Collection[Node]) -> None:
        seen = lying = np.empty(0, dtype=np.int64)
        if targets or pebbles:
            places = as_array(targets) - self.origin
            # The agent never sees the outermost nodes.
            seen = places[((places > 0) & (places < self.sides - 1)).all(axis=1)] @ self._strides
            lying = self.indices(as_array(pebbles))
        stepping.lay(self.views, self.marks, self.numbers, self.indices(tiles), seen, lying)

    def indices(self, nodes: Array) -> Array:
        return (nodes - self.origin) @ self._strides

    def node(self, index: int) -> Node:
        x0, y0, z0, width, area = self._plain
        return x0 + index % area // width, y0 + index % width, z0 + index // area

    def nodes(self, indices: Array) -> Array:
        z, rest = np.divmod(indices, self._strides[2])
        return np.stack([*np.divmod(rest, self._strides[0]), z], axis=-1) + self.origin
