"""Breadth-first numbering of *situations*: configurations with all agents' states."""

from array import array
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol
from weakref import WeakKeyDictionary

import numpy as np

from ..automata.algorithm import Algorithm
from ..automata.choices import Decide, Pause, Paused, scripted
from ..automata.states import AlgorithmError
from ..lattice import WAIT, Action, Array
from ..model.rules import BrokenRule
from ..model.world import Arrangement, Snapshot, World
from ..shapes.configuration import Configuration
from ..simulation.monitor import Monitor, Unmet, check_handover, check_return
from ..simulation.python.stepper import PythonStepper
from ..simulation.stepper import FAILS, IS_WRONG, NO_TURN
from ..simulation.table import Table
from .past import Levels, Past, PotentialTurn

#: From one search to the next, and of turns also within one.
_MOST_KEPT = 60_000
_kept: WeakKeyDictionary[Table, dict[object, dict]] = WeakKeyDictionary()


class NeedsPython(Exception):
    """The compiled engine cannot go on with a search."""


class Situations(Protocol):
    """The first are the starts, which must all differ."""

    #: For each, the one from which it was first reached; -1 for a start.
    before: Any
    #: Words for what the turns have met with, from which a verdict is made.
    seen: set[str]

    def __len__(self) -> int: ...

    def explore(self, until: int) -> None:
        """Take every turn from those before this number, or until there are more than the bound."""

    def graph(self) -> tuple[Array, Array]:
        """For those explored and each turn: what follows it, and whether it is a wait.

        There is a column for each agent. Where a choice has further options, as many follow again.
        """

    def picks(self, number: int, column: int) -> tuple[int, ...]:
        """The options that are taken in a turn."""

    def shapes(self, numbers: Array, tiles_only: bool) -> Iterator[tuple[int, Configuration]]:
        """These situations. For `tiles_only`, one with the tiles of an earlier may be left out."""

    def has_left_home(self) -> bool:
        """Whether one has no tile where the start has any, as when a shape marches on."""


class Keeps(NamedTuple):
    """What the situations of a search tell apart, besides the arrangement and the states."""

    place: bool = True
    past: bool = False
    visited: bool = False
    potentials: bool = False


_LEAST = Keeps()


class NeedsMore(BaseException):
    """The search must begin again, with these `Keeps`. It passes through a user's code."""


class _Outcome(NamedTuple):
    """A turn, with one option for each of its choices. It fails if it has no action."""

    picks: tuple[int, ...]
    action: Action | None = None
    #: The form after it, how far that lies from the one before, and the rows of those involved.
    form: Any = None
    distance: int = 0
    rows: Sequence[int] = ()
    phase: str = ""
    pauses: Sequence[Pause] = ()


class _Form:
    """An arrangement wherever it lies, and for each agent: itself, and those next to it."""

    __slots__ = ("arrangement", "involved")

    def __init__(self, arrangement: Arrangement, involved: tuple[tuple[int, ...], ...]) -> None:
        self.arrangement = arrangement
        self.involved = involved


#: A form, the number of the node at which it lies, the agents' rows, and what is kept of the past.
_Key = tuple[_Form, int, tuple[int, ...], tuple[Past | None, Levels | None] | None]


class PythonSituations:
    """`Situations` for any algorithm."""

    def __init__(
        self,
        algorithm: Algorithm,
        starts: Sequence[Configuration],
        bound: int,
        keeps: Keeps = _LEAST,
    ) -> None:
        self._algorithm = algorithm
        self._bound = bound
        self._keeps = keeps
        self._world = world = World(
            Snapshot.at_start(starts[0], algorithm.variant), algorithm.variant
        )
        self._table = Table.of(algorithm, is_doubting=True)
        self._table.occasion = starts[0]
        self._stepper = PythonStepper(world, self._table)
        self._monitor = Monitor(algorithm) if algorithm.is_watched else None
        shared = _kept.setdefault(self._table, {})
        if sum(map(len, shared.values())) > 2 * _MOST_KEPT:
            shared.clear()
        # Among things that never move, the place tells forms apart, and so does the shape.
        self._forms = {} if world.is_pinned else shared.setdefault("forms", {})
        self._turns: dict[tuple[object, ...], Any] = shared.setdefault("turns", {})

        self._numbers: dict[_Key, int] = {}
        self._keys: list[_Key] = []
        #: Each tuple of rows is kept once, and with it the agents that are awake.
        self._rows: dict[tuple[int, ...], tuple[tuple[int, ...], list[int]]] = {}
        self.before = array("i")
        self._edges = array("i")
        self._waits = bytearray()
        #: For further options of choices: a situation, a column, what follows, and if by a wait.
        self._further: list[tuple[int, int, int, bool]] = []
        self.seen: set[str] = set()
        self._agents = len(world.places)
        self._home = frozenset(world.tiles)
        self._looked_for_home = 0
        fresh = (algorithm.variant.carrying,) * self._agents
        levels = Levels(("",) * self._agents, fresh) if keeps.potentials else None
        for index, start in enumerate(starts):
            places = tuple(map(world.numbering.number, start.agents))
            world.restore(world.arrangement()._replace(places=places))
            past = Past(index, visited=frozenset(places) if keeps.visited else None)
            kept = (past if keeps.past else None, levels) if keeps.past or levels else None
            self._number((*self._present(), (0,) * self._agents, kept), -1)

    def __len__(self) -> int:
        return len(self._keys)

    def graph(self) -> tuple[Array, Array]:
        edges = np.array(self._edges).reshape(-1, self._agents)
        waits = np.array(self._waits, bool).reshape(edges.shape)
        if self._further:
            numbers, columns, afters, are_waits = np.array(self._further).T
            more = (0, 0), (0, columns.max() // self._agents * self._agents)
            edges, waits = np.pad(edges, more, constant_values=NO_TURN), np.pad(waits, more)
            edges[numbers, columns], waits[numbers, columns] = afters, are_waits
        return edges, waits

    def picks(self, number: int, column: int) -> tuple[int, ...]:
        if "choice" not in self.seen:
            return ()
        option, agent = divmod(column, self._agents)
        return self._outcomes(*self._keys[number][:3], agent)[option].picks

    def explore(self, until: int) -> None:
        number = len(self._edges) // self._agents
        while number < until and number < len(self._keys) <= self._bound:
            self._take_turns(number)
            number += 1

    def shapes(self, numbers: Array, tiles_only: bool) -> Iterator[tuple[int, Configuration]]:
        return ((number, self._shape(*self._keys[number][:2])) for number in numbers.tolist())

    def _shape(self, form: _Form, shift: int) -> Configuration:
        self._world.restore(form.arrangement.shifted(shift))
        return self._world.snapshot().shape

    def has_left_home(self) -> bool:
        new = {(key[0].arrangement.tiles, key[1]) for key in self._keys[self._looked_for_home :]}
        self._looked_for_home = len(self)
        return any(self._home.isdisjoint([tile + shift for tile in tiles]) for tiles, shift in new)

    def _number(self, found: _Key, before: int) -> int:
        """That of a situation, which is noted if it is new."""
        form, shift, rows, past = found
        number = self._numbers.get(found if self._keeps.place else (form, 0, rows, past))
        if number is None:
            if rows not in self._rows:
                controls = self._table.controls
                awake = [n for n, row in enumerate(rows) if not controls[row].has_terminated]
                self._rows[rows] = rows, awake
            key = form, shift, self._rows[rows][0], past
            number = self._numbers[key if self._keeps.place else (form, 0, *key[2:])] = len(
                self._keys
            )
            self._keys.append(key)
            self.before.append(before)
        return number

    def _take_turns(self, number: int) -> None:
        form, shift, rows, _ = self._keys[number]
        awake = self._rows[rows][1]
        edges = [NO_TURN] * len(rows)
        waits = [False] * len(rows)
        try:
            controls = (self._table.controls[row] for row in rows)
            if self._monitor and self._monitor.judge(self._shape(form, shift), list(controls)):
                awake = []
                self.seen.add("until")
        except Unmet:
            awake, edges = [], [IS_WRONG] * len(rows)
        for agent in awake:
            column = agent
            for outcome in self._outcomes(form, shift, rows, agent):
                after = self._after(number, agent, outcome) if outcome.action else FAILS
                if column == agent:
                    edges[agent], waits[agent] = after, outcome.action is WAIT
                else:
                    self._further.append((number, column, after, outcome.action is WAIT))
                    self.seen.add("choice")
                column += len(rows)
        self._edges.extend(edges)
        self._waits.extend(waits)

    def _after(self, number: int, agent: int, outcome: Any) -> int:
        form, shift, rows, kept = self._keys[number]
        _, action, later_form, distance, changed, phase, pauses = outcome
        there = shift + distance if distance else shift
        later = list(rows)
        later[agent] = changed[0]
        if action.is_give:  # Nothing else changes another agent's row.
            for other, row in zip(form.involved[agent], changed, strict=True):
                later[other] = row
        if kept:
            past, levels = kept
            past = past and past.after(action, [n + there for n in later_form.arrangement.places])
            if levels:
                loads = zip(form.arrangement.loads, later_form.arrangement.loads, strict=True)
                taker = next((n for n, (old, new) in enumerate(loads) if new and not old), agent)
                stage = self._table.controls[rows[agent]].stage
                turn = PotentialTurn(self._algorithm, levels, self.seen)
                try:
                    turn.before_step(agent, stage, pauses, phase, partial(self._shape, form, shift))
                    after = partial(self._shape, later_form, there)
                    levels = turn.after_step(agent, action, phase, taker, after)
                except Unmet:
                    return FAILS
            kept = past, levels
        return self._number((later_form, there, tuple(later), kept), number)

    def _outcomes(
        self, form: _Form, shift: int, rows: tuple[int, ...], agent: int
    ) -> list[_Outcome]:
        involved = form.involved[agent]
        own = rows[agent] if len(involved) == 1 else tuple([rows[other] for other in involved])
        known = self._turns.get((form, agent, own))
        if known is not None:
            return known
        known = []
        waiting: list[tuple[int, ...]] = [()]
        for picks in waiting:
            self._world.restore(form.arrangement.shifted(shift))
            self._stepper.rows = [self._table.rows[row] for row in rows]
            pauses: list[Pause] = []
            try:
                step = self._stepper.activate(
                    agent, partial(self._decide, agent, scripted(picks), pauses)
                )
            except Paused as paused:
                waiting += [(*picks, option) for option in range(paused.args[0].subject)]
            except (BrokenRule, AlgorithmError, Unmet):
                known.append(_Outcome(picks))
            else:
                after, there = self._present()
                changed = [self._stepper.rows[other].number for other in involved]
                phase = self._table.phases[step.phase]
                known.append(
                    _Outcome(picks, step.action, after, there - shift, changed, phase, pauses or ())
                )
        if len(self._turns) > _MOST_KEPT:
            self._turns.clear()
        if all(each.action and not each.pauses for each in known):  # The checks of a pause see all.
            self._turns[form, agent, own] = known
        return known

    def _decide(self, agent: int, pick: Decide, pauses: list[Pause], pause: Pause) -> int:
        if pause.kind == "choice":
            return pick(pause)
        pauses.append(pause)
        controls = [row.control for row in self._stepper.rows]
        now = self._world.snapshot().shape
        if pause.kind == "handover":
            check_handover(self._algorithm, [each.stage for each in controls], agent, now)
        elif pause.kind == "begins" and not self._keeps.potentials:
            raise NeedsMore(self._keeps._replace(potentials=True))
        elif pause.kind == "ends" and check_return(pause.subject, controls, agent, lambda: now):
            self.seen.add(f"returned {pause.subject.name}")
        return 0

    def _present(self) -> tuple[_Form, int]:
        """The form of the world as it is, and its place."""
        arrangement = self._world.arrangement()
        shift = 0 if self._world.is_pinned else min(arrangement.places)
        arrangement = arrangement.shifted(-shift)
        form = self._forms.get(arrangement)
        if form is None:
            once = self._forms.setdefault  # Few of the parts differ, so each is kept once.
            places = arrangement.places
            steps = self._world.numbering.steps
            involved = tuple(
                (agent, *(n for n, there in enumerate(places) if there - place in steps))
                for agent, place in enumerate(places)
            )
            arrangement = Arrangement(*(once((part,), part) for part in arrangement))
            form = self._forms[arrangement] = _Form(arrangement, once((involved,), involved))
        return form, shift
