"""A straight line, by way of the icicle: all tiles join the tower at its south-east corner."""

from ..automata import Algorithm, Next, View, call, state
from ..lattice import DIRECTIONS, DSW, NW, PLACE, TERMINATE, N, neighbour
from ..vocabulary import Tiles
from .icicle import ICICLE
from .procedures import TAKE_TILE
from .supply import SUPPLY_EXPLANATIONS, needing_icicle, to_corner


@state("line")
def at_corner(view: View) -> Next:
    """At the corner: go on unless its tower is all that is left."""
    return extend() if view.first(N, NW) else TERMINATE


@state("line")
def extend(view: View) -> Next:
    """Carry the tile to the lower end of the corner's tower."""
    if view.here:
        return DSW, extend()
    return PLACE, to_corner(call(TAKE_TILE, then=at_corner()))


def is_line(tiles: Tiles) -> bool:
    """Whether the tiles form one straight line without gaps."""
    return any(sum(neighbour(node, d) not in tiles for node in tiles) == 1 for d in DIRECTIONS)


LINE = Algorithm(
    "line",
    to_corner(at_corner()),
    goal=is_line,
    after=ICICLE,
    requires=needing_icicle("line"),
    description="One straight line, built from the icicle",
    explanations={"line": "The tile goes to the lower end of the line."} | SUPPLY_EXPLANATIONS,
)
