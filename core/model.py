"""The rules of the 3D hybrid model, enforced one action at a time."""

from collections import deque
from functools import cache
from itertools import cycle

from .automaton import HERE
from .configuration import Configuration
from .errors import InputError
from .graph import require_connected
from .grid import RIM, Grid
from .lattice import DIRECTIONS, PICKUP, PLACE, TERMINATE, Action, Node, neighbours


class BrokenRule(Exception):
    """An action that the model forbids: the rule's name, and what went wrong."""

    def __init__(self, rule: str, message: str) -> None:
        super().__init__(message)
        self.rule = rule


def require_start(configuration: Configuration) -> None:
    """Refuse a configuration that the model does not allow a run to begin with."""
    if configuration.agent not in configuration.tiles:
        raise InputError(f"the agent at {configuration.agent} is not on a tile")
    if not configuration.carrying:
        raise InputError("the agent must carry a tile at the start")
    require_connected(configuration.tiles)


def check_locally(action: Action, carrying: bool, bits: int) -> None:
    """The rules that the agent's own view decides."""
    if action is PLACE and (bits & HERE or not carrying):
        reason = "the node is already tiled" if carrying else "the agent carries no tile"
        raise BrokenRule("place", f"cannot place: {reason}")
    if action is PICKUP and (carrying or not bits & HERE):
        reason = "the agent already carries a tile" if carrying else "the node is empty"
        raise BrokenRule("pickup", f"cannot pick up: {reason}")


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


class World:
    """A configuration under way. Nodes are indices into `grid`."""

    def __init__(self, start: Configuration) -> None:
        require_start(start)
        self.grid = Grid(start.tiles)
        self.position = self.grid.index(start.agent)
        self.carrying = True
        #: While the carried tile may be all that connects the tiles: a tile from each part.
        self.parts: list[int] = []

    def look(self) -> int:
        """The agent's view. At the rim of the grid, a new grid is laid around the shape first."""
        old = self.grid
        if old.views[self.position] & RIM:
            self.grid = Grid(old.offsets(old.tiled, self.position))
            self.parts = [self.grid.index(part) for part in old.offsets(self.parts, self.position)]
            self.position = self.grid.index((0, 0, 0))
        return self.grid.views[self.position]

    def apply(self, action: Action) -> None:
        """Take one step, or raise `BrokenRule` and change nothing."""
        bits = self.look()
        if action._value_ < 12:
            self._move(action, self.position + self.grid.deltas[action._value_])
        elif action is not TERMINATE:
            check_locally(action, self.carrying, bits)
            self.grid.toggle(self.position)
            self.carrying = action is PICKUP
            parts = local_parts(bits) if self.carrying else ()
            self.parts = [self.position + self.grid.deltas[d] for d in parts if len(parts) > 1]

    def is_adrift(self, node: int) -> bool:
        return not self.grid.views[node] & ~RIM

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
        ax, ay, az = agent
        offsets = self.grid.offsets(self.grid.tiled, self.position)
        return frozenset([(ax + x, ay + y, az + z) for x, y, z in offsets])
