"""The interface of a *stepper*, which takes a run's steps in plain Python or in machine code."""

from collections.abc import Hashable
from typing import Protocol

from ..lattice import Node
from ..model.schedule import Turns
from ..model.world import Snapshot
from .record import Record

#: Why `take` returned. After a step: for no reason, or as the run may repeat; it has changed the
#: tiles of a watched run; or its agent has terminated. Before one: its turn has a pause; or it
#: needs the rules, which only plain Python has.
PAUSED, CHANGED, ENDED, HANDOVER, UNPROVED = range(5)
#: In a graph of situations, in place of the one that follows a turn: the agent has none; the turn
#: fails; or the situation itself does.
NO_TURN, FAILS, IS_WRONG = -1, -2, -3


class Stepper(Protocol):
    """A world with the automata of its agents."""

    #: The number of the row that took the last step.
    last_row: int
    #: How many steps the record had after the last one that changed anything.
    last_busy: int

    def take(self, record: Record, turns: Turns) -> int:
        """Take some of the turns, and say why no more. Raises what the rules and the table do."""

    def row_numbers(self) -> tuple[int, ...]: ...

    def set_row(self, agent: int, number: int) -> None: ...

    def node_of(self, agent: int) -> Node: ...

    def look(self, agent: int = 0) -> int: ...

    def snapshot(self) -> Snapshot: ...

    def surroundings(self) -> Hashable:
        """As `World.surroundings`."""

    def watch_for(self, earlier: Snapshot, rows: tuple[int, ...]) -> None:
        """From now on, pause where a round ends and all may be as it was then, in any place."""

    def may_repeat(self) -> bool:
        """Whether that may be so now."""
