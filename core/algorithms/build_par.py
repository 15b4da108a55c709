"""The procedure BuildPar and the walk back to fetch a tile, shared by the paper's algorithms."""

from typing import NamedTuple

from ..automata import Next, State, View, state
from ..lattice import NE, NW, PICKUP, PLACE, SE, SW, UNE, USE, UW, Action, N, S

BUILD_PAR = "BuildPar"
FETCH = "fetch"
BUILD_PAR_EXPLANATIONS = {
    BUILD_PAR: "The agent sweeps the columns for a gap in the parallelogram, and fills it.",
    FETCH: "The agent walks back, and lifts the tile at which the sweep began.",
}


class Exits(NamedTuple):
    """Where the calling algorithm goes on."""

    search: State | Action
    #: The fragment is a parallelogram, and the agent is S of its easternmost column.
    finished: State | Action


@state(BUILD_PAR)
def build_par(view: View, exits: Exits, first_column: bool = True) -> Next:
    """Walk a column from N to S, looking for an empty node that violates the parallelogram."""
    if not view.here:
        return below_column(exits, first_column)
    if above := view.first(UW, USE, UNE):
        return above, exits.search
    if first_column and SW in view:
        return SW, exits.search
    back = fetch_north(exits) if first_column else fetch_south(exits)
    if NE in view and SE not in view:
        return SE, PLACE, NW, back
    if N in view and SE in view and NE not in view:
        return NE, PLACE, SW, back
    return S, build_par(exits, first_column)


@state(BUILD_PAR)
def below_column(view: View, exits: Exits, first_column: bool) -> Next:
    """On the empty node S of a column: fill it, go on to the next column, or finish."""
    if N in view and NE in view and SE in view:
        # Unlike the pseudocode, never go south from here: that would step onto the new tile,
        # and from there perhaps into a column that was not traversed.
        return PLACE, N, fetch_north(exits) if first_column else fetch_west(exits)
    if NE in view:
        return NE, N, climb_column(exits)
    return exits.finished


@state(BUILD_PAR)
def climb_column(view: View, exits: Exits) -> Next:
    """Walk the next column from S to N."""
    if view.here:
        if SW not in view and NW in view:
            return to_column_top(exits)
        return N, climb_column(exits)
    if S in view and SE in view:
        return PLACE, fetch_south(exits)
    return S, build_par(exits, first_column=False)


@state(BUILD_PAR)
def to_column_top(view: View, exits: Exits) -> Next:
    """A more northern column lies to the west; the northernmost such is found from the top."""
    return (N, to_column_top(exits)) if N in view else to_northern_column(exits)


@state(BUILD_PAR)
def to_northern_column(view: View, exits: Exits) -> Next:
    """Go S to the first tile with one at NW, and search again from there."""
    return exits.search if NW in view else (S, to_northern_column(exits))


@state(FETCH)
def fetch_south(view: View, exits: Exits) -> Next:
    """Walk back to the westernmost column, by way of its southern end."""
    if direction := view.first(SW, S):
        return direction, fetch_south(exits)
    return fetch_west(exits)


@state(FETCH)
def fetch_west(view: View, exits: Exits) -> Next:
    """Walk back to the top of the westernmost column."""
    if direction := view.first(NW, SW, N):
        return direction, fetch_west(exits)
    return lift(exits)


@state(FETCH)
def fetch_north(view: View, exits: Exits) -> Next:
    """Walk back to the top of this column."""
    return (N, fetch_north(exits)) if N in view else lift(exits)


@state(FETCH)
def lift(view: View, exits: Exits) -> Next:
    """Pick up the tile at which BuildPar began."""
    return PICKUP, view.first(S, SE) or NE, exits.search
