"""The running totals of a check, with its smallest failure and its longest run."""

from typing import NamedTuple

from ..automata.algorithm import Algorithm
from ..shapes.configuration import Configuration
from ..simulation.options import RunOptions
from ..simulation.simulator import Simulation
from ..trace.trace import Fault, Trace
from ..utils.released_tuples import unpacks_as
from .witness import Witness


class Failure(NamedTuple):
    """A start from which an algorithm fails, and its fault."""

    start: Configuration
    fault: Fault
    #: For several agents: the turns that lead to it.
    witness: Witness | None = None

    def trace(self, algorithm: Algorithm) -> Trace:
        if self.is_crash:
            return Trace(self.start, algorithm.name, fault=self.fault)
        if self.fault.rule == "determinism":
            return self._up_to_chance(algorithm)
        if self.witness:
            return self.witness.trace(algorithm)
        simulation = Simulation(self.start, algorithm)
        simulation.finish()
        return simulation.trace()

    @property
    def is_crash(self) -> bool:
        """Whether the run never began, since the code that prepares its start failed."""
        return self.fault.rule == "start"

    def _up_to_chance(self, algorithm: Algorithm) -> Trace:
        """In another run, chance might hide the fault."""
        run = self.witness or Witness(self.start, ())
        options = RunOptions(agents=len(run.start.agents), schedule=run.schedule)
        simulation = Simulation(
            run.start,
            algorithm,
            options=options,
            is_arranged=bool(self.witness),
            choices=run.choices,
        )
        simulation.advance(self.fault.step - 1)
        trace = simulation.trace()
        trace.fault = self.fault
        return trace

    @property
    def order(self) -> tuple[object, ...]:
        """Smallest first, and the same whichever worker finds it."""
        size = len(self.start)
        tiles = sorted(self.start.tiles)
        return size, self.is_endless, self.fault.step, tiles, self.start.agents

    @property
    def is_endless(self) -> bool:
        """Any other fault tells more, and so comes first."""
        return self.fault.rule == "endless loop"


class Worst(NamedTuple):
    """The longest of the runs under every schedule."""

    rounds: int
    witness: Witness


@unpacks_as(7)
class Tally(NamedTuple):
    """What a check has covered, and its smallest failure."""

    shapes: int = 0
    runs: int = 0
    #: Starts that the algorithm's `requires` turned down.
    refused: int = 0
    failure: Failure | None = None
    #: For several agents: the situations reached, and the shapes on which there were too many.
    situations: int = 0
    unfinished: int = 0
    #: The shapes with more runs than a `run_goal` that reads their steps could judge.
    undecided: int = 0
    #: Words for what the runs have met with, such as "objects" or "agents 2".
    seen: frozenset[str] = frozenset()
    worst: Worst | None = None

    def plus(self, other: "Tally") -> "Tally":
        failures = [failure for failure in (self.failure, other.failure) if failure]
        return Tally(
            self.shapes + other.shapes,
            self.runs + other.runs,
            self.refused + other.refused,
            min(failures, key=lambda failure: failure.order, default=None),
            self.situations + other.situations,
            self.unfinished + other.unfinished,
            self.undecided + other.undecided,
            self.seen | other.seen,
            max(filter(None, (self.worst, other.worst)), key=_length, default=None),
        )


def _length(worst: Worst) -> tuple[object, ...]:
    """Of equal ones it is the same whichever worker finds it."""
    start = worst.witness.start
    return worst.rounds, sorted(start.tiles), sorted(start.targets), start.agents
