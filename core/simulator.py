"""Runs an algorithm under the rules of the model and records its trace."""

from collections.abc import Callable
from itertools import repeat

import numpy as np

from .algorithms import ALGORITHMS, get_algorithm
from .automaton import Algorithm, AlgorithmError, describe
from .configuration import Configuration
from .errors import InputError, RhombotError
from .lattice import TERMINATE, Array, Node, as_node, displacement
from .limits import MAX_STEPS
from .loops import LoopWatch
from .model import BrokenRule, World
from .table import Table
from .trace import Fault, Trace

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
) -> Trace:
    """Run an algorithm until it terminates. Raises `ModelViolation` if it breaks a rule.

    `progress` is called now and then with the number of steps so far.
    """
    simulation = Simulation(start, algorithm, max_steps)
    simulation.finish(progress)
    trace = simulation.trace()
    if trace.fault:
        raise ModelViolation(trace, trace.fault)
    return trace


class Simulation:
    """A run that can be taken a slice at a time, for a window that must stay responsive."""

    def __init__(
        self, start: Configuration, algorithm: str | Algorithm, max_steps: int | None = None
    ) -> None:
        self.start, self.algorithm = start, get_algorithm(algorithm)
        if max_steps is not None and not 1 <= max_steps <= MAX_STEPS:
            raise InputError(f"the step limit must be between 1 and {MAX_STEPS:,}")
        # The paper's bound is cubic; the constant is generous.
        self.max_steps = max_steps or min(MAX_STEPS, 100_000 + 200 * len(start) ** 3)
        self._world = World(start)
        self.algorithm.check_input(start.tiles)
        self._table = Table.of(self.algorithm)
        self._row = self._last_row = self._table.first
        self._record = bytearray()
        self._watch = LoopWatch(self._world)
        self.finished = False
        self.fault: Fault | None = None

    @property
    def steps(self) -> int:
        return len(self._record) // 2

    def advance(self, steps: int = MAX_STEPS) -> bool:
        """Take up to `steps` more steps, and say whether the run is over."""
        stop = self.steps + steps
        while not self.finished and (done := self.steps) < stop:
            try:
                self._run(min(stop, done + _CHUNK, self._watch.next_look, self.max_steps) - done)
            except BrokenRule as broken:
                self._fail(broken.rule, str(broken), self.steps + 1)
            except AlgorithmError as error:
                self._fail("algorithm", str(error), self.steps + 1)
            else:
                self._review()
        return self.finished

    def finish(self, progress: StepReport | None = None) -> None:
        """Take all the steps that are left."""
        while not self.advance(_CHUNK):
            if progress:
                progress(self.steps)

    def _run(self, count: int) -> None:
        """Take `count` steps: from the table where it has them, else with every check."""
        world, codes = self._world, list[bytes]()
        try:
            while len(codes) < count and not self.finished:
                if not world.parts and self._run_known(codes, count - len(codes)):
                    break
                action, (row, _, code, _) = self._table.resolve(self._row, world.look())
                world.apply(action)
                codes.append(code)
                self._last_row, self._row = self._row, row
                self.finished = action is TERMINATE
        finally:
            self._record += b"".join(codes)

    def _run_known(self, codes: list[bytes], count: int) -> bool:
        """The hot loop: `World.apply` unrolled for steps that the table knows to be legal."""
        world, row, complete = self._world, self._row, False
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
        if self.finished:
            self._check_goal()
        elif self.steps >= self.max_steps:
            self._fail("step limit", f"no end after {self.steps:,} steps", self.steps)
        elif self.steps >= self._watch.next_look:
            earlier = self._watch.look(self._record, id(self._row))
            if earlier is not None:
                message = f"state and tiles are as they were at step {earlier}, seen from the agent"
                self._fail("endless loop", message, self.steps)

    def _check_goal(self) -> None:
        if goal := self.algorithm.goal:
            try:
                reached = goal(self._world.tiles(self._agent()))
            except Exception as error:
                self._fail("algorithm", f"the goal raised {describe(error, goal)}", self.steps)
            else:
                if not reached:
                    name = getattr(goal, "__name__", "the goal")
                    self._fail("goal", f"terminated, but {name} does not hold", self.steps)

    def _column(self, index: int) -> Array:
        return np.frombuffer(self._record[index::2], dtype=np.uint8)

    def _agent(self) -> Node:
        return as_node(displacement(self._column(0)) + self.start.agent)

    def _fail(self, rule: str, message: str, step: int) -> None:
        state = Table.control(self._last_row if self.finished else self._row)
        self.fault = Fault(step, self._agent(), rule, message, str(state))
        self.finished = True

    def trace(self) -> Trace:
        """The steps so far."""
        # The table numbers phases as it meets them; a trace must not depend on earlier runs.
        codes, known = self._record[1::2], self._table.phases
        used = sorted((c for c in range(len(known)) if c in codes), key=codes.find)
        renumber = bytes(used.index(c) if c in used else 0 for c in range(len(known)))
        phases = np.frombuffer(codes.translate(renumber.ljust(256)), dtype=np.uint8)
        names = [known[code] for code in used]
        algorithm = self.algorithm
        sentences = {} if algorithm in ALGORITHMS.values() else algorithm.all_explanations
        return Trace(
            self.start, algorithm.name, self._column(0), phases, names, self.fault, sentences
        )
