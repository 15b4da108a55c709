"""Reconfiguration to a target shape, after Friemel, Liedtke and Scheffer, "Efficient Shape
Reconfiguration by Hybrid Programmable Matter" (2025).

The tiled target nodes are the *shared* part, the other tiles are *surplus*, and the empty target
nodes are *demand*. The agent carries surplus to demand. The shared part, and each component of
the surplus, stay connected and free of holes, so each has one boundary for the agent to follow.
While it follows one, it remembers `outside`: the direction of a neighbour beyond that boundary.
"""

from collections.abc import Set as AbstractSet

from ...automata import Algorithm, Next, View, state
from ...lattice import NE, NW, PICKUP, PLACE, SE, SW, TERMINATE, Action, N, S, neighbour
from ...shapes.configuration import Configuration
from ...shapes.graph import is_connected
from ...utils.errors import InputError
from ...vocabulary import Tiles

CLOCKWISE = (N, NE, SE, S, SW, NW)
Directions = AbstractSet[Action]


def turned(direction: Action, sixths: int) -> Action:
    return CLOCKWISE[(CLOCKWISE.index(direction) + sixths) % 6]


def shared(view: View) -> Directions:
    return view.among(*CLOCKWISE) & view.targets.among(*CLOCKWISE)


def surplus(view: View) -> Directions:
    return view.among(*CLOCKWISE) - view.targets.among(*CLOCKWISE)


def demand(view: View) -> Directions:
    return view.targets.among(*CLOCKWISE) - view.among(*CLOCKWISE)


def is_one_run(part: Directions) -> bool:
    """If so, the agent's node can join or leave the part without splitting it or making a hole."""
    return sum(turned(direction, 1) not in part for direction in part) == 1


def sweep(part: Directions, start: Action, turn: int = 1) -> Action:
    """The first direction of `part` from `start` on, clockwise or, with -1, against the clock."""
    directions = (turned(start, turn * sixths) for sixths in range(6))
    return next(direction for direction in directions if direction in part)


def follow(part: Directions, outside: Action) -> tuple[Action, Action]:
    """The next move clockwise along the boundary of `part`, and where the outside is after it."""
    move = sweep(part, outside)
    return move, turned(move, -2)


@state("search")
def begin(view: View) -> Next:
    if view.targets.here:
        return to_boundary()
    if N in surplus(view):
        return N, begin()
    return to_shared(outside=N)


@state("search")
def to_shared(view: View, outside: Action) -> Next:
    """An agent that starts on surplus follows its boundary to the shared part."""
    if shared(view):
        return sweep(shared(view), outside), to_boundary()
    move, outside = follow(surplus(view), outside)
    return move, to_shared(outside)


@state("search")
def to_boundary(view: View) -> Next:
    if not view.first(*CLOCKWISE):  # A lone tile is on its target.
        return TERMINATE
    if N in shared(view):
        return N, to_boundary()
    return find_surplus(outside=N)


@state("search")
def find_surplus(view: View, outside: Action) -> Next:
    if surplus(view):
        entry = sweep(surplus(view), outside)
        return entry, enter_surplus(outside=entry.opposite)
    move, outside = follow(shared(view), outside)
    return move, find_surplus(outside)


@state("fetch")
def enter_surplus(view: View, outside: Action) -> Next:
    """This tile may be all that holds its component to the shared part, so it goes last."""
    if not surplus(view):
        return PICKUP, leave_surplus(outside)
    move, outside = follow(surplus(view), outside)
    return move, find_removable(outside)


@state("fetch")
def find_removable(view: View, outside: Action) -> Next:
    if is_one_run(surplus(view)):
        return PICKUP, leave_surplus(outside)
    move, outside = follow(surplus(view), outside)
    return move, find_removable(outside)


@state("carry")
def leave_surplus(view: View, outside: Action) -> Next:
    if shared(view):
        move = sweep(shared(view), outside)
        return move, find_demand(outside=move.opposite)
    move, outside = follow(surplus(view), outside)
    return move, leave_surplus(outside)


@state("carry")
def find_demand(view: View, outside: Action) -> Next:
    if demand(view):
        move = sweep(demand(view), outside)
        return move, find_place(wall=move.opposite, turn=-1)
    move, outside = follow(shared(view), outside)
    return move, find_demand(outside)


@state("build")
def find_place(view: View, wall: Action, turn: int) -> Next:
    """Walk on empty target nodes, with a tile of the shared part at `wall`.

    A node that touches that part twice is the mouth of a bay. The target has no holes, so it
    covers the bay, and one of the two ways along the wall leads in.
    """
    beyond = frozenset(CLOCKWISE) - shared(view)
    move = sweep(beyond, wall, turn)
    if is_one_run(shared(view)):
        return PLACE, find_surplus(outside=move)
    if move not in view.targets:
        return find_place(wall, -turn)
    return move, find_place(turned(move, -2 * turn), turn)


def count_holes(nodes: Tiles) -> int:
    """The holes of a connected shape of one layer, by Euler's formula."""
    edges = triangles = 0
    for node in nodes:
        north, north_east, south_east = (neighbour(node, d) in nodes for d in (N, NE, SE))
        edges += north + north_east + south_east
        triangles += (north and north_east) + (north_east and south_east)
    return 1 - len(nodes) + edges - triangles


def _require_instance(start: Configuration) -> None:
    tiles = start.tiles
    targets = start.targets
    problem = ""
    if len(tiles) != len(targets):
        problem = f"as many targets as tiles, not {len(targets)} for {len(tiles)}"
    elif not is_connected(tiles) or not is_connected(targets):
        problem = "connected tiles and a connected target"
    elif count_holes(tiles):
        problem = "tiles without holes"
    elif count_holes(targets):
        problem = "a target without holes"
    elif not tiles & targets:
        problem = "a tile on a target node"
    elif not is_connected(tiles & targets):
        problem = "the tiles on target nodes to be connected"
    elif not start.pebbles <= targets:
        problem = "to lift every tile outside the target, and a pebble lies on one"
    if problem:
        raise InputError(f"the flat-target algorithm needs {problem}")


def is_on_target(configuration: Configuration) -> bool:
    return configuration.tiles == configuration.targets


FLAT_TARGET = Algorithm(
    "flat-target",
    begin(),
    description="One layer moves onto its target nodes (Friemel et al.)",
    explanations={
        "search": "The agent follows the boundary to a tile outside the target.",
        "fetch": "It looks for a tile that the others can do without.",
        "carry": "It carries the tile to an empty part of the target.",
        "build": "It places the tile where that closes no hole.",
    },
    planar=True,
    carrying=False,
    targets=True,
    requires_start=_require_instance,
    run_goal=lambda trace: is_on_target(trace.final),
    until=is_on_target,
    check_every="change",
)
