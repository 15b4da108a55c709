"""Every schedule from some starts on one shape, by a breadth-first search."""

from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from ..automaton import Algorithm, AlgorithmError
from ..configuration import Configuration
from ..lattice import WAIT, Action
from ..limits import MAX_STEPS
from ..model import BrokenRule
from ..monitor import Monitor, Unmet, check_handover, require
from ..simulator import Simulation
from ..table import Table
from ..trace import Fault, Trace
from .automata import Automata, Situation
from .cycles import Graph, fair_cycle
from .rules import Rules, Scene
from .world import DEADLOCK

#: The most situations that are kept for one shape, at about a kilobyte each.
MAX_SITUATIONS = 1_000_000


class Witness(NamedTuple):
    """A start and a schedule under which the algorithm fails."""

    start: Configuration
    schedule: tuple[int, ...]
    #: For an endless run: the step from which the schedule repeats.
    cycle_from: int | None = None
    #: Whether the schedule ends at the step limit.
    is_too_long: bool = False

    def trace(self, algorithm: Algorithm) -> Trace:
        agents = len(self.start.agents)
        limit = len(self.schedule) if self.is_too_long else MAX_STEPS
        run = Simulation(
            self.start, algorithm, limit, agents=agents, schedule=self.schedule, is_doubting=True
        )
        run.advance(len(self.schedule))
        trace = run.trace()
        if self.cycle_from is not None and not trace.fault:
            agent, since = self.schedule[-1], self.cycle_from
            message = (
                f"the steps after step {since} can repeat for ever, and every agent has a turn"
            )
            fault = Fault(
                len(trace), trace.agent_at("last", agent), "endless loop", message, "", agent
            )
            if (trace.codes[since:] == WAIT.value).all():
                fault = replace(fault, rule="deadlock", message=DEADLOCK)
            trace.fault = fault
        return trace


def endless_rule(trace: Trace, algorithm: Algorithm) -> str | None:
    """Whether an algorithm's trace ends in a fair cycle: "deadlock", "endless loop" or None."""
    rules = Rules(trace.start, algorithm.variant)
    automata = Automata(rules, Table.of(algorithm))

    def situations() -> Iterator[Situation]:
        now = automata.first(rules.scene(trace.start))
        yield now
        for agent in trace.actors.tolist():
            now = automata.activate(now, agent)[2]
            yield now

    (end,) = deque(situations(), maxlen=1)
    latest = min((trace.last_step_of(agent, "last") for agent in automata.awake(end)), default=0)
    repeats = [
        step
        for step, now in enumerate(islice(situations(), latest))
        if automata.are_alike(now, end)
    ]
    if not repeats:
        return None
    return "deadlock" if (trace.codes[repeats[-1] :] == WAIT.value).all() else "endless loop"


class Exploration(NamedTuple):
    situations: int
    witness: Witness | None = None
    #: False if the search stopped at its bound with no failure found. That proves nothing.
    is_complete: bool = True


def explore_schedules(
    algorithm: Algorithm,
    starts: Sequence[Configuration],
    bound: int = MAX_SITUATIONS,
    most_steps: int | None = None,
) -> Exploration:
    """The starts differ in their agents only. A witness has as few steps as any.

    A `run_goal` judges one shortest run to each end. An endless run is reported if nothing else
    fails; it has the shortest way to a fair cycle, and the shortest such cycle from there.
    With `most_steps`, the search is complete once no failure can be that short.
    """
    return _Search(algorithm, starts).run(bound, MAX_STEPS if most_steps is None else most_steps)


class _Search:
    def __init__(self, algorithm: Algorithm, starts: Sequence[Configuration]) -> None:
        self._algorithm, self._starts = algorithm, starts
        self._rules = Rules(starts[0], algorithm.variant)
        self._automata = Automata(self._rules, Table.of(algorithm, is_doubting=True))
        self._monitor = Monitor(algorithm, starts[0]) if Monitor.is_needed(algorithm) else None
        self._numbers: dict[Hashable, int] = {}
        self._situations: list[Situation] = []
        #: For each situation, the one before it and the agent that led here; -1 for a start.
        self._ways: list[tuple[int, int]] = []
        self._graph: Graph = []
        self._kept: dict[Hashable, Any] = {}

    def run(self, bound: int, most_steps: int) -> Exploration:
        for index, start in enumerate(self._starts):
            self._number(self._automata.first(self._rules.scene(start)), (-1, index))
        best: Witness | None = None
        depth, layer_end = 0, len(self._situations)
        for number, now in enumerate(self._situations):
            if number == layer_end:
                depth, layer_end = depth + 1, len(self._situations)
            if depth > most_steps or (best and len(best.schedule) <= depth):
                break
            if len(self._situations) > bound:
                break
            for turns in self._failures(number, now):
                if best is None or depth + len(turns) < len(best.schedule):
                    best = self._witness(number, turns)
        is_complete = len(self._graph) == len(self._situations) or depth > most_steps
        best = best or self._endless_run()
        return Exploration(len(self._situations), best, is_complete or best is not None)

    def _number(self, now: Situation, way: tuple[int, int]) -> int:
        now = Situation(self._shared(now.scene), now.rows)
        key = self._shared(self._rules.surroundings(now.scene)), now.rows
        number = self._numbers.setdefault(key, len(self._situations))
        if number == len(self._situations):
            self._situations.append(now)
            self._ways.append(way)
        return number

    def _shared(self, scene: Scene) -> Scene:
        """Few scenes differ, and fewer sets of tiles, so each is kept once."""
        kept = self._kept.get(scene)
        if kept is None:
            tiles, pebbles = (self._kept.setdefault(part, part) for part in scene[:2])
            kept = scene._replace(tiles=tiles, pebbles=pebbles)
            self._kept[kept] = kept
        return kept

    def _failures(self, number: int, now: Situation) -> Iterator[tuple[int, ...]]:
        """Add what follows a situation to the graph, and give the turns that fail from it."""
        edges: dict[int, int] = {}
        self._graph.append(edges)
        awake = self._automata.awake(now)
        try:
            is_stopped = self._monitor and self._monitor.judge(
                self._rules.configuration(now.scene), self._automata.stages(now)
            )
            if is_stopped or not awake:
                self._require_goals(number, now)
                return
        except Unmet:
            yield ()
            return
        is_stuck = True
        for agent in awake:
            try:
                action, _, after = self._automata.activate(now, agent, self._hand_over)
            except (BrokenRule, AlgorithmError, Unmet):
                is_stuck = False
                yield (agent,)
                continue
            is_idle = action is WAIT and after.rows == now.rows
            edges[agent] = number if is_idle else self._number(after, (number, agent))
            is_stuck &= is_idle
        if is_stuck:
            yield tuple(awake)

    def _hand_over(self, now: Situation, agent: int, ending: Action) -> None:
        shape = self._rules.configuration(now.scene)
        check_handover(self._algorithm, self._automata.stages(now), agent, shape)

    def _require_goals(self, number: int, now: Situation) -> None:
        algorithm = self._algorithm
        if algorithm.goal:
            require(algorithm.goal, self._rules.configuration(now.scene).tiles, "goal")
        has_run_goal = any(stage.run_goal for stage in algorithm.stages)
        if has_run_goal and self._witness(number, ()).trace(algorithm).fault:
            raise Unmet("goal", "")

    def _witness(self, number: int, more: Sequence[int]) -> Witness:
        turns: list[int] = []
        while self._ways[number][0] >= 0:
            number, agent = self._ways[number]
            turns.append(agent)
        return Witness(self._starts[self._ways[number][1]], (*reversed(turns), *more))

    def _endless_run(self) -> Witness | None:
        found = fair_cycle(self._graph)
        if found is None:
            return None
        number, turns = found
        witness = self._witness(number, turns)
        return witness._replace(cycle_from=len(witness.schedule) - len(turns))
