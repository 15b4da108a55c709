"""An icicle as a supply of tiles. What is left after each is taken is an icicle again."""

from ..automaton import Next, State, View, state
from ..lattice import DSW, NW, PICKUP, SE, UNE, N, S

SUPPLY = "supply"
SUPPLY_EXPLANATIONS = {SUPPLY: "The agent fetches the next tile from the icicle."}


@state(SUPPLY)
def to_corner(view: View, then: State) -> Next:
    """From any tile of the icicle to the south-east corner of its platform."""
    if direction := view.first(UNE, S, SE):
        return direction, to_corner(then)
    return then


@state(SUPPLY)
def take_tile(view: View, then: State, last: State) -> Next:
    """From the corner, fetch the lowest tile of the north-western tower and come back.

    The agent goes on in `then`, or in `last` if it took the corner tile itself.
    """
    if direction := view.first(NW, N):
        return direction, take_tile(then, last)
    return take_lowest(then, last)


@state(SUPPLY)
def take_lowest(view: View, then: State, last: State) -> Next:
    if DSW in view:
        return DSW, take_lowest(then, last)
    if direction := view.first(UNE, S, SE):
        return PICKUP, direction, to_corner(then)
    return PICKUP, last
