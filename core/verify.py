"""Checks of a trace against the model, and of an algorithm against many shapes."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from . import engine
from .algorithms import ALGORITHMS
from .automaton import Algorithm
from .configuration import Configuration
from .enumeration import Stem, stems
from .errors import InputError
from .generators import FAMILIES, families_for, generate
from .graph import is_connected
from .lattice import ACTIONS, Node, neighbours
from .limits import MAX_STEPS, MAX_TILES
from .model import BrokenRule, World
from .simulator import Simulation, StepReport
from .trace import Fault, Trace

_SLICE = 1 << 16
_IS_FINAL = np.array([action.is_final for action in ACTIONS])
_RANDOM_FAMILIES = ("sphere", "tree", "blob", "flat")


def verify_trace(
    trace: Trace, algorithm: Algorithm | None = None, *, progress: StepReport | None = None
) -> Fault | None:
    """Replay every step under the model's rules, and compare with the algorithm if known.

    A trace of a failed run gives its own fault, unless that is not what happened.
    """
    algorithm = algorithm or ALGORITHMS.get(trace.algorithm)
    world, start = World(trace.start, trace.variant), trace.start.but(carrying=True)
    if algorithm and algorithm.variant.carrying != trace.start.carrying:
        own = "with" if algorithm.variant.carrying else "without"
        message = f"{algorithm.name} starts {own} a tile, and this run does not"
        return Fault(0, start.agent, "algorithm", message)
    try:
        rerun = Simulation(start, algorithm, _step_limit(trace)) if algorithm else None
    except InputError as refusal:
        return Fault(0, trace.start.agent, "algorithm", str(refusal))

    # Side by side, so that one count tells the progress of both.
    for first in range(0, len(trace), _SLICE):
        if progress:
            progress(first)
        codes = trace.codes[first : first + _SLICE]
        for done, code in enumerate(codes.data, first):
            try:
                world.apply(ACTIONS[code])
            except BrokenRule as broken:
                return Fault(done + 1, trace.agent_at(done), broken.rule, str(broken))
        if rerun:
            rerun.advance(len(codes))

    fault = _wrong_ending(trace)
    if rerun and not fault:
        fault = _difference(trace, rerun)
    return fault or trace.fault


def _step_limit(trace: Trace) -> int:
    """The limit to run again with. The run's own is on record only where it was reached."""
    if trace.fault and trace.fault.rule == "step limit":
        return max(1, len(trace))
    if trace.fault and trace.fault.rule == "endless loop":
        return min(8 * (len(trace) + 4 * len(trace.start) + 64), MAX_STEPS)
    return min(len(trace) + 1, MAX_STEPS)


def _wrong_ending(trace: Trace) -> Fault | None:
    ends = np.flatnonzero(_IS_FINAL[trace.codes]) + 1
    if len(ends) and ends[0] < len(trace):
        step = int(ends[0])
        return Fault(step + 1, trace.agent_at(step), "terminate", "the agent has terminated")
    last = trace.agent_at("last")
    if trace.fault:
        # A run stops at its fault: before an illegal step, or after a legal one.
        if trace.fault.node != last or trace.fault.step - len(trace) not in (0, 1):
            return _false_record(trace)
    elif not len(ends) and not trace.stopped:
        return Fault(len(trace), last, "terminate", "the agent never terminates")
    return None


def _difference(trace: Trace, rerun: Simulation) -> Fault | None:
    """Where the trace is not the algorithm's own: in an action, a phase or the fault."""
    own, name = rerun.trace(), rerun.algorithm.name
    wrong = np.flatnonzero(own.codes != trace.codes[: len(own)])
    if len(wrong):
        step = int(wrong[0]) + 1
        message = f"{name} takes {own.action(step)}, not {trace.action(step)}"
        return Fault(step, trace.agent_at(step - 1), "algorithm", message)

    # By name, because the two may number their phases differently.
    numbers = {phase: code for code, phase in enumerate(own.phase_names)}
    renumber = np.array([numbers.get(phase, -1) for phase in trace.phase_names], np.int16)
    phases = renumber[trace.phase_codes[: len(own)]]
    wrong = np.flatnonzero(phases != own.phase_codes[: len(phases)])
    if len(wrong):
        step = int(wrong[0]) + 1
        message = f"{name} is in phase {own.phase(step)!r}, not {trace.phase(step)!r}"
        return Fault(step, trace.agent_at(step - 1), "phase", message)

    if own.stopped and len(own) < len(trace):
        message = f"{name} is stopped after step {len(own)}, but the run goes on"
        return Fault(len(own) + 1, own.agent_at("last"), "until", message)
    if trace.stopped and not own.stopped and not rerun.fault:
        message = f"the run is stopped where {name} would not be"
        return Fault(len(trace), trace.agent_at("last"), "until", message)

    if not trace.fault or len(own) < len(trace):
        return rerun.fault
    if trace.fault.rule == "endless loop":
        return _unproved_loop(trace, rerun)
    rerun.advance(trace.fault.step - len(trace))
    found = rerun.fault
    if not found or (found.step, found.rule) != (trace.fault.step, trace.fault.rule):
        return _false_record(trace)
    return None


def _unproved_loop(trace: Trace, rerun: Simulation) -> Fault | None:
    """When a loop is noticed is no part of the model, so a later proof of it will do."""
    rerun.advance()
    if rerun.fault and rerun.fault.rule == "endless loop":
        return None
    return _false_record(trace)


def _false_record(trace: Trace) -> Fault:
    message = f"the trace records a fault that does not happen: '{trace.fault}'"
    return Fault(len(trace), trace.agent_at("last"), "record", message)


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


def check_starts(
    algorithm: Algorithm, starts: Iterable[Configuration], progress: StepReport | None = None
) -> Tally:
    """Run from each start; they count as one shape."""
    tally = Tally(shapes=1)
    for start in starts:
        try:
            simulation = Simulation(start, algorithm)
        except InputError:
            tally = tally.plus(Tally(refused=1))
            continue
        simulation.finish(progress)
        if progress:
            progress(simulation.steps)
        failure = Failure(start, simulation.fault) if simulation.fault else None
        tally = tally.plus(Tally(runs=1, failure=failure))
    return tally


def check_all(algorithm: Algorithm, size: int, part: int = 0, parts: int = 1) -> Tally:
    """Every connected shape of exactly `size` tiles, from every start; or one share of them.

    For a planar algorithm, those of one layer.
    """
    tally, listing = Tally(), stems(size, part, parts, algorithm.variant.planar)
    while True:
        # Few at a time in plain Python, so that the engine can take over soon.
        is_compiled = engine.is_ready()
        some = list(islice(listing, 2000 if is_compiled else 10))
        if not some:
            return tally
        share = _sifted(algorithm, size, some) if is_compiled else None
        tally = tally.plus(share or _simulated(algorithm, some))


def _simulated(algorithm: Algorithm, some: list[Stem]) -> Tally:
    tally = Tally()
    for tiles in [(*stem, tip) for stem, tips in some for tip in tips]:
        tally = tally.plus(check_starts(algorithm, (Configuration(tiles, a) for a in tiles)))
    engine.account(1000 * tally.runs)  # To start a run costs as much as so many steps.
    return tally


def _sifted(algorithm: Algorithm, size: int, some: list[Stem]) -> Tally | None:
    """As `_simulated`, if the engine can do most of it."""
    from .engine.sieve import Sieve

    if not Sieve.suits(algorithm):
        return None
    shapes = sum(len(tips) for _, tips in some)
    if algorithm.stages[0].requires:
        some = [(stem, [t for t in tips if _takes(algorithm, (*stem, t))]) for stem, tips in some]
    taken = sum(len(tips) for _, tips in some)
    failure = check_starts(algorithm, Sieve.of(algorithm, size).doubtful(some)).failure
    return Tally(shapes, taken * size, (shapes - taken) * size, failure)


def _takes(algorithm: Algorithm, tiles: Iterable[Node]) -> bool:
    try:
        algorithm.check_input(frozenset(tiles))
    except InputError:
        return False
    return True


def random_starts(
    count: int, size: int, seed: int, algorithm: Algorithm | None = None
) -> Iterator[Configuration]:
    """Shapes of several families, growing to about `size` tiles.

    The families suit the variant of `algorithm`. Where it refuses a shape, one of another family
    takes its place if it can.
    """
    suitable = families_for(algorithm.variant) if algorithm else list(FAMILIES)
    usual = [family for family in _RANDOM_FAMILIES if family in suitable] or suitable
    for index in range(count):
        n = -(-size * (index + 1) // count)
        turn = index % len(usual)
        for family in dict.fromkeys([*usual[turn:], *usual, *suitable]):
            if FAMILIES[family].limit < n <= MAX_TILES:
                continue
            start = generate(family, n, seed * 1_000_003 + index)
            if algorithm is None or _accepts(algorithm, start):
                break
        yield start


def _accepts(algorithm: Algorithm, start: Configuration) -> bool:
    try:
        algorithm.check_start(start.but(carrying=algorithm.variant.carrying))
    except InputError:
        return False
    return True


def shrink(algorithm: Algorithm, failure: Failure, progress: StepReport | None = None) -> Failure:
    """Remove tiles and move the agent for as long as the same rule is still broken."""
    while True:
        for start in _smaller(failure.start):
            found = check_starts(algorithm, [start], progress).failure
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
            if not is_connected(rest):
                continue
            agents = rest if len(rest) <= 12 else [start.agent if start.agent in rest else None]
            pebbles = start.pebbles.intersection(rest)
            for targets in _fewer_targets(start, frozenset(rest)):
                for agent in agents:
                    yield Configuration(rest, agent, targets=targets, pebbles=pebbles)
        length //= 2


def _fewer_targets(start: Configuration, tiles: frozenset[Node]) -> Iterator[frozenset[Node]]:
    """Targets for what is left of a shape: first as many fewer as it has lost tiles, then all.

    An algorithm may well require one target for each tile.
    """
    count = len(start.targets) - (len(start) - len(tiles))
    left = start.targets - (start.tiles - tiles)
    # Outwards from the tiled ones, so that the farthest go and the others stay connected.
    nearest = sorted(left & tiles)
    seen = set(nearest)
    for node in nearest:
        new = [other for other in neighbours(node) if other in left and other not in seen]
        seen.update(new)
        nearest.extend(new)
    if count > 0:
        yield frozenset([*nearest, *sorted(left - seen)][:count])
    yield start.targets
