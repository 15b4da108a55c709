"""An algorithm's transitions, remembered as a table that fills as views come up."""

from functools import lru_cache
from threading import get_ident
from typing import Any

from .automaton import Algorithm, AlgorithmError, Control, Transition
from .lattice import PICKUP, TERMINATE, Action
from .limits import MAX_PHASES, MAX_STATES
from .model import check_locally, local_parts

#: A state's row maps a view to (next row, direction of the move, two bytes to record, this row).
#: It holds only steps that need no check beyond the view. Plain dicts look up fastest.
Row = dict[int, Any]
Entry = tuple[Row, int | None, bytes, Row]
_ABOUT = -1


class Table:
    def __init__(self, algorithm: Algorithm) -> None:
        self._algorithm = algorithm
        self._rows: dict[tuple[Control, bool], Row] = {}
        self.phases: list[str] = []
        self.first = self._row(algorithm.initial, True)

    @staticmethod
    def of(algorithm: Algorithm) -> "Table":
        """The algorithm's table, which all its runs in this thread share."""
        if len(_shared(algorithm, get_ident())._rows) >= MAX_STATES:
            _shared.cache_clear()
        return _shared(algorithm, get_ident())

    @staticmethod
    def control(row: Row) -> Control:
        return row[_ABOUT][0]

    @staticmethod
    def carrying(row: Row) -> bool:
        return row[_ABOUT][1]

    def _row(self, control: Control, carrying: bool) -> Row:
        if len(self._rows) >= MAX_STATES:
            raise AlgorithmError(
                f"more than {MAX_STATES:,} states; does its memory hold a counter?"
            )
        return self._rows.setdefault((control, carrying), {_ABOUT: (control, carrying, {})})

    def resolve(self, row: Row, bits: int) -> tuple[Action, Entry]:
        """The step for a view. Raises `BrokenRule` if the view alone shows it to be illegal."""
        control, carrying, known = row[_ABOUT]
        # Most rules read a few bits only, so one answer serves many views.
        for read, answers in known.items():
            if answer := answers.get(bits & read):
                break
        else:
            transition = self._algorithm.step(control, carrying, bits)
            answer = transition.action, self._entry(row, transition, carrying)
            known.setdefault(transition.read, {})[bits & transition.read] = answer
        action, entry = answer
        if entry[1] is not None:
            row[bits] = entry
        elif action is not TERMINATE:
            check_locally(action, carrying, bits)
            if action is not PICKUP or len(local_parts(bits)) == 1:
                row[bits] = entry
        return answer

    def _entry(self, origin: Row, transition: Transition, carrying: bool) -> Entry:
        action, control, phase, *_ = transition
        if phase not in self.phases:
            if len(self.phases) == MAX_PHASES:
                raise AlgorithmError(f"more than {MAX_PHASES} phases")
            self.phases.append(phase)
        row = self._row(control, carrying if action.is_move else action is PICKUP)
        direction = action.value if action.is_move else None
        return row, direction, bytes([action.value, self.phases.index(phase)]), origin


@lru_cache(maxsize=64)
def _shared(algorithm: Algorithm, thread: int) -> Table:
    return Table(algorithm)
