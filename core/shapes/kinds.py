"""The kinds of thing that a node can hold besides a tile.

Each is declared here and nowhere else. Shapes, files, views, the rules, traces, pictures and the
panel loop over `KINDS`.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeVar

from ..ground.colours import Colour, rgb
from ..lattice import DROP, PICKUP, PLACE, TAKE, Action, Node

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

    #: Whether an agent senses it only if its algorithm says so.
    is_optional: bool = False
    #: Whether it needs a tile under it, which then cannot be picked up.
    lies_on_tile: bool = False
    #: The actions by which an agent lays one down and takes it up. Without them it never moves.
    put: Action | None = None
    take: Action | None = None

    #: A "wire" tile at its node, or a "badge" on the tile there.
    solid: Literal["wire", "badge"]
    #: By look. One that is not named takes the colour of "paper".
    colours: Mapping[str, str]
    legend: str

    def __repr__(self) -> str:
        return f"<Kind {self.name}>"

    @cached_property
    def first_bit(self) -> int:
        """Where its 13 bits begin in a view."""
        index = KINDS.index(self)
        return (14, 27)[index] if index < 2 else _FURTHER_BITS + 13 * (index - 2)

    @property
    def is_fixed(self) -> bool:
        """Whether it stays on its node for good, and so tells one place from another."""
        return self.put is None

    @property
    def is_inert(self) -> bool:
        """Whether the rules take no notice of it."""
        return not self.lies_on_tile

    @property
    def one(self) -> str:
        """Its name after "a" or "an"."""
        return f"{'an' if self.name[0] in 'aeiou' else 'a'} {self.name}"

    def colour(self, look: str) -> Colour:
        return rgb(self.colours.get(look, self.colours["paper"]))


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
)

#: In a view, the bits from 40 up to here tell of other agents.
_FURTHER_BITS = 162

BY_NAME = {kind.name: kind for kind in KINDS}
#: The one kind that agents hold in their hands, besides tiles.
(HELD,) = (kind for kind in KINDS if kind.take)
#: The newest version of the shape and trace formats.
FORMAT_VERSION = max(kind.format_version for kind in KINDS)

Things = Mapping[Kind, Iterable[Node]]


def hands_after(action: Action, carrying: bool, held: int) -> tuple[bool, int]:
    """Whether an agent carries a tile after a legal action, and how many things it holds."""
    carrying = action is PICKUP or (carrying and not (action is PLACE or action.is_give))
    return carrying, held + (action is HELD.take) - (action is HELD.put)


def as_keywords(things: Things) -> dict[str, Any]:
    """For `Configuration` and its `but`."""
    return {kind.key: frozenset(nodes) for kind, nodes in things.items()}


def with_kind_fields(annotation: object, default: object) -> Callable[[Class], Class]:
    """For a class about to become a dataclass: a keyword field for each kind that it lacks."""

    def add(cls: Class) -> Class:
        for kind in KINDS:
            if kind.key not in cls.__annotations__:
                cls.__annotations__[kind.key] = annotation
                setattr(cls, kind.key, field(default=default, kw_only=True))
        return cls

    return add
