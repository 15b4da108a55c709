"""Every schedule from some starts on one shape, by a breadth-first search."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from ..automata.algorithm import Algorithm
from ..automata.states import AlgorithmError
from ..ground.errors import InputError
from ..ground.limits import MAX_STEPS
from ..lattice import NO, WAIT, YES, Action
from ..model.activation import Automata, Situation
from ..model.rules import BrokenRule, World
from ..model.table import Table
from ..model.world import Arrangement, Snapshot
from ..runs.monitor import Monitor, Unmet, check_handover, require
from ..runs.trace import Trace
from ..shapes.configuration import Configuration
from .cycles import Graph, every_way, fair_cycle
from .witness import Witness as Witness
from .witness import endless_rule as endless_rule

#: The most situations that are kept for one shape, at about a kilobyte each.
MAX_SITUATIONS = 1_000_000
#: The most runs on one shape that are judged one by one, for a goal that reads their steps.
MAX_RUNS = 5000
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
    try:
        return _Search(algorithm, starts, bound, most_steps).run()
    except _ReadsVisited:
        return _Search(algorithm, starts, bound, most_steps, keeps_visited=True).run()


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
        self._numbers: dict[Hashable, int] = {}
        self._situations: list[Situation] = []
        self._pasts: list[_Past | None] = []
        #: For each situation, the one before it and the agent that led here; -1 for a start.
        self._ways: list[tuple[int, int]] = []
        self._graph: Graph = []
        #: The edges of the graph on which an agent waits.
        self._waits: Graph = []
        #: The ends at which a `run_goal` may judge other runs otherwise.
        self._open_ends: set[int] = set()
        self._kept: dict[Hashable, Any] = {}

    def run(self) -> Exploration:
        for index, start in enumerate(self._starts):
            self._world.places = tuple(map(self._world.numbering.number, start.agents))
            visited = frozenset(self._world.places) if self._keeps_visited else None
            past = _Past(index, visited=visited) if self._has_run_goal else None
            self._number(past, (-1, index))

        witness, is_complete = self._search()
        count = len(self._situations)
        witness = _shorter(witness, self._cycle(self._waits))
        if not witness and self._open_ends and len(self._graph) == count:
            ways = every_way(self._graph, len(self._starts), self._open_ends, MAX_RUNS)
            runs = (Witness(self._starts[start], turns) for start, turns in ways or ())
            witness = next((run for run in runs if run.trace(self._algorithm).fault), None)
            if ways is None and not self._endless_run():
                return Undecided(count, None, False)
        witness = witness or self._endless_run()
        return Exploration(count, witness, is_complete or witness is not None)

    def _search(self) -> tuple[Witness | None, bool]:
        """The shortest failure, and whether all was seen that could be as short."""
        best: Witness | None = None
        most_steps = MAX_STEPS if self._most_steps is None else self._most_steps
        depth = 0
        layer_end = len(self._situations)
        home = self._situations[0].arrangement.tiles
        may_march = not (self._ignores_place or self._automata.knows_place)
        for number, now in enumerate(self._situations):
            if number == layer_end:
                depth = depth + 1
                layer_end = len(self._situations)
            if depth > most_steps or (best and len(best.schedule) <= depth):
                break
            if len(self._situations) > self._bound:
                return best, False
            tiles = now.arrangement.tiles
            if may_march and not best and tiles and home.isdisjoint(tiles):
                may_march = False
                march = self._failure_anywhere()
                if march and march.cycle_from is not None:
                    return march, False
            for turns in self._failures(number, now):
                if best is None or depth + len(turns) < len(best.schedule):
                    best = self._witness(number, turns)
            if self._is_stuck(number):
                stuck = self._witness(number, list(self._graph[number]))
                best = _shorter(best, stuck._replace(cycle_from=depth))
        return best, True

    def _failure_anywhere(self) -> Witness | None:
        """A shape that marches on has no last place, but it repeats if places count as one."""
        search = _Search(
            self._algorithm, self._starts, self._bound, self._most_steps, ignores_place=True
        )
        return search.run().witness

    def _number(self, past: _Past | None, way: tuple[int, int]) -> int:
        """That of the present situation, which is noted if it is new."""
        arrangement = self._shared(self._world.arrangement())
        now = Situation(arrangement, self._automata.rows)
        if self._ignores_place:
            arrangement = arrangement.anywhere()
        number = self._numbers.setdefault((arrangement, now.rows, past), len(self._situations))
        if number == len(self._situations):
            self._situations.append(now)
            self._pasts.append(past)
            self._ways.append(way)
        return number

    def _shared(self, arrangement: Arrangement) -> Arrangement:
        """Few arrangements differ, and fewer sets of tiles, so each is kept once."""
        kept = self._kept.get(arrangement)
        if kept is None:
            sets = self._kept.setdefault(arrangement.sets, arrangement.sets)
            kept = arrangement._replace(sets=sets)
            self._kept[kept] = kept
        return kept

    def _failures(self, number: int, now: Situation) -> Iterator[tuple[int, ...]]:
        """Add what follows a situation to the graph, and give the turns that fail from it."""
        edges: dict[int, int] = {}
        waits: dict[int, int] = {}
        self._graph.append(edges)
        self._waits.append(waits)
        self._automata.restore(now)
        awake = self._automata.awake()
        past = self._pasts[number]
        try:
            if self._is_stopped() or not awake:
                self._require_goals(number)
                return
        except Unmet:
            yield ()
            return
        for agent in awake:
            self._automata.restore(now)
            try:
                action, _ = self._automata.activate(agent, self._hand_over)
            except (BrokenRule, AlgorithmError, Unmet):
                yield (agent,)
                continue
            later = past and past.after(action, self._world.places)
            edges[agent] = self._number(later, (number, agent))
            if action is WAIT:
                waits[agent] = edges[agent]

    def _is_stuck(self, number: int) -> bool:
        """Whether every agent that is awake waits, and stays as it is."""
        waits = self._waits[number]
        if not waits:
            return False
        self._automata.restore(self._situations[number])
        return list(waits.values()) == [number] * len(self._automata.awake())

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
        while self._ways[number][0] >= 0:
            number, agent = self._ways[number]
            turns.append(agent)
        return Witness(self._starts[self._ways[number][1]], (*reversed(turns), *more))

    def _endless_run(self) -> Witness | None:
        return self._cycle(self._graph) if self._most_steps is None else None

    def _cycle(self, edges: Graph) -> Witness | None:
        found = fair_cycle(self._graph, edges) if any(edges) else None
        if found is None:
            return None
        number, turns = found
        witness = self._witness(number, turns)
        return witness._replace(cycle_from=len(witness.schedule) - len(turns))


def _shorter(*witnesses: Witness | None) -> Witness | None:
    return min(filter(None, witnesses), key=lambda witness: len(witness.schedule), default=None)
