"""An algorithm of your own: stack all tiles above the south-east corner of the icicle."""

from rhombot.core import (
    DSW,
    ICICLE,
    NW,
    PICKUP,
    PLACE,
    SE,
    TERMINATE,
    UNE,
    Algorithm,
    N,
    Next,
    S,
    View,
    state,
)
from rhombot.core.vocabulary import Tiles, towers


@state("climb")
def climb(view: View, place: bool) -> Next:
    if direction := view.first(UNE, S, SE):
        return direction, climb(place)
    return (UNE, PLACE, fetch()) if place else check()


@state("check")
def check(view: View) -> Next:
    if view.first(NW, N):
        return climb(place=True)
    return (DSW, check()) if DSW in view else TERMINATE


@state("fetch")
def fetch(view: View) -> Next:
    if direction := view.first(NW, N, DSW):
        return direction, fetch()
    return PICKUP, view.first(UNE, S, SE), climb(place=False)


def is_tower(tiles: Tiles) -> bool:
    return len(towers(tiles)) == 1


algorithm = Algorithm("spire", climb(place=False), goal=is_tower, after=ICICLE)
