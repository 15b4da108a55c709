"""An algorithm's transitions, remembered as a table that fills as views come up."""

import random
from _thread import get_ident  # The extension platform forbids `threading`.
from collections.abc import Hashable
from functools import lru_cache
from typing import Any, NamedTuple

from .automaton import (
    AGENTS_AT,
    TILE_BITS,
    Algorithm,
    AlgorithmError,
    Control,
    Transition,
    kinds_of,
)
from .lattice import DROP, PICKUP, PLACE, TAKE, TERMINATE, WAIT, Action
from .limits import MAX_PHASES, MAX_STATES
from .model import check_locally, local_parts

#: A state's row maps a view to (next row, direction of the move, the bytes to record, this row).
#: It holds only steps that need no check beyond the view. Plain dicts look up fastest.
Row = dict[int, Any]
Entry = tuple[Row, int | None, bytes, Row]
_ABOUT = -1
#: How often a rule is asked again, to see whether its answer is left to chance; and all rules.
_ASKINGS, _MOST_ASKED = 48, 5000


class Unsteady(AlgorithmError):
    """A rule gave two answers to one view."""


class _About(NamedTuple):
    control: Control
    carrying: bool
    #: For each set of bits that the state has read: the answer to each value of them.
    known: dict[int, dict[int, tuple[Action, Entry]]]
    held: int
    number: int


class NumberedStep(NamedTuple):
    action: int
    phase: int
    row: int
    #: The bits of the view that decided it.
    read: int


class Table:
    def __init__(self, algorithm: Algorithm, with_states: bool = False) -> None:
        """A step is recorded as its action and phase, and `with_states` the next row's number."""
        self._algorithm, self.with_states = algorithm, with_states
        self._rows: dict[tuple[Control, bool, int], Row] = {}
        self._unchecked: list[tuple[_About, int, Action, Control]] = []
        self.phases: list[str] = []
        #: The values that agents show, and the number of each.
        self._shown: list[Hashable] = []
        self._shown_numbers: dict[Hashable, int] = {}
        #: The rows and their states, by number.
        self.rows: list[Row] = []
        self.controls: list[Control] = []
        self.first = self._row(
            algorithm.initial, algorithm.variant.carrying, algorithm.variant.pebbles
        )

    @staticmethod
    def of(algorithm: Algorithm, with_states: bool = False) -> "Table":
        """The algorithm's table, which all its runs in this thread share."""
        if len(_shared(algorithm, with_states, get_ident())._rows) >= MAX_STATES:
            _shared.cache_clear()
        return _shared(algorithm, with_states, get_ident())

    @staticmethod
    def control(row: Row) -> Control:
        return row[_ABOUT][0]

    @staticmethod
    def carrying(row: Row) -> bool:
        return row[_ABOUT][1]

    @staticmethod
    def held(row: Row) -> int:
        return row[_ABOUT].held

    @staticmethod
    def number(row: Row) -> int:
        return row[_ABOUT].number

    def _row(self, control: Control, carrying: bool, held: int) -> Row:
        key = control, carrying, held
        if key not in self._rows:
            if len(self._rows) >= MAX_STATES:
                raise AlgorithmError(
                    f"more than {MAX_STATES:,} states; does its memory hold a counter?"
                )
            self._rows[key] = {_ABOUT: _About(control, carrying, {}, held, len(self._rows))}
            self.rows.append(self._rows[key])
            self.controls.append(control)
        return self._rows[key]

    def given_a_tile(self, row: Row) -> Row:
        return self._row(self.control(row), True, self.held(row))

    def shown(self, row: Row) -> int:
        """The number that stands in other agents' views for what this row shows."""
        control = self.control(row)
        value = control.state.shows if control.state else None
        if control.has_terminated:
            value = TERMINATE
        key = value, kinds_of(value)
        if key not in self._shown_numbers:
            if len(self._shown) == 256:
                raise AlgorithmError("the agents show more than 256 different values")
            self._shown_numbers[key] = len(self._shown)
            self._shown.append(value)
        return self._shown_numbers[key]

    def resolve(self, row: Row, bits: int) -> tuple[Action, Entry]:
        """The step for a view. Raises `BrokenRule` if the view alone shows it to be illegal."""
        about = row[_ABOUT]
        answer, _ = self.answer(row, bits)
        action, entry = answer
        if entry[1] is not None:
            if not (self._algorithm.variant.planar and action.offset[2]):
                row[bits] = entry
        elif action is PLACE or action is PICKUP:
            check_locally(action, about.carrying, bits)
            if action is PLACE or len(local_parts(bits & TILE_BITS)) == 1:
                row[bits] = entry
        return answer

    def numbered_step(self, number: int, bits: int) -> NumberedStep | None:
        """For the compiled engine. None if the step is forbidden on any node, or is a team's."""
        row, variant = self.rows[number], self._algorithm.variant
        (action, (then, _, code, _)), read = self.answer(row, bits)
        if action is (PICKUP if self.carrying(row) else PLACE) or action.value >= WAIT.value:
            return None
        if not 0 <= self.held(then) <= variant.pebbles or (variant.planar and action.offset[2]):
            return None
        return NumberedStep(code[0], code[1], self.number(then), read & (1 << AGENTS_AT) - 1)

    def answer(self, row: Row, bits: int) -> tuple[tuple[Action, Entry], int]:
        """The step for a view, and the bits that decided it."""
        about = row[_ABOUT]
        # Most rules read a few bits only, so one answer serves many views.
        for read, answers in about.known.items():
            answer = answers.get(bits & read)
            if answer:
                return answer, read
        transition = self._ask(about, bits)
        answer = transition.action, self._entry(row, transition)
        about.known.setdefault(transition.read, {})[bits & transition.read] = answer
        self._unchecked.append((about, bits, transition.action, transition.control))
        return answer, transition.read

    def _ask(self, about: _About, bits: int) -> Transition:
        dice = random.getstate() if self.with_states else None
        transition = self._algorithm.step(
            about.control, about.carrying, bits, about.held, self._shown
        )
        if dice and dice != random.getstate():
            self._ask_again(about, bits, transition.action, transition.control, _ASKINGS)
        return transition

    def _ask_again(
        self, about: _About, bits: int, action: Action, then: Control, times: int
    ) -> None:
        for _ in range(times):
            other = self._algorithm.step(
                about.control, about.carrying, bits, about.held, self._shown
            )
            if (other.action, other.control) != (action, then):
                raise Unsteady(
                    f"{about.control} gave two answers to one view; a rule must not use chance, "
                    "time or a variable outside its arguments"
                )

    def require_steady(self) -> None:
        """Raise `Unsteady` if an answer that is remembered is not the only one."""
        asked = self._unchecked[:_MOST_ASKED]
        for question in asked:
            self._ask_again(*question, max(1, min(_ASKINGS, _MOST_ASKED // len(asked))))
        del self._unchecked[: len(asked)]

    def _entry(self, origin: Row, transition: Transition) -> Entry:
        (action, control, phase, *_), about = transition, origin[_ABOUT]
        if phase not in self.phases:
            if len(self.phases) == MAX_PHASES:
                raise AlgorithmError(f"more than {MAX_PHASES} phases")
            self.phases.append(phase)
        carrying = action is PICKUP or (about.carrying and not (action is PLACE or action.is_give))
        row = self._row(control, carrying, about.held + (action is TAKE) - (action is DROP))
        code = bytes([action.value, self.phases.index(phase)])
        if self.with_states:
            code += row[_ABOUT].number.to_bytes(4, "little")
        return row, action.value if action.is_move else None, code, origin


@lru_cache(maxsize=64)
def _shared(algorithm: Algorithm, with_states: bool, thread: int) -> Table:
    return Table(algorithm, with_states)
