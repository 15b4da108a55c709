"""An algorithm with a pebble and a verdict: does the agent start at the boundary of a hole?

Its boundary is that of the first empty neighbour, clockwise from N. With no empty neighbour, it
first walks N until it has one. It drops the pebble and follows the boundary once around. That
takes six more right turns than left turns around the whole shape, and six fewer around a hole.
A finite automaton cannot count them all, but 6 and -6 already differ modulo 5.
"""

from rhombot.core import (
    DROP,
    NE,
    NO,
    NW,
    SE,
    SW,
    TAKE,
    YES,
    Action,
    Algorithm,
    Configuration,
    InputError,
    N,
    Next,
    S,
    Trace,
    View,
    neighbour,
    state,
)
from rhombot.core.vocabulary import bounding_cylinder

CLOCKWISE = (N, NE, SE, S, SW, NW)


def turned(direction: Action, sixths: int) -> Action:
    return CLOCKWISE[(CLOCKWISE.index(direction) + sixths) % 6]


@state("mark")
def mark(view: View) -> Next:
    for side in CLOCKWISE:
        if side not in view:
            return DROP, follow(first=side, side=side, turns=0)
    return N, mark()


@state("follow")
def follow(view: View, first: Action, side: Action, turns: int) -> Next:
    """From the tile's edge at `side` to the next edge of the boundary."""
    ahead = turned(side, 1)
    if ahead in view:
        return ahead, check(first, turned(side, -1), (turns - 1) % 5)
    return check(first, ahead, (turns + 1) % 5)


@state("follow")
def check(view: View, first: Action, side: Action, turns: int) -> Next:
    # A boundary can pass a tile three times, so the pebble alone does not mark the end.
    if view.pebbles.here and side is first:
        return TAKE, YES if turns == -6 % 5 else NO
    return follow(first, side, turns)


def starts_at_hole(start: Configuration) -> bool:
    """The same question, answered by flooding the empty nodes."""
    node = start.agent
    while all(neighbour(node, side) in start.tiles for side in CLOCKWISE):
        node = neighbour(node, N)
    around = [neighbour(node, side) for side in CLOCKWISE]
    stack = [other for other in around if other not in start.tiles][:1]
    seen, bounds = set(stack), bounding_cylinder(start.tiles)
    while stack:
        node = stack.pop()
        if not bounds.holds(node):
            return False
        found = {neighbour(node, side) for side in CLOCKWISE} - start.tiles - seen
        seen |= found
        stack += found
    return True


def is_right(trace: Trace) -> bool:
    return trace.verdict == starts_at_hole(trace.start) and not trace.final.pebbles


def no_pebbles(start: Configuration) -> None:
    if start.pebbles:
        raise InputError("the hole algorithm would take the shape's pebbles for its own")


algorithm = Algorithm(
    "hole",
    mark(),
    description="Whether the boundary at which the agent starts belongs to a hole",
    explanations={
        "mark": "The agent marks its start with the pebble.",
        "follow": "It follows the boundary and counts its turns.",
    },
    planar=True,
    carrying=False,
    pebbles=1,
    requires_start=no_pebbles,
    run_goal=is_right,
)
