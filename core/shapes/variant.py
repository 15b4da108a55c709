"""The variants of the hybrid model."""

from dataclasses import dataclass
from functools import cached_property

from ..lattice import MOST_TYPES
from ..utils.errors import InputError
from .configuration import Configuration
from .kinds import BY_KEY, HELD, KINDS, TYPES, Kind, with_kind_fields

MOST_PEBBLES = 16


@dataclass(frozen=True)
@with_kind_fields(bool, False)
class Variant:
    """A variant of the model: what agents sense and can do. The defaults are the paper's.

    `Algorithm.variant` and `Trace.variant` are made from the algorithm's arguments.
    """

    #: The tiles lie in one layer, and the agent never leaves it.
    planar: bool = False
    #: The agent starts with a tile.
    carrying: bool = True
    #: How many pebbles the agent starts with, which is also the most that it can hold.
    pebbles: int = 0
    #: The agent senses target nodes, and the shape must have some.
    targets: bool = False
    #: It is written for several agents, and so takes all of a shape's and not the first alone.
    team: bool = False
    #: How many types of tile the agent tells apart and can give; 0 if it knows none.
    types: int = 0
    #: The agent senses objects. They are in its way whether it does or not.
    objects: bool = False

    def __post_init__(self) -> None:
        if type(self.pebbles) is not int or not 0 <= self.pebbles <= MOST_PEBBLES:
            raise TypeError(f"pebbles must be a whole number from 0 to {MOST_PEBBLES}")
        if type(self.types) is not int or not 0 <= self.types <= MOST_TYPES:
            raise TypeError(f"types must be a whole number from 0 to {MOST_TYPES}, or a record")
        flags = self.planar, self.carrying, self.targets, self.team, self.objects
        if not all(type(flag) is bool for flag in flags):
            raise TypeError("planar, carrying, targets, team and objects must be True or False")

    @property
    def held(self) -> int:
        """How many things besides a tile an agent starts with, and can hold."""
        return getattr(self, HELD.key)

    @property
    def makes_form(self) -> bool:
        """Whether its runs make a given form in space, which has its own up and its own front."""
        return (self.targets or self.objects) and not self.planar

    def uses(self, kind: Kind) -> bool:
        """Whether the algorithm has asked for this kind of thing."""
        return getattr(self, kind.key) > (kind.value or 0)

    def senses(self, kind: Kind) -> bool:
        return self.uses(kind) or not kind.is_optional

    def kinds_in_play(self, shape: Configuration) -> tuple[Kind, ...]:
        """Those that can bear on a run from this shape."""
        present = {*shape.things, *(TYPES[value] for value in shape.carried_types if value)}
        if not present:
            return self._used
        bearing = {kind for kind in present if self.senses(kind) or not kind.is_inert}
        return tuple(kind for kind in KINDS if kind in bearing or kind in self._used)

    @cached_property
    def _used(self) -> tuple[Kind, ...]:
        return tuple(filter(self.uses, KINDS))

    def then(self, later: "Variant") -> "Variant":
        """That of a chain of two stages."""
        things = {key: max(getattr(self, key), getattr(later, key)) for key in BY_KEY}
        planar = self.planar and later.planar
        return Variant(planar, self.carrying, team=self.team and later.team, **things)

    def check_input(self, name: str, start: Configuration) -> None:
        """Refuse a start that the algorithm of this name cannot take."""
        if self.targets and not start.targets:
            raise InputError(
                f"the {name} algorithm needs target nodes, and this shape has none; "
                + ("the flat-target family has some" if self.planar else "give it some by --into")
            )
        highest = max(start.types.values(), default=0)
        if 0 < self.types <= highest:
            raise InputError(
                f"the {name} algorithm has types 0 to {self.types - 1}, "
                f"and this shape has a tile of type {highest}"
            )
        nodes = start.tiles | start.targets if self.targets else start.tiles
        layers = len({node[2] for node in nodes}) if self.planar else 1
        if layers > 1:
            raise InputError(
                f"the {name} algorithm needs a shape of one layer, and this one has {layers}; "
                "the flat family has such shapes"
            )
