"""Any number of agents turn any shape into any target of its size. This is Rhombot's own.

The shape is the *supply*, and the target lies above it. They touch at their *roots* alone. Each
half gets a breadth-first tree, by waves from its root. Tiles are taken from the supply's leaves and
put on the target's frontier. Empty agents flow to the one and loaded agents to the other, and where
they meet they swap. The numbers are those of the cases in the manual.
"""

from typing import Any, Literal, NamedTuple

import numpy as np

from ..automata import Algorithm, Directions, Next, View, state
from ..lattice import (
    DIRECTIONS,
    DSW,
    PICKUP,
    PLACE,
    TERMINATE,
    UNE,
    WAIT,
    Action,
    as_nodes,
    neighbour,
    retype,
    swap,
)
from ..shapes.configuration import Configuration
from ..shapes.distance import distances_from
from ..shapes.graph import as_array, require_connected
from ..shapes.kinds import Types
from ..utils.errors import InputError
from .build import Run
from .wavefront import root_of

WAVE = "wave"
FETCH = "fetch"
CARRY = "carry"
LIFT = "lift"
STOP = "stop"
#: By the number of the wave, modulo 2.
ACTIVE: Any = "active 0", "active 1"
DONE: Any = "done 0", "done 1"


class Mark(NamedTuple):
    """A tile's type: its distance from its root modulo 3, and its part in the waves.

    Below a closed tile the tree is complete. A trunk tile is the only way to all that is not.
    """

    depth: Literal[0, 1, 2]
    wave: Literal["active 0", "active 1", "done 0", "done 1", "closed", "trunk"]


def _mark(depth: int, wave: Any) -> Action:
    return retype(Mark(depth % 3, wave))  # type: ignore[arg-type]


def _across(view: View) -> Action | None:
    """On a root, the way to the other one."""
    if view.targets.here:
        return DSW if DSW in view and DSW not in view.targets else None
    return UNE if UNE in view.targets else None


def _on_side(view: View, ways: Directions) -> Directions:
    """Those that stay in this half."""
    return ways - {_across(view)}


def _at_depth(view: View, depth: int, **fields: Any) -> Directions:
    return _on_side(view, view.having(depth=depth % 3, **fields))


def _starts_waves(view: View, depth: int) -> bool:
    return bool(_across(view) or _at_depth(view, depth - 1, wave="trunk"))


def _unreached(view: View) -> Directions:
    """The plain tiles and the empty targets on this side."""
    empty = view.targets.among() - view if view.targets.here else ()
    return _on_side(view, view.having(None) | empty)


def _go(view: View, ways: Directions) -> Action:
    """To the first that is free. Failing that, an empty agent swaps with a loaded one."""
    for way in ways:
        if way not in view.agents:
            return way
    loaded = None if view.carrying else view.loaded.first(*ways)
    return swap(loaded) if loaded else WAIT


def _is_over(view: View) -> bool:
    return view.showing("stopping", TERMINATE).first(*DIRECTIONS) is not None


@state(WAVE)
def decide(view: View) -> Next:
    """Take the first case that fits."""
    if view.carrying and _is_over(view):
        return finish()
    if not view.here:
        return place()
    mark = view.type()
    if mark is None:
        return join_tree()
    if view.carrying != view.targets.here:
        return cross() if view.carrying else go_back()
    if mark.wave == "closed":
        return leave_closed() if view.carrying else own_tile()
    if mark.wave == "trunk":
        return follow_trunk()
    return wake_tile() if mark.wave in DONE else spread_wave()


@state(STOP)
def finish(view: View) -> Next:
    """1. It is loaded, and a neighbour has seen the end."""
    return TERMINATE


@state(CARRY)
def place(view: View) -> Next:
    """2. On an empty target."""
    return PLACE, decide()


@state(WAVE)
def join_tree(view: View) -> Next:
    """3. A plain tile is a root, or a child of an active one."""
    if _across(view):
        return _mark(0, ACTIVE[0]), decide()
    active = view.having(wave=ACTIVE)
    if not active:
        return WAIT, decide()
    depth, wave = view.type(active[0])
    return _mark(depth + 1, DONE[ACTIVE.index(wave)]), decide()


def _up(view: View) -> Action:
    across = _across(view)
    return _go(view, Directions([across]) if across else _at_depth(view, view.type().depth - 1))


@state(CARRY)
def cross(view: View) -> Next:
    """4. Loaded in the supply: towards the target."""
    return _up(view), decide()


@state(FETCH)
def go_back(view: View) -> Next:
    """4. Empty in the target: towards the supply."""
    return _up(view), decide()


@state(LIFT)
def own_tile(view: View) -> Next:
    """5. Empty on a closed tile of the supply, which it lifts once nothing hangs from it."""
    if _is_over(view) or _across(view):
        return PICKUP, stop()
    depth = view.type().depth
    lifting = view.showing((depth + 1) % 3).among()
    # One that was swapped onto a tile hangs no longer, though it shows that until its next turn.
    below = _at_depth(view, depth + 1) | lifting - (lifting & view.loaded & view)
    if way := view.loaded.first(*below):
        return swap(way), come_back(way.opposite)
    return (WAIT, decide()) if below else (retype(None), lift(depth))


@state(CARRY)
def leave_closed(view: View) -> Next:
    """6. Loaded on a closed tile of the target, below which nothing is missing."""
    return _go(view, _at_depth(view, view.type().depth - 1)), decide()


@state(WAVE)
def wake_tile(view: View) -> Next:
    """7. A done tile joins the next wave, where waves start or below a parent that has."""
    depth, wave = view.type()
    following = ACTIVE[1 - DONE.index(wave)]
    if _starts_waves(view, depth) or _at_depth(view, depth - 1, wave=following):
        return _mark(depth, following), decide()
    return _go(view, _at_depth(view, depth - 1)), decide()


@state(WAVE)
def spread_wave(view: View) -> Next:
    """8. From an active tile, go where the wave has not been. With nowhere left, it is done."""
    depth, wave = view.type()
    number = ACTIVE.index(wave)
    ways = _unreached(view) or _at_depth(view, depth + 1, wave=(*ACTIVE, DONE[1 - number]))
    if ways:
        return _go(view, ways), decide()
    open_children = _at_depth(view, depth + 1, wave=DONE[number])
    if len(open_children) == 1 and _starts_waves(view, depth):
        return _mark(depth, "trunk"), decide()
    return _mark(depth, DONE[number] if open_children else "closed"), decide()


@state(WAVE)
def follow_trunk(view: View) -> Next:
    """9. Waves start farther on, so go there. Once that is closed, so is this tile."""
    depth = view.type().depth
    ways = _at_depth(view, depth + 1, wave=(*ACTIVE, *DONE, "trunk"))
    return _go(view, ways) if ways else _mark(depth, "closed"), decide()


@state(LIFT, shows=lambda depth: depth)
def lift(view: View, depth: int) -> Next:
    """Leaving. The tile is plain by now, so the agent shows its depth instead."""
    return PICKUP, hang(depth)


@state(LIFT, shows=lambda depth: depth)
def hang(view: View, depth: int) -> Next:
    """Hanging on the empty node, until it gets onto a parent."""
    if view.here or _is_over(view):
        return decide()
    action = _go(view, _at_depth(view, depth - 1))
    return action, hang(depth) if action is WAIT else decide()


@state(LIFT)
def come_back(view: View, way: Action) -> Next:
    """Away from its tile, for a loaded agent to pass."""
    if way not in view.agents:
        return way, decide()
    return (swap(way), decide()) if way in view.showing(TERMINATE) else (WAIT, come_back(way))


@state(STOP, shows="stopping")
def stop(view: View) -> Next:
    """It keeps the tile that it has lifted, as every agent does at the end."""
    return TERMINATE


def put_target_on_top(start: Configuration, _: Configuration) -> Configuration:
    """The target's root goes UNE of the supply's, on which the first agent starts."""
    require_connected(start.targets, subject="target")
    if len(start.targets) != len(start):
        raise InputError(
            f"team-build needs a target of as many tiles as the shape has, {len(start):,}, and "
            f"this has {len(start.targets):,}; a family or a mesh without a count gets just so "
            "many, and the build algorithm, with one agent, also takes a smaller target"
        )
    root = max(start.tiles, key=lambda node: node[::-1])
    shift = np.subtract(neighbour(root, UNE), root_of(start.targets))
    targets = frozenset(as_nodes(as_array(start.targets) + shift))
    if blocked := targets & start.objects:
        raise InputError(
            f"team-build puts the target on top of the shape, and an object at {min(blocked)} is "
            f"in its way; it would work with no object above the shape's top layer, z = {root[2]}"
        )
    if start.pebbles:
        raise InputError("team-build lifts every tile; it would work without the shape's pebbles")
    others = [start.agent if node == root else node for node in start.agents[1:]]
    return start.but(targets=targets, types=Types(), agent=root, agents=(root, *others))


def tiles_are_the_target(run: Run) -> bool:
    """The tiles are exactly the target's nodes, and every agent carries one."""
    return run.final.tiles == run.final.targets and all(run.final.loads)


def least_rounds(start: Configuration) -> int:
    """Tiles cross between the roots about one a round, and an agent moves one by a node a round."""
    count = len(start)
    supply = distances_from(start.agent, start.tiles)
    target = distances_from(root_of(start.targets), start.targets)
    # The tiles in the agents' hands may go, and as many others stay behind.
    nearest = sorted([*supply.values(), *map(supply.__getitem__, start.agents)])[:count]
    moves = sum(nearest) + count + sum(target.values())
    return max(count, -(-moves // len(start.agents)))


TEAM_BUILD = Algorithm(
    "team-build",
    decide(),
    run_goal=tiles_are_the_target,
    arrange=put_target_on_top,
    description="Several agents turn any shape into any shape, with no icicle in between",
    explanations={
        WAVE: "Waves from the two roots grow a tree in the shape, and one in the target.",
        LIFT: "An agent lifts a tile from which no other hangs.",
        CARRY: "Loaded agents flow over the roots, to the target's frontier.",
        FETCH: "Empty agents flow back, and swap with those that they meet.",
        STOP: "The target stands, and each agent keeps one last tile.",
    },
    # Close shades for the two waves, which follow each other too quickly for a strong contrast.
    colours={"wave": ["#b9a8f0", "#b9a8f0", "#a2d6f7", "#80c4f1", "#56aae6", "#2f7cc4"]},
    lower_bound=least_rounds,
    team=True,
    targets=True,
    types=Mark,
)
