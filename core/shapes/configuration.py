"""A configuration: the tiled nodes and the agent."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from numbers import Integral, Real
from os import PathLike
from typing import Any

import numpy as np

from ..lattice import Array, Node, as_nodes
from ..utils.errors import InputError, brief, counted
from ..utils.limits import MAX_COORDINATE, check_tile_count
from .kinds import BY_KEY, THINGS, TYPES, Kind, Types, as_keywords, with_kind_fields

_MOST_SHOWN = 12


@dataclass(frozen=True, init=False, repr=False)
@with_kind_fields(frozenset[Node], frozenset())
class Configuration:
    """A shape: the tiled nodes, the agents, and whatever else lies on the lattice.

    It cannot be changed, and `len` gives its number of tiles. Each argument is an attribute too.

    Args:
        tiles: The tiled nodes, each as (x, y, z). A carried tile is not among them.
        agent: The first agent's node; by default the least tile.
        carrying: Whether that agent carries a tile.
        targets: Nodes that are to be tiled.
        pebbles: Tiles on which a pebble lies.
        agents: Every agent's node, `agent` first.
        **further: `objects`, the nodes that are solid for good, and `types`, a mapping from a
            tile's node to its type.

    Raises:
        InputError: If there is no tile, or a node is not three whole numbers.

    Example:
        >>> shape = rhombot.Configuration([(0, 1, 0), (0, 0, 0)])
        >>> len(shape), shape.agent
        (2, (0, 0, 0))
    """

    tiles: frozenset[Node]
    agent: Node
    carrying: bool
    targets: frozenset[Node]
    pebbles: frozenset[Node]
    agents: tuple[Node, ...]
    #: Within a run of several agents: whether each after the first carries a tile.
    others_carrying: tuple[bool, ...] = field(default=(), init=False)
    objects: frozenset[Node] = field(default=frozenset(), kw_only=True)
    types: Types = field(default=Types(), kw_only=True)
    #: Within a run: the type of each agent's tile, unless all are 0.
    carried_types: tuple[int, ...] = field(default=(), init=False)

    def __init__(
        self,
        tiles: Iterable[Any],
        agent: Iterable[int] | None = None,
        carrying: bool = True,
        targets: Iterable[Any] = (),
        pebbles: Iterable[Any] = (),
        agents: Iterable[Any] = (),
        **further: Iterable[Any],
    ) -> None:
        if isinstance(tiles, str | PathLike):
            raise InputError(f"tiles are nodes; to open a file, write read_shape({str(tiles)!r})")
        nodes = frozenset(_checked_nodes(tiles))
        if not nodes:
            raise InputError("the shape has no tiles")
        check_tile_count(len(nodes) - (not carrying))
        everyone = _checked_nodes(agents)
        if agent is not None:
            everyone = [checked_node(agent), *everyone[1:]]
        if len(set(everyone)) < len(everyone):
            raise InputError("two agents stand on one node")
        everyone = everyone or [min(nodes)]
        things = _checked_things(nodes, {"targets": targets, "pebbles": pebbles, **further})
        vars(self).update(things, tiles=nodes, carrying=carrying)
        vars(self).update(agent=everyone[0], agents=tuple(everyone))
        if isinstance(tiles, np.ndarray) and (tiles.dtype, tiles.shape) == ("i8", (len(nodes), 3)):
            vars(self)["array"] = in_order(tiles)

    def but(self, **changes: Any) -> "Configuration":
        """A copy with other values, which are not checked; `dataclasses.replace` checks them.

        Args:
            **changes: Attributes and their new values, as in `targets=frozenset(nodes)`.
        """
        if "agent" in changes:
            changes.setdefault("agents", (changes["agent"], *self.agents[1:]))
        if len(changes.get("agents", self.agents)) != len(self.agents):
            changes.setdefault("others_carrying", ())
        copy = object.__new__(Configuration)
        vars(copy).update(vars(self), **changes)
        if "tiles" in changes and "array" not in changes:
            vars(copy).pop("array", None)
        return copy

    def nodes_of(self, kind: Kind) -> frozenset[Node]:
        """The nodes that hold a thing of this kind."""
        content = getattr(self, kind.key)
        if kind.value is None:
            return content
        if kind.value == 0:
            return self.tiles.difference(content)
        return content.nodes.get(kind.value, frozenset())

    @property
    def things(self) -> dict[Kind, frozenset[Node]]:
        """The kinds of thing that it has besides tiles, each with its nodes. Type 0 is none."""
        things = {kind: nodes for kind in THINGS if (nodes := getattr(self, kind.key))}
        return things | {TYPES[value]: nodes for value, nodes in sorted(self.types.nodes.items())}

    def things_on(self, tiles: frozenset[Node]) -> dict[str, Any]:
        """As keywords, the things that are left if only these tiles are."""
        left = {
            kind: nodes & tiles if kind.lies_on_tile or kind.rides else nodes
            for kind, nodes in self.things.items()
        }
        return as_keywords(left)

    @property
    def loads(self) -> tuple[bool, ...]:
        """Whether each agent carries a tile."""
        if self.others_carrying:
            return self.carrying, *self.others_carrying
        return (self.carrying,) * len(self.agents)

    def with_loads(self, loads: Iterable[bool]) -> "Configuration":
        first, *others = loads
        are_alike = all(load == first for load in others)
        return self.but(carrying=first, others_carrying=() if are_alike else tuple(others))

    def __len__(self) -> int:
        return len(self.tiles)

    def __iter__(self) -> Iterator[Node]:
        """So that a shape will do wherever tiles are asked for."""
        return iter(self.tiles)

    def __contains__(self, node: object) -> bool:
        return node in self.tiles

    def __repr__(self) -> str:
        """A small shape is shown so that it can be pasted back in."""
        others: dict[str, Any] = {kind.key: getattr(self, kind.key) for kind in self.things}
        others |= {key: sorted(nodes) for key, nodes in others.items() if key != TYPES[0].key}
        count = len(self) + sum(len(self.nodes_of(kind)) for kind in THINGS if kind.is_fixed)
        if len(self.agents) > 1:
            others["agents"] = list(self.agents)
        if count <= _MOST_SHOWN:
            parts = [str(sorted(self.tiles)), f"agent={self.agent}"]
            parts += [] if self.carrying else ["carrying=False"]
            parts += [f"{name}={nodes}" for name, nodes in others.items()]
            return f"Configuration({', '.join(parts)})"
        parts = [counted(len(self), "tile"), f"agent at {self.agent}"]
        parts += [counted(len(nodes), name[:-1]) for name, nodes in others.items()]
        return f"<Configuration: {', '.join(parts)}>"

    @cached_property
    def array(self) -> Array:
        """The tiles in x, y, z order, as a read-only array of rows."""
        return in_order(np.fromiter(chain.from_iterable(self.tiles), dtype=np.int64).reshape(-1, 3))


def in_order(rows: Array) -> Array:
    """Distinct nodes as `Configuration.array` has them."""
    rows = rows.take(np.lexsort(rows.T[::-1]), axis=0)
    rows.flags.writeable = False
    return rows


def _checked_things(tiles: frozenset[Node], given: dict[str, Any]) -> dict[str, Any]:
    things: dict[Kind, frozenset[Node]] = {}
    for key, kinds in BY_KEY.items():
        content = given.pop(key, ())
        groups = _checked_types(content) if kinds[0].rides else {0: _checked_nodes(content)}
        things |= {kinds[index]: frozenset(nodes) for index, nodes in groups.items()}
    if given:
        raise TypeError(f"Configuration got an unexpected keyword argument {min(given)!r}")
    for kind, nodes in things.items():
        if (kind.lies_on_tile or kind.rides) and not nodes <= tiles:
            raise InputError(f"the {kind.noun} at {min(nodes - tiles)} lies on no tile")
        if kind.blocks and not nodes.isdisjoint(tiles):
            raise InputError(f"the node {min(nodes & tiles)} has both a tile and {kind.one}")
    return as_keywords(things)


def _checked_types(types: object) -> dict[int, list[Node]]:
    """The nodes of each type."""
    groups: dict[int, list[Node]] = {0: []}
    if not isinstance(types, Mapping):
        if isinstance(types, tuple) and not types:
            return groups
        raise InputError(f"types are given by node, as in {{(0, 0, 0): 3}}, not {brief(types)}")
    for node, value in types.items():
        if not isinstance(value, Integral) or not 0 <= int(value) < len(TYPES):
            limit = len(TYPES) - 1
            raise InputError(f"a type is a whole number from 0 to {limit}, not {brief(value)}")
        groups.setdefault(int(value), []).append(checked_node(node))
    return groups


def _checked_nodes(nodes: Iterable[Any]) -> list[Node]:
    if not isinstance(nodes, np.ndarray):
        return list(map(checked_node, nodes))
    is_plain = nodes.dtype.kind == "i" and nodes.shape[1:] == (3,) and nodes.size
    if is_plain and -MAX_COORDINATE <= nodes.min() <= nodes.max() <= MAX_COORDINATE:
        return as_nodes(nodes)
    return list(map(checked_node, nodes.tolist()))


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
