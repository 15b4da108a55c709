"""The rules of the hybrid model, enforced one action at a time."""

from collections import deque
from collections.abc import Collection, Hashable
from functools import cache
from itertools import cycle
from typing import NamedTuple

import numpy as np

from ..automata.view import HERE, PEBBLES_AT, TILE_BITS
from ..ground.errors import InputError
from ..lattice import DIRECTIONS, DROP, PICKUP, PLACE, TAKE, Action, Array, Node, neighbours
from ..shapes.configuration import Configuration
from ..shapes.graph import as_array, require_connected
from ..shapes.variant import Variant
from .grid import RIM, Grid

_PEBBLE = HERE << PEBBLES_AT
_USUAL = Variant()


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


def check_locally(action: Action, carrying: bool, bits: int) -> None:
    """The rules that a lone agent's own view decides."""
    check_hands(action, carrying, bits)
    if action is PICKUP and not bits & HERE - 1:
        raise last_tile()


def doing(action: Action) -> str:
    verb = "moving" if action.is_move else "swapping" if action.is_swap else "giving the tile"
    return f"{verb} {action.direction}"


def check_plane(action: Action, is_planar: bool) -> None:
    if is_planar and action.direction and action.direction.offset[2]:
        raise BrokenRule("planar", f"{doing(action)} leaves the plane")


def last_tile() -> BrokenRule:
    return BrokenRule("drift", "picking up the only tile leaves the agent away from all tiles")


def nobody_there(action: Action) -> BrokenRule:
    return BrokenRule("swap" if action.is_swap else "give", f"cannot {action}: no agent is there")


def check_hands(action: Action, carrying: bool, bits: int) -> None:
    if action is PLACE and (bits & HERE or not carrying):
        reason = "the node is already tiled" if carrying else "the agent carries no tile"
        raise BrokenRule("place", f"cannot place: {reason}")
    if action is PICKUP and (carrying or not bits & HERE):
        reason = "the agent already carries a tile" if carrying else "the node is empty"
        raise BrokenRule("pickup", f"cannot pick up: {reason}")
    if action is PICKUP and bits & _PEBBLE:
        raise BrokenRule("pickup", "cannot pick up: a pebble lies on the tile")


def check_pebble(action: Action, bits: int, held: int, most: int) -> None:
    if action is DROP:
        faults = {
            "the agent has none": not held,
            "the node is empty": not bits & HERE,
            "one lies here already": bits & _PEBBLE,
        }
    else:
        faults = {"none lies here": not bits & _PEBBLE, f"the agent can hold {most}": held == most}
    for reason, applies in faults.items():
        if applies:
            raise BrokenRule("pebble", f"cannot {action} a pebble: {reason}")


_TOUCHING = [
    [other.value for other in DIRECTIONS if other.offset in neighbours(direction.offset)]
    for direction in DIRECTIONS
]


@cache
def local_parts(bits: int) -> tuple[int, ...]:
    """One direction from each connected group of the tiled neighbours in a view."""
    left, parts = {d for d in range(12) if bits >> d & 1}, []
    while left:
        stack = [left.pop()]
        parts.append(stack[0])
        while stack:
            found = left.intersection(_TOUCHING[stack.pop()])
            left -= found
            stack += found
    return tuple(parts)


class Snapshot(NamedTuple):
    """A run under way, in a form that both ways of simulating take."""

    shape: Configuration
    #: How many pebbles the agent has.
    held: int
    #: As `World.parts`.
    parts: Collection[Node] = ()


class World:
    """A configuration under way. Nodes are indices into `grid`."""

    def __init__(self, start: Configuration | Snapshot, variant: Variant = _USUAL) -> None:
        if isinstance(start, Configuration):
            require_start(start, variant)
            start = Snapshot(start.but(carrying=variant.carrying), variant.pebbles)
        self._shape = shape = start.shape
        self.variant, self.carrying, self.held = variant, shape.carrying, start.held
        self._targets = shape.targets if variant.targets else frozenset()
        self._lay_grid(shape.tiles, shape.agent, shape.pebbles)
        #: While the carried tile may be all that connects the tiles: a tile from each part.
        self.parts = [self.grid.index(part) for part in start.parts]

    def _lay_grid(self, tiles: Collection[Node], agent: Node, pebbles: Collection[Node]) -> None:
        self.grid = Grid(tiles, self.variant.planar, self._targets)
        self.position = self.grid.index(agent)
        self._anchor = self.position, agent
        self._pebbles = {self.grid.index(node) for node in pebbles}
        for index in self._pebbles:
            self.grid.flip(index, PEBBLES_AT)

    def _nodes(self, indices: Collection[int], agent: Node) -> list[Node]:
        ax, ay, az = agent
        return [(ax + x, ay + y, az + z) for x, y, z in self.grid.offsets(indices, self.position)]

    @property
    def agent(self) -> Node:
        """Its node. A grid in a dict knows that only where targets pin it down."""
        index, node = self._anchor
        (x, y, z) = self.grid.offsets([index], self.position)[0]
        return node[0] - x, node[1] - y, node[2] - z

    def look(self) -> int:
        """The agent's view. At the rim of the grid, a new grid is laid around the shape first."""
        if self.grid.views[self.position] & RIM:
            agent = self.agent
            tiles, pebbles, parts = (
                self._nodes(part, agent) for part in (self.grid.tiled, self._pebbles, self.parts)
            )
            self._lay_grid(tiles, agent, pebbles)
            self.parts = [self.grid.index(part) for part in parts]
        return self.grid.views[self.position]

    def apply(self, action: Action) -> None:
        """Take one step, or raise `BrokenRule` and change nothing."""
        bits = self.look()
        if action._value_ < 12:
            check_plane(action, self.variant.planar)
            self._move(action, self.position + self.grid.deltas[action._value_])
        elif action is PLACE or action is PICKUP:
            check_locally(action, self.carrying, bits)
            self.grid.toggle(self.position)
            self.carrying = action is PICKUP
            parts = local_parts(bits & TILE_BITS) if self.carrying else ()
            self.parts = [self.position + self.grid.deltas[d] for d in parts if len(parts) > 1]
        elif action is DROP or action is TAKE:
            check_pebble(action, bits, self.held, self.variant.pebbles)
            self.grid.flip(self.position, PEBBLES_AT)
            self._pebbles ^= {self.position}
            self.held += 1 if action is TAKE else -1
        elif action.direction:
            raise nobody_there(action)

    def is_adrift(self, node: int) -> bool:
        return not self.grid.views[node] & TILE_BITS

    def _move(self, direction: Action, target: int) -> None:
        if self.is_adrift(target):
            raise BrokenRule("drift", f"moving {direction} takes the agent away from all tiles")
        if self.parts:
            if not self._joined(target):
                raise BrokenRule(
                    "connectivity", f"moving {direction} with the tile disconnects the shape"
                )
            if target in self.grid.tiled:
                self.parts = []
        self.position = target

    def _joined(self, carried: int) -> bool:
        """Whether the tiles and one at `carried` connect all parts.

        The parts are searched in turn, so a nearby link or a small loose part ends it early.
        """
        tiled, deltas = self.grid.tiled, self.grid.deltas
        owner = {node: index for index, node in enumerate(self.parts)}
        merged = list(owner.values())
        queues = {index: deque([node]) for node, index in owner.items()}
        for index in cycle(range(len(self.parts))):
            if index not in queues:
                continue
            if not (queue := queues[index]):
                break
            node = queue.popleft()
            for other in [node + d for d in deltas if node + d in tiled or node + d == carried]:
                if other not in owner:
                    owner[other] = index
                    queue.append(other)
                elif (part := merged[owner[other]]) != index:
                    queue.extend(queues.pop(part))
                    merged = [index if root == part else root for root in merged]
                    if len(queues) == 1:
                        return True
        return False

    def tiles(self, agent: Node = (0, 0, 0)) -> frozenset[Node]:
        """The tiled nodes, if the agent's node is `agent`."""
        return frozenset(self._nodes(self.grid.tiled, agent))

    def snapshot(self, agent: Node) -> Snapshot:
        """The run as it stands, if the agent's node is `agent`."""
        pebbles = frozenset(self._nodes(self._pebbles, agent))
        shape = self._shape.but(
            tiles=self.tiles(agent), agent=agent, carrying=self.carrying, pebbles=pebbles
        )
        return Snapshot(shape, self.held, self._nodes(self.parts, agent))

    def surroundings(self) -> Hashable:
        tiles, pebbles = (
            as_array(self.grid.offsets(indices, self.position))
            for indices in (self.grid.tiled, self._pebbles)
        )
        return surroundings(tiles, pebbles, self.agent if self._targets else None)


def surroundings(tiles: Array, pebbles: Array, agent: Node | None) -> Hashable:
    """All that the agent can ever sense, from rows relative to it. Equal means that a run repeats.

    Its own node counts where there are targets.
    """
    return *(rows[np.lexsort(rows.T)].tobytes() for rows in (tiles, pebbles)), agent
