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
from ..utils.limits import MAX_STEPS
from .cycles import every_way, fair_cycle
from .situations import Keeps, NeedsMore, NeedsPython, PythonSituations, Situations
from .witness import Witness as Witness
from .witness import endless_rule as endless_rule
from .worst_case import longest_run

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
    return Search(algorithm, starts, bound, most_steps).run()


class _End(Trace):
    """A run of which only the end is known. Asked for more, it says that the past is needed."""

    def __init__(self, final: Configuration, keeps: Keeps) -> None:
        vars(self).update(final=final, keeps=keeps)

    def __getattribute__(self, name: str) -> Any:
        members = object.__getattribute__(self, "__dict__")
        if name not in ("final", "__dict__"):
            raise NeedsMore(members["keeps"]._replace(past=True))
        return members if name == "__dict__" else members[name]


def _members_read(goal: Any, trace: Trace) -> set[str]:
    names: set[str] = set()

    class Watched(Trace):
        def __getattribute__(self, name: str) -> Any:
            names.add(name)
            return getattr(trace, name)

    goal(object.__new__(Watched))
    return names


class Search:
    """Has situations numbered, more and more at a time, and judges them."""

    def __init__(
        self,
        algorithm: Algorithm,
        starts: Sequence[Configuration],
        bound: int,
        most_steps: int | None,
        keeps_place: bool = True,
    ) -> None:
        self._algorithm = algorithm
        self._starts = list(dict.fromkeys(starts))
        self._agents = len(starts[0].agents)
        self._bound = bound
        self._most_steps = most_steps
        self._has_run_goal = any(stage.run_goal for stage in algorithm.stages)
        has_past = self._has_run_goal and algorithm.after is not None
        self._keeps = Keeps(keeps_place, has_past, potentials=algorithm.checks_potentials)
        sees_each = algorithm.after or algorithm.is_watched or reads_world()
        self._suits_engine = self._agents > 1 and not sees_each

    @property
    def may_compile(self) -> bool:
        return self._suits_engine and self._keeps == Keeps()

    @property
    def seen(self) -> set[str]:
        """Words for what the search has met with."""
        return self._situations.seen

    def run(self) -> Exploration:
        # It makes millions of tuples and no cycles, which the collector would walk again and again.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            while True:
                try:
                    return self._run()
                except NeedsPython:
                    self._suits_engine = False
                except NeedsMore as more:
                    self._keeps = more.args[0]
        finally:
            if was_collecting:
                gc.enable()

    def longest_run(self, more_than: int = 0) -> tuple[int, Witness | None] | None:
        """Once it has passed: the most rounds, and a run with them if they are `more_than`."""
        found = longest_run(self._edges, self._agents, len(self._starts), more_than)
        return found and (found[0], self._witness(*found[1:]) if found[0] > more_than else None)

    def _new_situations(self) -> Situations:
        subject = self._algorithm, self._starts, self._bound
        if not (self.may_compile and jit.is_ready()):
            return PythonSituations(*subject, self._keeps)
        from .compiled_situations import CompiledSituations  # The extension does not have it.

        return CompiledSituations(*subject)

    def _run(self) -> Exploration:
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
            runs = (self._witness(start, turns) for start, turns in ways or ())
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
        may_march = self._keeps.place and not self._algorithm.knows_place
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
                    raise NeedsMore(self._keeps)  # It is quicker for the engine to begin again.
            done = len(edges)
            if may_march and not best and done < len(situations) and situations.has_left_home():
                may_march = False
                march = self._failure_anywhere()
                if march and march.cycle_from is not None:
                    return march, False
        return best, True

    def _failure_anywhere(self) -> Witness | None:
        """A shape that marches on has no last place, but it repeats if places count as one."""
        search = Search(self._algorithm, self._starts, self._bound, self._most_steps, False)
        return search.run().witness

    def _failures(self, edges: Array, waits: Array, first: int) -> Iterator[Witness]:
        """The first of each kind, among the situations from number `first` on."""
        if edges.min() < NO_TURN:
            for row in np.flatnonzero(edges[:, 0] == IS_WRONG)[:1].tolist():
                yield self._witness(first + row)
            for row, column in np.argwhere(edges == FAILS)[:1].tolist():
                yield self._witness(first + row, [column])

        numbers = np.arange(first, first + len(edges))
        is_end = np.ones(len(edges), dtype=bool)
        is_at_rest = np.ones(len(edges), dtype=bool)
        for after, is_wait in zip(edges.T, waits.T, strict=True):
            is_end &= after == NO_TURN
            is_at_rest &= (after == NO_TURN) | (is_wait & (after == numbers))
        for number, final in self._situations.shapes(numbers[is_end], not self._has_run_goal):
            if not self._meets_goals(number, final):
                yield self._witness(number)
                break
        for row in np.flatnonzero(is_at_rest & ~is_end)[:1].tolist():
            yield self._witness(
                first + row, np.flatnonzero(edges[row, : self._agents] >= 0).tolist(), is_cycle=True
            )

    def _meets_goals(self, number: int, final: Configuration) -> bool:
        algorithm = self._algorithm
        try:
            if algorithm.goal:
                require(algorithm.goal, final.tiles, "goal")
            if algorithm.run_goal and not self._keeps.past:
                require(algorithm.run_goal, _End(final, self._keeps), "goal")
        except Unmet:
            # Its run has the last word, since the goal may have tripped on the stand-in.
            if self._witness(number).trace(algorithm).fault:
                return False
            raise NeedsMore(self._keeps._replace(past=True)) from None
        if not self._keeps.past:
            return True
        trace = self._witness(number).trace(algorithm)
        if trace.fault or not self._keeps.place:
            return not trace.fault
        # Where a stage of a chain begins and ends is no part of a situation.
        unkept = {"steps"} if algorithm.after else _members_read(algorithm.run_goal, trace)
        unkept -= _OF_THE_END | ({"visited"} if self._keeps.visited else set())
        if unkept == {"visited"}:
            raise NeedsMore(self._keeps._replace(visited=True))
        if unkept:
            self._open_ends.add(number)
        return True

    def _witness(self, number: int, more: Sequence[int] = (), is_cycle: bool = False) -> Witness:
        """The shortest way to a situation, and `more` turns from there, by their columns."""
        turns: list[tuple[int, int]] = []
        start = number
        while (before := int(self._situations.before[start])) >= 0:
            turns.append((before, self._edges[before].tolist().index(start)))
            start = before
        turns.reverse()
        since = len(turns) if is_cycle else None
        for column in more:
            turns.append((number, column))
            number = int(self._edges[number, column])
        schedule = tuple(column % self._agents for _, column in turns)
        picks = tuple(pick for turn in turns for pick in self._situations.picks(*turn))
        return Witness(self._starts[start], schedule, since, choices=picks)

    def _cycle(self, edges: Array, is_allowed: Array | None) -> Witness | None:
        found = fair_cycle(edges, is_allowed, self._agents)
        return found and self._witness(*found, is_cycle=True)


def _shorter(*witnesses: Witness | None) -> Witness | None:
    return min(filter(None, witnesses), key=lambda witness: len(witness.schedule), default=None)
