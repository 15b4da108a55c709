"""A configuration under way: what lies where, what each agent senses, and copies of it all.

What an agent may do is in `rules`.
"""

from collections.abc import Hashable, Iterable, Sequence
from collections.abc import Set as AbstractSet
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..automata.view import AGENTS_AT, LOADS_AT, SHOWN_AT
from ..lattice import HERE, Array, Node
from ..shapes.configuration import Configuration
from ..shapes.graph import as_array
from ..shapes.kinds import TYPES, Kind, as_keywords
from ..shapes.variant import Variant
from .numbering import Numbering

#: Tiles are one more set of nodes, and have the first bits of a view.
TILES = 0
#: After so many changes it is quicker to work a configuration out anew than to bring it up to date.
_MOST_NOTED = 8
_TYPE_AT = {kind.first_bit: value for value, kind in enumerate(TYPES)}


class Snapshot(NamedTuple):
    """A run under way, in a form that every way of simulating takes."""

    shape: Configuration
    #: How many things each agent holds besides a tile.
    held: tuple[int, ...]

    @classmethod
    def at_start(cls, shape: Configuration, variant: Variant) -> "Snapshot":
        count = len(shape.agents)
        shape = shape.but(carried_types=())
        return cls(shape.with_loads([variant.carrying] * count), (variant.held,) * count)


class Arrangement(NamedTuple):
    """All that can change in a world, as a value that can be kept and compared."""

    #: The tiles, and then each kind of thing that can move.
    sets: tuple[frozenset[int], ...]
    places: tuple[int, ...]
    loads: tuple[int, ...]
    held: tuple[int, ...]

    @property
    def tiles(self) -> frozenset[int]:
        return self.sets[0]

    def anywhere(self) -> "Arrangement":
        """The same for all arrangements that differ in their place alone."""
        return self.shifted(-min(self.places))

    def shifted(self, distance: int) -> "Arrangement":
        if not distance:
            return self
        sets = tuple([frozenset([node + distance for node in nodes]) for nodes in self.sets])
        places = tuple([place + distance for place in self.places])
        return Arrangement(sets, places, self.loads, self.held)


class WorldState:
    """Nodes are the integers of `numbering`. `places`, `loads` and `held` have an item an agent."""

    def __init__(self, now: Snapshot, variant: Variant, numbering: Numbering | None = None) -> None:
        shape = now.shape
        self.variant = variant
        self.kinds = variant.kinds_in_play(shape)
        self.numbering = numbering or Numbering.around(shape.agent)
        self.tiles: AbstractSet[int] = self.numbering.numbers(shape.tiles)
        #: The nodes of the tiles and of each kind of thing, by their first bit in a view.
        self.sets: dict[int, AbstractSet[int]] = {TILES: self.tiles}
        for kind in self.kinds:
            self.sets[kind.first_bit] = self.numbering.numbers(shape.nodes_of(kind))
        self.places = tuple(map(self.numbering.number, shape.agents))
        #: The types that are in play.
        self.riders = [kind for kind in self.kinds if kind.rides]
        #: 0 for empty hands, 1 for a plain tile, and for one of a type that type's first bit.
        self.loads = loads_of(shape, self.riders)
        self.held = now.held
        #: Whether something that never moves tells one place from another.
        self.is_pinned = any(kind.is_fixed for kind in self.kinds)

        self.blockers = [kind for kind in self.kinds if kind.blocks]

        self._moving = [kind for kind in self.kinds if not kind.is_fixed]
        self._changing = [TILES, *(kind.first_bit for kind in self._moving)]
        steps = self.numbering.steps
        self._direction_of = {step: code for code, step in enumerate(steps)}
        self._sensed = [(0, HERE), *((step, 1 << code) for code, step in enumerate(steps))]
        self._shape = shape
        #: What was flipped since `_shape` was up to date, or None if that is not known.
        self._flipped: list[tuple[int, int]] | None = []

    def has(self, kind: Kind, node: int) -> bool:
        return node in self.sets.get(kind.first_bit, ())

    def flip(self, first_bit: int, node: int) -> None:
        """Add a node to one of the sets, or take it out. A frozen set is replaced, not changed."""
        self.sets[first_bit] ^= {node}
        self.tiles = self.sets[TILES]
        self._note_flip(first_bit, node)

    def _note_flip(self, first_bit: int, node: int) -> None:
        if self._flipped is not None and len(self._flipped) < _MOST_NOTED:
            self._flipped.append((first_bit, node))
        else:
            self._flipped = None

    def note_changes(self) -> None:
        """To be called by whoever changes the sets without `flip`."""
        self._flipped = None

    def look(self, agent: int = 0, shown: Sequence[int] = ()) -> int:
        """An agent's view. `shown` has the number of the value that each agent shows."""
        place = self.places[agent]
        bits = self.things_around(place)
        for other, there in enumerate(self.places if shown else ()):
            code = self._direction_of.get(there - place)
            if code is not None:
                bits |= (1 << AGENTS_AT | bool(self.loads[other]) << LOADS_AT) << code
                bits |= shown[other] << SHOWN_AT + 8 * code
        return bits

    def things_around(self, place: int) -> int:
        """The bits of a view that tell of tiles and other things."""
        bits = 0
        for first_bit, nodes in self.sets.items():
            for step, bit in self._sensed:
                if place + step in nodes:
                    bits |= bit << first_bit
        return bits

    def tiles_around(self, place: int) -> int:
        """The bits of a view that tell of tiles."""
        tiles = self.tiles
        return sum([bit for step, bit in self._sensed if place + step in tiles])

    def directions_of(self, nodes: Iterable[int], place: int) -> int:
        """A bit for each direction in which one of these few nodes is next to `place`."""
        bits = 0
        for node in nodes:
            if node - place in self._direction_of:
                bits |= 1 << self._direction_of[node - place]
        return bits

    def node_of(self, agent: int) -> Node:
        return self.numbering.node(self.places[agent])

    def snapshot(self) -> Snapshot:
        """The run as it stands."""
        if self._flipped != []:
            self._shape = self._with_present_things()
            self._flipped = []
        agents = tuple(map(self.numbering.node, self.places))
        shape = self._shape.but(agent=agents[0], agents=agents)
        if self.riders or shape.loads != self.loads:
            self._shape = shape = with_loads(shape, self.loads)
        return Snapshot(shape, self.held)

    def _with_present_things(self) -> Configuration:
        node = self.numbering.node
        if self._flipped is None:
            sets = {at: frozenset(self.numbering.nodes(self.sets[at])) for at in self._changing}
        else:
            sets = {kind.first_bit: self._shape.nodes_of(kind) for kind in self._moving}
            sets[TILES] = self._shape.tiles
            for first_bit, number in self._flipped:
                sets[first_bit] ^= {node(number)}
        things = as_keywords({kind: sets[kind.first_bit] for kind in self._moving})
        return self._shape.but(tiles=sets[TILES], **things)

    def arrangement(self) -> Arrangement:
        sets = tuple([frozenset(self.sets[first_bit]) for first_bit in self._changing])
        return Arrangement(sets, self.places, self.loads, self.held)

    def restore(self, earlier: Arrangement) -> None:
        """Go back to an arrangement. From then on a change costs a copy of its set."""
        sets, self.places, self.loads, self.held = earlier
        self.sets.update(zip(self._changing, sets, strict=True))
        self.tiles = sets[0]
        self._flipped = None

    def repeats(self, earlier: Arrangement, anywhere: bool) -> bool:
        """Whether all is as it was; if `anywhere`, then perhaps in another place."""
        shift = self.places[0] - earlier.places[0] if anywhere else 0
        # These mostly settle it, and all the tiles take long to compare.
        if any(now != old + shift for now, old in zip(self.places, earlier.places, strict=True)):
            return False
        if any(tile + shift not in self.tiles for tile in islice(earlier.tiles, 8)):
            return False
        return self.arrangement().anywhere() == earlier.anywhere()

    def surroundings(self) -> Hashable:
        """All that a lone agent can ever sense. If it is the same again, the run repeats."""
        sets = [as_array(self.numbering.nodes(self.sets[at])) for at in self._changing]
        return surroundings(sets, self.node_of(0), self.is_pinned), self.loads


def loads_of(shape: Configuration, riders: Sequence[Kind]) -> tuple[int, ...]:
    """What the agents carry, as `WorldState.loads` has it."""
    first_bits = {kind.value: kind.first_bit for kind in riders}
    types = shape.carried_types or (0,) * len(shape.agents)
    pairs = zip(shape.loads, types, strict=True)
    return tuple(first_bits.get(value, 1) if load else 0 for load, value in pairs)


def with_loads(shape: Configuration, loads: Sequence[int]) -> Configuration:
    """The inverse of `loads_of`."""
    types = tuple(_TYPE_AT.get(load, 0) for load in loads)
    return shape.with_loads(map(bool, loads)).but(carried_types=types if any(types) else ())


def surroundings(sets: Sequence[Array], agent: Node, is_pinned: bool) -> Hashable:
    """As `WorldState.surroundings`, from the nodes of the tiles and of the things that move."""
    relative = [(nodes[np.lexsort(nodes.T)] - agent).tobytes() for nodes in sets]
    return *relative, agent if is_pinned else None
