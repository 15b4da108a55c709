"""`rhombot.search`: the search for an algorithm's worst input."""

import math
import os
import time
from collections.abc import Callable

from ... import core
from ...core import Configuration, InputError
from ...core.checks.search.measures import Measure, MeasureSource
from ...core.trace.mistakes import require_shape
from ...core.utils.errors import require_whole
from ...core.utils.files import check_writable, release
from ...core.utils.limits import MAX_TILES
from ..console import Progress
from ..jobs.source import Source
from ..studies.worst_input import Search, Standing, standings
from .arguments import AnyAlgorithm, LiveSource, source_of, workers_for

SECONDS = 30.0
_SECONDS_BETWEEN_SAVES = 1.0


class _LiveMeasure(MeasureSource):
    measure: Measure

    def load(self) -> Measure:
        return self.measure


def search(
    algorithm: AnyAlgorithm = "icicle",
    n: int | None = None,
    *,
    maximise: str | Measure = "steps",
    seconds: float | None = None,
    rounds: int | None = None,
    seed: int = 0,
    start: Configuration | str | os.PathLike[str] | None = None,
    chains: int = Search.chains,
    path: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    at_end: Callable[[Standing], object] = lambda standing: None,
) -> Standing:
    """Look for the input on which an algorithm does worst, as `rhombot search` does.

    Args:
        algorithm: A built-in name, a .py file, which is run, or an `Algorithm`.
        n: The number of tiles.
        maximise: The name of a measure, such as "steps", or a function of the trace.
        seconds: How long to search.
        rounds: How many rounds to search. Unlike seconds, they give the same result every time.
        seed: The seed of the search.
        start: A shape or a file to begin from, in place of random shapes.
        chains: How many chains of simulated annealing run side by side.
        path: A file that is kept up to date with the best shape.
        jobs: How many processes share the work; by default, one for each core.
        scheduler: The address of a Dask cluster to run on instead.
        at_end: A function that is given the result, even after an interruption.

    Returns:
        The standing. Its `best` has the `shape`, its `score`, and the `fault` if the algorithm
        fails on it.

    Raises:
        InputError: If there is neither `n` nor a start, or the measure is unknown.

    Example:
        >>> standing = rhombot.search("icicle", 5, rounds=1, chains=1, jobs=1)
        >>> len(standing.best.shape)
        5
    """
    require_whole(1, n=n, rounds=rounds, chains=chains, jobs=jobs)
    source = source_of(algorithm)
    measure = _measure(maximise)
    shape = _start(start, n)
    source.load()
    measure.load()
    if path is not None:
        if not os.fspath(path).lower().endswith(".json"):
            raise InputError(f"{path}: name it .json, the format that keeps all of a shape")
        check_writable(path)
    seconds = seconds or (math.inf if rounds else SECONDS)
    plan = Search(source, measure, n or len(shape or ()), seed, chains, seconds, rounds, shape)

    is_live = isinstance(source, LiveSource) or isinstance(measure, _LiveMeasure)
    standing = Standing()
    saved = None
    began = time.monotonic()
    next_save = began
    try:
        with workers_for(is_live, jobs, scheduler) as workers, Progress("search") as progress:
            for standing in standings(plan, workers):
                now = time.monotonic()
                if standing.best and standing.best is not saved and now >= next_save:
                    saved = standing.best
                    next_save = now + _SECONDS_BETWEEN_SAVES
                    progress.title = f"{measure.name} {saved.score:,.10g}"
                    if path:
                        core.write_shape(saved.shape, path)
                by_rounds = standing.rounds / (rounds or math.inf)
                progress.update(min(0.999, max(by_rounds, (now - began) / seconds)), 1)
            progress.update(1, 1)
    finally:
        if standing.best:
            if path:
                core.write_shape(standing.best.shape, path)
            at_end(standing)
    return standing


def _measure(given: str | Measure) -> MeasureSource:
    if not callable(given):
        return MeasureSource.named(str(given))
    source = _LiveMeasure(getattr(given, "__name__", "measure"))
    source.measure = given
    return source


def _start(
    given: Configuration | str | os.PathLike[str] | None, n: int | None
) -> Configuration | None:
    if given is None:
        if n is None:
            raise InputError("give the number of tiles with -n, or a shape with --start")
        if n > MAX_TILES:
            raise InputError(f"-n goes up to {MAX_TILES:,}")
        return None
    found = Source(os.fspath(given)).open() if isinstance(given, str | os.PathLike) else given
    if isinstance(given, str | os.PathLike) and not isinstance(found, core.Trace):
        release(given)  # A search goes on in its own file, which only ever gets a worse shape.
    shape = found.start.but(carrying=True) if isinstance(found, core.Trace) else found
    require_shape(shape)
    if n not in (None, len(shape)):
        raise InputError(f"the start has {len(shape):,} tiles, not {n:,}")
    return shape
