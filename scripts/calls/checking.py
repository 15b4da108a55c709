"""Checks of an algorithm on many shapes, and of a trace."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ... import core
from ...core import Algorithm, Configuration, Fault, InputError, Trace
from ...core.algorithms import ALGORITHMS
from ...core.checks.coverage import Coverage, rules_named_by
from ...core.checks.schedules import MAX_SITUATIONS
from ...core.checks.verify import (
    Tally,
    check_every_schedule,
    check_starts,
    random_starts,
    shrink,
    verify_trace,
)
from ...core.formats.loader import AlgorithmSource
from ...core.simulation.simulator import Simulation
from ...core.utils.errors import counted, require_whole, unknown, warn
from ...core.utils.limits import MAX_TILES
from ..console import Progress, say
from ..studies.exhaustive import Checkpoint, check_size
from ..workers.parallel import Workers
from .arguments import (
    AnyAlgorithm,
    AnyShapes,
    LiveSource,
    own_shapes,
    several,
    source_of,
    workers_for,
)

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
    #: If it was asked for: the `return` statements taken and not, and the atlas.
    coverage: Coverage | None = None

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
    shapes: AnyShapes | None = None,
    coverage: bool = False,
    potentials: str | Sequence[str] = (),
) -> Check:
    """Test an algorithm, as `rhombot verify` does; or replay a trace, against `algorithm` if given.

    `exhaustive` is the size up to which every shape and start is run. `random` shapes grow to
    `size` tiles; without either there are 100 of them. `tell` hears each result as it comes.

    With several `agents`, `exhaustive` explores every schedule, up to `max_states` situations for
    each shape, and random shapes get a random schedule.

    `shapes` are your own, as files, folders or configurations; several agents get every schedule.
    `potentials` names some that the algorithm only draws, to check them too.
    """
    if isinstance(subject, Configuration):
        raise InputError("verify takes an algorithm or a trace; simulate(shape) checks one run")
    if isinstance(subject, Trace):
        if exhaustive or random or shapes or coverage or potentials:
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
    own = {} if shapes is None else own_shapes(shapes)
    count = (0 if exhaustive or own else RANDOM_SHAPES) if random is None else random
    _check_random(count, size, seed, bool(exhaustive or own))
    source = source_of(subject)
    loaded = given = source.load()
    if potentials:
        loaded = _checking(loaded, several(potentials))
    covered = Coverage(loaded) if coverage else None
    loaded = covered.algorithm if covered else loaded
    if loaded is not given:
        if scheduler or (jobs or 1) > 1:
            warn(
                "jobs and scheduler have no effect: coverage and named potentials take one process"
            )
        source, jobs, scheduler = source_of(loaded), None, None
    tally = Tally()
    loaded.check_team(agents)
    _require_phases(loaded)
    if exhaustive:
        _check_exhaustive(loaded, exhaustive)
        with workers_for(isinstance(source, LiveSource), jobs, scheduler) as workers:
            tally = _exhaustive(
                source, exhaustive, workers, tell, agents, max_states or MAX_SITUATIONS
            )
    if own and not tally.failure:
        tally = tally.plus(_own(loaded, own, tell, agents, max_states or MAX_SITUATIONS))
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
    checked = loaded if potentials else given
    return Check(checked, *tally[:3], fault, trace, *tally[4:], covered)


def _checking(algorithm: Algorithm, names: list[str]) -> Algorithm:
    potentials = dict(algorithm.potentials)
    for name in names:
        if name not in potentials:
            raise unknown(f"potential of {algorithm.name}", name, potentials)
        potentials[name] = potentials[name]._replace(is_checked=True)
    return replace(algorithm, potentials=potentials)


def _own(
    algorithm: Algorithm, shapes: dict[str, Configuration], tell: Tell, agents: int, bound: int
) -> Tally:
    """All are run, smallest first. One that the algorithm refuses must not pass for checked."""
    tally = Tally()
    with Progress("your shapes") as progress:
        for name, shape in sorted(shapes.items(), key=lambda item: len(item[1])):
            try:
                start = Simulation(shape, algorithm, agents=agents if agents > 1 else None).start
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            if len(start.agents) > 1:
                found = check_every_schedule(algorithm, [start.but(carrying=True)], bound)
            else:
                found = check_starts(algorithm, [shape], progress.steps)
            if found.failure:
                tell(f"{name} fails: {found.failure.fault}")
            tally = tally.plus(found)
    tell(f"your shapes: {_counted(tally)}")
    return tally


def _require_phases(algorithm: Algorithm) -> None:
    """A potential at a misspelt phase would never be taken, and so pass."""
    wanted = {each.phase for stage in algorithm.stages for each in stage.potentials.values()}
    if wanted - {None}:
        known = {rule.phase for rule in rules_named_by(algorithm)}
        for phase in wanted - known - {None}:
            raise unknown("phase for a potential", phase, sorted(known))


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
    parts = [counted(tally.shapes, "shape")]
    if tally.situations:
        parts += [counted(tally.runs, "start"), counted(tally.situations, "situation")]
    else:
        parts.append(counted(tally.runs, "run"))
    if tally.refused:
        parts.append(f"{counted(tally.refused, 'start')} not valid input")
    return ", ".join(parts)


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
