"""An algorithm's transitions, remembered as a table that fills as views come up."""

import random
import sys
from _thread import get_ident  # The extension platform forbids `threading`.
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, NamedTuple

from ..algorithms import is_built_in
from ..automata import View
from ..automata.algorithm import Algorithm, Control, Transition
from ..automata.answers import Answers
from ..automata.signals import Signs
from ..automata.states import AlgorithmError, State
from ..automata.view import OTHER_AGENTS
from ..lattice import AROUND, PICKUP, PLACE, WAIT, Action, local_parts
from ..model.proofs import Proof, proof, team_proof
from ..model.rules import check_plane
from ..shapes.kinds import hands_after
from ..utils.jit import NumberedStep
from ..utils.limits import MAX_PHASES, MAX_STATES

#: A state's row maps a view to (next row, direction of the move, the bytes to record, this row).
#: It holds only steps that need no check beyond the view. Plain dicts look up fastest.
Row = dict[int, Any]
Entry = tuple[Row, int | None, bytes, Row]
_ABOUT = -1
#: How often a rule is asked again, to see whether its answer is left to chance; and all rules.
_ASKINGS, _MOST_ASKED = 48, 5000
#: A doubting table asks its nth question this often over n, so that a rare answer shows too.
_FIRST_ASKINGS = 2000
_PURE = "a rule must not use chance, time or a variable outside its arguments"


class Unsteady(AlgorithmError):
    """A rule gave two answers to one view."""


class _About(NamedTuple):
    control: Control
    carrying: bool
    known: Answers[tuple[Action, Entry]]
    held: int
    number: int


class Table:
    """Asks the rules of an algorithm once for each view that they tell apart."""

    def __init__(
        self, algorithm: Algorithm, with_states: bool = False, is_doubting: bool = False
    ) -> None:
        """A step is recorded as its action and phase, and `with_states` the next row's number.

        A table that `is_doubting` asks a user's rule many times before it trusts an answer.
        """
        self.algorithm = algorithm
        self.with_states = with_states
        self._is_doubting = is_doubting
        self._questions = 0
        #: Why a row has no steady answer to a view. Asked again, chance might hide that.
        self._unsteady: dict[Hashable, str] = {}
        self._rows: dict[tuple[Control, bool, int], Row] = {}
        self._unchecked: list[tuple[_About, int, Action, Control]] = []
        #: The start that is being run, and if someone listens, each view that is new in it.
        self.occasion: Any = None
        self.on_question: Callable[[Control, View, Any], None] | None = None
        self.phases: list[str] = []
        #: What called procedures say of their phases.
        self.sentences: dict[str, str] = {}
        self._signs = Signs()
        #: The rows and their states, by number.
        self.rows: list[Row] = []
        self.controls: list[Control] = []
        self.first = self._row(
            algorithm.initial, algorithm.variant.carrying, algorithm.variant.held
        )

    @staticmethod
    def of(algorithm: Algorithm, with_states: bool = False, is_doubting: bool = False) -> "Table":
        """The algorithm's table, which all its runs in this thread share."""
        is_users = not is_built_in(algorithm)
        key = algorithm, with_states or is_users, is_doubting and is_users, get_ident()
        if len(_shared(*key)._rows) >= MAX_STATES:
            _shared.cache_clear()
        return _shared(*key)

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
            self._rows[key] = {_ABOUT: _About(control, carrying, Answers(), held, len(self._rows))}
            self.rows.append(self._rows[key])
            self.controls.append(control)
        return self._rows[key]

    def given_a_tile(self, row: Row) -> Row:
        return self._row(self.control(row), True, self.held(row))

    def shown(self, row: Row) -> int:
        """The number that stands in other agents' views for what this row shows."""
        control = self.control(row)
        if control.state and self._is_doubting:
            self._require_steady_sign(control.state, control.state.shows)
        return self._signs.number(control)

    def _require_steady_sign(self, state: State, value: Hashable) -> None:
        if state not in self._unsteady and any(state.shows != value for _ in range(_ASKINGS)):
            self._unsteady[state] = f"{state} shows two different values; {_PURE}"
        if state in self._unsteady:
            raise Unsteady(self._unsteady[state])

    def learn(self, row: Row, bits: int) -> bool:
        """Put the step for a lone agent's view into the row, if the view proves it legal.

        The tiles must be connected without the carried one, and such a step keeps them so.
        """
        (action, entry), _ = self.answer(row, bits)
        if self.algorithm.is_watched:
            is_plain = action.is_move  # A change of the tiles must be seen.
        elif action is PICKUP:
            is_plain = len(local_parts(bits & AROUND)) == 1
        else:
            is_plain = action.is_move or action is PLACE
        if is_plain and self._proof(row, action, bits):
            row[bits] = entry
        return bits in row

    def _proof(self, row: Row, action: Action, bits: int) -> Proof | None:
        about = row[_ABOUT]
        return proof(action, self.algorithm.variant, about.carrying, about.held, bits)

    @staticmethod
    def is_handover(action: Action, then: Row) -> bool:
        return action.is_final and not Table.control(then).has_terminated

    def numbered_step(self, number: int, bits: int, last_stage: int | None) -> NumberedStep | None:
        """For the compiled engine: a lone agent's step, if the view proves it legal.

        With a `last_stage` the run ends with that stage, and earlier handovers pass unchecked.
        Without one, a handover is None too.
        """
        row = self.rows[number]
        read = 0
        while True:
            (action, (then, _, code, _)), more = self.answer(row, bits)
            read |= more
            if not self.is_handover(action, then) or self.control(row).stage == last_stage:
                break
            if last_stage is None:
                return None
            row = then
        found = self._proof(row, action, bits)
        if found is None or action is WAIT:
            return None
        read = (read | found.read) & ~OTHER_AGENTS
        return NumberedStep(code[0], code[1], self.number(then), read, found.flips)

    def team_step(self, number: int, bits: int) -> NumberedStep | None:
        """As `numbered_step`, for one of several agents. None for a handover."""
        row = self.rows[number]
        (action, (then, _, code, _)), read = self.answer(row, bits)
        about = row[_ABOUT]
        found = team_proof(action, self.algorithm.variant, about.carrying, about.held, bits)
        if found is None or self.is_handover(action, then):
            return None
        self.shown(then)  # If that fails, it must do so in its own turn.
        return NumberedStep(code[0], code[1], self.number(then), read | found.read, found.flips)

    def answer(self, row: Row, bits: int) -> tuple[tuple[Action, Entry], int]:
        """The step for a view, and the bits that decided it."""
        about = row[_ABOUT]
        known = about.known.find(bits)
        if known:
            return known
        view = self._view(about, bits)
        if self.on_question:
            self.on_question(about.control, self._view(about, bits), self.occasion)
        transition = self._ask(about, bits, view)
        if not self.algorithm.variant.planar:  # Else the model sees to it.
            check_plane(transition.action, self.algorithm.stages[about.control.stage].planar)
        answer = transition.action, self._entry(row, transition)
        if self._is_users_answer(about.control):
            self._unchecked.append((about, bits, transition.action, transition.control))
        return about.known.add(bits, view._readings, answer)

    def _hear(self, state: State) -> None:
        """Keep what a called procedure says of the phase of a state."""
        phase = state.rule.phase
        for call in state.calls:
            if sentence := call.explanations.get(phase):
                self.sentences.setdefault(phase, sentence)

    def _view(self, about: _About, bits: int) -> View:
        return self.algorithm.view_of(bits, about.carrying, about.held, self._signs.values)

    def _ask(self, about: _About, bits: int, view: View) -> Transition:
        if not self._is_users_answer(about.control):
            return self.algorithm.step_in_stage(about.control, view, self._hear)
        if (about.number, bits) in self._unsteady:
            raise Unsteady(self._unsteady[about.number, bits])

        dice = _dice()
        transition = self.algorithm.step_in_stage(about.control, view, self._hear)
        question = about, bits, transition.action, transition.control
        try:
            if dice != _dice():
                self._require_no_draw(*question)
            if self._is_doubting:
                self._questions += 1
                self._ask_again(*question, max(_ASKINGS, _FIRST_ASKINGS // self._questions))
        except Unsteady as error:
            self._unsteady[about.number, bits] = str(error)
            raise
        return transition

    def _is_users_answer(self, control: Control) -> bool:
        """Whether a rule has a say that is not Rhombot's own."""
        return not control.queue and not is_built_in(self.algorithm.stages[control.stage])

    def _require_no_draw(self, about: _About, bits: int, action: Action, then: Control) -> None:
        """A rule may seed the dice and then throw them, and another thread may throw them too."""
        draws = 0
        for _ in range(_ASKINGS):
            dice = _dice()
            self._ask_again(about, bits, action, then, 1)
            draws += dice != _dice()
        if draws == _ASKINGS:
            raise Unsteady(f"{about.control} draws a random number; {_PURE}")

    def _ask_again(
        self, about: _About, bits: int, action: Action, then: Control, times: int
    ) -> None:
        for _ in range(times):
            try:
                other = self.algorithm.step_in_stage(about.control, self._view(about, bits))
            except AlgorithmError:
                other = None
            if other is None or (other.action, other.control) != (action, then):
                raise Unsteady(f"{about.control} gave two answers to one view; {_PURE}")

    def require_steady(self) -> None:
        """Raise `Unsteady` if an answer that is remembered is not the only one."""
        asked = self._unchecked[:_MOST_ASKED]
        for question in asked:
            self._ask_again(*question, max(1, min(_ASKINGS, _MOST_ASKED // len(asked))))
        del self._unchecked[: len(asked)]

    def _entry(self, origin: Row, transition: Transition) -> Entry:
        action, control, phase, *_ = transition
        about = origin[_ABOUT]
        if phase not in self.phases:
            if len(self.phases) == MAX_PHASES:
                raise AlgorithmError(f"more than {MAX_PHASES} phases")
            self.phases.append(phase)
        row = self._row(control, *hands_after(action, about.carrying, about.held))
        code = bytes([action.value, self.phases.index(phase)])
        if self.with_states:
            code += row[_ABOUT].number.to_bytes(4, "little")
        return row, action.value if action.is_move else None, code, origin


def _dice() -> Hashable:
    """The state of the generators that `random` and `numpy.random` draw from."""
    if "numpy.random" not in sys.modules:
        return random.getstate()
    _, words, *rest = sys.modules["numpy.random"].get_state()
    return random.getstate(), words.tobytes(), *rest


@lru_cache(maxsize=64)
def _shared(algorithm: Algorithm, with_states: bool, is_doubting: bool, thread: int) -> Table:
    return Table(algorithm, with_states, is_doubting)
