"""Tree formation, from Gmyr et al., "Forming Tile Shapes with Simple Robots" (2020).

An overhang is a gap along a column's east side that is closed at both ends. Without overhangs
each column touches at most one column east of it, so the columns form a tree. The agent searches
the columns from the west, and fills each overhang with tiles from the north-west.
"""

from ...automata import Algorithm, Next, View, state
from ...lattice import NE, NW, PICKUP, PLACE, SE, SW, TERMINATE, N, S, neighbour
from ...vocabulary import Tiles, columns


@state("search")
def start(view: View) -> Next:
    if direction := view.first(NE, SE, N):
        return direction, start()
    return branch()


@state("search")
def branch(view: View) -> Next:
    """Walk down the column, and enter the first column that branches off to the west."""
    if direction := view.first(NW, SW):
        return direction, enter_branch()
    if S in view:
        return S, branch()
    return scan()


@state("search")
def enter_branch(view: View) -> Next:
    if N in view:
        return N, enter_branch()
    return branch()


@state("scan")
def scan(view: View) -> Next:
    if N in view:
        return N, scan()
    return scan_down(gap=False)


@state("scan")
def scan_down(view: View, gap: bool) -> Next:
    """Look for an overhang. `gap` notes that one has opened further north."""
    if gap and SE in view and NE not in view:
        return north()
    gap = gap or (NE in view and SE not in view)
    if S in view:
        return S, scan_down(gap)
    return east()


@state("search")
def east(view: View) -> Next:
    """The column has no overhang: go back to the one that it branches from, if there is one."""
    if direction := view.first(SE, NE):
        return direction, next_branch()
    if N in view:
        return N, east()
    return TERMINATE


@state("search")
def next_branch(view: View) -> Next:
    if S in view:
        return S, branch()
    return scan()


@state("fetch")
def north(view: View) -> Next:
    if N in view:
        return N, north()
    if SW in view or NW not in view:
        return PICKUP, bring()
    return north_west()


@state("fetch")
def north_west(view: View) -> Next:
    """Follow the row that hangs on the column's top, to a tile that can be spared."""
    if NW in view and SW not in view and N not in view:
        return NW, north_west()
    if N in view:
        return north()
    if SW not in view:
        return PICKUP, bring()
    return PICKUP, S, PLACE, after_shift()


@state("fetch")
def after_shift(view: View) -> Next:
    if view.first(S, SE):
        return NE, PICKUP, bring()
    return NE, north_west()


@state("bring")
def bring(view: View) -> Next:
    if NE in view:
        return fill()
    return view.first(S, SE), bring()


@state("bring")
def fill(view: View) -> Next:
    if SE in view:
        return S, fill()
    return SE, PLACE, after_fill()


@state("bring")
def after_fill(view: View) -> Next:
    if S in view:  # The overhang is full.
        return start()
    return SW, north()


def is_tree(tiles: Tiles) -> bool:
    """Whether no column has an overhang: the tiles along its east side form at most one run."""
    for column in columns(tiles):
        east_side = {neighbour(node, side) for node in column for side in (NE, SE)}
        if len(columns(east_side & tiles)) > 1:
            return False
    return True


FLAT_TREE = Algorithm(
    "flat-tree",
    start(),
    goal=is_tree,
    description="One layer becomes a tree of columns, without holes (Gmyr et al.)",
    explanations={
        "search": "The agent visits the columns, western branches first.",
        "scan": "It looks for a gap along the column's east side.",
        "fetch": "It fetches a tile from the north-west.",
        "bring": "The tile goes into the gap.",
    },
    planar=True,
    carrying=False,
)
