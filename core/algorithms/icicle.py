"""BuildIcicle: the search phase, and cases 1 to 5 for a tile that is not removable."""

from functools import cache

from ..automata import Algorithm, Next, View, state
from ..automata.algorithm import Potential
from ..lattice import DE, DNW, DSW, NE, NW, PICKUP, PLACE, SE, SW, UNE, USE, UW, Action, N, S
from ..shapes.graph import is_connected
from ..vocabulary import is_icicle, phi, psi
from .build_par import BUILD_PAR_EXPLANATIONS, Exits, build_par
from .project import PROJECT, PROJECT_EXPLANATIONS, project
from .selections import PAPER_SELECTIONS

SEARCH_ORDER = (UW, USE, UNE, NW, SW, N)


@cache
def _connected(directions: frozenset[Action]) -> bool:
    return is_connected([direction.offset for direction in directions])


@state("search")
def search(view: View) -> Next:
    """Climb up and west to a locally topmost tile, and choose the case that applies to it."""
    if direction := view.first(*SEARCH_ORDER):
        return direction, search()
    around = view.among(S, SE, NE, DNW, DSW, DE)
    if _connected(around):
        return build_par(_EXITS)
    if _connected(around | {SE}):
        return case_1()
    if around == {DSW, SE}:
        return case_3()
    if _connected(around | {DE}):
        return case_2()
    return case_4() if NE in around else case_5()


@state(PROJECT)
def parallelogram_built(view: View) -> Next:
    """BuildPar found no gap, so the fragment is projected."""
    return N, project(search())


_EXITS = Exits(search(), parallelogram_built())


@state("case 1")
def case_1(view: View) -> Next:
    """SE is a bridge node."""
    return SE, PLACE, NW, PICKUP, S, search()


@state("case 2")
def case_2(view: View) -> Next:
    """DE is a bridge node."""
    shift = (DE, PLACE, UW, PICKUP)
    if SE in view and NE in view and S not in view:
        return *shift, SE, case_2_traverse()
    return *shift, view.first(S, SE) or NE, search()


@state("case 2")
def case_2_traverse(view: View) -> Next:
    """Go S along the column for as long as nothing lies above it or SW of it."""
    if S in view and not view.first(UW, USE, SW):
        return S, case_2_traverse()
    return search()


@state("case 3")
def case_3(view: View) -> Next:
    """Only DSW and SE are tiled. SE + DSW is out of sight, so go and look."""
    return SE, case_3_look()


@state("case 3")
def case_3_look(view: View) -> Next:
    """Standing at SE: if DSW is tiled the tile was removable, and if not it goes there."""
    if DSW in view:
        return NW, build_par(_EXITS)
    return DSW, PLACE, UNE, NW, PICKUP, SE, search()


#: One tile of a column goes to DE. The next is reached by NE + DNW (the pseudocode says SE + DNW).
_FIRST_SHIFT = (DE, PLACE, UW, PICKUP)
_NEXT_SHIFT = (NE, DNW, PLACE, UW, PICKUP)


def _first_shift(view: View) -> tuple[Action, ...]:
    return (N, *_FIRST_SHIFT) if DE in view else _FIRST_SHIFT


@state("case 4")
def case_4(view: View) -> Next:
    """Only DNW, S and NE are tiled: shift the column's northern part to DE."""
    if view.first(UW, USE, SW):
        return search()
    if S in view and not view.first(DSW, SE, DE):
        return S, case_4()
    return *_first_shift(view), case_4_shift()


@state("case 4")
def case_4_shift(view: View) -> Next:
    """Shift the next tile to the north, until there is none."""
    return (*_NEXT_SHIFT, case_4_shift()) if N in view else (NE, search())


@state("case 5")
def case_5(view: View) -> Next:
    """Only DNW and S are tiled: as case 4, but a column with nothing to its east is projected."""
    if view.first(UW, USE, SW):
        return search()
    if view.first(SE, DE):
        return *_first_shift(view), case_5_shift()
    return (S, case_5()) if S in view else (N, project(search()))


@state("case 5")
def case_5_shift(view: View) -> Next:
    """Shift the next tile to the north, until there is none."""
    return (*_NEXT_SHIFT, case_5_shift()) if N in view else (S, case_5_leave())


@state("case 5")
def case_5_leave(view: View) -> Next:
    """Go S over the emptied column to the first tile."""
    if SE in view:
        return SE, search()
    return search() if view.here else (S, case_5_leave())


ICICLE = Algorithm(
    "icicle",
    search(),
    goal=is_icicle,
    description="BuildIcicle: any connected shape becomes an icicle",
    # They take far longer than the run, and Ψ is claimed to fall only towards the end.
    potentials={
        "Phi": Potential(lambda now: phi(now.tiles), "search", is_checked=False),
        "Psi": Potential(lambda now: psi(now.tiles), "search", is_checked=False),
    },
    selections=PAPER_SELECTIONS,
    explanations={
        "search": "The agent climbs up and west to a tile with nothing above it.",
        **BUILD_PAR_EXPLANATIONS,
        **PROJECT_EXPLANATIONS,
        "case 1": "This tile holds the shape together, so it only moves one node SE.",
        "case 2": "This tile holds the shape together, so it moves down to DE.",
        "case 3": "This tile holds the shape together, so it moves under its neighbour.",
        "case 4": "A column that holds the shape together moves down, tile by tile.",
        "case 5": "A column that hangs by its top moves down, tile by tile.",
    },
)
