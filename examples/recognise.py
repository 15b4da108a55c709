"""Says whether a shape is an icicle, and moves no tile.

    rhombot verify --algorithm examples/recognise.py --exhaustive 5 --coverage

The agent sweeps the platform from its south-east corner, and walks down every tower. It checks that
each tile next to one of these is in such a tower too, so that no tile is left out.
"""

from rhombot.core import (
    DE,
    DNW,
    DSW,
    NE,
    NO,
    NW,
    SE,
    SW,
    TO_CORNER,
    UNE,
    USE,
    UW,
    YES,
    Action,
    Algorithm,
    N,
    Next,
    S,
    Trace,
    View,
    call,
    is_icicle,
    state,
)

PLANE = (N, NW, SW, S, SE, NE)


@state("tower")
def descend(view: View, above: frozenset[Action]) -> Next:
    """`above` are the neighbours of the tile one layer up, from which those here must hang."""
    around = view.among(*PLANE)
    if not around <= above:
        return NO
    if (DNW in view and N not in view) or (DE in view and NE not in view):
        return NO
    return (DSW, descend(around)) if DSW in view else ascend()


@state("tower")
def ascend(view: View) -> Next:
    return (UNE, ascend()) if UNE in view else YES


TOWER = Algorithm("tower", descend(frozenset(PLANE)), carrying=False)


@state("platform")
def check(view: View, is_first: bool, is_bottom: bool = True, has_next: bool = False) -> Next:
    """A tile of the platform. The first column is the eastern one."""
    has_next = NW in view if is_bottom else has_next
    if view.first(UNE, UW, USE):
        return NO
    if view.first(SE, NE) if is_first else SE not in view:
        return NO
    if view.first(S, SW) if is_bottom else NW in view and SW not in view:
        return NO
    return call(TOWER, then=go_on(is_first, has_next), otherwise=NO)


@state("platform")
def go_on(view: View, is_first: bool, has_next: bool) -> Next:
    if N in view:
        return N, check(is_first, False, has_next)
    if not has_next:
        return YES
    return NO if NE in view else to_next_column()  # Only the last may be shorter.


@state("platform")
def to_next_column(view: View) -> Next:
    return (S, to_next_column()) if S in view else (NW, check(is_first=False))


def is_right(run: Trace) -> bool:
    return run.verdict == is_icicle(run.start.tiles) and run.final.tiles == run.start.tiles


algorithm = Algorithm(
    "recognise", call(TO_CORNER, then=check(is_first=True)), run_goal=is_right, carrying=False
)
