"""search."""

import argparse
import math
import time
from typing import Any

from ... import core
from ...core.files import check_writable
from ...core.limits import MAX_TILES
from ...core.loader import AlgorithmSource
from ...core.search.measures import MEASURES, MeasureSource
from ..console import Progress, say, warn_ignored
from ..job import Source
from ..parallel import Workers
from ..search import Search, Standing, standings
from . import Options, add_algorithm, add_command, add_json, add_output, add_workers, positive, show

_SECONDS, _SECONDS_BETWEEN_SAVES = 30.0, 1.0


def add_commands(commands: Any) -> None:
    parser = add_command(commands, search, "-n 40 --maximise steps --seconds 10 -o worst.json")
    add_algorithm(parser)
    add_output(parser, "SHAPE", "a .json file, which always holds the worst shape so far")
    parser.add_argument("-n", type=positive, help="the number of tiles (default: that of --start)")
    parser.add_argument(
        "--maximise",
        "--maximize",
        metavar="MEASURE",
        default="steps",
        help=f"{', '.join(MEASURES)}, or a .py file that defines measure(trace), which is run "
        "(default: steps). diameter is after minus before",
    )
    parser.add_argument(
        "--seconds",
        type=_duration,
        metavar="T",
        help=f"(default: {_SECONDS:g}, or no limit with --rounds)",
    )
    parser.add_argument(
        "--rounds",
        type=positive,
        metavar="N",
        help="stop after N rounds, with the same result anywhere",
    )
    parser.add_argument("--seed", type=int, default=0, help="(default: 0)")
    parser.add_argument("--start", metavar="SHAPE", help="go on from this shape")
    parser.add_argument(
        "--chains",
        type=positive,
        default=Search.chains,
        metavar="N",
        help=f"searches side by side, and so the most cores used (default: {Search.chains})",
    )
    add_workers(parser, "all cores")
    add_json(parser)


def _duration(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not seconds > 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds above 0")
    return seconds


def _plan(options: Options) -> Search:
    start = Source(options.start).open() if options.start else None
    if isinstance(start, core.Trace):
        start = start.start.but(carrying=True)
    if start is None and options.n is None:
        raise core.InputError("give the number of tiles with -n, or a shape with --start")
    if start is not None and options.n not in (None, len(start)):
        raise core.InputError(f"{options.start} has {len(start):,} tiles, not {options.n:,}")
    if (options.n or 0) > MAX_TILES:
        raise core.InputError(f"-n goes up to {MAX_TILES:,}")
    algorithm, measure = (
        AlgorithmSource.named(options.algorithm),
        MeasureSource.named(options.maximise),
    )
    algorithm.load()
    measure.load()
    seconds = options.seconds or (math.inf if options.rounds else _SECONDS)
    n = len(start) if start else options.n
    return Search(
        algorithm, measure, n, options.seed, options.chains, seconds, options.rounds, start
    )


def search(options: Options) -> int:
    """Look for the input on which an algorithm does worst."""
    plan = _plan(options)
    if not options.output.lower().endswith(".json"):
        raise core.InputError(
            f"{options.output}: name it .json, the format that keeps all of a shape"
        )
    check_writable(options.output)
    if options.scheduler:
        warn_ignored(options, ["jobs"], "with --scheduler")
    standing, saved, began = Standing(), None, time.monotonic()
    next_save = began
    try:
        with Workers(options.jobs, options.scheduler) as workers, Progress("search") as progress:
            for standing in standings(plan, workers):
                now = time.monotonic()
                if standing.best and standing.best is not saved and now >= next_save:
                    core.write_shape(standing.best.shape, options.output)
                    saved, next_save = standing.best, now + _SECONDS_BETWEEN_SAVES
                    progress.title = f"{plan.measure.name} {standing.best.score:,.10g}"
                by_rounds = standing.rounds / (plan.rounds or math.inf)
                progress.update(min(0.999, max(by_rounds, (now - began) / plan.seconds)), 1)
            progress.update(1, 1)
    finally:
        if standing.best:
            core.write_shape(standing.best.shape, options.output)
            _report(plan, standing, options)
    return int(bool(standing.best and standing.best.fault))


def _report(plan: Search, standing: Standing, options: Options) -> None:
    assert standing.best
    if standing.best.fault:
        say(f"error: {plan.algorithm.name} fails on {options.output}: {standing.best.fault}")
        return
    figures = {"tiles": plan.n, "measure": plan.measure.name, "score": standing.best.score}
    effort = {"found_in_round": standing.found_in, "rounds": standing.rounds, "runs": standing.runs}
    show(figures | effort, options.json)
    say(f"wrote {options.output}")
