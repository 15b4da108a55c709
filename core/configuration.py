"""A configuration: the tiled nodes and the agent."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from .errors import InputError, brief
from .lattice import Array, Node
from .limits import MAX_COORDINATE, check_tile_count


@dataclass(frozen=True, init=False)
class Configuration:
    """Tiles, the agent's node (by default the least tile), and whether it carries a tile.

    The carried tile is not among `tiles`.
    """

    tiles: frozenset[Node]
    agent: Node
    carrying: bool

    def __init__(
        self, tiles: Iterable[Any], agent: Iterable[int] | None = None, carrying: bool = True
    ) -> None:
        rows = tiles.tolist() if isinstance(tiles, np.ndarray) else tiles
        nodes = frozenset(map(checked_node, rows))
        if not nodes:
            raise InputError("the shape has no tiles")
        check_tile_count(len(nodes) - (not carrying))
        object.__setattr__(self, "tiles", nodes)
        object.__setattr__(self, "agent", min(nodes) if agent is None else checked_node(agent))
        object.__setattr__(self, "carrying", carrying)

    def __len__(self) -> int:
        return len(self.tiles)

    @cached_property
    def array(self) -> Array:
        """The tiles in x, y, z order, as a read-only array of rows."""
        rows = np.array(list(self.tiles), dtype=np.int64)
        rows = rows[np.lexsort(rows.T[::-1])]
        rows.flags.writeable = False
        return rows


def checked_node(value: Any) -> Node:
    """`value` as a node; anything but three whole numbers is refused."""
    try:
        x, y, z = value
    except (TypeError, ValueError):
        raise InputError(f"a node needs three coordinates, not {brief(value)}") from None
    return whole(x), whole(y), whole(z)


def whole(value: Any) -> int:
    """`value` as a coordinate."""
    if type(value) is int and -MAX_COORDINATE <= value <= MAX_COORDINATE:
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"the coordinate {brief(value)} is not a number")
    if not -MAX_COORDINATE <= value <= MAX_COORDINATE:  # type: ignore[operator]
        raise InputError(f"a coordinate lies beyond the limit of {MAX_COORDINATE:,}")
    if value % 1:
        raise InputError(f"the coordinate {value} is not a whole number")
    return int(float(value))
