"""The situations that agents can reach from some starts, numbered breadth first in plain Python.

A turn depends on the arrangement, wherever that lies, and on the states of the agent and of those
next to it. So few turns differ, even from one shape to the next, and each is remembered.
"""

from array import array
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol
from weakref import WeakKeyDictionary

import numpy as np

from ..automata.algorithm import Algorithm
from ..automata.states import AlgorithmError
from ..lattice import NO, WAIT, YES, Action, Array
from ..model.rules import BrokenRule
from ..model.world import Arrangement, Snapshot, World
from ..shapes.configuration import Configuration
from ..simulation.monitor import Monitor, Unmet, check_handover
from ..simulation.python.stepper import PythonStepper
from ..simulation.stepper import FAILS, IS_WRONG, NO_TURN
from ..simulation.table import Table
from ..vocabulary import Tiles

#: From one search to the next, and of turns also within one.
_MOST_KEPT = 60_000
_kept: WeakKeyDictionary[Table, dict[object, dict]] = WeakKeyDictionary()


class NeedsPython(Exception):
    """The compiled engine cannot go on with a search."""


class Situations(Protocol):
    """The first are the starts, which must all differ."""

    #: For each, the one from which it was first reached; -1 for a start.
    before: Any

    def __len__(self) -> int: ...

    def explore(self, until: int) -> None:
        """Take every turn from those before this number, or until there are more than the bound."""

    def graph(self) -> tuple[Array, Array]:
        """For those explored and each agent: what follows its turn, and whether that is a wait."""

    def shapes(self, numbers: Array) -> Iterator[tuple[int, Tiles]]:
        """The tiles of these situations. Those that have the same may be left out but the first."""

    def has_left_home(self) -> bool:
        """Whether one has no tile where the start has any, as when a shape marches on."""


class Past(NamedTuple):
    """What a `run_goal` can read of the way to a situation, short of its steps."""

    start: int
    verdicts: frozenset[Action] = frozenset()
    visited: frozenset[int] | None = None

    def after(self, action: Action, places: Sequence[int]) -> "Past":
        if action is YES or action is NO:
            return self._replace(verdicts=self.verdicts | {action})
        if self.visited is None or self.visited.issuperset(places):
            return self
        return self._replace(visited=self.visited.union(places))


class _Form:
    """An arrangement wherever it lies, and for each agent: itself, and those next to it."""

    __slots__ = ("arrangement", "involved")

    def __init__(self, arrangement: Arrangement, involved: tuple[tuple[int, ...], ...]) -> None:
        self.arrangement = arrangement
        self.involved = involved


#: A form, the number of the node at which it lies, the agents' rows, and the past.
_Key = tuple[_Form, int, tuple[int, ...], Past | None]


class PythonSituations:
    """`Situations` for any algorithm. If it `ignores_place`, their place does not count."""

    def __init__(
        self,
        algorithm: Algorithm,
        starts: Sequence[Configuration],
        bound: int,
        keeps_visited: bool = False,
        ignores_place: bool = False,
    ) -> None:
        self._algorithm = algorithm
        self._bound = bound
        self._ignores_place = ignores_place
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
        self._agents = len(world.places)
        self._home = frozenset(world.tiles)
        self._looked_for_home = 0
        has_past = any(stage.run_goal for stage in algorithm.stages)
        for index, start in enumerate(starts):
            places = tuple(map(world.numbering.number, start.agents))
            world.restore(world.arrangement()._replace(places=places))
            past = Past(index, visited=frozenset(places) if keeps_visited else None)
            self._number((*self._present(), (0,) * self._agents, past if has_past else None), -1)

    def __len__(self) -> int:
        return len(self._keys)

    def graph(self) -> tuple[Array, Array]:
        shape = -1, self._agents
        return np.array(self._edges).reshape(shape), np.array(self._waits, bool).reshape(shape)

    def explore(self, until: int) -> None:
        number = len(self._edges) // self._agents
        while number < until and number < len(self._keys) <= self._bound:
            self._take_turns(number)
            number += 1

    def shapes(self, numbers: Array) -> Iterator[tuple[int, Tiles]]:
        for number in numbers.tolist():
            self._restore(*self._keys[number][:3])
            yield number, self._world.snapshot().shape.tiles

    def has_left_home(self) -> bool:
        new = {(key[0].arrangement.tiles, key[1]) for key in self._keys[self._looked_for_home :]}
        self._looked_for_home = len(self)
        return any(self._home.isdisjoint([tile + shift for tile in tiles]) for tiles, shift in new)

    def _number(self, found: _Key, before: int) -> int:
        """That of a situation, which is noted if it is new."""
        form, shift, rows, past = found
        number = self._numbers.get((form, 0, rows, past) if self._ignores_place else found)
        if number is None:
            if rows not in self._rows:
                controls = self._table.controls
                awake = [n for n, row in enumerate(rows) if not controls[row].has_terminated]
                self._rows[rows] = rows, awake
            key = form, shift, self._rows[rows][0], past
            number = self._numbers[(form, 0, *key[2:]) if self._ignores_place else key] = len(
                self._keys
            )
            self._keys.append(key)
            self.before.append(before)
        return number

    def _take_turns(self, number: int) -> None:
        form, shift, rows, past = self._keys[number]
        awake = self._rows[rows][1]
        edges = [NO_TURN] * len(rows)
        waits = [False] * len(rows)
        if self._monitor:
            self._restore(form, shift, rows)
            try:
                if self._monitor.judge(self._world.snapshot().shape, self._stages()):
                    awake = []
            except Unmet:
                awake, edges = [], [IS_WRONG] * len(rows)
        for agent in awake:
            try:
                action, after, there, later_rows = self._turn(form, shift, rows, agent)
            except (BrokenRule, AlgorithmError, Unmet):
                edges[agent] = FAILS
                continue
            later = past and past.after(action, [n + there for n in after.arrangement.places])
            edges[agent] = self._number((after, there, later_rows, later), number)
            waits[agent] = action is WAIT
        self._edges.extend(edges)
        self._waits.extend(waits)

    def _turn(self, form: _Form, shift: int, rows: tuple[int, ...], agent: int) -> Any:
        """The action, and the form, place and rows after it. Raises what `activate` does."""
        involved = form.involved[agent]
        own = rows[agent] if len(involved) == 1 else tuple([rows[other] for other in involved])
        known = self._turns.get((form, agent, own))
        if known is None:
            self._restore(form, shift, rows)
            stages = self._stages()
            action = self._stepper.activate(agent, self._hand_over)
            after, there = self._present()
            known = action, after, there - shift, [self._stepper.rows[n].number for n in involved]
            if len(self._turns) > _MOST_KEPT:
                self._turns.clear()
            if self._stages() == stages:  # A handover's checks see all.
                self._turns[form, agent, own] = known
        action, after, distance, changed = known
        later = list(rows)
        later[agent] = changed[0]
        if action.is_give:  # Nothing else changes another agent's row.
            for other, row in zip(involved, changed, strict=True):
                later[other] = row
        return action, after, shift + distance if distance else shift, tuple(later)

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

    def _restore(self, form: _Form, shift: int, rows: tuple[int, ...]) -> None:
        self._world.restore(form.arrangement.shifted(shift))
        self._stepper.rows = [self._table.rows[row] for row in rows]

    def _stages(self) -> list[int]:
        return [row.control.stage for row in self._stepper.rows]

    def _hand_over(self, agent: int, ending: Action) -> None:
        check_handover(self._algorithm, self._stages(), agent, self._world.snapshot().shape)
