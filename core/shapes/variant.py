"""The variants of the hybrid model."""

from dataclasses import dataclass

from ..ground.errors import InputError
from .configuration import Configuration
from .kinds import HELD, KINDS, Kind, with_kind_fields

MOST_PEBBLES = 16


@dataclass(frozen=True)
@with_kind_fields(bool, False)
class Variant:
    """What an algorithm assumes. The defaults are the model of the icicle paper."""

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

    def __post_init__(self) -> None:
        if type(self.pebbles) is not int or not 0 <= self.pebbles <= MOST_PEBBLES:
            raise TypeError(f"pebbles must be a whole number from 0 to {MOST_PEBBLES}")
        flags = self.planar, self.carrying, self.targets, self.team
        if not all(type(flag) is bool for flag in flags):
            raise TypeError("planar, carrying, targets and team must be True or False")

    @property
    def held(self) -> int:
        """How many things besides a tile an agent starts with, and can hold."""
        return getattr(self, HELD.key)

    def uses(self, kind: Kind) -> bool:
        """Whether the algorithm has asked for this kind of thing."""
        return bool(getattr(self, kind.key))

    def senses(self, kind: Kind) -> bool:
        return self.uses(kind) or not kind.is_optional

    def kinds_in_play(self, shape: Configuration) -> tuple[Kind, ...]:
        """Those that can bear on a run from this shape."""
        return tuple(
            kind
            for kind in KINDS
            if self.uses(kind)
            or (shape.nodes_of(kind) and (self.senses(kind) or not kind.is_inert))
        )

    def then(self, later: "Variant") -> "Variant":
        """That of a chain of two stages."""
        things = {kind.key: max(getattr(v, kind.key) for v in (self, later)) for kind in KINDS}
        planar = self.planar and later.planar
        return Variant(planar, self.carrying, team=self.team and later.team, **things)

    def check_input(self, name: str, start: Configuration) -> None:
        """Refuse a start that the algorithm of this name cannot take."""
        if self.targets and not start.targets:
            raise InputError(
                f"the {name} algorithm needs target nodes, and this shape has none; "
                "the flat-target family has some"
            )
        nodes = start.tiles | start.targets if self.targets else start.tiles
        layers = len({node[2] for node in nodes}) if self.planar else 1
        if layers > 1:
            raise InputError(
                f"the {name} algorithm needs a shape of one layer, and this one has {layers}; "
                "the flat family has such shapes"
            )
