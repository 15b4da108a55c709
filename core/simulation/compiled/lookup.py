"""A `Table` as the compiled loop reads it: the same decision tree, in arrays of whole numbers."""

from array import array
from functools import cache
from weakref import WeakKeyDictionary

import numpy as np

from ...automata.answers import KEYS_A_BRANCH
from ...automata.questions import AGENTS_AT, ALL, LOADS_AT, SHOWN_AT, TYPES_AT, VALUE, Question
from ...lattice import HERE, Array
from ...model.connectivity import Parts
from ...shapes.kinds import Kind
from ..table import Step, Table
from . import decisions, machine
from .machine import LOADED, SHOWS, STAGE, Machine
from .stepping import NEW_SIGN, NEW_TAKER, NEW_VIEW

_SOURCES = {
    0: decisions.OF_TILES,
    AGENTS_AT: decisions.OF_AGENTS,
    LOADS_AT: decisions.OF_LOADS,
    SHOWN_AT: decisions.OF_SHOWN,
    TYPES_AT: decisions.OF_TYPES,
}
_known: WeakKeyDictionary[Table, dict[tuple[Kind, ...], "Lookup"]] = WeakKeyDictionary()


class Lookup:
    """For one table, and the kinds of thing that have a bitplane."""

    def __init__(self, kinds: tuple[Kind, ...]) -> None:
        self.first_bits = np.array([0, *(kind.first_bit for kind in kinds)])
        bitplanes = enumerate(kinds, decisions.OF_TYPES + 1)
        self._sources = _SOURCES | {kind.first_bit: source for source, kind in bitplanes}
        self._rows = np.zeros((0, STAGE + 1), dtype=np.int64)
        self._masks = np.zeros(0, dtype=np.int64)
        self._row_count = 0
        self._begin_anew([])

    @staticmethod
    def of(table: Table, kinds: list[Kind]) -> "Lookup":
        """The one that all runs with this table share."""
        known = _known.setdefault(table, {})
        if tuple(kinds) not in known:
            known[tuple(kinds)] = Lookup(tuple(kinds))
        known[tuple(kinds)].catch_up(table)
        return known[tuple(kinds)]

    def _begin_anew(self, keys: list[int]) -> None:
        #: The table's own list, and for those of its keys that are copied, key and edge in turn.
        self._keys = keys
        self._pairs = array("q")
        self._edges = np.zeros(1 << 10, dtype=np.int64)
        self._shortcuts = np.zeros(decisions.SHORTCUTS, dtype=np.int64)
        #: For a question with an order or with values: that order, and a bit for each value.
        self._details = np.zeros((16, 5), dtype=np.int64)
        self._detail_count = 0
        self._questions: dict[Question, int] = {}

    def arrays(self) -> tuple[Array, ...]:
        """Its part of a `Machine`. Learning may replace them."""
        tree = self._edges, self._shortcuts, self._details
        return _parts(), self.first_bits, self._rows, self._masks, *tree

    def learn(self, table: Table, stop: int, arrays: Machine, agent: int) -> bool:
        """Teach it what a kernel has stopped for, if it can. Raises what `table` does."""
        wanted = int(arrays.run[machine.WANTED])
        if stop == NEW_VIEW:
            row = table.rows[arrays.team[agent, machine.ROW]]
            table.step(row, int.from_bytes(arrays.seen.data, "little"))
            self.catch_up(table)
        elif stop == NEW_SIGN:
            self.introduce(table, wanted)
        elif stop == NEW_TAKER:
            loaded = table.given_a_tile(table.rows[wanted]).number
            self.introduce(table, loaded)
            self._rows[wanted, LOADED] = loaded
        return stop in (NEW_VIEW, NEW_SIGN, NEW_TAKER)

    def introduce(self, table: Table, row: int) -> None:
        """Make ready for one of several agents that is in this row."""
        self.catch_up(table)
        self._rows[row, SHOWS] = table.sign(table.rows[row])

    def catch_up(self, table: Table) -> None:
        """Copy what the table has learnt since the last time."""
        if self._row_count < len(table.rows):
            self._add_rows(table)
        answers = table.answers
        if answers.keys is not self._keys:
            self._begin_anew(answers.keys)
        copied = len(self._pairs)
        for key in self._keys[copied // 2 :]:
            edge = answers.edges[key]
            self._pairs.extend((key, self._branch(*edge) if type(edge) is tuple else _step(edge)))
        if 2 * len(self._pairs) > len(self._edges):
            self._edges = np.zeros(4 << len(self._pairs).bit_length(), dtype=np.int64)
            copied = 0
        if copied < len(self._pairs):
            decisions.enter(self._edges, np.array(self._pairs[copied:]))

    def _add_rows(self, table: Table) -> None:
        self._rows = _long_enough(self._rows, len(table.rows))
        self._masks = _long_enough(self._masks, len(table.rows))
        new = table.controls[self._row_count :]
        facts = [(-1, -1, control.has_terminated, control.stage) for control in new]
        self._rows[self._row_count : len(table.rows)] = facts
        self._row_count = len(table.rows)

    def _branch(self, first_key: int, _: object, question: Question) -> int:
        if question not in self._questions:
            source = self._sources.get(question.layer.first_bit, decisions.OF_NOTHING)
            self._questions[question] = (
                self._detail(question) << decisions.DETAIL_AT
                | question.mode << decisions.MODE_AT
                | source << decisions.SOURCE_AT
                | question.bits
            )
        return ~(first_key // KEYS_A_BRANCH << decisions.BRANCH_AT | self._questions[question])

    def _detail(self, question: Question) -> int:
        """For a byte, its place. Else the number of the question's row in `details`."""
        values = question.layer.values
        if question.mode == VALUE or (question.mode == ALL and values is None):
            return question.places[0] if question.places else 0
        order = sum(place << 4 * n for n, place in enumerate(dict.fromkeys(question.places)))
        bits = order | sum(1 << 64 + number for number in set(values or ()))
        self._detail_count += 1
        self._details = _long_enough(self._details, self._detail_count)
        self._details[self._detail_count - 1] = np.frombuffer(bits.to_bytes(40, "little"), "<i8")
        return self._detail_count - 1


def _step(step: Step) -> int:
    flags = step.is_idle * decisions.IS_IDLE | bool(step.pause) * decisions.IS_HANDOVER
    flags |= (not step.is_allowed) * decisions.IS_UNPROVED
    row = step.then.number << decisions.ROW_AT
    return flags | row | step.phase << decisions.PHASE_AT | step.action._value_


def _long_enough(rows: Array, length: int) -> Array:
    return rows if length <= len(rows) else np.pad(rows, [(0, length), (0, 0)][: rows.ndim])


@cache
def _parts() -> Array:
    return np.array(list(map(Parts().__getitem__, range(HERE))), dtype=np.int16)
