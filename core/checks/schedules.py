"""The search of every schedule from some starts on one shape, and its verdict."""

import gc
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..automata.algorithm import Algorithm
from ..lattice import Array
from ..model.rules import reads_world
from ..shapes.configuration import Configuration
from ..simulation.monitor import Unmet, require
from ..simulation.stepper import FAILS, IS_WRONG, NO_TURN
from ..trace.trace import Trace
from ..utils import jit
from ..utils.errors import InputError
from ..utils.limits import MAX_STEPS
from .cycles import every_way, fair_cycle
from .situations import NeedsPython, PythonSituations, Situations
from .witness import Witness as Witness
from .witness import endless_rule as endless_rule

#: The most situations that are kept for one shape.
MAX_SITUATIONS = 1_000_000
#: The most runs on one shape that are judged one by one, for a goal that reads their steps.
MAX_RUNS = 5000
#: A situation in plain Python takes as long as so many of a lone agent's steps.
_STEPS_A_SITUATION = 100
#: What a trace tells that all runs with one `Past` and one end have in common.
_OF_THE_END = {"start", "final", "verdict", "stopped", "variant", "algorithm", "agent_count"}


class Exploration(NamedTuple):
    """How many situations were reached, and a schedule that fails if there is one."""

    situations: int
    witness: Witness | None = None
    #: False if no failure was found, and yet nothing is proved.
    is_complete: bool = True


class Undecided(Exploration):
    """All situations were reached, but a `run_goal` tells more runs apart than can be judged."""


def explore_schedules(
    algorithm: Algorithm,
    starts: Sequence[Configuration],
    bound: int = MAX_SITUATIONS,
    most_steps: int | None = None,
) -> Exploration:
    """The starts differ in their agents only. A witness has as few steps as any.

    An endless run is reported if nothing else fails; it has the shortest way to a fair cycle, and
    the shortest such cycle from there. With `most_steps`, only other failures are looked for, and
    the search is complete once none can be that short.
    """
    if algorithm.checks_potentials:
        raise InputError(
            "potentials are checked run by run, not under every schedule; use --random"
        )
    # It makes millions of tuples and no cycles, which the collector would walk again and again.
    was_collecting = gc.isenabled()
    gc.disable()
    search = _Search(algorithm, list(dict.fromkeys(starts)), bound, most_steps)
    try:
        while True:
            try:
                return search.run()
            except NeedsPython:
                search.may_compile = False
            except _BeginAgain:
                pass
    finally:
        if was_collecting:
            gc.enable()


class _BeginAgain(Exception):
    """The engine has been loaded, or more of the past must be kept."""


def _members_read(goal: Any, trace: Trace) -> set[str]:
    names: set[str] = set()

    class Watched(Trace):
        def __getattribute__(self, name: str) -> Any:
            names.add(name)
            return getattr(trace, name)

    goal(object.__new__(Watched))
    return names


class _Search:
    """Has situations numbered, more and more at a time, and judges them."""

    def __init__(
        self,
        algorithm: Algorithm,
        starts: Sequence[Configuration],
        bound: int,
        most_steps: int | None,
        ignores_place: bool = False,
    ) -> None:
        self._algorithm = algorithm
        self._starts = starts
        self._bound = bound
        self._most_steps = most_steps
        self._ignores_place = ignores_place
        self._keeps_visited = False
        sees_each = algorithm.after or algorithm.run_goal or algorithm.is_watched or reads_world()
        self.may_compile = len(starts[0].agents) > 1 and not (sees_each or ignores_place)

    def _new_situations(self) -> Situations:
        subject = self._algorithm, self._starts, self._bound
        if not (self.may_compile and jit.is_ready()):
            return PythonSituations(*subject, self._keeps_visited, self._ignores_place)
        from .compiled_situations import CompiledSituations  # The extension does not have it.

        return CompiledSituations(*subject)

    def run(self) -> Exploration:
        self._situations = self._new_situations()
        self._edges, self._waits = self._situations.graph()
        #: The ends at which a `run_goal` may judge other runs otherwise.
        self._open_ends: set[int] = set()
        witness, is_complete = self._search()
        count = len(self._situations)
        edges = self._edges
        cycle = self._cycle(edges, None)
        witness = _shorter(witness, cycle and self._cycle(edges, self._waits))
        cycle = cycle if self._most_steps is None else None
        if not witness and self._open_ends and len(edges) == count:
            ways = every_way(edges, len(self._starts), self._open_ends, MAX_RUNS)
            runs = (Witness(self._starts[start], turns) for start, turns in ways or ())
            witness = next((run for run in runs if run.trace(self._algorithm).fault), None)
            if ways is None and not cycle:
                return Undecided(count, None, False)
        witness = witness or cycle
        return Exploration(count, witness, is_complete or witness is not None)

    def _search(self) -> tuple[Witness | None, bool]:
        """The shortest failure, and whether all was seen that could be as short."""
        situations = self._situations
        best: Witness | None = None
        most_steps = MAX_STEPS if self._most_steps is None else self._most_steps
        may_march = not (self._ignores_place or self._algorithm.knows_place)
        done = 0
        while done < len(situations):
            if best or self._most_steps is not None:
                depth = len(self._witness(done).schedule)
                if depth > most_steps or (best and len(best.schedule) <= depth):
                    break
            if len(situations) > self._bound:
                return best, False
            is_plain = isinstance(situations, PythonSituations)
            situations.explore(done * 2 + 32 if is_plain else done * 8 + 8192)
            edges, waits = self._edges, self._waits = situations.graph()
            best = _shorter(best, *self._failures(edges[done:], waits[done:], done))
            if is_plain and self.may_compile:
                jit.account(_STEPS_A_SITUATION * (len(edges) - done))
                if jit.is_ready():
                    raise _BeginAgain
            done = len(edges)
            if may_march and not best and done < len(situations) and situations.has_left_home():
                may_march = False
                march = self._failure_anywhere()
                if march and march.cycle_from is not None:
                    return march, False
        return best, True

    def _failure_anywhere(self) -> Witness | None:
        """A shape that marches on has no last place, but it repeats if places count as one."""
        search = _Search(self._algorithm, self._starts, self._bound, self._most_steps, True)
        return search.run().witness

    def _failures(self, edges: Array, waits: Array, first: int) -> Iterator[Witness]:
        """The first of each kind, among the situations from number `first` on."""
        if edges.min() < NO_TURN:
            for row in np.flatnonzero(edges[:, 0] == IS_WRONG)[:1].tolist():
                yield self._witness(first + row)
            for row, agent in np.argwhere(edges == FAILS)[:1].tolist():
                yield self._witness(first + row, [agent])

        numbers = np.arange(first, first + len(edges))
        is_end = np.ones(len(edges), dtype=bool)
        is_at_rest = np.ones(len(edges), dtype=bool)
        for after, is_wait in zip(edges.T, waits.T, strict=True):
            is_end &= after == NO_TURN
            is_at_rest &= (after == NO_TURN) | (is_wait & (after == numbers))
        for number, tiles in self._situations.shapes(numbers[is_end]):
            if not self._meets_goals(number, tiles):
                yield self._witness(number)
                break
        for row in np.flatnonzero(is_at_rest & ~is_end)[:1].tolist():
            yield self._witness(
                first + row, np.flatnonzero(edges[row] >= 0).tolist(), is_cycle=True
            )

    def _meets_goals(self, number: int, tiles: Any) -> bool:
        algorithm = self._algorithm
        try:
            if algorithm.goal:
                require(algorithm.goal, tiles, "goal")
        except Unmet:
            return False
        if not any(stage.run_goal for stage in algorithm.stages):
            return True
        trace = self._witness(number).trace(algorithm)
        if trace.fault or self._ignores_place:
            return not trace.fault
        # Where a stage of a chain begins and ends is no part of a situation.
        unkept = {"steps"} if algorithm.after else _members_read(algorithm.run_goal, trace)
        unkept -= _OF_THE_END | ({"visited"} if self._keeps_visited else set())
        if unkept == {"visited"}:
            self._keeps_visited = True
            raise _BeginAgain
        if unkept:
            self._open_ends.add(number)
        return True

    def _witness(self, number: int, more: Sequence[int] = (), is_cycle: bool = False) -> Witness:
        """The shortest way to a situation, and `more` turns from there."""
        turns: list[int] = []
        while (before := int(self._situations.before[number])) >= 0:
            turns.append(self._edges[before].tolist().index(number))
            number = before
        since = len(turns) if is_cycle else None
        return Witness(self._starts[number], (*reversed(turns), *more), since)

    def _cycle(self, edges: Array, is_allowed: Array | None) -> Witness | None:
        found = fair_cycle(edges, is_allowed)
        return found and self._witness(*found, is_cycle=True)


def _shorter(*witnesses: Witness | None) -> Witness | None:
    return min(filter(None, witnesses), key=lambda witness: len(witness.schedule), default=None)
