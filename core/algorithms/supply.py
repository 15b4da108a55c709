"""An icicle as a supply of tiles. What is left after each is taken is an icicle again.

The agent walks on type 0 alone, so tiles of other types may be built right onto the icicle.
"""

from collections.abc import Callable

from ..automata import Next, State, View, state
from ..lattice import DSW, NW, PICKUP, SE, UNE, Action, N, Node, S
from ..utils.errors import InputError
from ..vocabulary import Tiles, is_icicle

SUPPLY = "supply"
SUPPLY_EXPLANATIONS = {SUPPLY: "The agent fetches the next tile from the icicle."}


@state(SUPPLY)
def to_corner(view: View, then: State | Action) -> Next:
    """From any tile of the icicle to the south-east corner of its platform."""
    if direction := view.of_type(0).first(UNE, S, SE):
        return direction, to_corner(then)
    return then


@state(SUPPLY)
def take_tile(view: View, then: State | Action, last: State | Action) -> Next:
    """From the corner, fetch the lowest tile of the north-western tower and come back.

    The agent goes on in `then`, or in `last` if it took the corner tile itself.
    """
    if direction := view.first(NW, N):
        return direction, take_tile(then, last)
    return take_lowest(then, last)


@state(SUPPLY)
def take_lowest(view: View, then: State | Action, last: State | Action) -> Next:
    """Lift the lowest tile of this tower, and go back to the corner."""
    if DSW in view:
        return DSW, take_lowest(then, last)
    if direction := view.of_type(0).first(UNE, S, SE):
        return PICKUP, direction, to_corner(then)
    return PICKUP, last


def needing_icicle(name: str) -> Callable[[Tiles], None]:
    """A `requires` for the algorithm of this name."""

    def require_icicle(tiles: Tiles) -> None:
        if not is_icicle(tiles):
            raise InputError(
                f"the {name} algorithm needs an icicle; the icicle family has some, "
                "and the icicle algorithm makes one of any shape"
            )

    return require_icicle


def corner_of(icicle: Tiles) -> Node:
    """The south-east corner of an icicle's platform."""
    return min(icicle, key=lambda node: (-node[2], node[0], node[1]))
