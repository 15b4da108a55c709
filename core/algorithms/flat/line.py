"""Line formation, from Gmyr et al., "Forming Tile Shapes with Simple Robots" (2020).

The agent moves the top tile of a western column to the foot of the column east of it, again and
again, until it climbs a column that has nothing on either side.
"""

from ...automata import Algorithm, Next, View, state
from ...lattice import NE, NW, PICKUP, PLACE, SE, SW, TERMINATE, N, S
from ...vocabulary import Tiles, columns


@state("search")
def descend(view: View) -> Next:
    """Only a climb from its foot sees both sides of the whole column."""
    if S in view:
        return S, descend()
    return search(beside=False)


@state("search")
def search(view: View, beside: bool) -> Next:
    """Go NW, SW, N. `beside` notes whether there was a tile east or west of the way."""
    beside = beside or view.first(NE, SE, SW, NW) is not None
    if direction := view.first(NW, SW, N):
        return direction, search(beside)
    return lift() if beside else TERMINATE


@state("carry")
def lift(view: View) -> Next:
    return PICKUP, SE, carry()


@state("carry")
def carry(view: View) -> Next:
    if view.here:
        return S, carry()
    return PLACE, search(beside=False)


def is_column(tiles: Tiles) -> bool:
    """Whether the tiles form one line from north to south."""
    return len(columns(tiles)) == 1


FLAT_LINE = Algorithm(
    "flat-line",
    descend(),
    goal=is_column,
    description="One layer becomes a line (Gmyr et al.)",
    explanations={
        "search": "The agent walks to the top of a western column.",
        "carry": "The tile goes to the foot of the next column east.",
    },
    planar=True,
    carrying=False,
)
