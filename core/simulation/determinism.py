"""Detects rules that are not deterministic, such as those that draw random numbers."""

import random
import sys
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from ..algorithms import is_built_in
from ..automata import View
from ..automata.algorithm import Algorithm, StateReport, Transition
from ..automata.choices import Pause, Paused, pausing, scripted
from ..automata.outer_variables import OuterVariables
from ..automata.states import AlgorithmError, State

#: How often a rule is asked again, to see whether its answer is left to chance; and all rules.
_ASKINGS, _MOST_ASKED = 48, 5000
#: A doubting guard asks its nth question this often over n, so that a rare answer shows too.
_FIRST_ASKINGS = 2000
#: To look at the dice takes longer than most rules. After so many questions it is done in bulk.
_WATCHED = 300
_PURE = "a rule must not use chance, time or a variable outside its arguments"


class Unsteady(AlgorithmError):
    """A rule gave two answers to one view."""


class _Asked(NamedTuple):
    row: Any
    bits: int
    transition: Transition | Pause


class Guard:
    """Asks an algorithm's rules for a `Table`, and raises `Unsteady` for those that throw dice."""

    def __init__(
        self,
        algorithm: Algorithm,
        is_doubting: bool,
        view_for: Callable[[Any, int], View],
        forget: Callable[[], None],
    ) -> None:
        """One that `is_doubting` asks many times. `forget` drops the answers that it has given."""
        self._algorithm = algorithm
        self._is_doubting = is_doubting
        self._view_for = view_for
        self._forget = forget
        self._is_users = [not is_built_in(stage) for stage in algorithm.stages]
        self._questions = 0
        self.variables = OuterVariables(algorithm) if is_doubting else None
        #: Why there is no steady answer to a view. Asked again, chance might hide that.
        self._unsteady: dict[Hashable, str] = {}
        self._unchecked: list[_Asked] = []
        #: The questions since the dice were last looked at, and how those lay then.
        self._unwatched: list[_Asked] = []
        self._dice: Hashable = None

    def _asked(self, row: Any, view: View, on_state: StateReport = None) -> Transition | Pause:
        view._decide = scripted(row.script) if row.script else pausing
        try:
            return self._algorithm.step_in_stage(row.control, view, on_state)
        except Paused as paused:
            return paused.args[0]

    def ask(self, row: Any, view: View, on_state: StateReport) -> Transition | Pause:
        if row.control.queue or not self._is_users[row.control.stage]:
            return self._asked(row, view, on_state)
        if self._unsteady and (row, view._bits) in self._unsteady:
            raise Unsteady(self._unsteady[row, view._bits])
        if not self._unwatched:
            self._dice = _dice()
        transition = self._asked(row, view, on_state)
        asked = _Asked(row, view._bits, transition)
        self._questions += 1
        self._unwatched.append(asked)
        if self._is_doubting or self._questions <= _WATCHED or len(self._unwatched) > _MOST_ASKED:
            self.require_no_draw()
        if self.variables:
            self.variables.note(row.control.state)
            self._ask_again(asked, max(_ASKINGS, _FIRST_ASKINGS // self._questions))
        if len(self._unchecked) < _MOST_ASKED:
            self._unchecked.append(asked)
        return transition

    def require_no_draw(self) -> None:
        """Of the questions so far. A rule may seed the dice, and other code may throw them."""
        unwatched, self._unwatched = self._unwatched, []
        for asked in unwatched if unwatched and self._dice != _dice() else ():
            if all(self._draws(asked) for _ in range(_ASKINGS)):
                raise self._blamed(asked, "draws a random number")

    def _draws(self, asked: _Asked) -> bool:
        dice = _dice()
        self._ask_again(asked, 1)
        return dice != _dice()

    def require_steady(self) -> None:
        """Ask again what was answered before, to see whether that was the only answer."""
        unchecked, self._unchecked = self._unchecked, []
        for asked in unchecked:
            self._ask_again(asked, max(1, min(_ASKINGS, _MOST_ASKED // len(unchecked))))

    def require_steady_sign(self, state: State | None) -> None:
        if state is None or not self._is_doubting:
            return
        value = state.shows
        if state not in self._unsteady and any(state.shows != value for _ in range(_ASKINGS)):
            self._unsteady[state] = f"{state} shows two different values; {_PURE}"
        if state in self._unsteady:
            raise Unsteady(self._unsteady[state])

    def _ask_again(self, asked: _Asked, times: int) -> None:
        row, bits, transition = asked
        for _ in range(times):
            try:
                other = self._asked(row, self._view_for(row, bits))
            except AlgorithmError:
                other = None
            if other is None or other[:2] != transition[:2]:
                raise self._blamed(asked, "gave two answers to one view")

    def _blamed(self, asked: _Asked, fault: str) -> Unsteady:
        self._unsteady[asked.row, asked.bits] = f"{asked.row.control} {fault}; {_PURE}"
        self._forget()
        return Unsteady(self._unsteady[asked.row, asked.bits])


def _dice() -> Hashable:
    """The state of the generators that `random` and `numpy.random` draw from."""
    if "numpy.random" not in sys.modules:
        return random.getstate()
    _, words, *rest = sys.modules["numpy.random"].get_state()
    return random.getstate(), words.tobytes(), *rest
