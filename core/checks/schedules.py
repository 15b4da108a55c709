"""Every schedule from some starts on one shape, by a breadth-first search."""

import gc
from array import array
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ..automata.algorithm import Algorithm
from ..automata.states import AlgorithmError
from ..lattice import NO, WAIT, YES, Action
from ..model.rules import BrokenRule, World
from ..model.world import Snapshot
from ..shapes.configuration import Configuration
from ..simulation.monitor import Monitor, Unmet, check_handover, require
from ..simulation.python.activation import Automata
from ..simulation.table import Table
from ..trace.trace import Trace
from ..utils import jit
from ..utils.errors import InputError
from ..utils.limits import MAX_STEPS
from .cycles import Graph, PackedGraph, every_way, fair_cycle
from .moves import Form, Moves
from .witness import Witness as Witness
from .witness import endless_rule as endless_rule

#: The most situations that are kept for one shape.
MAX_SITUATIONS = 1_000_000
#: The most runs on one shape that are judged one by one, for a goal that reads their steps.
MAX_RUNS = 5000
#: A situation in plain Python takes as long as so many of a lone agent's steps.
_STEPS_A_SITUATION = 100
#: What a trace tells that all runs with one `_Past` and one end have in common.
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
    if most_steps is None and _suits_engine(algorithm, starts):
        if not jit.is_ready():
            with suppress(_EngineIsReady):
                return _explored(algorithm, starts, bound, None, _give_way)
        from .schedule_sieve import sift_schedules  # It needs numba.

        if sifted := sift_schedules(algorithm, starts, bound):
            return Exploration(sifted.situations, None, sifted.is_complete)
    return _explored(algorithm, starts, bound, most_steps)


def _suits_engine(algorithm: Algorithm, starts: Sequence[Configuration]) -> bool:
    """Whether there is a team, and nothing needs Python to see it before the end."""
    needs_each = algorithm.after or algorithm.run_goal or Monitor.is_needed(algorithm)
    return len(starts[0].agents) > 1 and not needs_each


class _EngineIsReady(Exception):
    pass


def _give_way(situations: int) -> None:
    """Note work in plain Python, and break it off once the engine has been loaded for it."""
    jit.account(_STEPS_A_SITUATION * situations)
    if jit.is_ready():
        raise _EngineIsReady


def _explored(
    algorithm: Algorithm,
    starts: Sequence[Configuration],
    bound: int,
    most_steps: int | None,
    on_layer: Callable[[int], None] | None = None,
) -> Exploration:
    """In plain Python. `on_layer` hears how many situations each depth of the search has."""
    # It makes millions of tuples and no cycles, which the collector would walk again and again.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return _Search(algorithm, starts, bound, most_steps).run(on_layer)
    except _ReadsVisited:
        return _Search(algorithm, starts, bound, most_steps, keeps_visited=True).run()
    finally:
        if was_collecting:
            gc.enable()


class _Past(NamedTuple):
    """What a `run_goal` can read of the way to a situation, short of its steps."""

    start: int
    verdicts: frozenset[Action] = frozenset()
    visited: frozenset[int] | None = None

    def after(self, action: Action, places: Sequence[int]) -> "_Past":
        if action is YES or action is NO:
            return self._replace(verdicts=self.verdicts | {action})
        if self.visited is None or self.visited.issuperset(places):
            return self
        return self._replace(visited=self.visited.union(places))


#: A situation, as `Moves` has it, and its past.
_Key = tuple[Form, int, tuple[int, ...], _Past | None]


class _ReadsVisited(Exception):
    pass


def _members_read(goal: Any, trace: Trace) -> set[str]:
    names: set[str] = set()

    class Watched(Trace):
        def __getattribute__(self, name: str) -> Any:
            names.add(name)
            return getattr(trace, name)

    goal(object.__new__(Watched))
    return names


class _Search:
    def __init__(
        self,
        algorithm: Algorithm,
        starts: Sequence[Configuration],
        bound: int,
        most_steps: int | None,
        keeps_visited: bool = False,
        ignores_place: bool = False,
    ) -> None:
        self._algorithm = algorithm
        self._starts = starts
        self._bound = bound
        self._most_steps = most_steps
        self._keeps_visited = keeps_visited
        self._ignores_place = ignores_place
        self._world = World(Snapshot.at_start(starts[0], algorithm.variant), algorithm.variant)
        self._automata = Automata(self._world, Table.of(algorithm, is_doubting=True))
        self._automata.table.occasion = starts[0]
        self._monitor = Monitor(algorithm) if Monitor.is_needed(algorithm) else None
        self._has_run_goal = any(stage.run_goal for stage in algorithm.stages)
        self._moves = Moves(self._automata, self._hand_over)
        self._numbers: dict[_Key, int] = {}
        self._situations: list[_Key] = []
        #: For each situation, the one before it and the agent that led here; -1 for a start.
        self._before = array("i")
        self._led_by = array("i")
        self._graph = PackedGraph(len(starts[0].agents))
        #: Each tuple of rows is kept once, and with it the agents that are awake.
        self._rows: dict[tuple[int, ...], tuple[tuple[int, ...], list[int]]] = {}
        #: Whether, in the situation last looked at, every agent that is awake waits for good.
        self._is_stuck = False
        #: The ends at which a `run_goal` may judge other runs otherwise.
        self._open_ends: set[int] = set()

    def run(self, on_layer: Callable[[int], None] | None = None) -> Exploration:
        for index, start in enumerate(self._starts):
            self._world.places = tuple(map(self._world.numbering.number, start.agents))
            visited = frozenset(self._world.places) if self._keeps_visited else None
            past = _Past(index, visited=visited) if self._has_run_goal else None
            self._number(*self._moves.present(), self._automata.rows, past, -1, index)

        witness, is_complete = self._search(on_layer)
        count = len(self._situations)
        graph, waits = self._graph.near_cycles() or ([], [])
        witness = _shorter(witness, self._cycle(graph, waits))
        if not witness and self._open_ends and len(self._graph) == count:
            ways = every_way(self._graph.whole(), len(self._starts), self._open_ends, MAX_RUNS)
            runs = (Witness(self._starts[start], turns) for start, turns in ways or ())
            witness = next((run for run in runs if run.trace(self._algorithm).fault), None)
            if ways is None and not self._endless_run(graph):
                return Undecided(count, None, False)
        witness = witness or self._endless_run(graph)
        return Exploration(count, witness, is_complete or witness is not None)

    def _search(self, on_layer: Callable[[int], None] | None) -> tuple[Witness | None, bool]:
        """The shortest failure, and whether all was seen that could be as short."""
        best: Witness | None = None
        most_steps = MAX_STEPS if self._most_steps is None else self._most_steps
        depth = 0
        layer_end = len(self._situations)
        form, shift, *_ = self._situations[0]
        home = form.arrangement.shifted(shift).tiles
        checked: set[tuple[frozenset[int], int]] = set()
        may_march = not (self._ignores_place or self._automata.knows_place)
        for number, now in enumerate(self._situations):
            if number == layer_end:
                depth = depth + 1
                layer_end = len(self._situations)
                if on_layer:
                    on_layer(layer_end - number)
            if depth > most_steps or (best and len(best.schedule) <= depth):
                break
            if len(self._situations) > self._bound:
                return best, False
            tiles = now[0].arrangement.tiles
            if may_march and not best and (tiles, now[1]) not in checked:
                checked.add((tiles, now[1]))
                may_march = not home.isdisjoint([tile + now[1] for tile in tiles])
                march = None if may_march else self._failure_anywhere()
                if march and march.cycle_from is not None:
                    return march, False
            for turns in self._failures(number, now):
                if best is None or depth + len(turns) < len(best.schedule):
                    best = self._witness(number, turns)
            if self._is_stuck:
                stuck = self._witness(number, list(self._graph.edges_of(number)))
                best = _shorter(best, stuck._replace(cycle_from=depth))
        return best, True

    def _failure_anywhere(self) -> Witness | None:
        """A shape that marches on has no last place, but it repeats if places count as one."""
        search = _Search(
            self._algorithm, self._starts, self._bound, self._most_steps, ignores_place=True
        )
        return search.run().witness

    def _number(
        self,
        form: Form,
        shift: int,
        rows: tuple[int, ...],
        past: _Past | None,
        before: int,
        agent: int,
    ) -> int:
        """That of a situation, which is noted if it is new."""
        key = form, 0 if self._ignores_place else shift, rows, past
        number = self._numbers.get(key)
        if number is None:
            if rows not in self._rows:
                controls = self._automata.table.controls
                awake = [n for n, row in enumerate(rows) if not controls[row].has_terminated]
                self._rows[rows] = rows, awake
            key = form, key[1], self._rows[rows][0], past
            number = self._numbers[key] = len(self._situations)
            self._situations.append(key if key[1] == shift else (form, shift, *key[2:]))
            self._before.append(before)
            self._led_by.append(agent)
        return number

    def _failures(self, number: int, now: _Key) -> list[tuple[int, ...]]:
        """Add what follows a situation to the graph, and give the turns that fail from it."""
        form, shift, rows, past = now
        awake = self._rows[rows][1]
        edges = [-1] * len(rows)
        waits = [False] * len(rows)
        failures: list[tuple[int, ...]] = []
        try:
            if self._monitor or not awake:
                self._moves.restore(form, shift, rows)
                if self._is_stopped() or not awake:
                    awake = []
                    self._require_goals(number)
        except Unmet:
            awake = []
            failures.append(())

        self._is_stuck = bool(awake)
        for agent in awake:
            try:
                action, after, there, later_rows = self._moves.turn(form, shift, rows, agent)
            except (BrokenRule, AlgorithmError, Unmet):
                failures.append((agent,))
                self._is_stuck = False
                continue
            later = past and past.after(action, [n + there for n in after.arrangement.places])
            edges[agent] = self._number(after, there, later_rows, later, number, agent)
            waits[agent] = action is WAIT
            self._is_stuck &= action is WAIT and edges[agent] == number
        self._graph.edges.extend(edges)
        self._graph.waits.extend(waits)
        return failures

    def _is_stopped(self) -> bool:
        if self._monitor is None:
            return False
        return self._monitor.judge(self._world.snapshot().shape, self._automata.stages())

    def _hand_over(self, agent: int, ending: Action) -> None:
        shape = self._world.snapshot().shape
        check_handover(self._algorithm, self._automata.stages(), agent, shape)

    def _require_goals(self, number: int) -> None:
        algorithm = self._algorithm
        if algorithm.goal:
            require(algorithm.goal, self._world.snapshot().shape.tiles, "goal")
        if not self._has_run_goal:
            return
        trace = self._witness(number, ()).trace(algorithm)
        if trace.fault:
            raise Unmet("goal", "")
        if self._ignores_place:
            return
        # Where a stage of a chain begins and ends is no part of a situation.
        unkept = {"steps"} if algorithm.after else _members_read(algorithm.run_goal, trace)
        unkept -= _OF_THE_END | ({"visited"} if self._keeps_visited else set())
        if unkept == {"visited"}:
            raise _ReadsVisited
        if unkept:
            self._open_ends.add(number)

    def _witness(self, number: int, more: Sequence[int]) -> Witness:
        turns: list[int] = []
        while self._before[number] >= 0:
            turns.append(self._led_by[number])
            number = self._before[number]
        return Witness(self._starts[self._led_by[number]], (*reversed(turns), *more))

    def _endless_run(self, graph: Graph) -> Witness | None:
        return self._cycle(graph, graph) if self._most_steps is None else None

    def _cycle(self, graph: Graph, edges: Graph) -> Witness | None:
        found = fair_cycle(graph, edges) if any(edges) else None
        if found is None:
            return None
        number, turns = found
        witness = self._witness(number, turns)
        return witness._replace(cycle_from=len(witness.schedule) - len(turns))


def _shorter(*witnesses: Witness | None) -> Witness | None:
    return min(filter(None, witnesses), key=lambda witness: len(witness.schedule), default=None)
