"""Checks of an algorithm on many shapes, and of a trace."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ... import core
from ...core import Algorithm, Configuration, Fault, InputError, Trace
from ...core.algorithms import ALGORITHMS
from ...core.checks.schedules import MAX_SITUATIONS
from ...core.checks.verify import Tally, check_starts, random_starts, shrink, verify_trace
from ...core.formats.loader import AlgorithmSource
from ...core.ground.errors import counted, require_whole, warn
from ...core.ground.limits import MAX_TILES
from ..console import Progress, say
from ..studies.exhaustive import Checkpoint, check_size
from ..workers.parallel import Workers
from .arguments import AnyAlgorithm, LiveSource, source_of, workers_for

_LARGEST_EXHAUSTIVE = 9
_LARGEST_PLANAR = 13
RANDOM_SHAPES = 100
RANDOM_SIZE = 60

Tell = Callable[[str], object]


@dataclass(frozen=True, repr=False)
class Check:
    """What `verify` found. It is true if all was checked and nothing failed."""

    #: None for a trace whose algorithm is not known.
    algorithm: Algorithm | None
    shapes: int = 0
    runs: int = 0
    #: Starts that the algorithm turned down as input.
    refused: int = 0
    #: The smallest failure: its fault, and the run up to it.
    fault: Fault | None = None
    trace: Trace | None = None
    #: For several agents: the situations reached, and the shapes on which the search stopped.
    situations: int = 0
    unfinished: int = 0
    #: The shapes with more runs than a `run_goal` that reads their steps could judge.
    undecided: int = 0

    @property
    def ok(self) -> bool:
        return self.fault is None and not self.unfinished and not self.undecided

    @property
    def start(self) -> Configuration | None:
        return None if self.trace is None else self.trace.start.but(carrying=True)

    @property
    def has_goal(self) -> bool:
        return bool(self.algorithm and (self.algorithm.goal or self.algorithm.run_goal))

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        name = self.algorithm.name if self.algorithm else "the trace"
        if self.start:
            return f"<Check: {name} fails on {counted(len(self.start), 'tile')}: {self.fault}>"
        if self.unfinished:
            return f"<Check: stopped on {counted(self.unfinished, 'shape')}, so nothing is proved>"
        if self.undecided:
            shapes = counted(self.undecided, "shape")
            return f"<Check: no proof, since on {shapes} the goal judged one run to each end>"
        goal = "" if self.has_goal else "; no goal was checked"
        return f"<Check: {name} passed {counted(self.runs, 'run')}{goal}>"


def verify(
    subject: AnyAlgorithm | Trace,
    *,
    algorithm: AnyAlgorithm | None = None,
    exhaustive: int | None = None,
    random: int | None = None,
    size: int | None = None,
    seed: int | None = None,
    agents: int | None = None,
    max_states: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    tell: Tell = lambda line: None,
) -> Check:
    """Test an algorithm, as `rhombot verify` does; or replay a trace, against `algorithm` if given.

    `exhaustive` is the size up to which every shape and start is run. `random` shapes grow to
    `size` tiles; without either there are 100 of them. `tell` hears each result as it comes.

    With several `agents`, `exhaustive` explores every schedule, up to `max_states` situations for
    each shape, and random shapes get a random schedule.
    """
    if isinstance(subject, Configuration):
        raise InputError("verify takes an algorithm or a trace; simulate(shape) checks one run")
    if isinstance(subject, Trace):
        if exhaustive or random:
            raise InputError("give either a trace, or --exhaustive and --random")
        return _replayed(subject, source_of(algorithm).load() if algorithm else None)
    if algorithm:
        raise InputError("the algorithm to test comes first, as in verify(algorithm, exhaustive=5)")
    require_whole(
        1, exhaustive=exhaustive, size=size, jobs=jobs, agents=agents, max_states=max_states
    )
    agents = agents or 1
    if min(exhaustive or agents, size or RANDOM_SIZE) < agents:
        raise InputError(f"{agents} agents need shapes of at least as many tiles")
    count = (0 if exhaustive else RANDOM_SHAPES) if random is None else random
    _check_random(count, size, seed, bool(exhaustive))
    source = source_of(subject)
    loaded = source.load()
    tally = Tally()
    loaded.check_team(agents)
    if exhaustive:
        _check_exhaustive(loaded, exhaustive)
        with workers_for(isinstance(source, LiveSource), jobs, scheduler) as workers:
            tally = _exhaustive(
                source, exhaustive, workers, tell, agents, max_states or MAX_SITUATIONS
            )
    if count and not tally.failure:
        found = _random(loaded, count, size or RANDOM_SIZE, seed or 0, tell, agents)
        if exhaustive and not found.runs:
            warn(f"{loaded.name} refuses every random shape")
        tally = tally.plus(found)
    if not tally.runs:
        raise InputError(f"nothing was checked: {loaded.name} refuses every shape tried")
    fault = None
    trace = None
    if tally.failure:
        fault = tally.failure.fault
        trace = tally.failure.trace(loaded)
    return Check(
        loaded, *tally[:3], fault, trace, tally.situations, tally.unfinished, tally.undecided
    )


def _replayed(trace: Trace, algorithm: Algorithm | None) -> Check:
    algorithm = algorithm or ALGORITHMS.get(trace.algorithm)
    with Progress("verifying") as progress:
        fault = verify_trace(
            trace, algorithm, progress=lambda done: progress.update(done, len(trace))
        )
        if not fault:
            progress.update(len(trace), len(trace))
    return Check(algorithm, 1, 1, 0, fault, trace if fault else None)


def _check_random(count: int, size: int | None, seed: int | None, has_more: bool) -> None:
    if count < 0 or not (count or has_more):
        raise InputError(f"--random {count} checks nothing; give a number from 1 up")
    if count and (seed or 0) < 0:
        raise InputError(f"the seed must not be negative, and is {seed}")
    if count and (size or 0) > MAX_TILES:
        raise InputError(f"--size goes up to {MAX_TILES:,}")


def _check_exhaustive(algorithm: core.Algorithm, size: int) -> None:
    largest, factor = (
        (_LARGEST_PLANAR, 6) if algorithm.variant.planar else (_LARGEST_EXHAUSTIVE, 13)
    )
    if size > largest:
        raise InputError(
            f"--exhaustive goes up to {largest}; each tile more takes {factor} times as long"
        )


def _counted(tally: Tally) -> str:
    refused = f", {tally.refused:,} starts not valid input" if tally.refused else ""
    if tally.situations:
        reached = f"{tally.runs:,} starts, {tally.situations:,} situations"
        return f"{tally.shapes:,} shapes, {reached}{refused}"
    return f"{tally.shapes:,} shapes, {tally.runs:,} runs{refused}"


def _exhaustive(
    source: AlgorithmSource, largest: int, workers: Workers, tell: Tell, agents: int, bound: int
) -> Tally:
    # Nothing tells whether an algorithm in memory has changed, so its progress is not kept.
    checkpoint = Checkpoint(None if isinstance(source, LiveSource) else Path(), source, agents)
    if checkpoint.shares:
        say(f"going on from {checkpoint.file}; delete it to check everything again")
    total = Tally()
    try:
        for size in range(agents, largest + 1):
            with Progress(counted(size, "tile")) as progress:
                tally = check_size(
                    source, size, workers, checkpoint, progress.update, agents, bound
                )
            tell(f"{size} tiles: {_counted(tally)}")
            total = total.plus(tally)
            if total.failure or total.unfinished:
                break
        else:
            tell(f"up to {largest} tiles: {_counted(total)}")
    except BaseException:
        checkpoint.save()
        raise
    checkpoint.finish(largest)
    return total


def _random(
    algorithm: Algorithm, count: int, size: int, seed: int, tell: Tell, agents: int
) -> Tally:
    tally = Tally()
    with Progress("random shapes") as progress:
        for number, start in enumerate(random_starts(count, size, seed, algorithm), 1):
            progress.title = f"shape {number:,} of {count:,}"
            tally = tally.plus(
                check_starts(algorithm, [start], progress.steps, agents, seed + number)
            )
            if tally.failure:
                break
    if tally.failure:
        tell(f"a random shape of {len(tally.failure.start)} tiles fails; shrinking it")
        with Progress("shrinking") as progress:
            return tally._replace(
                failure=shrink(algorithm, tally.failure, progress.steps, seed + number)
            )
    tell(f"random: {_counted(tally)}")
    return tally
