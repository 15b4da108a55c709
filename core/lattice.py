"""The face-centred cubic lattice in the paper's coordinates, and the agent's actions on it."""

from enum import Enum
from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Node = tuple[int, int, int]
Array = NDArray[Any]


class Action(Enum):
    """A move in one of the twelve compass directions, or something done on the spot.

    The values are the codes in trace files, so they never change.
    """

    UNE, UW, USE, N, NW, SW, S, SE, NE, DNW, DSW, DE = range(12)
    PLACE, PICKUP, TERMINATE = range(12, 15)
    #: Lay a pebble on the tile here, and take one from it.
    DROP, TAKE = range(15, 17)
    #: Terminate with a verdict.
    YES, NO = range(17, 19)
    #: For several agents. See `swap` and `give` for the others.
    WAIT = 19
    SWAP_UNE, SWAP_UW, SWAP_USE, SWAP_N, SWAP_NW, SWAP_SW = range(20, 26)
    SWAP_S, SWAP_SE, SWAP_NE, SWAP_DNW, SWAP_DSW, SWAP_DE = range(26, 32)
    GIVE_UNE, GIVE_UW, GIVE_USE, GIVE_N, GIVE_NW, GIVE_SW = range(32, 38)
    GIVE_S, GIVE_SE, GIVE_NE, GIVE_DNW, GIVE_DSW, GIVE_DE = range(38, 44)

    @property
    def is_move(self) -> bool:
        return self.value < 12

    @property
    def is_final(self) -> bool:
        return self.value in (14, 17, 18)

    @property
    def is_swap(self) -> bool:
        return 20 <= self.value < 32

    @property
    def is_give(self) -> bool:
        return self.value >= 32

    @property
    def direction(self) -> "Action | None":
        """That of a move, or of the other agent in a swap or a give."""
        if self.value >= 20:
            return DIRECTIONS[(self.value - 20) % 12]
        return self if self.is_move else None

    @property
    def offset(self) -> Node:
        """How it changes the node of the agent that takes it."""
        return _OFFSETS[self.value]

    @property
    def opposite(self) -> "Action":
        x, y, z = self.offset
        return DIRECTIONS[_OFFSETS.index((-x, -y, -z))] if self.is_move else self

    def __str__(self) -> str:
        if self.value >= 20:
            return f"{'swap' if self.is_swap else 'give'} {self.direction}"
        return self.name if self.is_move else self.name.lower()

    __repr__ = __str__


_MOVES: tuple[Node, ...] = (
    *((0, 0, 1), (1, -1, 1), (0, -1, 1)),
    *((0, 1, 0), (1, 0, 0), (1, -1, 0), (0, -1, 0), (-1, 0, 0), (-1, 1, 0)),
    *((0, 1, -1), (0, 0, -1), (-1, 1, -1)),
)
_OFFSETS = (*_MOVES, *[(0, 0, 0)] * 8, *_MOVES, *[(0, 0, 0)] * 12)

ACTIONS = tuple(Action)
UNE, UW, USE, N, NW, SW, S, SE, NE, DNW, DSW, DE, PLACE, PICKUP, TERMINATE = ACTIONS[:15]
DROP, TAKE, YES, NO, WAIT = ACTIONS[15:20]
DIRECTIONS = ACTIONS[:12]
UP, PLANE, DOWN = DIRECTIONS[:3], DIRECTIONS[3:9], DIRECTIONS[9:]

#: How each action code changes the agent's node.
OFFSETS = np.array(_OFFSETS, dtype=np.int64)

#: The x, y and z axes in world space: X east, Y north, Z up, neighbours 1 apart.
BASIS = np.array([(-sqrt(3) / 2, 0.5, 0), (0, 1, 0), (1 / sqrt(12), 0.5, sqrt(2 / 3))])


def swap(direction: Action) -> Action:
    """Change places with the agent on that neighbour."""
    return ACTIONS[Action.SWAP_UNE.value + _code(direction)]


def give(direction: Action) -> Action:
    """Hand the carried tile to the agent on that neighbour."""
    return ACTIONS[Action.GIVE_UNE.value + _code(direction)]


def _code(direction: Action) -> int:
    if direction not in DIRECTIONS:
        raise TypeError(f"{direction!r} is no direction")
    return direction.value


def neighbour(node: Node, direction: Action) -> Node:
    """The paper's `node + direction`."""
    dx, dy, dz = direction.offset
    return node[0] + dx, node[1] + dy, node[2] + dz


def neighbours(node: Node) -> list[Node]:
    """The twelve neighbours, in the order of `DIRECTIONS`."""
    x, y, z = node
    return [(x + dx, y + dy, z + dz) for dx, dy, dz in _MOVES]


def to_world(nodes: ArrayLike) -> Array:
    """World positions of one node or of an array of nodes."""
    return np.asarray(nodes, dtype=float) @ BASIS


def squared_length(nodes: Array) -> Array:
    """Squared world distance from the origin, in exact integers."""
    x, y, z = nodes[..., 0], nodes[..., 1], nodes[..., 2]
    return x * x + y * y + z * z + x * y + y * z


def as_node(row: Array) -> Node:
    return int(row[0]), int(row[1]), int(row[2])


def as_nodes(rows: Array) -> list[Node]:
    return list(zip(*rows.reshape(-1, 3).T.tolist(), strict=True))


def displacement(codes: Array) -> Array:
    """How far a sequence of action codes moves the agent."""
    counts = np.zeros(len(ACTIONS), dtype=np.int64)
    # In pieces, because bincount widens its whole input to eight bytes an item.
    for start in range(0, len(codes), 1 << 20):
        counts += np.bincount(codes[start : start + (1 << 20)], minlength=len(ACTIONS))
    return counts @ OFFSETS
