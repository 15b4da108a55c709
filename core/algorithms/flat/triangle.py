"""Triangle formation, from Gmyr et al., "Forming Tile Shapes with Simple Robots" (2020).

The agent forms a block, and puts the triangle's vertex west of its foot. It then takes the block
apart from the east, and builds the triangle westwards from the vertex, column by column.
"""

from itertools import count, islice

from ...automata import Algorithm, Next, State, View, state
from ...lattice import NE, NW, PICKUP, PLACE, PLANE, SE, SW, TERMINATE, N, S
from ...vocabulary import Tiles
from .block import FLAT_BLOCK


@state("vertex")
def begin(view: View) -> Next:
    """The block is done, and the agent stands at the end of its southern row."""
    if not view.first(*PLANE):  # A lone tile is a triangle, and cannot be lifted.
        return TERMINATE
    if NW in view:
        return PICKUP, lay_vertex()
    return PICKUP, N, lay_vertex()


@state("vertex")
def lay_vertex(view: View) -> Next:
    if NW in view:
        return NW, lay_vertex()
    return SW, PLACE, fetch()


@state("fetch")
def fetch(view: View) -> Next:
    """Walk to the end of the block's northern row, and lift the tile there."""
    if NE in view and N not in view:
        return NE, fetch()
    if N in view and NW not in view:
        return N, fetch()
    if SE in view:
        return SE, fetch()
    return PICKUP, to_foot(onto_vertex())


@state("bring")
def to_foot(view: View, then: State) -> Next:
    """Go NW, S: to the foot of the western column, of the block or of the triangle."""
    if direction := view.first(NW, S):
        return direction, to_foot(then)
    return then


@state("bring")
def onto_vertex(view: View) -> Next:
    return SW, to_foot(extend())


@state("build")
def extend(view: View) -> Next:
    """A column is full once it reaches below the column east of it."""
    if SE in view:
        return S, PLACE, to_vertex()
    return NW, new_column()


@state("build")
def new_column(view: View) -> Next:
    if NE in view:
        return N, new_column()
    return PLACE, to_vertex()


@state("return")
def to_vertex(view: View) -> Next:
    if N in view and NW not in view:
        return N, to_vertex()
    if SE in view:
        return SE, to_vertex()
    return fetch() if NE in view else TERMINATE


def is_triangle(tiles: Tiles) -> bool:
    """Whether columns of 1, 2, 3, ... tiles run west from a vertex; the last may end early."""
    x, y, z = min(tiles)
    nodes = ((x + column, y - down, z) for column in count() for down in range(column + 1))
    return set(islice(nodes, len(tiles))) == tiles


FLAT_TRIANGLE = Algorithm(
    "flat-triangle",
    begin(),
    goal=is_triangle,
    after=FLAT_BLOCK,
    description="One layer becomes a triangle, by way of a block (Gmyr et al.)",
    explanations={
        "vertex": "The first tile becomes the vertex, west of the block.",
        "fetch": "The agent fetches the next tile from the block.",
        "bring": "The tile goes past the vertex to the western column.",
        "build": "The tile extends that column, or begins the next.",
        "return": "The agent returns to the vertex.",
    },
    planar=True,
    carrying=False,
)
