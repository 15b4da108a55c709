"""The face-centred cubic lattice in the paper's coordinates, and the agent's actions on it."""

from enum import Enum
from functools import cache
from math import sqrt
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .tile_types import MOST_TYPES, is_record, number_of

Node = tuple[int, int, int]
Array = NDArray[Any]


class Action(Enum):
    """A move in one of the twelve compass directions, or something done on the spot.

    The values are the codes in trace files, so they never change.
    """

    UNE, UW, USE, N, NW, SW, S, SE, NE, DNW, DSW, DE = range(12)
    PLACE, PICKUP, TERMINATE = range(12, 15)
    #: Lay down what the agent holds besides a tile, and take it up again.
    DROP, TAKE = range(15, 17)
    #: Terminate with a verdict.
    YES, NO = range(17, 19)
    #: For several agents. See `swap` and `give` for the others.
    WAIT = 19
    SWAP_UNE, SWAP_UW, SWAP_USE, SWAP_N, SWAP_NW, SWAP_SW = range(20, 26)
    SWAP_S, SWAP_SE, SWAP_NE, SWAP_DNW, SWAP_DSW, SWAP_DE = range(26, 32)
    GIVE_UNE, GIVE_UW, GIVE_USE, GIVE_N, GIVE_NW, GIVE_SW = range(32, 38)
    GIVE_S, GIVE_SE, GIVE_NE, GIVE_DNW, GIVE_DSW, GIVE_DE = range(38, 44)
    #: Give the tile here a type. See `retype`.
    TYPE_0 = 44
    _ignore_ = "number"
    for number in range(1, MOST_TYPES):
        vars()[f"TYPE_{number}"] = 44 + number

    is_move: bool
    is_final: bool
    is_swap: bool
    is_give: bool
    #: That of a move, or of the other agent in a swap or a give.
    direction: "Action | None"
    #: How it changes the node of the agent that takes it.
    offset: Node

    def __init__(self, code: int) -> None:
        self.is_move = code < 12
        self.is_final = code in (14, 17, 18)
        self.is_swap = 20 <= code < 32
        self.is_give = 32 <= code < 44

    def __hash__(self) -> int:
        """Its code, so that a set of actions is gone through in one order in every process."""
        return self._value_

    @property
    def opposite(self) -> "Action":
        """The move that undoes this one. Any other action is its own opposite."""
        x, y, z = self.offset
        return DIRECTIONS[_MOVES.index((-x, -y, -z))] if self.is_move else self

    def __str__(self) -> str:
        if self.is_swap or self.is_give:
            return f"{'swap' if self.is_swap else 'give'} {self.direction}"
        return self.name if self.is_move else self.name.lower().replace("_", " ")

    __repr__ = __str__


_MOVES: tuple[Node, ...] = (
    *((0, 0, 1), (1, -1, 1), (0, -1, 1)),
    *((0, 1, 0), (1, 0, 0), (1, -1, 0), (0, -1, 0), (-1, 0, 0), (-1, 1, 0)),
    *((0, 1, -1), (0, 0, -1), (-1, 1, -1)),
)

ACTIONS = tuple(Action)
UNE, UW, USE, N, NW, SW, S, SE, NE, DNW, DSW, DE, PLACE, PICKUP, TERMINATE = ACTIONS[:15]
DROP, TAKE, YES, NO, WAIT = ACTIONS[15:20]
DIRECTIONS = ACTIONS[:12]
#: By an action's code.
IS_FINAL = np.array([action.is_final for action in ACTIONS])
_RETYPES = ACTIONS[Action.TYPE_0.value :]
UP = DIRECTIONS[:3]
PLANE = DIRECTIONS[3:9]
DOWN = DIRECTIONS[9:]


def _aim(action: Action) -> None:
    """An enum's members cannot name each other before they all exist."""
    action.direction = action if action.is_move else None
    if action.is_swap or action.is_give:
        action.direction = DIRECTIONS[(action.value - Action.SWAP_UNE.value) % 12]
    action.offset = (0, 0, 0)
    if action.direction and not action.is_give:
        action.offset = _MOVES[action.direction.value]


for _action in ACTIONS:
    _aim(_action)

#: How each action code changes the agent's node.
OFFSETS = np.array([action.offset for action in ACTIONS], dtype=np.int64)

#: A node's neighbourhood is 13 bits: one for each direction, by its value, and this for the node.
HERE = 1 << 12
AROUND = HERE - 1
NEIGHBOURHOOD = HERE | AROUND
#: For each direction, the one in which the neighbour there sees this node; and that as a bit.
OPPOSITE = tuple(direction.opposite.value for direction in DIRECTIONS)
SEEN_AS = tuple(1 << direction for direction in OPPOSITE)

#: The x, y and z axes in world space: X east, Y north, Z up, neighbours 1 apart.
BASIS = np.array([(-sqrt(3) / 2, 0.5, 0), (0, 1, 0), (1 / sqrt(12), 0.5, sqrt(2 / 3))])


def swap(direction: Action) -> Action:
    """Make the action of changing places with another agent.

    Args:
        direction: Where that agent stands.

    Returns:
        The action, for a rule to return.
    """
    return ACTIONS[Action.SWAP_UNE.value + _code(direction)]


def give(direction: Action) -> Action:
    """Make the action of handing the carried tile to another agent.

    Args:
        direction: Where that agent stands.

    Returns:
        The action, for a rule to return.
    """
    return ACTIONS[Action.GIVE_UNE.value + _code(direction)]


def retype(number: int | tuple[Any, ...] | None) -> Action:
    """Make the action of giving the tile on the agent's node another type.

    Args:
        number: A number, a record, or None for a plain tile.

    Returns:
        The action, for a rule to return.
    """
    if is_record(type(number)):
        return _RETYPES[number_of(number)]
    number = 0 if number is None else number
    if not isinstance(number, Integral) or not 0 <= number < MOST_TYPES:
        raise ValueError(f"a type is a whole number from 0 to {MOST_TYPES - 1}, not {number!r}")
    return _RETYPES[number]


def _code(direction: Action) -> int:
    if direction not in DIRECTIONS:
        raise TypeError(f"{direction!r} is no direction")
    return direction.value


def neighbour(node: Node, direction: Action) -> Node:
    """Take one step from a node: the paper's `node + direction`.

    Args:
        node: A node, as (x, y, z).
        direction: One of the twelve directions.

    Returns:
        The neighbouring node.

    Example:
        >>> rhombot.neighbour((0, 0, 0), rhombot.N)
        (0, 1, 0)
    """
    dx, dy, dz = direction.offset
    return node[0] + dx, node[1] + dy, node[2] + dz


def neighbours(node: Node) -> list[Node]:
    """The twelve neighbours, in the order of `DIRECTIONS`."""
    x, y, z = node
    return [(x + dx, y + dy, z + dz) for dx, dy, dz in _MOVES]


#: For each direction, the four in which a node is a neighbour of that one too.
TOUCHING = [
    [other.value for other in DIRECTIONS if other.offset in neighbours(direction.offset)]
    for direction in DIRECTIONS
]


@cache
def local_parts(bits: int) -> tuple[int, ...]:
    """One direction from each connected group of the neighbours in a neighbourhood."""
    left = {direction for direction in range(12) if bits >> direction & 1}
    parts = []
    while left:
        stack = [left.pop()]
        parts.append(stack[0])
        while stack:
            found = left.intersection(TOUCHING[stack.pop()])
            left -= found
            stack += found
    return tuple(parts)


def to_world(nodes: ArrayLike) -> Array:
    """Turn lattice nodes into positions in space: X east, Y north, Z up, neighbours 1 apart.

    Args:
        nodes: One node, or an array with a node in each row.

    Returns:
        An array of the same form.
    """
    return np.asarray(nodes, dtype=float) @ BASIS


def squared_length(nodes: Array) -> Array:
    """Squared world distance from the origin, in exact integers."""
    x = nodes[..., 0]
    y = nodes[..., 1]
    z = nodes[..., 2]
    return x * x + y * y + z * z + x * y + y * z


def as_node(row: Array) -> Node:
    """A row of an array as a node."""
    return int(row[0]), int(row[1]), int(row[2])


def as_nodes(rows: Array) -> list[Node]:
    """The rows of an array as nodes."""
    return list(zip(*rows.reshape(-1, 3).T.tolist(), strict=True))


def code_type(types: int) -> type:
    """The smallest numpy type for the action codes of a run with so many tile types."""
    return np.uint8 if Action.TYPE_0.value + types <= 256 else np.uint16


def displacement(codes: Array) -> Array:
    """How far a sequence of action codes moves the agent."""
    counts = np.zeros(len(ACTIONS), dtype=np.int64)
    # In pieces, because bincount widens its whole input to eight bytes an item.
    for start in range(0, len(codes), 1 << 20):
        counts += np.bincount(codes[start : start + (1 << 20)], minlength=len(ACTIONS))
    return counts @ OFFSETS
