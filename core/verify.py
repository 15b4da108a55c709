"""Checks of a trace against the model, and of an algorithm against many shapes."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .algorithms import ALGORITHMS
from .automaton import Algorithm
from .configuration import Configuration
from .enumeration import connected_shapes
from .errors import InputError
from .generators import generate
from .graph import is_connected
from .lattice import ACTIONS, TERMINATE
from .model import BrokenRule, World
from .simulator import Simulation
from .trace import Fault, Trace


def verify_trace(trace: Trace, algorithm: Algorithm | None = None) -> Fault | None:
    """Replay every step under the model's rules, and compare with the algorithm if known."""
    world = World(trace.start)
    for done, code in enumerate(trace.codes.data):
        try:
            world.apply(ACTIONS[code])
        except BrokenRule as broken:
            return Fault(done + 1, trace.agent_at(done), broken.rule, str(broken))
    if trace.fault:
        return trace.fault
    if trace.action(len(trace)) is not TERMINATE:
        return Fault(len(trace), trace.agent_at("last"), "terminate", "the agent never terminates")
    if algorithm := algorithm or ALGORITHMS.get(trace.algorithm):
        rerun = Simulation(trace.start, algorithm)
        rerun.advance(len(trace))
        codes = rerun.trace().codes
        if len(wrong := np.flatnonzero(codes != trace.codes[: len(codes)])):
            done = int(wrong[0])
            message = f"{algorithm.name} takes {ACTIONS[codes[done]]}, not {trace.action(done + 1)}"
            return Fault(done + 1, trace.agent_at(done), "algorithm", message)
        return rerun.fault
    return None


class Failure(NamedTuple):
    start: Configuration
    fault: Fault

    @property
    def order(self) -> tuple[object, ...]:
        """Smallest first, and the same whichever worker finds it."""
        return len(self.start), self.fault.step, sorted(self.start.tiles), self.start.agent


class Tally(NamedTuple):
    shapes: int = 0
    runs: int = 0
    #: Starts that the algorithm's `requires` turned down.
    refused: int = 0
    failure: Failure | None = None

    def plus(self, other: "Tally") -> "Tally":
        failures = [failure for failure in (self.failure, other.failure) if failure]
        return Tally(
            self.shapes + other.shapes,
            self.runs + other.runs,
            self.refused + other.refused,
            min(failures, key=lambda failure: failure.order, default=None),
        )


def check_starts(algorithm: Algorithm, starts: Iterable[Configuration]) -> Tally:
    """Run from each start; they count as one shape."""
    tally = Tally(shapes=1)
    for start in starts:
        try:
            simulation = Simulation(start, algorithm)
        except InputError:
            tally = tally.plus(Tally(refused=1))
            continue
        simulation.advance()
        failure = Failure(start, simulation.fault) if simulation.fault else None
        tally = tally.plus(Tally(runs=1, failure=failure))
    return tally


def check_all(algorithm: Algorithm, size: int, part: int = 0, parts: int = 1) -> Tally:
    """Every connected shape of exactly `size` tiles, from every start; or one share of them."""
    tally = Tally()
    for tiles in connected_shapes(size, part, parts):
        tally = tally.plus(check_starts(algorithm, (Configuration(tiles, a) for a in tiles)))
    return tally


def random_starts(count: int, size: int, seed: int) -> Iterator[Configuration]:
    """Shapes of several families, growing to about `size` tiles."""
    families = ("sphere", "tree", "blob", "flat")
    for index in range(count):
        n = -(-size * (index + 1) // count)
        yield generate(families[index % len(families)], n, seed * 1_000_003 + index)


def shrink(algorithm: Algorithm, failure: Failure) -> Failure:
    """Remove tiles and move the agent for as long as the same rule is still broken."""
    while True:
        for start in _smaller(failure.start):
            found = check_starts(algorithm, [start]).failure
            if found and found.fault.rule == failure.fault.rule:
                failure = found
                break
        else:
            return failure


def _smaller(start: Configuration) -> Iterator[Configuration]:
    tiles, length = sorted(start.tiles), len(start) // 2
    while length:
        for first in range(0, len(tiles), length):
            rest = tiles[:first] + tiles[first + length :]
            if is_connected(rest):
                agents = rest if len(rest) <= 12 else [start.agent if start.agent in rest else None]
                yield from (Configuration(rest, agent) for agent in agents)
        length //= 2
