"""Any number of agents turn an icicle into a line. This algorithm is Rhombot's own.

The icicle is a tree with its south-east corner as the root: a tile's parent lies UNE, else S, else
SE. The corner's tower is the line, and all else the supply. *Ahead* leads to the corner and on down
the line. An agent with a tile goes ahead, and one without goes back, until they meet and the tile
changes hands. So no agent ever passes another. Only leaves are lifted.

An agent that has lifted a leaf stands on an empty node, and must get off it before the next tile
can go. It *pushes*: whoever is ahead steps aside, or else pushes on, and then keeps the node that
it left free until someone has entered it. Without that wait it could always be back first.
"""

from typing import NamedTuple

from ..automata import Algorithm, Next, View, state
from ..lattice import DSW, NW, PICKUP, PLACE, SE, TERMINATE, UNE, WAIT, Action, N, S, give
from .line import is_line
from .supply import needing_icicle

#: The corner counts as part of the line. An agent that does not know where it is has None.
SUPPLY, LINE = "supply", "line"
WORKS = "works"
PUSHES = "pushes"
YIELDS = "yields"


class Sign(NamedTuple):
    zone: str | None
    mood: str


def _sign(view: View, direction: Action) -> Sign:
    other = view.agent(direction)
    if other is None:
        return Sign(None, "")
    return Sign(LINE, "done") if other.shows is TERMINATE else other.shows


def _zone(view: View, known: str | None) -> str | None:
    """On the platform it can be seen. In a tower, only the agent above can tell."""
    if known or UNE in view:
        return known or _sign(view, UNE).zone
    return SUPPLY if view.first(S, SE) else LINE


def _ahead(view: View, zone: str) -> Action:
    return DSW if zone == LINE else view.first(UNE, S) or SE


def _behind(view: View, zone: str) -> tuple[Action, ...]:
    """The nodes from which the way ahead leads here."""
    if UNE in view:
        return (UNE,) if zone == LINE else (DSW,)
    if zone == LINE:
        return N, NW
    return (DSW, N) if S in view else (DSW, N, NW)


def _zone_after(move: Action, zone: str) -> str | None:
    if move in (S, SE):
        return None  # It may have come to the corner.
    return SUPPLY if move in (N, NW) else zone


@state("work", shows=lambda zone: Sign(zone, WORKS))
def work(view: View, zone: str | None) -> Next:
    zone = _zone(view, zone)
    if zone is None:
        return WAIT if UNE in view.agents else UNE, work(None)
    return carry(zone) if view.carrying else fetch(zone)


@state("carry")
def carry(view: View, zone: str) -> Next:
    if zone == LINE and not view.here:
        return PLACE, work(zone)
    ahead = _ahead(view, zone)
    if ahead in view.agents:
        return _hand_on(view, ahead), work(zone)
    return ahead, work(_zone_after(ahead, zone))


def _hand_on(view: View, ahead: Action) -> Action:
    other = view.agent(ahead)
    return give(ahead) if view.carrying and other and not other.carrying else WAIT


@state("fetch")
def fetch(view: View, zone: str) -> Next:
    ahead = _ahead(view, zone)
    behind = _behind(view, zone)
    if _sign(view, ahead).mood == YIELDS:
        return WAIT, work(zone)  # It has yet to see that this node was entered.
    for way in behind:
        if way in view and way not in view.agents:
            return way, work(_zone_after(way, zone))
    moods = {way: _sign(view, way).mood for way in behind}
    if PUSHES in moods.values():
        return push(zone, is_pushed=True)
    if zone == LINE and set(moods.values()) <= {"", "done"}:
        return TERMINATE
    if any(moods.values()):
        return WAIT, work(zone)
    return PICKUP, push(zone, is_pushed=False)


@state("make way", shows=lambda zone, is_pushed: Sign(zone, PUSHES))
def push(view: View, zone: str, is_pushed: bool) -> Next:
    """Having shown this, the agent will go ahead whatever happens: another may rely on it."""
    ahead = _ahead(view, zone)
    if ahead in view.agents:
        return _hand_on(view, ahead), push(zone, is_pushed)
    if ahead not in view and not view.carrying:
        return WAIT, push(zone, is_pushed)  # The end of the line; a tile will come.
    then = _zone_after(ahead, zone)
    return ahead, keep_free(then, ahead.opposite) if is_pushed else work(then)


@state("make way", shows=lambda zone, left: Sign(zone, YIELDS))
def keep_free(view: View, zone: str | None, left: Action) -> Next:
    if left in view.agents:
        return work(zone)
    return WAIT, keep_free(zone, left)


TEAM_LINE = Algorithm(
    "team-line",
    work(None),
    goal=is_line,
    requires=needing_icicle("team-line"),
    description="Several agents turn an icicle into a line, handing tiles along",
    explanations={
        "work": "An agent climbs until it knows whether its tower is the line.",
        "fetch": "An agent without a tile goes back, to meet one or to lift a leaf.",
        "carry": "An agent takes its tile towards the end of the line, or hands it on.",
        "make way": "Agents move up, so that one that has lifted a tile can leave the empty node.",
    },
    carrying=False,
    team=True,
)
