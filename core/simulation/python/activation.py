"""The agents' automata in a world: one activation, as the simulator and the checkers take it."""

from collections.abc import Callable
from typing import NamedTuple

from ...lattice import Action
from ...model.rules import World, replaced
from ...model.world import Arrangement
from ..table import Table


class Situation(NamedTuple):
    """All that decides how a run can go on."""

    arrangement: Arrangement
    #: The number of each agent's row in the table.
    rows: tuple[int, ...]


#: Hears that an agent is about to leave its stage by a final action.
Handover = Callable[[int, Action], None]


class Automata:
    """A world, and the state of each agent in it."""

    def __init__(self, world: World, table: Table) -> None:
        self.world = world
        self.table = table
        self.rows = (0,) * len(world.places)
        #: For each row, the number of what it shows.
        self.signs = _Shown(table)

    def activate(self, agent: int, on_handover: Handover | None = None) -> tuple[Action, bytes]:
        """Let an agent look and act. Gives the action, and the bytes that record it.

        Raises `BrokenRule` or `AlgorithmError`, and then leaves the world as it was.
        """
        table = self.table
        world = self.world
        view = world.look(agent, self.shown() if len(self.rows) > 1 else ())
        while True:
            (action, (row, _, code, _)), _ = table.answer(table.rows[self.rows[agent]], view)
            if not table.is_handover(action, row):
                break
            if on_handover:
                on_handover(agent, action)
            self.rows = replaced(self.rows, agent, Table.number(row))

        loads = world.loads
        world.apply(action, agent)
        self.rows = replaced(self.rows, agent, Table.number(row))
        if action.is_give:
            taker = next(other for other, load in enumerate(loads) if world.loads[other] > load)
            given = table.given_a_tile(table.rows[self.rows[taker]])
            self.rows = replaced(self.rows, taker, Table.number(given))
        return action, code

    def shown(self) -> list[int]:
        """The number of what each agent shows."""
        return [self.signs[row] for row in self.rows]

    def awake(self) -> list[int]:
        """The agents that have not terminated."""
        controls = self.table.controls
        return [agent for agent, row in enumerate(self.rows) if not controls[row].has_terminated]

    def stages(self) -> list[int]:
        """The stage of a chain that each agent is in."""
        return [self.table.controls[row].stage for row in self.rows]

    def situation(self) -> Situation:
        return Situation(self.world.arrangement(), self.rows)

    def restore(self, earlier: Situation) -> None:
        self.world.restore(earlier.arrangement)
        self.rows = earlier.rows

    @property
    def knows_place(self) -> bool:
        """Whether a run may go on otherwise from the same tiles in another place."""
        return self.world.is_pinned or self.table.algorithm.knows_place

    def repeats(self, earlier: Situation) -> bool:
        """Whether all that could follow then can follow now."""
        if self.rows != earlier.rows:
            return False
        return self.world.repeats(earlier.arrangement, anywhere=not self.knows_place)


class _Shown(dict[int, int]):
    """For each row, the number of the value that it shows to other agents."""

    def __init__(self, table: Table) -> None:
        self._table = table

    def __missing__(self, row: int) -> int:
        self[row] = self._table.shown(self._table.rows[row])
        return self[row]
