"""What the engine has been taught of a team's automaton. Runs and checks of it share that."""

from contextlib import suppress
from weakref import WeakKeyDictionary

import numpy as np

from ...automata.states import AlgorithmError
from ...automata.view import AGENTS_AT, LOADS_AT, SHOWN_AT
from ...lattice import Array
from ...model.rules import BrokenRule, World
from ...model.world import TILES
from ..table import Table
from .lookup import Lookup
from .turns import ASLEEP, LOADED, SHOWS

_OF_AGENTS = (AGENTS_AT, LOADS_AT, *range(SHOWN_AT, SHOWN_AT + 8 * 12, 8))


class _Learnt(Lookup):
    """With the steps, what is known of each row."""

    of_rows = np.zeros((0, ASLEEP + 1), dtype=np.int64)

    def reserve(self, row: int) -> None:
        super().reserve(row)
        if missing := len(self.masks) - len(self.of_rows):
            self.of_rows = np.pad(self.of_rows, [(0, missing), (0, 0)], constant_values=-1)


#: For each table and each choice of planes.
_learnt: WeakKeyDictionary[Table, dict[tuple[int, ...], _Learnt]] = WeakKeyDictionary()


class TeamLookup:
    """A table's steps for the kinds of thing that a world has, as `engine.turns` reads them."""

    def __init__(self, table: Table, world: World) -> None:
        self._table = table
        #: Where each plane of the box lies in a view.
        self.first_bits = (TILES, *(kind.first_bit for kind in world.kinds))
        known = _learnt.setdefault(table, {})
        if self.first_bits not in known:
            known[self.first_bits] = _Learnt([*self.first_bits, *_OF_AGENTS])
        self._lookup = known[self.first_bits]
        self._seen = np.zeros(len(self.first_bits) + len(_OF_AGENTS), dtype=np.int64)

    def arrays(self) -> tuple[Array, ...]:
        """In the order in which the kernels take them. Learning may replace them."""
        lookup = self._lookup
        return lookup.of_rows, lookup.slots, lookup.masks, lookup.further, self._seen

    def introduce(self, row: int) -> None:
        """Make ready for an agent that is in this row."""
        self._lookup.reserve(row)
        facts = self._lookup.of_rows[row]
        if facts[SHOWS] < 0:
            facts[ASLEEP] = self._table.controls[row].has_terminated
            facts[SHOWS] = self._table.shown(self._table.rows[row])

    def learn_step(self, row: int) -> bool:
        """For the view at which a kernel has stopped. False if the view proves no step legal."""
        view = 0
        for bits, first in zip(self._seen.tolist(), [*self.first_bits, *_OF_AGENTS], strict=True):
            view |= bits << first
        with suppress(AlgorithmError, BrokenRule):  # The step itself will tell.
            if step := self._table.team_step(row, view):
                self.introduce(step.row)
                self._lookup.learn(row, view, step)
                return True
        return False

    def learn_taking(self, row: int) -> None:
        """What becomes of an agent in this row that is given a tile."""
        self.introduce(row)
        loaded = Table.number(self._table.given_a_tile(self._table.rows[row]))
        self.introduce(loaded)
        self._lookup.of_rows[row, LOADED] = loaded
