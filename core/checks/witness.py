"""A schedule under which an algorithm fails, and the check of one that claims to repeat."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from ..automata.algorithm import Algorithm
from ..automata.choices import picking
from ..lattice import WAIT
from ..model.world import Snapshot, World
from ..shapes.configuration import Configuration
from ..simulation.loops import DEADLOCK
from ..simulation.options import RunOptions
from ..simulation.python.stepper import PythonStepper
from ..simulation.simulator import Simulation
from ..simulation.table import Table
from ..trace.trace import Fault, Trace
from ..utils.limits import MAX_STEPS
from ..utils.released_tuples import unpacks_as


@unpacks_as(4)
class Witness(NamedTuple):
    """A start as it is arranged, and a schedule: mostly one under which the algorithm fails."""

    start: Configuration
    schedule: tuple[int, ...]
    #: For an endless run: the step from which the schedule repeats.
    cycle_from: int | None = None
    #: Whether the schedule ends at the step limit.
    is_too_long: bool = False
    #: The option that is taken at each open choice.
    choices: tuple[int, ...] = ()

    def trace(self, algorithm: Algorithm) -> Trace:
        limit = len(self.schedule) if self.is_too_long else MAX_STEPS
        options = RunOptions(limit, len(self.start.agents), self.schedule)
        run = Simulation(
            self.start,
            algorithm,
            options=options,
            is_doubting=True,
            is_arranged=True,
            choices=self.choices,
        )
        run.advance(len(self.schedule))
        trace = run.trace()
        if self.cycle_from is not None and not trace.fault:
            agent = self.schedule[-1] if trace.is_team else None
            since = self.cycle_from
            message = (
                f"the steps after step {since} can repeat for ever, and every agent has a turn"
            )
            fault = Fault(
                len(trace), trace.agent_at("last", agent or 0), "endless loop", message, "", agent
            )
            if (trace.codes[since:] == WAIT.value).all():
                fault = replace(fault, rule="deadlock", message=DEADLOCK)
            trace.fault = fault
        return trace


def endless_rule(trace: Trace, algorithm: Algorithm) -> str | None:
    """Whether an algorithm's trace ends in a fair cycle: "deadlock", "endless loop" or None."""

    def replayed() -> Iterator[tuple[object, World]]:
        """After 0, 1, 2, ... steps: the agents' rows and places, and the world as it is then."""
        world = World(Snapshot.at_start(trace.start, algorithm.variant), algorithm.variant)
        stepper = PythonStepper(world, Table.of(algorithm))
        decide = picking(trace.choices[:, 1].tolist())
        is_anywhere = not (world.is_pinned or algorithm.knows_place)
        for agent in [*trace.actors.tolist(), None]:
            first = world.places[0] * is_anywhere
            yield (stepper.row_numbers(), [place - first for place in world.places]), world
            if agent is not None:
                stepper.activate(agent, decide)

    ((end, world),) = deque(replayed(), maxlen=1)
    final = world.arrangement().anywhere()
    awake = set(range(trace.agent_count)) - {trace.actor(step) for step in trace.final_steps}
    latest = min((trace.last_step_of(agent, "last") for agent in awake), default=0)
    repeats = [
        step
        for step, (now, world) in enumerate(islice(replayed(), latest))
        if now == end and world.arrangement().anywhere() == final
    ]
    if not repeats:
        return None
    return "deadlock" if (trace.codes[repeats[-1] :] == WAIT.value).all() else "endless loop"
