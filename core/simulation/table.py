"""The transition table: a cache of an algorithm's steps, filled as views come up."""

from _thread import get_ident  # The extension platform forbids `threading`.
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, NamedTuple

from ..algorithms import is_built_in
from ..automata import View
from ..automata.algorithm import Algorithm, Control
from ..automata.answers import Answers
from ..automata.choices import Pause, picking
from ..automata.signals import Signals
from ..automata.states import AlgorithmError, State
from ..lattice import WAIT, Action
from ..model.rules import RuleBook, check_plane, rule_book
from ..shapes.kinds import hands_after
from ..utils.limits import MAX_PHASES, MAX_STATES
from .determinism import Guard
from .record import encoded

#: Whole views are a short cut to their steps, which is dropped when there are so many.
_MOST_VIEWS = 1 << 18


class Row:
    """A state of the automaton, together with what the agent has in its hands."""

    __slots__ = ("carrying", "control", "held", "number", "quick", "script", "sign", "steps")

    def __init__(
        self, number: int, control: Control, carrying: bool, held: int, script: tuple[int, ...]
    ) -> None:
        self.number = number
        self.control = control
        self.carrying = carrying
        self.held = held
        #: Within a turn: what was decided at each of its pauses so far.
        self.script = script
        #: The number of what it shows to other agents, once that is needed.
        self.sign: int | None = None
        self.steps: dict[int, Step] = {}
        #: For a lone agent's loop: the next row's `quick`, a direction and the code, by view.
        self.quick: dict[int, Any] = {-1: self}


class Step(NamedTuple):
    """What a row does for a view."""

    action: Action
    then: Row
    #: As a `Record` takes it.
    code: bytes
    phase: int
    #: Whether the rules need not be asked again: all read the view alone, and they allow it.
    is_allowed: bool
    #: If there is one it is no step, and the turn goes on in the row that `Table.after` gives.
    pause: Pause | None
    #: Whether it changes nothing at all.
    is_idle: bool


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
        self.answers: Answers[Step] = Answers()
        self.guard = Guard(algorithm, is_doubting, self._view, self._forget)
        #: The start that is being run, and if someone listens, each view that is new in it.
        self.occasion: Any = None
        self.on_question: Callable[[Control, View, Any], None] | None = None
        self.phases: list[str] = []
        #: What called procedures say of their phases.
        self.sentences: dict[str, str] = {}
        #: The rows and their states, by number.
        self.rows: list[Row] = []
        self.controls: list[Control] = []
        self._rows: dict[Hashable, Row] = {}
        self._steps: dict[Hashable, Step] = {}
        self._views = 0
        self._signs = Signals()
        self._model = rule_book(algorithm.variant)
        self._sensed = algorithm.view_of(0, False)._unsensed, algorithm.variant.types
        self._row(algorithm.initial, algorithm.variant.carrying, algorithm.variant.held)

    @staticmethod
    def of(algorithm: Algorithm, with_states: bool = False, is_doubting: bool = False) -> "Table":
        """The algorithm's table, which all its runs in this thread share."""
        is_users = not is_built_in(algorithm)
        key = algorithm, with_states or is_users, is_doubting and is_users, get_ident()
        if len(_shared(*key, rule_book(algorithm.variant)).rows) >= MAX_STATES:
            _shared.cache_clear()
        return _shared(*key, rule_book(algorithm.variant))

    def _row(
        self, control: Control, carrying: bool, held: int, script: tuple[int, ...] = ()
    ) -> Row:
        key = control, carrying, held, script
        if key not in self._rows:
            if len(self.rows) >= MAX_STATES:
                raise AlgorithmError(
                    f"more than {MAX_STATES:,} states; does its memory hold a counter?"
                )
            self._rows[key] = Row(len(self.rows), *key)
            self.rows.append(self._rows[key])
            self.controls.append(control)
        return self._rows[key]

    def given_a_tile(self, row: Row) -> Row:
        return self._row(row.control, True, row.held)

    def after(self, row: Row, step: Step, option: int = 0) -> Row:
        """The row in which a turn goes on after the pause of this step."""
        if step.then is not row:
            return step.then
        return self._row(row.control, row.carrying, row.held, (*row.script, option))

    def sign(self, row: Row) -> int:
        """The number that stands in other agents' views for what this row shows."""
        if row.sign is None:
            self.guard.require_steady_sign(row.control.state)
            row.sign = self._signs.number(row.control.shows)
        return row.sign

    def step(self, row: Row, bits: int) -> Step:
        """The step for a view. Raises `AlgorithmError` if the rule gives none."""
        step = self.answers.find(row.number, bits) or self._learn(row, bits)
        self._views += 1
        if self._views > _MOST_VIEWS:
            self._drop_views()
        row.steps[bits] = step
        return step

    def _drop_views(self) -> None:
        self._views = 0
        for row in self.rows:
            row.steps.clear()
            row.quick.clear()
            row.quick[-1] = row

    def _forget(self) -> None:
        self.answers.forget()
        self._drop_views()

    def _view(self, row: Row, bits: int) -> View:
        return View(bits, row.carrying, row.held, True, self._signs, *self._sensed)

    def _learn(self, row: Row, bits: int) -> Step:
        if self.on_question:
            view = self._view(row, bits)
            view._decide = picking(row.script)
            self.on_question(row.control, view, self.occasion)
        view = self._view(row, bits)
        found = self.guard.ask(row, view, self._hear)
        if isinstance(found, Pause):
            paused = Step(WAIT, row, b"", 0, False, found, False)
            return self.answers.add(row.number, bits, view._asked, paused)
        action, control, phase, *_ = found
        if not self.algorithm.variant.planar:  # Else the model sees to it.
            check_plane(action, self.algorithm.stages[row.control.stage].planar)
        ruling = self._model.ruling(action, row.carrying, row.held, bits)
        key = row, action, control, phase, not (ruling.broken or ruling.pending)
        step = self._steps.get(key) or self._steps.setdefault(key, self._new_step(*key))
        return self.answers.add(row.number, bits, view._asked | ruling.asked, step)

    def _hear(self, state: State) -> None:
        """Keep what a called procedure says of the phase of a state."""
        for call in state.calls:
            if sentence := call.explanations.get(state.rule.phase):
                self.sentences.setdefault(state.rule.phase, sentence)

    def _new_step(
        self, row: Row, action: Action, control: Control, phase: str, is_allowed: bool
    ) -> Step:
        if phase not in self.phases:
            if len(self.phases) == MAX_PHASES:
                raise AlgorithmError(f"more than {MAX_PHASES} phases")
            self.phases.append(phase)
        then = self._row(control, *hands_after(action, row.carrying, row.held))
        number = self.phases.index(phase)
        code = encoded(action, number, then.number if self.with_states else None)
        is_handover = action.is_final and not control.has_terminated
        pause = Pause("handover", action) if is_handover else None
        is_idle = action is WAIT and then is row
        return Step(action, then, code, number, is_allowed, pause, is_idle)


@lru_cache(maxsize=64)
def _shared(
    algorithm: Algorithm, with_states: bool, is_doubting: bool, thread: int, rules: RuleBook
) -> Table:
    return Table(algorithm, with_states, is_doubting)
