"""Runs an algorithm under the rules of the model and records its trace."""

from collections.abc import Callable, Generator, Iterable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..algorithms import default_name, get_algorithm, is_built_in
from ..automata.algorithm import Algorithm, StartCrash
from ..automata.choices import Pause
from ..automata.states import AlgorithmError, describe
from ..generators.random import Stream
from ..lattice import as_node
from ..model.rules import BrokenRule, require_start
from ..model.schedule import SCHEDULES, AnySchedule, Schedule
from ..model.world import Snapshot
from ..shapes.configuration import Configuration
from ..shapes.editing import with_agents
from ..shapes.kinds import Types, as_keywords
from ..trace.mistakes import require_shape
from ..trace.trace import Fault, States, Trace
from ..utils.errors import InputError, LongError, brief, tell_once, warn, warnings_to
from ..utils.limits import MAX_STEPS
from ..utils.slices import at_once
from .determinism import Unsteady
from .monitor import Unmet, check_return, require
from .options import RunOptions
from .potentials import PotentialWatch, require_phases
from .run import Run
from .stage_log import StageLog
from .table import Table

_CHUNK = 1 << 16
#: No run is given up before so many steps, unless it is asked.
_LEAST_LIMIT = 100_000


class _Default(str):
    """A name that was not given, and so may give way."""


_BY_DEFAULT = _Default("icicle")

#: Called now and then with the number of steps so far.
StepReport = Callable[[int], object]


class ModelViolation(LongError):
    """The error of a run that broke a rule of the model, or one of its algorithm's checks.

    Attributes:
        trace: Every legal step before that.
        fault: The rule, the step and the node.
    """

    def __init__(self, trace: Trace, fault: Fault) -> None:
        super().__init__(trace, fault)
        self.trace = trace
        self.fault = fault

    def lines(self) -> list[str]:
        return [str(self.fault), *with_lead_up("", self.trace).splitlines()[1:]]


def with_lead_up(message: str, trace: Trace) -> str:
    """A message about a trace's fault, and the steps that led to that."""
    steps = trace.explainer.lead_up()
    return f"{message}\nThe last steps:\n{steps}" if steps else message


def aimed_at(start: Configuration, into: Configuration, algorithm: Algorithm) -> Configuration:
    """The start with the tiles of another shape as its targets."""
    require_shape(start)
    require_shape(into)
    require_target_taken(algorithm)
    return start.but(targets=into.tiles)


def require_target_taken(algorithm: Algorithm) -> None:
    """Refuse to give a target to an algorithm that does not sense one."""
    if not algorithm.variant.targets:
        raise InputError(f"the {algorithm.name} algorithm takes no target; build does")


def simulate(
    start: Configuration,
    algorithm: str | Algorithm = _BY_DEFAULT,
    max_steps: int | None = None,
    *,
    progress: StepReport | None = None,
    agents: int | None = None,
    schedule: AnySchedule = "round-robin",
    seed: int = 0,
    into: Configuration | None = None,
    options: RunOptions | None = None,
) -> Trace:
    """Run an algorithm on a shape until it terminates, and check every step against the model.

    Args:
        start: The shape.
        algorithm: A built-in name, or an `Algorithm`. With `into` it is by default "build", or with
            several agents "team-build".
        max_steps: The number of steps after which to give up.
        progress: A function that is called now and then with the number of steps so far.
        agents: How many run. By default a team's algorithm takes all of the shape's, and any other
            its first.
        schedule: The order of turns: "round-robin", "random", or a list that round-robin follows.
        seed: The seed of a random schedule and of open choices.
        into: A shape whose tiles become the targets.
        options: The step limit, the agents, the schedule and the seed as one object.

    Returns:
        The record of the run.

    Raises:
        InputError: If the algorithm refuses the shape.
        ModelViolation: If a step breaks a rule, the run never ends, or it misses its goal.

    Example:
        >>> trace = rhombot.simulate(rhombot.generate("blob", 30, seed=1))
        >>> rhombot.is_icicle(trace.final)
        True
    """
    options = options or RunOptions(max_steps, agents, schedule, seed)
    if into is not None:
        algorithm = default_name(True, options.agents) if algorithm is _BY_DEFAULT else algorithm
        start = aimed_at(start, into, get_algorithm(algorithm))
    simulation = Simulation(start, algorithm, options=options)
    for remark in simulation.remarks(tell_of_move=into is None):
        warn(remark)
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
        options: RunOptions | None = None,
        is_doubting: bool = False,
        is_arranged: bool = False,
        choices: Iterable[int] = (),
        **named: Any,
    ) -> None:
        """The states of a built-in algorithm can be worked out later, so are kept only if asked.

        A run that `is_doubting` makes sure that no answer of a rule is left to chance.
        The fields of `options` may be `named` instead. A start that `is_arranged` is taken as it
        is. `choices` are the first options to take, before any is drawn.
        """
        require_shape(start)
        self.algorithm = algorithm = get_algorithm(algorithm)
        options = options or RunOptions(max_steps, **named)
        self._is_built_in = is_built_in(algorithm)
        if not self._is_built_in:
            require_phases(algorithm)
        self._given = start
        self._remarks: list[str] = []
        with warnings_to(self._remarks.append):
            start = starting(start, algorithm, options, is_arranged)
        # The paper's bound is cubic; the constant is generous.
        self.max_steps = options.max_steps or min(MAX_STEPS, _LEAST_LIMIT + 200 * len(start) ** 3)
        self._table = Table.of(algorithm, with_states, is_doubting)
        variant = algorithm.variant
        #: Words for what the run has met with, from which a verdict is made.
        self.seen: set[str] = set()
        self._choices: list[tuple[int, int]] = []
        self._script = iter(choices)
        self._seed = options.seed or 0
        turns = Schedule(options.schedule or SCHEDULES[0], len(start.agents), options.seed or 0)
        self._run = self._begin(start, turns, is_doubting)
        self.start = start = start.with_loads([variant.carrying] * len(start.agents))
        algorithm.check_start(start)
        self._stages = StageLog(algorithm, start)
        self._final: Configuration | None = None
        self.fault: Fault | None = None
        self._potentials = PotentialWatch(algorithm, self.seen)
        self._table.occasion = self._given
        try:
            self._run.observe()
        except Unmet as unmet:
            self._fail(unmet.rule, str(unmet), 0)
        if self._run.is_stopped:
            self._check_goal()

    def _begin(self, given: Configuration, turns: Schedule, is_check: bool) -> Run:
        variant = self.algorithm.variant
        now = Snapshot.at_start(given, variant)
        if len(given.agents) > 1:
            require_start(given, variant)
        run = Run(now, self._table, turns, self._decide, is_check)
        # The engine sees a good start sooner than the rules do, and leaves a bad one to them.
        is_good = run.compiled and run.compiled.is_connected()
        if not (run.is_team or (is_good and given.carrying >= variant.carrying)):
            require_start(given, variant)
        return run

    def remarks(self, tell_of_move: bool = True) -> list[str]:
        """What its user should know of how the algorithm arranged the start."""
        old = self._given.targets
        new = self.start.targets
        if not (tell_of_move and old and new) or old == new:
            return self._remarks
        shift = as_node(np.subtract(min(new), min(old)))
        moved = f"the targets are moved by {shift}, to where {self.algorithm.name} needs them"
        return [moved, *self._remarks]

    @property
    def steps(self) -> int:
        return len(self._run.record)

    @property
    def finished(self) -> bool:
        return self.fault is not None or self._run.has_ended

    def advance(self, steps: int = MAX_STEPS) -> bool:
        """Take up to `steps` more steps, and say whether the run is over."""
        stop = self.steps + steps
        while not self.finished and (done := self.steps) < stop:
            try:
                self._run.advance(min(stop - done, _CHUNK), self.max_steps)
                if self._run.has_ended:
                    self._check_goal()
            except BrokenRule as broken:
                self._fail(broken.rule, str(broken), self.steps + 1)
            except Unmet as unmet:
                self._fail(unmet.rule, str(unmet), self.steps)
            except AlgorithmError as error:
                rule = "determinism" if isinstance(error, Unsteady) else "algorithm"
                self._fail(rule, str(error), self.steps + 1)
            if reason := self._run.why_slow():
                tell_once(f"this run takes the slow way: {reason}")
            if self._potentials.is_needed:
                self._check_potentials(self._potentials)
        return self.finished

    def _check_potentials(self, watch: PotentialWatch) -> None:
        """They are looked at afterwards, so the run is taken back to where one rose."""
        trace = self.trace()
        rise = watch.first_rise(trace)
        if rise is None:
            return
        step = rise.step
        agent = trace.actor(step)
        named = agent if trace.is_team else None
        node = trace.agent_at(step, agent)
        self.fault = Fault(step, node, rise.rule, str(rise), trace.state(step, agent) or "", named)
        self._final = None
        self._run.is_stopped = False
        self._run.record.keep(step)
        self._stages.keep(step)

    def finish(self, progress: StepReport | None = None) -> None:
        """Take all the steps that are left."""
        while not self.advance(_CHUNK):
            if progress:
                progress(self.steps)

    def _decide(self, pause: Pause) -> int:
        """A check that fails here is a fault of the next step."""
        run = self._run
        if pause.kind == "choice":
            option = next(self._script, None)
            option = self._dice.below(pause.subject) if option is None else option % pause.subject
            self._choices.append((self.steps + 1, option))
            self.seen.add("choice")
            return option
        try:
            if pause.kind == "handover":
                stages = [each.stage for each in run.controls()]
                facts = run.agent, pause.subject, self._now(), self.steps, self.trace
                self._stages.hand_over(stages, *facts)
            elif pause.kind == "ends" and check_return(
                pause.subject, run.controls(), run.agent, self._now
            ):
                self.seen.add(f"returned {pause.subject.name}")
        except Unmet as unmet:
            raise BrokenRule(unmet.rule, str(unmet)) from None
        self._potentials.hear(pause, run.agent, self.steps)
        return 0

    @cached_property
    def _dice(self) -> Stream:
        """Not those of the schedule, so that a listed one gets the same choices."""
        return Stream(self._seed + (1 << 64))

    def _now(self) -> Configuration:
        return self._run.stepper.snapshot().shape

    def _check_goal(self) -> None:
        algorithm = self.algorithm
        ended = "stopped" if self._run.is_stopped else "terminated"
        try:
            if algorithm.goal or algorithm.run_goal:
                self._final = self._now()
            if algorithm.goal and self._final is not None:
                require(algorithm.goal, self._final.tiles, "goal", f"{ended}, but")
            if algorithm.run_goal:
                run = self._stages.part(self.trace(), len(algorithm.stages) - 1)
                require(algorithm.run_goal, run, "goal", f"{ended}, but")
        except Unmet as unmet:
            self._fail(unmet.rule, str(unmet), self.steps)

    def _fail(self, rule: str, message: str, step: int) -> None:
        if not self._is_built_in and rule != "determinism":
            # An answer is remembered, so one that was left to chance shows only as a strange run.
            try:
                self._table.guard.require_steady()
            except Unsteady as error:
                rule = "determinism"
                message = str(error)
            except AlgorithmError:
                pass
        run = self._run
        state = str(self._table.controls[run.blamed_row])
        agent = run.agent if run.is_team else None
        self.fault = Fault(step, run.stepper.node_of(run.agent), rule, message, state, agent)

    def trace(self) -> Trace:
        """The steps so far."""
        record = self._run.record
        record.is_closed = self.finished and not self._potentials.is_needed
        algorithm = self.algorithm
        actions = record.codes()
        phases, names = record.phases_in_order(self._table.phases)
        actors = record.agents() if self._run.is_team else None
        trace = Trace(self.start, algorithm.name, actions, phases, names, self.fault, actors=actors)
        trace.variant, trace.stopped = algorithm.variant, self._run.is_stopped
        if not self._is_built_in:
            trace.made_by = algorithm
            trace.type_fields = algorithm.type_fields
            trace.field_colours = algorithm.colours
            called = {name: self._table.sentences.get(name) for name in names}
            trace.explanations = {k: v for k, v in called.items() if v} | algorithm.all_explanations
        trace.type_names = () if self._is_built_in else algorithm.all_type_names
        trace.stages = self._stages.stages()
        choices = np.array(self._choices, dtype=np.int64).reshape(-1, 2)
        trace.choices = choices[choices[:, 0] <= len(trace) + 1]
        if self._final:
            trace.final = self._final  # To replay the steps for it would take longer than the run.
        if record.states is not None:
            rows = record.column(record.states, "<u4")
            trace.states = States(rows, self._table.controls)
        return trace


def starting(
    start: Configuration, algorithm: Algorithm, options: RunOptions, is_arranged: bool = False
) -> Configuration:
    """The start of a run from this shape: as the algorithm arranges it, and with its agents."""
    if not is_arranged and any(stage.arrange for stage in algorithm.stages):
        start = at_once(arranging(start, algorithm, options.max_steps))
    agents = options.agents or (len(start.agents) if algorithm.variant.team else 1)
    algorithm.check_team(options.agents or len(start.agents))
    return start if agents == len(start.agents) <= len(start) else with_agents(start, agents)


def arranging(
    start: Configuration, algorithm: Algorithm, max_steps: int | None, will_run: bool = True
) -> Generator[int, None, Configuration]:
    """The start as each stage that has a say wants it. It yields the steps of its trial run.

    That run is remembered, so a window can do this in slices before it starts a `Simulation`.
    A fault in it is left to the run itself, and raised only if nothing `will_run`.
    """
    require_start(start, algorithm.variant)
    algorithm.variant.check_input(algorithm.name, start.but(types=Types()))
    for stage in algorithm.stages:
        if stage.arrange is None:
            continue
        beginning: Configuration | Fault = start
        if stage.after:
            unseen = {kind: () for kind in start.things if not stage.after.variant.senses(kind)}
            bare = start.but(**as_keywords({kind: () for kind in unseen if kind.is_inert}))
            beginning = yield from _end_of(stage.after, bare, max_steps)
        if isinstance(beginning, Fault):
            if will_run:
                break
            raise InputError(f"the start depends on a trial run, which fails: {beginning}")
        try:
            start = stage.arrange(start, beginning)
        except InputError:
            raise
        except Exception as error:
            raise StartCrash(f"arrange raised {describe(error, stage.arrange)}") from None
        if not isinstance(start, Configuration):
            raise StartCrash(f"arrange gave {brief(start)}, which is no Configuration")
    return start


def _end_of(
    algorithm: Algorithm, start: Configuration, max_steps: int | None
) -> Generator[int, None, Configuration | Fault]:
    known = _known_end(algorithm, start, max_steps)
    if not known:
        simulation = Simulation(start, algorithm, max_steps)
        while not simulation.advance(_CHUNK):
            yield simulation.steps
        known.append(simulation.fault or simulation.trace().final)
    return known[0]


@lru_cache(maxsize=4)
def _known_end(*run: object) -> list[Configuration | Fault]:
    return []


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
        is_arranged=True,
        choices=trace.choices[:, 1].tolist(),
    )


def rerun_with_states(trace: Trace, algorithm: str | Algorithm) -> Trace:
    """The steps that an algorithm takes from a trace's start, with its states, as far as that."""
    again = repeated(trace, algorithm, MAX_STEPS, with_states=True)
    again.advance(len(trace))
    return again.trace()


Trace.rerun = rerun_with_states
