"""verify and automaton."""

from pathlib import Path
from typing import Any

from ... import core
from ...core.algorithms import ALGORITHMS
from ...core.files import write_file
from ...core.limits import MAX_TILES
from ...core.loader import AlgorithmSource
from ...core.outputs import KINDS
from ...core.reachable import MOST_VIEWS, explore, phase_diagram
from ...core.verify import (
    Tally,
    check_starts,
    random_starts,
    shrink,
    verify_trace,
)
from ..console import Progress, say, warn_ignored
from ..exhaustive import Checkpoint, check_size
from ..exhaustive import check_share as check_share
from ..parallel import Workers
from . import Options, add_algorithm, add_command, add_output, add_workers, positive

_LARGEST_EXHAUSTIVE, _LARGEST_PLANAR = 9, 13
_RANDOM_SHAPES, _RANDOM_SIZE = 100, 60
_NO_GOAL = "; it has no goal, so the final shape was not checked"


def add_commands(commands: Any) -> None:
    parser = add_command(commands, verify, "--algorithm my.py --exhaustive 5")
    parser.add_argument(
        "trace",
        nargs="?",
        metavar="TRACE",
        help="replay this trace; without one, test the algorithm",
    )
    add_algorithm(parser, default=None)
    parser.add_argument(
        "--exhaustive",
        type=positive,
        metavar="N",
        help="every connected shape of up to N tiles, from every start; "
        "for a planar algorithm, those of one layer",
    )
    parser.add_argument(
        "--random",
        type=int,
        metavar="K",
        help=f"K random shapes (default: {_RANDOM_SHAPES}, or none with --exhaustive)",
    )
    parser.add_argument(
        "--size",
        type=positive,
        metavar="N",
        help=f"the largest random shape (default: {_RANDOM_SIZE})",
    )
    parser.add_argument("--seed", type=int, help="of the random shapes (default: 0)")
    add_output(
        parser,
        "SHAPE",
        "where to save the smallest failure (default: failure.json)",
        required=False,
    )
    add_workers(parser, "all cores")

    parser = add_command(commands, automaton, "icicle -o phases.dot")
    parser.add_argument(
        "algorithm", metavar="NAME|FILE.py", help="a built-in algorithm, or a file, which is run"
    )
    add_output(parser, "OUT.dot", "write the phase diagram, for Graphviz", required=False)
    parser.add_argument(
        "--bound",
        type=positive,
        default=10_000,
        metavar="N",
        help="stop counting past N states (default: 10000)",
    )


def verify(options: Options) -> int:
    """Check a trace against the model, or an algorithm against many shapes."""
    if options.trace:
        return _verify_trace(options)
    count = options.random
    if count is None:
        count = 0 if options.exhaustive else _RANDOM_SHAPES
    _check_options(options, count)

    source = AlgorithmSource.named(options.algorithm or "icicle")
    algorithm = source.load()
    if options.exhaustive:
        _check_exhaustive(algorithm, options.exhaustive)
    tally = _exhaustive(source, options) if options.exhaustive else Tally()
    if count and not tally.failure:
        tally = tally.plus(_random(algorithm, count, options))

    if tally.failure:
        start, fault = tally.failure
        output = options.output or "failure.json"
        core.write_shape(start, output)
        say(f"error: {algorithm.name} fails on {len(start)} tiles, saved as {output}: {fault}")
        return 1
    if not tally.runs:
        raise core.InputError(f"nothing was checked: {algorithm.name} refuses every shape tried")
    print(f"ok: {algorithm.name} passed{'' if _has_goal(algorithm) else _NO_GOAL}")
    return 0


def _has_goal(algorithm: core.Algorithm) -> bool:
    return bool(algorithm.goal or algorithm.run_goal)


def _check_exhaustive(algorithm: core.Algorithm, size: int) -> None:
    if algorithm.variant.targets:
        raise core.InputError(
            f"{algorithm.name} needs targets, which --exhaustive does not enumerate; use --random K"
        )
    largest, factor = (
        (_LARGEST_PLANAR, 6) if algorithm.variant.planar else (_LARGEST_EXHAUSTIVE, 13)
    )
    if size > largest:
        raise core.InputError(
            f"--exhaustive goes up to {largest}; each tile more takes {factor} times as long"
        )


def _check_options(options: Options, count: int) -> None:
    if not (options.algorithm or options.exhaustive or options.random is not None):
        raise core.InputError("give a trace, or --algorithm, --exhaustive or --random")
    if count < 0 or not (count or options.exhaustive):
        raise core.InputError(f"--random {count} checks nothing; give a number from 1 up")

    if not count:
        warn_ignored(options, ["size", "seed"], "without random shapes; add --random K")
    elif (options.seed or 0) < 0:
        raise core.InputError(f"the seed must not be negative, and is {options.seed}")
    elif (options.size or 0) > MAX_TILES:
        raise core.InputError(f"--size goes up to {MAX_TILES:,}")

    if not options.exhaustive:
        warn_ignored(options, ["jobs", "scheduler"], "without --exhaustive")
    elif options.scheduler:
        warn_ignored(options, ["jobs"], "with --scheduler")


def _verify_trace(options: Options) -> int:
    if options.exhaustive or options.random:
        raise core.InputError("give either a trace, or --exhaustive and --random")
    warn_ignored(options, ["random", "size", "seed", "output", "jobs", "scheduler"], "on a trace")

    trace = core.read_trace(options.trace)
    if options.algorithm:
        algorithm: core.Algorithm | None = core.load_algorithm(options.algorithm)
    else:
        algorithm = ALGORITHMS.get(trace.algorithm)
    with Progress("verifying") as progress:
        fault = verify_trace(
            trace, algorithm, progress=lambda done: progress.update(done, len(trace))
        )
        if not fault:
            progress.update(len(trace), len(trace))
    if fault:
        say(f"error: {options.trace}: {fault}")
        return 1

    legal = f"ok: all {len(trace)} steps are legal"
    if not algorithm:
        print(f"{legal}; pass --algorithm to check the phases and the goal too")
    elif _has_goal(algorithm):
        print(f"{legal} and the algorithm's own, and its goal is reached")
    else:
        print(f"{legal} and the algorithm's own{_NO_GOAL}")
    return 0


def _counted(tally: Tally) -> str:
    refused = f", {tally.refused:,} starts not valid input" if tally.refused else ""
    return f"{tally.shapes:,} shapes, {tally.runs:,} runs{refused}"


def _exhaustive(source: AlgorithmSource, options: Options) -> Tally:
    checkpoint = Checkpoint(Path(), source)
    if checkpoint.shares:
        say(f"going on from {checkpoint.file}; delete it to check everything again")
    total = Tally()
    try:
        with Workers(options.jobs, options.scheduler) as workers:
            for size in range(1, options.exhaustive + 1):
                with Progress(f"{size} tiles") as progress:
                    tally = check_size(source, size, workers, checkpoint, progress.update)
                print(f"{size} tiles: {_counted(tally)}", flush=True)
                total = total.plus(tally)
                if total.failure:
                    break
            else:
                print(f"up to {options.exhaustive} tiles: {_counted(total)}")
    except BaseException:
        checkpoint.save()
        raise
    checkpoint.finish(options.exhaustive)
    return total


def _random(algorithm: core.Algorithm, count: int, options: Options) -> Tally:
    starts = random_starts(count, options.size or _RANDOM_SIZE, options.seed or 0, algorithm)
    tally = Tally()
    with Progress("random shapes") as progress:
        for number, start in enumerate(starts, 1):
            progress.title = f"shape {number:,} of {count:,}"
            tally = tally.plus(check_starts(algorithm, [start], progress.steps))
            if tally.failure:
                break
    if tally.failure:
        print(f"a random shape of {len(tally.failure.start)} tiles fails; shrinking it", flush=True)
        with Progress("shrinking") as progress:
            return tally._replace(failure=shrink(algorithm, tally.failure, progress.steps))

    print(f"random: {_counted(tally)}")
    if options.exhaustive and not tally.runs:
        say(f"warning: {algorithm.name} refuses every random shape")
    return tally


def automaton(options: Options) -> None:
    """Count an algorithm's reachable states, and draw its phases."""
    if options.output and Path(options.output).suffix.lower() in KINDS:
        raise core.InputError(f"{options.output}: the diagram is Graphviz text; name it .dot")
    algorithm = core.load_algorithm(options.algorithm)
    with Progress("exploring") as progress:
        reach = explore(algorithm, options.bound, progress=progress.update)
    if reach.complete:
        print(f"{algorithm.name}: {reach.states} reachable states")
    elif reach.states <= options.bound:
        print(
            f"{algorithm.name}: at least {reach.states} reachable states; "
            f"stopped at one that tells more than {MOST_VIEWS:,} views apart"
        )
    else:
        print(f"{algorithm.name}: more than {options.bound} reachable states; is it finite?")
    if reach.undefined:
        print(f"{reach.undefined} kinds of view have no transition; try `verify` on shapes")
    if options.output:
        write_file(options.output, phase_diagram(algorithm.name, reach))
        if not reach.complete:
            advice = "; raise --bound" if reach.states > options.bound else ""
            say(f"warning: {options.output} shows only the states found so far{advice}")
