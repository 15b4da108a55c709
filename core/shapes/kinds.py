"""The kinds of thing that a node can hold besides a tile.

Each is declared here and nowhere else. Shapes, files, views, the rules, traces, pictures and the
panel loop over `KINDS`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from colorsys import hls_to_rgb
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeVar

from ..lattice import DROP, MOST_TYPES, PICKUP, PLACE, TAKE, Action, Node, retype
from ..utils.colours import Colour, rgb

Class = TypeVar("Class", bound=type)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Kind:
    """A kind of thing, of which a node holds one or none."""

    #: As in messages: "pebble".
    name: str
    #: In files, and for `shape.pebbles`, `view.pebbles` and `Algorithm(pebbles=...)`.
    key: str
    #: The first version of the shape and trace formats that holds it.
    format_version: int
    #: Kinds that share a key are told apart by this. One of them belongs to each tile, the one
    #: with 0 unless a shape says otherwise, and goes with the tile when that is carried.
    value: int | None = None

    #: Whether an agent senses it only if its algorithm says so.
    is_optional: bool = False
    #: Whether it needs a tile under it, which then cannot be picked up.
    lies_on_tile: bool = False
    #: Whether it is solid, so that neither an agent nor a tile can be on its node.
    blocks: bool = False
    #: The actions by which an agent puts one on its node, and takes it up into its hands.
    put: Action | None = None
    take: Action | None = None

    #: A "wire" tile or a solid "block" at its node, a "badge" on the tile there, or a "tint"
    #: that this tile has under the colouring named after the kind.
    solid: Literal["wire", "block", "badge", "tint"]
    #: By look. One that is not named takes the colour of "paper".
    colours: Mapping[str, str]
    legend: str

    def __repr__(self) -> str:
        return f"<Kind {self.name}>"

    @cached_property
    def first_bit(self) -> int:
        """Where its 13 bits begin in a view. The types come last, with a byte for each node."""
        index = len(THINGS) if self.rides else THINGS.index(self)
        return (14, 27)[index] if index < 2 else _FURTHER_BITS + 13 * (index - 2)

    @property
    def is_fixed(self) -> bool:
        """Whether it stays on its node for good, and so tells one place from another."""
        return self.put is None

    @property
    def is_inert(self) -> bool:
        """Whether the rules take no notice of it."""
        return not (self.lies_on_tile or self.blocks or self.rides)

    @property
    def rides(self) -> bool:
        """Whether it is a property of a tile."""
        return self.value is not None

    @property
    def noun(self) -> str:
        """What the kinds with its key are called: "pebble", "type"."""
        return self.name.removesuffix(f" {self.value}")

    @property
    def one(self) -> str:
        """Its name after "a" or "an"."""
        return f"{'an' if self.name[0] in 'aeiou' else 'a'} {self.name}"

    def colour(self, look: str) -> Colour:
        return rgb(self.colours.get(look, self.colours["paper"]))


#: So many types fit version 3 of the formats, and have colours that were picked one by one.
FEW_TYPES = 16
#: Pale for 0, and then a light and a dark shade of each hue.
_TYPE_COLOURS = (
    *("e4e8ec", "a9d9f7", "1f72b5", "f9d48b", "d9822b", "a7e3c8", "0f8f6e", "f6cfe2"),
    *("a8508a", "f3ee9b", "9a9420", "cdbff5", "5a2ca0", "dcbfa6", "6b3d12", "4d4d4d"),
)
_TYPE_GREYS = (
    *("ff", "e0", "70", "c4", "58", "a8", "40", "ef"),
    *("8c", "d2", "64", "b6", "4c", "9a", "7e", "30"),
)
#: The greys that are left, in an order that spreads them. The darkest, which hide lines, are last.
_FURTHER_GREYS = sorted(
    set(range(256)) - {int(grey, 16) for grey in _TYPE_GREYS},
    key=lambda level: (level < 0x30, level * 0.618 % 1),
)


def _type_colours(value: int) -> dict[str, str]:
    """Beyond the first few, hues go round by the golden angle, and lightness changes with each."""
    if value < FEW_TYPES:
        return {"paper": _TYPE_COLOURS[value], "grey": 3 * _TYPE_GREYS[value]}
    parts = hls_to_rgb(value * 0.382 % 1, (0.7, 0.4, 0.56)[value % 3], (0.7, 0.4)[value // 3 % 2])
    grey = _FURTHER_GREYS[value - FEW_TYPES]
    return {"paper": bytes(round(255 * part) for part in parts).hex(), "grey": 3 * f"{grey:02x}"}


KINDS: tuple[Kind, ...] = (
    Kind(
        name="target",
        key="targets",
        format_version=2,
        is_optional=True,
        solid="wire",
        colours={"paper": "00875f", "grey": "000000", "talk": "2fd6a0"},
        legend="target node",
    ),
    Kind(
        name="pebble",
        key="pebbles",
        format_version=2,
        lies_on_tile=True,
        put=DROP,
        take=TAKE,
        solid="badge",
        colours={"paper": "7a1f5c", "grey": "000000", "talk": "ff9ad5"},
        legend="pebble",
    ),
    Kind(
        name="object",
        key="objects",
        format_version=3,
        is_optional=True,
        blocks=True,
        solid="block",
        colours={"paper": "c9c2b8", "grey": "6e6e6e", "talk": "8d877f"},
        legend="object",
    ),
    *(
        Kind(
            name=f"type {value}",
            key="types",
            format_version=3 if value < FEW_TYPES else 4,
            value=value,
            is_optional=True,
            put=retype(value),
            solid="tint",
            colours=_type_colours(value),
            legend=f"type {value}",
        )
        for value in range(MOST_TYPES)
    ),
)

#: In a view, the bits from 40 up to here tell of other agents.
_FURTHER_BITS = 162

BY_NAME = {kind.name: kind for kind in KINDS}
BY_KEY = {
    key: tuple(kind for kind in KINDS if kind.key == key)
    for key in dict.fromkeys(kind.key for kind in KINDS)
}
#: The kinds of tile, by their value.
TYPES = tuple(kind for kind in KINDS if kind.rides)
#: All other kinds.
THINGS = tuple(kind for kind in KINDS if not kind.rides)
#: The one kind that agents hold in their hands, besides tiles.
(HELD,) = (kind for kind in KINDS if kind.take)
#: The newest version of the shape and trace formats.
FORMAT_VERSION = max(kind.format_version for kind in KINDS)

Things = Mapping[Kind, Iterable[Node]]


def hands_after(action: Action, carrying: bool, held: int) -> tuple[bool, int]:
    """Whether an agent carries a tile after a legal action, and how many things it holds."""
    carrying = action is PICKUP or (carrying and not (action is PLACE or action.is_give))
    return carrying, held + (action is HELD.take) - (action is HELD.put)


class Types(Mapping[Node, int]):
    """The type of each tile that has another than 0. Asked for any other node, it gives 0."""

    def __init__(self, types: Mapping[Node, int] | None = None) -> None:
        self._types = {node: value for node, value in (types or {}).items() if value}

    def __getitem__(self, node: Node) -> int:
        return self._types.get(node, 0)

    def __contains__(self, node: object) -> bool:
        return node in self._types

    def __iter__(self) -> Iterator[Node]:
        return iter(self._types)

    def __len__(self) -> int:
        return len(self._types)

    def __hash__(self) -> int:
        return hash(frozenset(self._types.items()))

    def __repr__(self) -> str:
        return repr(dict(sorted(self._types.items())))

    @cached_property
    def nodes(self) -> dict[int, frozenset[Node]]:
        """The tiles of each type that is listed."""
        groups: dict[int, list[Node]] = {}
        for node, value in self._types.items():
            groups.setdefault(value, []).append(node)
        return {value: frozenset(nodes) for value, nodes in groups.items()}


def as_keywords(things: Things) -> dict[str, Any]:
    """For `Configuration` and its `but`. Of kinds that share a key, those not given have none."""
    keywords: dict[str, Any] = {}
    types: dict[Node, int] = {}
    for kind, nodes in things.items():
        if kind.value is None:
            keywords[kind.key] = frozenset(nodes)
        else:
            types |= dict.fromkeys(nodes, kind.value)
            keywords[kind.key] = None
    return {key: Types(types) if nodes is None else nodes for key, nodes in keywords.items()}


def with_kind_fields(annotation: object, default: object) -> Callable[[Class], Class]:
    """For a class about to become a dataclass: a keyword field for each kind that it lacks."""

    def add(cls: Class) -> Class:
        for key in BY_KEY:
            if key not in cls.__annotations__:
                cls.__annotations__[key] = annotation
                setattr(cls, key, field(default=default, kw_only=True))
        return cls

    return add
