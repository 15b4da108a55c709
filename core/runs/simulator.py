"""Runs an algorithm under the rules of the model and records its trace."""

from collections.abc import Callable
from itertools import repeat
from typing import TYPE_CHECKING

import numpy as np

from .. import engine
from ..algorithms import ALGORITHMS, get_algorithm, is_built_in
from ..automata.algorithm import Algorithm
from ..automata.states import AlgorithmError
from ..ground.errors import InputError, RhombotError
from ..ground.limits import MAX_STEPS
from ..lattice import WAIT, Action, Node, as_node, displacement
from ..model.rules import BrokenRule, Snapshot, World, require_start
from ..model.schedule import AnySchedule, Schedule
from ..model.table import Table, Unsteady
from ..shapes.configuration import Configuration
from ..shapes.editing import with_agents
from .loops import PeriodWatch
from .mistakes import require_shape
from .monitor import Monitor, Unmet, require
from .record import Record
from .stages import StageLog
from .team_run import DEADLOCK, TeamWorld
from .trace import Fault, States, Trace

if TYPE_CHECKING:
    from .compiled_run import CompiledWorld

_CHUNK = 1 << 16

#: Called now and then with the number of steps so far.
StepReport = Callable[[int], object]


class ModelViolation(RhombotError):
    """A run broke a rule. `trace` holds every legal step before it, and `fault` says which rule."""

    def __init__(self, trace: Trace, fault: Fault) -> None:
        super().__init__(trace, fault)
        self.trace, self.fault = trace, fault

    def __str__(self) -> str:
        return str(self.fault)


def simulate(
    start: Configuration,
    algorithm: str | Algorithm = "icicle",
    max_steps: int | None = None,
    *,
    progress: StepReport | None = None,
    agents: int | None = None,
    schedule: AnySchedule = "round-robin",
    seed: int = 0,
) -> Trace:
    """Run an algorithm until it terminates. Raises `ModelViolation` if it breaks a rule.

    `progress` is called now and then with the number of steps so far. A team's algorithm runs all
    of the shape's agents and any other its first, unless `agents` says how many. They take turns
    by the `schedule`: "round-robin", "random" with a `seed`, or a list, which round-robin follows.
    """
    simulation = Simulation(
        start, algorithm, max_steps, agents=agents, schedule=schedule, seed=seed
    )
    simulation.finish(progress)
    trace = simulation.trace()
    if trace.fault:
        raise ModelViolation(trace, trace.fault)
    return trace


class Simulation:
    """A run that can be taken a slice at a time, for a window that must stay responsive."""

    def __init__(
        self,
        start: Configuration,
        algorithm: str | Algorithm,
        max_steps: int | None = None,
        with_states: bool = False,
        *,
        agents: int | None = None,
        schedule: AnySchedule = "round-robin",
        seed: int = 0,
        is_doubting: bool = False,
    ) -> None:
        """The states of a built-in algorithm can be worked out later, so are kept only if asked.

        A run that `is_doubting` makes sure that no answer of a rule is left to chance.
        """
        require_shape(start)
        self.algorithm = algorithm = get_algorithm(algorithm)
        max_steps = None if max_steps is None else int(max_steps)  # 1e6 is meant well.
        if max_steps is not None and not 1 <= max_steps <= MAX_STEPS:
            raise InputError(f"the step limit must be between 1 and {MAX_STEPS:,}")
        # The paper's bound is cubic; the constant is generous.
        self.max_steps = max_steps or min(MAX_STEPS, 100_000 + 200 * len(start) ** 3)
        self._is_built_in = is_built_in(algorithm)
        self._table = Table.of(algorithm, with_states, is_doubting)
        self._row = self._last_row = self._table.first
        # An invariant or an `until` is Python that runs at every step, so nothing is to be gained.
        self._may_compile = not Monitor.is_needed(algorithm)
        variant = algorithm.variant
        algorithm.check_team(len(start.agents) if agents is None else agents)
        if agents is not None or (len(start.agents) > 1 and not variant.team):
            start = with_agents(start, 1 if agents is None else agents)
        turns = Schedule(schedule, len(start.agents), seed)
        self._world = self._first_world(start, turns)
        self.start = start = start.with_loads([variant.carrying] * len(start.agents))
        algorithm.check_start(start)
        self._stages = StageLog(algorithm, start)
        self._final: Configuration | None = None
        self._record = Record(self._table.with_states)
        # A team watches for loops itself, at the ends of its rounds.
        self._watch = PeriodWatch(len(start) if len(start.agents) == 1 else MAX_STEPS)
        self.finished = self._stopped = False
        self.fault: Fault | None = None
        self._monitor = Monitor(algorithm, start) if Monitor.is_needed(algorithm) else None
        if self._monitor:
            try:
                self._observe(None)
            except Unmet as unmet:
                self._fail(unmet.rule, str(unmet), 0)
            if self._stopped:
                self._check_goal()

    def _first_world(
        self, given: Configuration, turns: Schedule
    ) -> "World | CompiledWorld | TeamWorld":
        variant, is_alone = self.algorithm.variant, len(given.agents) == 1
        now = Snapshot(given.with_loads([variant.carrying] * len(given.agents)), variant.pebbles)
        compiled = self._compiled(now) if is_alone and self._can_compile() else None
        if not compiled or not compiled.is_connected() or variant.carrying > given.carrying:
            require_start(given, variant)
        if not is_alone:
            return TeamWorld(now.shape, variant, self._table, turns, self._hand_over)
        return compiled or World(now, variant)

    @property
    def steps(self) -> int:
        return len(self._record)

    def advance(self, steps: int = MAX_STEPS) -> bool:
        """Take up to `steps` more steps, and say whether the run is over."""
        stop = self.steps + steps
        while not self.finished and (done := self.steps) < stop:
            try:
                self._run(min(stop, done + _CHUNK, self._watch.next_look, self.max_steps))
            except BrokenRule as broken:
                self._fail(broken.rule, str(broken), self.steps + 1)
            except Unmet as unmet:
                self._fail(unmet.rule, str(unmet), self.steps)
            except AlgorithmError as error:
                rule = "determinism" if isinstance(error, Unsteady) else "algorithm"
                self._fail(rule, str(error), self.steps + 1)
            else:
                self._review()
        return self.finished

    def finish(self, progress: StepReport | None = None) -> None:
        """Take all the steps that are left."""
        while not self.advance(_CHUNK):
            if progress:
                progress(self.steps)

    def _can_compile(self) -> bool:
        return self._may_compile and engine.is_ready()

    def _compiled(self, now: Snapshot) -> "CompiledWorld | None":
        from .compiled_run import CompiledWorld, TooWide

        try:
            return CompiledWorld(now, self.algorithm.variant, self._table, self._row)
        except TooWide:
            self._may_compile = False
            return None

    def _run(self, stop: int) -> None:
        """Go on to step `stop`, the compiled way for as long as that is open."""
        if isinstance(self._world, TeamWorld):
            self._run_team(self._world, stop - self.steps)
            return
        if isinstance(self._world, World) and self._can_compile():
            self._world = self._compiled(self._snapshot()) or self._world
        if not isinstance(self._world, World):
            self._run_compiled(self._world, stop - self.steps)
        if isinstance(self._world, World):
            before = self.steps
            self._run_plain(self._world, stop - before)
            if self._may_compile:
                engine.account(self.steps - before)

    def _run_team(self, world: TeamWorld, count: int) -> None:
        try:
            world.run(self._record, count, self._monitor)
        finally:
            self._row = self._last_row = world.row
            self.finished, self._stopped = world.has_ended, world.is_stopped

    def _run_compiled(self, world: "CompiledWorld", count: int) -> None:
        try:
            is_done = world.run(self._record, count)
        finally:
            self._row, self._last_row, self.finished = world.row, world.last_row, world.has_ended
        if is_done:
            return
        if self._pass_handover(world.look()):
            world.row = self._row
        else:
            self._may_compile = False
            self._world = World(world.snapshot(), self.algorithm.variant)

    def _run_plain(self, world: World, count: int) -> None:
        """Take `count` steps: from the table where it has them, else with every check."""
        codes: list[bytes] = []
        try:
            while len(codes) < count and not self.finished:
                is_plain = not (self._monitor or world.parts)
                if is_plain and self._run_known(world, codes, count - len(codes)):
                    break
                action, (row, _, code, _) = self._table.resolve(self._row, world.look())
                if self._table.is_handover(action, row):
                    break
                world.apply(action)
                self._last_row, self._row, self.finished = self._row, row, action.is_final
                codes.append(code)
                if self._monitor:
                    self._observe(action)
        finally:
            self._record.add_codes(codes)
        if len(codes) < count and not self.finished:
            self._pass_handover(world.look())

    def _pass_handover(self, view: int) -> bool:
        """Take a lone agent on to its next stage, if the present one ends at this view."""
        (action, (row, *_)), _ = self._table.answer(self._row, view)
        if not self._table.is_handover(action, row):
            return False
        self._hand_over([Table.control(self._row).stage], 0, action)
        self._row = row
        return True

    def _hand_over(self, stages: list[int], agent: int, ending: Action) -> None:
        now = self._snapshot().shape
        self._stages.hand_over(stages, agent, ending, now, self.steps, self.trace)

    def _observe(self, action: Action | None) -> None:
        assert self._monitor
        stage = Table.control(self._row).stage
        self._stopped = self._monitor.after(action, stage) and not self.finished
        self.finished |= self._stopped

    def _run_known(self, world: World, codes: list[bytes], count: int) -> bool:
        """The hot loop: `World.apply` unrolled for steps that the table knows to be legal."""
        row, complete = self._row, False
        views, deltas, toggle = world.grid.views, world.grid.deltas, world.grid.toggle
        position = world.position
        try:
            for _ in repeat(None, count):
                row, direction, code, earlier = row[views[position]]
                codes.append(code)
                if direction is None:
                    toggle(position)
                else:
                    position += deltas[direction]
            complete = True
        except KeyError:
            pass
        if world.is_adrift(position):
            # Take the last move back, for `World.apply` to refuse.
            codes.pop()
            row, position, complete = earlier, position - deltas[direction], False
        self._row, world.position = row, position
        world.carrying = Table.carrying(row)
        return complete

    def _review(self) -> None:
        if self.fault:
            return
        if self.finished:
            self._check_goal()
        elif self.steps >= self.max_steps:
            self._fail("step limit", f"no end after {self.steps:,} steps", self.steps)
        elif self.steps >= self._watch.next_look and not isinstance(self._world, TeamWorld):
            earlier = self._watch.look(self._world, self._record.actions, id(self._row))
            if earlier is None or (self.algorithm.until and self._has_marched(earlier)):
                return
            if self._record.actions.count(WAIT.value, earlier) == self.steps - earlier:
                self._fail("deadlock", DEADLOCK, self.steps)
            else:
                message = f"state and tiles are as they were at step {earlier}, seen from the agent"
                self._fail("endless loop", message, self.steps)

    def _has_marched(self, since: int) -> bool:
        actions = np.frombuffer(self._record.actions[since:], dtype=np.uint8)
        return bool(displacement(actions).any())

    def _check_goal(self) -> None:
        algorithm, ended = self.algorithm, "stopped" if self._stopped else "terminated"
        try:
            if algorithm.goal:
                self._final = self._snapshot().shape
                require(algorithm.goal, self._final.tiles, "goal", f"{ended}, but")
            if algorithm.run_goal:
                run = self._stages.part(self.trace(), len(algorithm.stages) - 1)
                require(algorithm.run_goal, run, "goal", f"{ended}, but")
        except Unmet as unmet:
            self._fail(unmet.rule, str(unmet), self.steps)

    def _snapshot(self) -> Snapshot:
        if isinstance(self._world, World):
            return self._world.snapshot(self._agent())
        return self._world.snapshot()

    def _agent(self) -> Node:
        actions = np.frombuffer(self._record.actions, dtype=np.uint8)
        return as_node(displacement(actions) + self.start.agent)

    def _fail(self, rule: str, message: str, step: int) -> None:
        state = Table.control(self._last_row if self.finished and not self._stopped else self._row)
        if not self._is_built_in and rule != "determinism":
            # An answer is remembered, so one that was left to chance shows only as a strange run.
            try:
                self._table.require_steady()
            except Unsteady as error:
                rule, message = "determinism", str(error)
            except AlgorithmError:
                pass
        if isinstance(self._world, TeamWorld):
            self.fault = Fault(step, self._world.node, rule, message, str(state), self._world.agent)
        else:
            self.fault = Fault(step, self._agent(), rule, message, str(state))
        self.finished = True

    def trace(self) -> Trace:
        """The steps so far."""
        record, algorithm = self._record, self.algorithm
        actions = np.frombuffer(record.actions.copy(), dtype=np.uint8)
        phases, names = record.phases_in_order(self._table.phases)
        actors = (
            np.array(self._world.actors, np.uint16) if isinstance(self._world, TeamWorld) else None
        )
        trace = Trace(self.start, algorithm.name, actions, phases, names, self.fault, actors=actors)
        trace.variant, trace.stopped = algorithm.variant, self._stopped
        trace.explanations = {} if self._is_built_in else algorithm.all_explanations
        if self._final:
            trace.final = self._final  # To replay the steps for it would take longer than the run.
        if record.states is not None:
            rows = np.frombuffer(record.states.copy(), dtype="<u4")
            trace.states = States(rows, self._table.controls)
        return trace


def repeated(
    trace: Trace, algorithm: str | Algorithm, max_steps: int, with_states: bool = False
) -> Simulation:
    """A new run from a trace's start, under its schedule."""
    turns = trace.actors.tolist() if trace.agent_count > 1 else []
    if trace.fault and trace.fault.agent is not None and trace.fault.step > len(trace):
        turns.append(trace.fault.agent)
    start = trace.start.but(carrying=True)
    return Simulation(
        start,
        algorithm,
        max_steps,
        with_states,
        agents=trace.agent_count,
        schedule=turns,
        is_doubting=True,
    )


def replayed_states(trace: Trace) -> States | None:
    """Those of a built-in algorithm, if it takes the very steps that the trace has."""
    if trace.algorithm not in ALGORITHMS:
        return None
    try:
        again = repeated(trace, trace.algorithm, MAX_STEPS, with_states=True)
    except InputError:
        return None
    again.advance(len(trace))
    replayed = again.trace()
    return replayed.states if np.array_equal(replayed.codes, trace.codes) else None


Trace.work_out_states = replayed_states
