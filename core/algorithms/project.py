"""The procedure Project, with the `term` flag that lets the agent stop."""

from typing import NamedTuple

from ..automata import Next, State, View, state
from ..lattice import DNW, DSW, NE, NW, PICKUP, PLACE, PLANE, SE, SW, TERMINATE, UNE, Action, N, S

PROJECT = "Project"
PROJECT_EXPLANATIONS = {
    PROJECT: "The finished parallelogram sinks, each tile to the end of its tower."
}


class Term(NamedTuple):
    """The flag `term` while it holds; `None` stands for the cleared flag.

    It holds as long as every tile seen has a tile at UNE or belongs to the fragment. The fields
    tell which neighbours belonged to the fragment before this projection lifted them.
    """

    first_column: bool = True
    first_tile: bool = True
    #: This is the westernmost column, and it is shorter than the others.
    short_column: bool = False
    next_is_short: bool = False

    @property
    def lifted(self) -> frozenset[Action]:
        gone = {
            N: not self.first_tile,
            SE: not self.first_column,
            NE: not self.first_column and (self.short_column or not self.first_tile),
        }
        return frozenset(direction for direction in gone if gone[direction])

    def next_tile(self) -> "Term":
        return self._replace(first_tile=False, short_column=False)

    def next_column(self) -> "Term":
        return Term(first_column=False, short_column=self.next_is_short)


@state(PROJECT)
def project(view: View, search: State | Action) -> Next:
    """Shift each tile of a parallelogram to the first empty node DSW of it."""
    if N not in view and S not in view:
        return descend(search, True, Term())
    return to_column_top(search, Term())


@state(PROJECT)
def to_column_top(view: View, search: State | Action, term: Term | None) -> Next:
    """Go to the northern end of the next column."""
    if N in view:
        return N, to_column_top(search, term)
    return descend(search, False, term and term._replace(next_is_short=NW not in view))


@state(PROJECT)
def descend(view: View, search: State | Action, height_one: bool, term: Term | None) -> Next:
    """Carry the tile to the first empty node DSW."""
    if view.here:
        return DSW, descend(search, height_one, term)
    return PLACE, ascend(search, height_one, None if DSW in view else term, frozenset())


@state(PROJECT)
def ascend(
    view: View,
    search: State | Action,
    height_one: bool,
    term: Term | None,
    below: frozenset[Action],
) -> Next:
    """Climb the tower; `below` are the tiles that stood around it one layer down."""
    at_top = UNE not in view
    around = view.among(*PLANE) if term else frozenset()
    if term and not below <= (around | term.lifted if at_top else around):
        term = None
        around = frozenset()
    if at_top:
        return PICKUP, next_tile(search, height_one, term)
    return UNE, ascend(search, height_one, term, around)


@state(PROJECT)
def next_tile(view: View, search: State | Action, height_one: bool, term: Term | None) -> Next:
    """Go on to the next tile of the column, to the next column, or back to the search."""
    if S in view:
        return S, descend(search, False, term and term.next_tile())
    if NW not in view:
        return DSW, TERMINATE if term else search
    if height_one:
        # Only the carried tile holds the row together, so pass below its next tile.
        return SW, DNW, descend(search, True, term and term.next_column())
    return NW, to_column_top(search, term and term.next_column())
