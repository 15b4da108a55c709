"""`rhombot.verify`: checks of an algorithm on many shapes, and of a trace."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ... import core
from ...core import Algorithm, Configuration, Fault, InputError, Trace
from ...core.algorithms import ALGORITHMS
from ...core.automata.algorithm import StartCrash
from ...core.checks.coverage import Coverage
from ...core.checks.replaying import verify_trace
from ...core.checks.schedules import MAX_SITUATIONS
from ...core.checks.shrinking import shrink
from ...core.checks.starts import random_starts
from ...core.checks.tally import Tally
from ...core.checks.verdict import Part, total_of, verdict_on, verdict_on_trace
from ...core.checks.verify import (
    check_every_choice,
    check_every_schedule,
    check_starts,
    require_no_outer_memory,
)
from ...core.drawing.tikz import escape
from ...core.formats.loader import AlgorithmSource
from ...core.simulation.potentials import require_phases
from ...core.simulation.simulator import Simulation
from ...core.utils.errors import counted, require_whole, unknown, warn
from ...core.utils.limits import MAX_TILES
from ..console import Progress, say
from ..studies.exhaustive import Checkpoint, check_size
from ..workers.parallel import Workers
from .arguments import (
    AnyAlgorithm,
    AnyShapes,
    AnyStarts,
    LiveSource,
    own_shapes,
    own_starts,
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
    """The result of `verify`. It is true if all was checked and nothing failed."""

    #: None for a trace whose algorithm is not known.
    algorithm: Algorithm | None
    #: How many shapes were checked.
    shapes: int = 0
    #: How many starts were run.
    runs: int = 0
    #: Starts that the algorithm turned down as input.
    refused: int = 0
    #: The fault of the smallest failure.
    fault: Fault | None = None
    #: The run up to that fault.
    trace: Trace | None = None
    #: For several agents: the situations reached, and the shapes on which the search stopped.
    situations: int = 0
    unfinished: int = 0
    #: The shapes with more runs than a `run_goal` that reads their steps could judge.
    undecided: int = 0
    #: If it was asked for: the `return` statements taken and not, and the atlas.
    coverage: Coverage | None = None
    #: Sentences for a paper that say what is proved.
    proved: Sequence[str] = ()
    #: Sentences that say what was not checked.
    not_checked: Sequence[str] = ()
    #: A run with the most rounds, where every schedule or every choice was explored.
    worst: Trace | None = None

    def tex(self) -> str:
        """The verdict as a paragraph of LaTeX: what is proved, and what was not checked."""
        proved, others = (
            escape(" ".join(each).replace("`", "")) for each in (self.proved, self.not_checked)
        )
        return f"{proved}\n\\emph{{Not checked:}} {others}".lstrip()

    @property
    def ok(self) -> bool:
        """Whether every start was checked to the end, and none failed."""
        return self.fault is None and not self.unfinished and not self.undecided

    @property
    def start(self) -> Configuration | None:
        """The start of the smallest failure, if there is one."""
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
    starts: AnyStarts | None = None,
) -> Check:
    """Check an algorithm on many starts, or replay a trace, as `rhombot verify` does.

    Args:
        subject: An algorithm, by name, as a .py file or as an object; or a trace.
        algorithm: For a trace: the algorithm whose steps it must have.
        exhaustive: Run every connected shape of up to so many tiles, from every start.
        random: How many random shapes to run; 100 if no other starts are asked for.
        size: The most tiles of a random shape.
        seed: The seed of the random shapes.
        agents: How many agents run. Random shapes get a random schedule, and all others every
            schedule.
        max_states: The most situations to explore for one shape.
        jobs: How many processes share the work; by default, one for each core.
        scheduler: The address of a Dask cluster to run on instead.
        tell: A function that is given each result as a line of text, as it comes.
        shapes: Starts of your own, as configurations, files or folders.
        coverage: Whether to note which `return` statements of the rules were taken.
        potentials: Names of potentials that the algorithm only draws, to check them too.
        starts: More starts: a function that yields configurations, or a file that defines one.

    Returns:
        The result. It is false if the algorithm failed, and then holds the smallest failure.

    Raises:
        InputError: If the options contradict each other, or the algorithm refuses every start.

    Example:
        >>> check = rhombot.verify("icicle", exhaustive=2, jobs=1)
        >>> check.ok, check.shapes, check.runs
        (True, 7, 13)
    """
    if isinstance(subject, Configuration):
        raise InputError("verify takes an algorithm or a trace; simulate(shape) checks one run")
    if isinstance(subject, Trace):
        if exhaustive or random or shapes or coverage or potentials or starts:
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
    own |= {} if starts is None else own_starts(starts)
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
    loaded.check_team(agents)
    require_phases(loaded)
    bound = max_states or MAX_SITUATIONS
    parts: list[Part] = []
    if exhaustive:
        _check_exhaustive(loaded, exhaustive)
        with workers_for(isinstance(source, LiveSource), jobs, scheduler) as workers:
            parts += _exhaustive(source, exhaustive, workers, tell, agents, bound)
    if own and not total_of(parts).failure:
        parts.append(
            Part("own", max(map(len, own.values())), _own(loaded, own, tell, agents, bound))
        )
    if count and not total_of(parts).failure:
        found = _random(loaded, count, size or RANDOM_SIZE, seed or 0, tell, agents)
        if exhaustive and not found.runs:
            warn(f"{loaded.name} refuses every random shape")
        parts.append(Part("random", size or RANDOM_SIZE, found, seed or 0))
    return _concluded(loaded, parts, loaded if potentials else given, covered)


def _concluded(
    algorithm: Algorithm, parts: list[Part], named: Algorithm, coverage: Coverage | None
) -> Check:
    tally = total_of(parts)
    if not tally.runs:
        raise InputError(f"nothing was checked: {algorithm.name} refuses every shape tried")
    if not tally.failure:
        require_no_outer_memory(algorithm)
    fault = tally.failure and tally.failure.fault
    trace = tally.failure and tally.failure.trace(algorithm)
    verdict = verdict_on(algorithm, parts)
    worst = tally.worst.witness.trace(algorithm) if tally.worst and verdict.proved else None
    searched = tally.situations, tally.unfinished, tally.undecided
    return Check(named, *tally[:3], fault, trace, *searched, coverage, *verdict, worst)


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
                count = len(
                    Simulation(shape, algorithm, agents=agents if agents > 1 else None).start.agents
                )
            except StartCrash:
                count = 1  # Its run tells of that.
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            if count > 1:
                found = check_every_schedule(
                    algorithm, [shape], bound, agents=count, so_far=Tally(worst=tally.worst)
                )
            else:
                found = check_every_choice(algorithm, [shape], bound, progress.steps)
            if found.failure:
                tell(f"{name} fails: {found.failure.fault}")
            tally = tally.plus(found)
    tell(f"your shapes: {_counted(tally)}")
    return tally


def _replayed(trace: Trace, algorithm: Algorithm | None) -> Check:
    algorithm = algorithm or ALGORITHMS.get(trace.algorithm)
    with Progress("verifying") as progress:
        fault = verify_trace(
            trace, algorithm, progress=lambda done: progress.update(done, len(trace))
        )
        if not fault:
            progress.update(len(trace), len(trace))
    proved, not_checked = verdict_on_trace(trace, algorithm, fault)
    return Check(
        algorithm, 1, 1, 0, fault, trace if fault else None, proved=proved, not_checked=not_checked
    )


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
) -> list[Part]:
    # Nothing tells whether an algorithm in memory has changed, so its progress is not kept.
    checkpoint = Checkpoint(None if isinstance(source, LiveSource) else Path(), source, agents)
    if checkpoint.shares:
        say(f"going on from {checkpoint.file}; delete it to check everything again")
    parts = []
    try:
        for size in range(agents, largest + 1):
            with Progress(counted(size, "tile")) as progress:
                tally = check_size(
                    source, size, workers, checkpoint, progress.update, agents, bound
                )
            tell(f"{size} tiles: {_counted(tally)}")
            parts.append(Part("every", size, tally))
            total = total_of(parts)
            if total.failure or total.unfinished:
                break
        else:
            tell(f"up to {largest} tiles: {_counted(total)}")
    except BaseException:
        checkpoint.save()
        raise
    checkpoint.finish(largest)
    return parts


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
