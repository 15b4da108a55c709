"""A tetrahedron, by way of the icicle. It grows upside down from USE of the platform's corner.

Each layer is a triangle, filled column by column from its north-east tile. Those first tiles
form a tower above the apex: the spine.
"""

from itertools import count, islice

from ..automata import Algorithm, Next, View, call, state
from ..lattice import DNW, DSW, NE, PLACE, SW, TERMINATE, UNE, USE, N, S
from ..vocabulary import Tiles
from .icicle import ICICLE
from .procedures import TAKE_TILE
from .supply import SUPPLY_EXPLANATIONS, needing_icicle, to_corner

PYRAMID_PHASE = "pyramid"


@state(PYRAMID_PHASE)
def at_corner(view: View) -> Next:
    return (USE, to_last_tile()) if USE in view else (USE, PLACE, to_apex())


@state(PYRAMID_PHASE)
def to_last_tile(view: View) -> Next:
    """Up the spine, along the tops of the columns, and down the last of them."""
    if direction := view.first(UNE, SW, S):
        return direction, to_last_tile()
    if DSW in view:  # The layer below reaches this far south, so this one reaches one further.
        return S, PLACE, to_apex()
    return begin_column() if N in view else begin_layer()


@state(PYRAMID_PHASE)
def begin_column(view: View) -> Next:
    return (N, begin_column()) if N in view else (SW, PLACE, to_apex())


@state(PYRAMID_PHASE)
def begin_layer(view: View) -> Next:
    return (NE, begin_layer()) if NE in view else (UNE, PLACE, to_apex())


@state(PYRAMID_PHASE)
def to_apex(view: View) -> Next:
    if direction := view.first(N, NE, DSW):
        return direction, to_apex()
    return DNW, call(TAKE_TILE, then=at_corner(), otherwise=finish())


@state(PYRAMID_PHASE)
def finish(view: View) -> Next:
    return USE, TERMINATE


def is_pyramid(tiles: Tiles) -> bool:
    """Whether the tiles fill a tetrahedron from its lowest tile up, in the order above."""
    x, y, z = min(tiles, key=lambda node: node[2])
    order = (
        (x + column, y - row, z + layer)
        for layer in count()
        for column in range(layer + 1)
        for row in range(column, layer + 1)
    )
    return tiles == set(islice(order, len(tiles)))


PYRAMID = Algorithm(
    "pyramid",
    to_corner(at_corner()),
    goal=is_pyramid,
    after=ICICLE,
    requires=needing_icicle("pyramid"),
    description="A tetrahedron of small diameter, built from the icicle",
    explanations={PYRAMID_PHASE: "The tile goes to the pyramid's next free node."}
    | SUPPLY_EXPLANATIONS,
)
