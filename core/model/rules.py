"""The rules of the hybrid model, for any number of agents. They are stated here alone.

In one step an agent moves to a neighbour, places or picks up a tile, lays down or takes up
another thing, changes a tile's type, or swaps with or gives its tile to an agent next to it. After
every step each agent is on or next to a tile, and the tiles, placed and carried, are connected.
"""

from itertools import compress
from typing import TypeVar

from ..lattice import PICKUP, PLACE, Action, local_parts
from ..shapes.configuration import Configuration
from ..shapes.graph import require_connected
from ..shapes.kinds import HELD, TYPES, Kind
from ..shapes.variant import Variant
from ..utils.errors import InputError
from .numbering import Numbering
from .world import TILES, Snapshot, WorldState

Item = TypeVar("Item")
_USUAL = Variant()
_TYPE_OF = {kind.put: kind for kind in TYPES}


class BrokenRule(Exception):
    """An action that the model forbids: the rule's name, and what went wrong."""

    def __init__(self, rule: str, message: str) -> None:
        super().__init__(message)
        self.rule = rule


def require_start(configuration: Configuration, variant: Variant = _USUAL) -> None:
    """Refuse a configuration that the model does not allow a run to begin with."""
    for agent in configuration.agents:
        if agent not in configuration.tiles:
            raise InputError(f"the agent at {agent} is not on a tile")
    if variant.carrying and not configuration.carrying:
        raise InputError("the agent must carry a tile at the start")
    require_connected(configuration.tiles)


def check_plane(action: Action, is_planar: bool) -> None:
    """In a planar variant no action reaches into another layer."""
    if is_planar and action.direction and action.direction.offset[2]:
        raise BrokenRule("planar", f"{doing(action)} leaves the plane")


def doing(action: Action) -> str:
    """An action with a direction, as the subject of a message."""
    verb = "moving" if action.is_move else "swapping" if action.is_swap else "giving the tile"
    return f"{verb} {action.direction}"


def replaced(items: tuple[Item, ...], index: int, item: Item) -> tuple[Item, ...]:
    """A copy with another item at this index."""
    copy = list(items)
    copy[index] = item
    return tuple(copy)


class World(WorldState):
    """A configuration that changes only as the model allows."""

    def __init__(
        self,
        start: Configuration | Snapshot,
        variant: Variant = _USUAL,
        numbering: Numbering | None = None,
    ) -> None:
        if isinstance(start, Configuration):
            require_start(start, variant)
            start = Snapshot.at_start(start, variant)
        super().__init__(start, variant, numbering)

    def apply(self, action: Action, agent: int = 0) -> None:
        """Take one step, or raise `BrokenRule` and change nothing."""
        if action.direction:
            # A lone agent that swaps or gives is told first that nobody is there.
            if self.variant.planar and (action.is_move or len(self.places) > 1):
                check_plane(action, True)
            there = self.places[agent] + self.numbering.steps[action.direction._value_]
            if action.is_move:
                self._move(agent, action, there)
            elif action.is_swap:
                self._swap(agent, action, there)
            else:
                self._give(agent, action, there)
        elif action is PLACE:
            self._place(agent)
        elif action is PICKUP:
            self._pick_up(agent)
        elif action is HELD.put:
            self._put(agent, HELD)
        elif action is HELD.take:
            self._take(agent, HELD)
        elif action in _TYPE_OF:
            self._retype(agent, _TYPE_OF[action])

    def _move(self, agent: int, action: Action, there: int) -> None:
        if there in self.places:
            other = self.places.index(there)
            raise BrokenRule("collision", f"moving {action} runs into agent {other}")
        for kind in self.blockers:
            if self.has(kind, there):
                raise BrokenRule(kind.name, f"moving {action} runs into {kind.one}")
        places = replaced(self.places, agent, there)
        if not (self.places[agent] in self.tiles and there in self.tiles):
            self._require_whole(places, self.loads, agent, action)
        self.places = places

    def _swap(self, agent: int, action: Action, there: int) -> None:
        other = self._partner(action, there)
        places = replaced(replaced(self.places, other, self.places[agent]), agent, there)
        self._require_whole(places, self.loads, agent, action)
        self.places = places

    def _give(self, agent: int, action: Action, there: int) -> None:
        other = self._partner(action, there)
        if not self.loads[agent]:
            raise BrokenRule("give", f"cannot {action}: the agent has no tile")
        if self.loads[other]:
            raise BrokenRule("give", f"cannot {action}: agent {other} carries a tile")
        loads = replaced(replaced(self.loads, agent, 0), other, self.loads[agent])
        self._require_whole(self.places, loads, agent, action)
        self.loads = loads

    def _partner(self, action: Action, there: int) -> int:
        if there not in self.places:
            rule = "swap" if action.is_swap else "give"
            raise BrokenRule(rule, f"cannot {action}: no agent is there")
        return self.places.index(there)

    # A tile that is placed or picked up stays on its node, so nothing can come apart yet.

    def _place(self, agent: int) -> None:
        here = self.places[agent]
        if not self.loads[agent]:
            raise BrokenRule("place", "cannot place: the agent carries no tile")
        if here in self.tiles:
            raise BrokenRule("place", "cannot place: the node is already tiled")
        for kind in self.blockers:
            if self.has(kind, here):
                raise BrokenRule(kind.name, f"cannot place: {kind.one} is on the node")
        self.flip(TILES, here)
        if self.loads[agent] > 1:
            self.flip(self.loads[agent], here)
        self.loads = replaced(self.loads, agent, 0)

    def _pick_up(self, agent: int) -> None:
        here = self.places[agent]
        if self.loads[agent]:
            raise BrokenRule("pickup", "cannot pick up: the agent already carries a tile")
        if here not in self.tiles:
            raise BrokenRule("pickup", "cannot pick up: the node is empty")
        for kind in self.kinds:
            if kind.lies_on_tile and self.has(kind, here):
                raise BrokenRule("pickup", f"cannot pick up: {kind.one} lies on the tile")
        if len(self.tiles) == len(self.places) == 1:
            message = "picking up the only tile leaves the agent away from all tiles"
            raise BrokenRule("drift", message)
        self.flip(TILES, here)
        self.loads = replaced(self.loads, agent, self._lift_type(here) or 1)

    def _lift_type(self, node: int) -> int | None:
        """Take the type off a node, if one is in play there, and give its first bit."""
        for kind in self.riders:
            if self.has(kind, node):
                self.flip(kind.first_bit, node)
                return kind.first_bit
        return None

    def _retype(self, agent: int, kind: Kind) -> None:
        here = self.places[agent]
        cannot = f"cannot give the tile {kind.name}"
        if not self.variant.types:
            raise BrokenRule("type", f"{cannot}: the algorithm must say how many types it has")
        if not self.variant.uses(kind):
            raise BrokenRule("type", f"{cannot}: the types are 0 to {self.variant.types - 1}")
        if here not in self.tiles:
            raise BrokenRule("type", f"{cannot}: the node is empty")
        self._lift_type(here)
        self.flip(kind.first_bit, here)

    def _put(self, agent: int, kind: Kind) -> None:
        here = self.places[agent]
        cannot = f"cannot {kind.put} {kind.one}"
        if not self.held[agent]:
            raise BrokenRule(kind.name, f"{cannot}: the agent has none")
        if kind.lies_on_tile and here not in self.tiles:
            raise BrokenRule(kind.name, f"{cannot}: the node is empty")
        if self.has(kind, here):
            raise BrokenRule(kind.name, f"{cannot}: one lies here already")
        self.flip(kind.first_bit, here)
        self.held = replaced(self.held, agent, self.held[agent] - 1)

    def _take(self, agent: int, kind: Kind) -> None:
        here = self.places[agent]
        cannot = f"cannot {kind.take} {kind.one}"
        if not self.has(kind, here):
            raise BrokenRule(kind.name, f"{cannot}: none lies here")
        if self.held[agent] == self.variant.held:
            raise BrokenRule(kind.name, f"{cannot}: the agent can hold {self.variant.held}")
        self.flip(kind.first_bit, here)
        self.held = replaced(self.held, agent, self.held[agent] + 1)

    def _require_whole(
        self, places: tuple[int, ...], loads: tuple[int, ...], agent: int, action: Action
    ) -> None:
        """With the agents so, each must be at or next to a tile, and the tiles connected."""
        carried = self._carried(places, loads)
        vacated = self._carried(self.places, self.loads) - carried

        # Only a tile that goes can leave another agent without one.
        for other in range(len(places)) if vacated else [agent]:
            place = places[other]
            if not (self.tiles_around(place) or self.directions_of(carried, place)):
                whom = "takes the agent" if other == agent else f"leaves agent {other}"
                raise BrokenRule("drift", f"{doing(action)} {whom} away from all tiles")

        for node in vacated:
            if not self._is_joined_around(node, carried):
                with_tile = " with the tile" if action.is_move else ""
                message = f"{doing(action)}{with_tile} disconnects the shape"
                raise BrokenRule("connectivity", message)

    def _carried(self, places: tuple[int, ...], loads: tuple[int, ...]) -> set[int]:
        """The empty nodes on which a tile is carried."""
        return set(compress(places, loads)).difference(self.tiles)

    def _is_joined_around(self, node: int, carried: set[int]) -> bool:
        """Whether the neighbours of a vacated node still reach each other.

        The tiles were connected before, and any new one is among these, so then they all are.
        """
        parts = local_parts(self.tiles_around(node) | self.directions_of(carried, node))
        if len(parts) == 1:
            return True
        steps = self.numbering.steps
        first, *others = [node + steps[direction] for direction in parts]
        missing = set(others)
        queue = [first]
        seen = {first}
        for tile in queue:
            around = {tile + step for step in steps} - seen
            new = around & self.tiles | around & carried
            seen |= new
            queue += new
            missing -= new
            if not missing:
                return True
        return False
