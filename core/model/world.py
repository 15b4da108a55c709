"""A configuration under way, which changes only as the rules allow."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..automata.questions import AGENTS_AT, LOADS_AT, SHOWN_AT, TYPES_AT
from ..lattice import (
    AROUND,
    HERE,
    NEIGHBOURHOOD,
    OPPOSITE,
    PICKUP,
    PLACE,
    SEEN_AS,
    Action,
    Array,
    Node,
)
from ..shapes.configuration import Configuration
from ..shapes.graph import as_array
from ..shapes.kinds import HELD, Kind, Types
from ..shapes.variant import Variant
from .connectivity import ADRIFT, APART, CARRIED_AT, STANDING_AT, WHOLE, Parts, find_break
from .numbering import Numbering
from .rules import BrokenRule, doing, reads_world, require_start, rule_book

#: After so many changes it is quicker to list the tiles anew than to bring them up to date.
_MOST_NOTED = 8
#: In an arrangement, a typed tile is its node plus so much for each number of its type.
_A_TYPE = 1 << 100
_USUAL = Variant()
_FIRST_TYPE = Action.TYPE_0.value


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

    #: The tiles, the things that agents lay down, and the types.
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


class World:
    """Tiles, things and agents on nodes that are the integers of `numbering`.

    It keeps the view from every node near a tile, so that a look is one index.
    """

    parts = Parts()

    def __init__(self, start: Configuration | Snapshot, variant: Variant = _USUAL) -> None:
        if isinstance(start, Configuration):
            require_start(start, variant)
            start = Snapshot.at_start(start, variant)
        self.variant = variant
        self._rules = rule_book(variant, len(start.held) == 1)
        #: Room for `find_break` to work in.
        self.queue: dict[int, int] = {}
        self.met: dict[int, int] = defaultdict(int)
        self._lay(start)

    def _room_for(self, shape: Configuration) -> tuple[Numbering, Any]:
        """The numbers of the nodes, and empty views by those."""
        return Numbering.around(shape.agent), defaultdict(int)

    def _lay(self, now: Snapshot) -> None:
        shape = self._shape = now.shape
        self.numbering, self.views = self._room_for(shape)
        number = self.numbering.number
        steps = self.numbering.steps
        self.tiles: set[int] = set()
        #: Tiles or empties a node, without asking the rules. `note_changes` must follow.
        self.toggle = _toggler(self.views, self.tiles, steps)
        for tile in self.numbering.numbers(shape.tiles):
            self.toggle(tile)

        self.kinds, self.has_types = layers_in_play(self.variant, shape)
        #: Whether something that never moves tells one place from another.
        self.is_pinned = any(kind.is_fixed for kind in self.kinds) or reads_world()
        for kind in self.kinds:
            self._show_things(kind, shape.nodes_of(kind))
        #: The nodes of the things that agents lay down, and the type of each tile that has one.
        self.laid = self.numbering.numbers(shape.nodes_of(HELD))
        self.types: dict[int, int] = {}
        for node, value in shape.types.items():
            self._retype(number(node), value)

        #: For each agent. A load is 0 for empty hands, and else one more than the tile's type.
        self.places = list(map(number, shape.agents))
        self.loads = loads_of(shape)
        self.held = list(now.held)
        self.standing = {place: agent for agent, place in enumerate(self.places)}
        self._around: dict[int, dict[int, int]] = {}
        self._sets: tuple[frozenset[int], ...] | None = None
        #: The nodes that were tiled or emptied since `_shape` was made, or None if not known.
        self._toggled: list[int] | None = []

    def _show_things(self, kind: Kind, nodes: Iterable[Node]) -> None:
        for number in self.numbering.numbers(nodes):
            self._flip(number, 1 << kind.first_bit)

    def _flip(self, node: int, bits: int, width: int = 1) -> None:
        """Change bits of a layer with so many for each place, in every view that has the node."""
        views = self.views
        views[node] ^= bits << 12 * width
        for step, place in zip(self.numbering.steps, OPPOSITE, strict=True):
            views[node + step] ^= bits << place * width

    def _retype(self, node: int, value: int) -> int:
        """Gives the type that the node had."""
        old = self.types.pop(node, 0)
        if value:
            self.types[node] = value
        if old != value:
            self._flip(node, (old ^ value) << TYPES_AT, 8)
        return old

    def note_changes(self) -> None:
        """To be called by whoever uses `toggle`."""
        self._toggled = self._sets = None

    def look(self, agent: int = 0, shown: Sequence[int] = ()) -> int:
        """An agent's view. `shown` has the number of the value that each agent shows."""
        return self.look_from(self.places[agent], shown)

    def look_from(self, place: int, shown: Sequence[int] = ()) -> int:
        bits = self.views[place]
        if len(self.places) == 1:
            return bits
        around = self._around.get(place)
        if around is None:
            steps = enumerate(self.numbering.steps)
            around = self._around[place] = {place + step: way for way, step in steps}
        for there in self.standing.keys() & around.keys():
            other = self.standing[there]
            way = around[there]
            bits |= (_LOADED_AGENT if self.loads[other] else _AGENT) << way
            if shown:
                bits |= shown[other] << SHOWN_AT + 8 * way
        return bits

    def apply(self, action: Action, agent: int = 0) -> None:
        """Take one step, or raise `BrokenRule` and change nothing."""
        view = self.look(agent)
        ruling = self._rules.ruling(action, self.loads[agent] > 0, self.held[agent], view)
        if ruling.broken:
            name, message = ruling.broken
            there = action.direction and _beside(self, self.places[agent], action.direction.value)
            raise BrokenRule(name, message.replace("{other}", str(self.standing.get(there))))  # type: ignore[arg-type]
        for rule in ruling.pending:
            if message := rule.check(self, agent, action) or "":
                raise BrokenRule(rule.name, message)
        self.carry_out(action, agent)

    def carry_out(self, action: Action, agent: int) -> None:
        """As `apply`, for a step that only the rule of connectivity can still refuse."""
        here = self.places[agent]
        if action.direction:
            return self._reach(action, agent, action.direction._value_)
        if action is PLACE:
            self._toggle(here)
            self._retype(here, self.loads[agent] - 1)
            self.loads[agent] = 0
        elif action is PICKUP:
            self._toggle(here)
            self.loads[agent] = 1 + self._retype(here, 0)
        elif action is HELD.put or action is HELD.take:
            self._toggle_laid(here)
            self.held[agent] += 1 if action is HELD.take else -1
        elif action._value_ >= _FIRST_TYPE:
            self._retype(here, action._value_ - _FIRST_TYPE)
        else:
            return None
        self._sets = None

    def _toggle(self, node: int) -> None:
        self.toggle(node)
        is_noted = self._toggled is not None and len(self._toggled) < _MOST_NOTED
        self._toggled = [*(self._toggled or ()), node] if is_noted else None

    def _toggle_laid(self, node: int) -> None:
        self.laid ^= {node}
        self._flip(node, 1 << HELD.first_bit)

    def _reach(self, action: Action, agent: int, way: int) -> None:
        """A move, a swap or a give. What breaks the shape is taken back."""
        here = self.places[agent]
        there = here + self.numbering.steps[way]
        other = self.standing.get(there)
        tiles = self.tiles
        # A carried tile goes from one node to the other, unless both or neither have one.
        balance = (self.loads[agent] > 0) - (other is not None and self.loads[other] > 0)
        self._exchange(here, there, action.is_give)
        found = WHOLE
        old, way = (here, way) if balance >= 0 else (there, OPPOSITE[way])
        if balance and old not in tiles:
            found = find_break(self, _beside, _look, old, way)
        elif other is None and here not in tiles and not _look(self, there) % (1 << STANDING_AT):
            found = ADRIFT
        if found == WHOLE:
            return

        lost = self._first_adrift() if found != APART else None
        self._exchange(here, there, action.is_give)
        if lost is None:
            with_tile = " with the tile" if action.is_move else ""
            raise BrokenRule("connectivity", f"{doing(action)}{with_tile} disconnects the shape")
        whom = "takes the agent" if lost == agent else f"leaves agent {lost}"
        raise BrokenRule("drift", f"{doing(action)} {whom} away from all tiles")

    def _first_adrift(self) -> int:
        return [_look(self, place) % (1 << STANDING_AT) for place in self.places].index(0)

    def _exchange(self, here: int, there: int, only_loads: bool) -> None:
        """Of the agents on two nodes, of which one may have none."""
        standing = self.standing
        if only_loads:
            one, other = standing[here], standing[there]
            self.loads[one], self.loads[other] = self.loads[other], self.loads[one]
            return
        for agent, place in ((standing.pop(here, None), there), (standing.pop(there, None), here)):
            if agent is not None:
                self.places[agent] = place
                standing[place] = agent

    def node_of(self, agent: int) -> Node:
        return self.numbering.node(self.places[agent])

    def snapshot(self) -> Snapshot:
        """The run as it stands."""
        node = self.numbering.node
        changes: dict[str, Any] = {}
        if self._toggled is None:
            changes["tiles"] = frozenset(map(node, self.tiles))
        for number in self._toggled or ():
            changes["tiles"] = changes.get("tiles", self._shape.tiles) ^ {node(number)}
        self._toggled = []
        if HELD in self.kinds:
            changes[HELD.key] = frozenset(map(node, self.laid))
        if self.has_types:
            changes["types"] = Types({node(number): n for number, n in self.types.items()})
        agents = tuple(map(node, self.places))
        shape = self._shape.but(agent=agents[0], agents=agents, **changes)
        self._shape = with_loads(shape, self.loads)
        return Snapshot(self._shape, tuple(self.held))

    def arrangement(self) -> Arrangement:
        if self._sets is None:
            typed = [node + _A_TYPE * value for node, value in self.types.items()]
            self._sets = frozenset(self.tiles), frozenset(self.laid), frozenset(typed)
        return Arrangement(self._sets, tuple(self.places), tuple(self.loads), tuple(self.held))

    def restore(self, earlier: Arrangement) -> None:
        """Go back to an arrangement."""
        tiles, laid, typed = self.arrangement().sets
        for node in tiles ^ earlier.sets[0]:
            self._toggle(node)
        for node in laid ^ earlier.sets[1]:
            self._toggle_laid(node)
        for cell in [*(typed - earlier.sets[2]), *(earlier.sets[2] - typed)]:
            value = (cell + _A_TYPE // 2) // _A_TYPE
            self._retype(cell - _A_TYPE * value, 0 if cell in typed else value)
        self._sets = earlier.sets
        self.places, self.loads, self.held = map(list, earlier[1:])
        self.standing = {place: agent for agent, place in enumerate(self.places)}

    def surroundings(self) -> Hashable:
        """All that the agents can ever sense, from the first one's node."""
        nodes = self.numbering.nodes
        tiles = list(self.tiles)
        types = [self.types.get(tile, 0) for tile in tiles] if self.has_types else []
        sets = as_array(nodes(tiles)), as_array(nodes(self.laid))
        agents = as_array(nodes(self.places))
        return surroundings(*sets, np.array(types), agents, self.loads, self.is_pinned)


_AGENT = 1 << AGENTS_AT
_LOADED_AGENT = _AGENT | 1 << LOADS_AT


def _beside(world: World, node: int, direction: int) -> int:
    return node + world.numbering.steps[direction]


def _look(world: World, node: int) -> int:
    view = world.look_from(node)
    loads = view >> LOADS_AT & AROUND
    return view & NEIGHBOURHOOD | loads << CARRIED_AT | (view >> AGENTS_AT & AROUND) << STANDING_AT


def layers_in_play(variant: Variant, shape: Configuration) -> tuple[list[Kind], bool]:
    """The kinds of thing that can bear on a run from this shape, and whether types can."""
    kinds = variant.kinds_in_play(shape)
    return [kind for kind in kinds if not kind.rides], any(kind.rides for kind in kinds)


def loads_of(shape: Configuration) -> list[int]:
    """What the agents carry, as `World.loads` has it."""
    types = shape.carried_types or (0,) * len(shape.agents)
    return [load * (1 + value) for load, value in zip(shape.loads, types, strict=True)]


def with_loads(shape: Configuration, loads: Sequence[int]) -> Configuration:
    """The inverse of `loads_of`."""
    types = tuple([max(load - 1, 0) for load in loads]) if max(loads) > 1 else ()
    carrying = tuple(map(bool, loads))
    if (carrying, types) == (shape.loads, shape.carried_types):
        return shape
    return shape.with_loads(carrying).but(carried_types=types)


def surroundings(
    tiles: Array, laid: Array, types: Array, agents: Array, loads: list[int], is_pinned: bool
) -> Hashable:
    """As `World.surroundings`. `types` has that of each tile, or nothing."""
    origin = agents[0] * (not is_pinned)
    order = np.lexsort(tiles.T)
    nodes = tiles[order], laid[np.lexsort(laid.T)], agents
    typed = types[order].astype(np.uint8).tobytes() if len(types) else b""
    return *((each - origin).tobytes() for each in nodes), typed, tuple(loads)


def _toggler(views: Any, tiled: set[int], steps: list[int]) -> Callable[[int], None]:
    """A function that tiles or empties a node. Half of a run is spent here, so it is unrolled."""
    d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11 = steps
    b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11 = SEEN_AS

    def toggle(node: int) -> None:
        if views[node] & HERE:
            tiled.remove(node)
        else:
            tiled.add(node)
        views[node] ^= HERE
        views[node + d0] ^= b0
        views[node + d1] ^= b1
        views[node + d2] ^= b2
        views[node + d3] ^= b3
        views[node + d4] ^= b4
        views[node + d5] ^= b5
        views[node + d6] ^= b6
        views[node + d7] ^= b7
        views[node + d8] ^= b8
        views[node + d9] ^= b9
        views[node + d10] ^= b10
        views[node + d11] ^= b11

    return toggle
