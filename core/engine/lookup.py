"""A `Table` in the form that the compiled loop reads: a hash table of whole numbers."""

from weakref import WeakKeyDictionary

import numpy as np

from ..model.table import Table
from .stepping import EMPTY, ROW_AT, SCATTER


class Lookup:
    """Rules read few bits, so a row is keyed by those that it has ever read.

    When a row reads more, its earlier keys stay true: they did not depend on the further bits.
    """

    def __init__(self, last_stage: int | None = None) -> None:
        """`last_stage` is as in `Table.numbered_step`."""
        self._last_stage = last_stage
        #: Keys and entries in turn. An entry is the next row, the phase and the action.
        self.slots = np.full(1 << 10, EMPTY, dtype=np.int64)
        self.masks = np.zeros(1 << 8, dtype=np.int64)
        self._entries: dict[int, int] = {}

    @staticmethod
    def of(table: Table) -> "Lookup":
        if table not in _lookups:
            _lookups[table] = Lookup()
        return _lookups[table]

    def reserve(self, row: int) -> None:
        if row >= len(self.masks):
            self.masks = np.concatenate([self.masks, np.zeros(row + 1, dtype=np.int64)])

    def learn(self, table: Table, row: int, bits: int) -> bool:
        """Add the step for a view, unless it is illegal wherever the agent stands."""
        step = table.numbered_step(row, bits, self._last_stage)
        if step is None:
            return False
        self.reserve(step.row)
        self.masks[row] |= step.read
        key = row << ROW_AT | bits & int(self.masks[row])
        self._entries[key] = step.row << 16 | step.phase << 8 | step.action
        if 16 * len(self._entries) > len(self.slots) and len(self.slots) < 1 << 23:
            self._lay_out(2 * len(self.slots))
        elif 3 * len(self._entries) > len(self.slots):
            self._entries = {key: self._entries[key]}  # The table still knows the others.
            self._lay_out(len(self.slots))
        else:
            self._insert(key)
        return True

    def _lay_out(self, size: int) -> None:
        self.slots = np.full(size, EMPTY, dtype=np.int64)
        for key in self._entries:
            self._insert(key)

    def _insert(self, key: int) -> None:
        last = len(self.slots) - 2
        slot = key * SCATTER >> ROW_AT & last
        while self.slots[slot] not in (EMPTY, key):
            slot = slot + 2 & last
        self.slots[slot], self.slots[slot + 1] = key, self._entries[key]


_lookups: WeakKeyDictionary[Table, Lookup] = WeakKeyDictionary()
