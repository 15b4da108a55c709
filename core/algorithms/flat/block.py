"""Block formation, from Gmyr et al., "Forming Tile Shapes with Simple Robots" (2020).

The agent moves the top tile of a western column to the south-east end of its row, again and
again. It stops once it has moved a whole column that way without seeing anything that a block
cannot have. `test` holds while such a test is under way, and `last` at the column's last tile.
"""

from ...automata import Algorithm, Next, View, state
from ...lattice import NE, NW, PICKUP, PLACE, PLANE, SE, SW, TERMINATE, N, S
from ...vocabulary import Tiles, columns, rows


@state("search")
def begin(view: View) -> Next:
    if not view.first(*PLANE):  # A lone tile is a block, and cannot be lifted.
        return TERMINATE
    return search(test=False, last=False, west=0)


@state("search")
def search(view: View, test: bool, last: bool, west: int) -> Next:
    """Go NW, SW, N. `west` counts the moves SW, up to 2."""
    direction = view.first(NW, SW, N)
    if direction is SW:
        return SW, search(test, last, min(west + 1, 2))
    if direction:
        return direction, search(test, last, west)
    if NE not in view and not test:
        return lift(test=True, last=False, west=west)
    return lift(test, last or S not in view, west)


@state("shift")
def lift(view: View, test: bool, last: bool, west: int) -> Next:
    return PICKUP, SE, carry(test, last, west)


@state("shift")
def carry(view: View, test: bool, last: bool, west: int) -> Next:
    """Move SE until the node is empty, and place the tile there."""
    if (NE in view and N not in view) or (S in view and SW not in view):
        test = False  # A neighbouring row begins east of the western column.
    if view.here:
        return SE, carry(test, last, west)
    if SE in view or west == 2:
        test = False
    if test and last:
        return PLACE, TERMINATE
    return PLACE, search(test, last, west=0)


def is_block(tiles: Tiles) -> bool:
    """Whether all rows begin in one column, from which they run SE."""
    return len(columns({row[0] for row in rows(tiles)})) == 1


FLAT_BLOCK = Algorithm(
    "flat-block",
    begin(),
    goal=is_block,
    description="One layer becomes rows that begin in one column (Gmyr et al.)",
    explanations={
        "search": "The agent walks to the top of a western column.",
        "shift": "The tile goes to the south-east end of its row.",
    },
    planar=True,
    carrying=False,
)
