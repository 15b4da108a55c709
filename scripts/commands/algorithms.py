"""verify and automaton."""

from typing import Any

from ... import core
from ...core.algorithms import ALGORITHMS
from ...core.files import write_file
from ...core.loader import AlgorithmSource
from ...core.reachable import explore, phase_diagram
from ...core.verify import (
    Failure,
    Tally,
    check_all,
    check_starts,
    random_starts,
    shrink,
    verify_trace,
)
from ..console import Progress, say
from ..parallel import run_all
from . import Options, add_algorithm, add_command, add_output, add_workers, positive

_LARGEST_EXHAUSTIVE = 9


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
        help="every connected shape of up to N tiles, from every start",
    )
    parser.add_argument(
        "--random",
        type=int,
        metavar="K",
        help="K random shapes (default: 100, or none with --exhaustive)",
    )
    parser.add_argument(
        "--size",
        type=positive,
        default=60,
        metavar="N",
        help="the largest random shape (default: 60)",
    )
    parser.add_argument("--seed", type=int, default=0, help="(default: 0)")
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
        if options.exhaustive or options.random:
            raise core.InputError("give either a trace, or --exhaustive and --random")
        return _verify_trace(options)
    if not (options.algorithm or options.exhaustive or options.random):
        raise core.InputError("give a trace, or --algorithm, --exhaustive or --random")
    if (options.exhaustive or 0) > _LARGEST_EXHAUSTIVE:
        raise core.InputError(
            f"--exhaustive goes up to {_LARGEST_EXHAUSTIVE}; each tile more takes 13 times as long"
        )
    source = AlgorithmSource.named(options.algorithm or "icicle")
    name = source.load().name
    count = options.random if options.random is not None else 0 if options.exhaustive else 100
    failure = _exhaustive(source, options) or _random(source, count, options)
    if not failure:
        print(f"ok: {name} passed")
        return 0
    output = options.output or "failure.json"
    core.write_shape(failure.start, output)
    say(f"error: {name} fails on {len(failure.start)} tiles, saved as {output}: {failure.fault}")
    return 1


def _verify_trace(options: Options) -> int:
    trace = core.read_trace(options.trace)
    algorithm = core.load_algorithm(options.algorithm) if options.algorithm else None
    if fault := verify_trace(trace, algorithm):
        say(f"error: {options.trace}: {fault}")
        return 1
    known = algorithm or trace.algorithm in ALGORITHMS
    rest = (
        "the algorithm's own, and its goal is reached"
        if known
        else "pass --algorithm to check the goal too"
    )
    print(f"ok: all {len(trace)} steps are legal{' and' if known else ';'} {rest}")
    return 0


def check_share(task: tuple[AlgorithmSource, int, int, int]) -> Tally:
    return check_all(task[0].load(), *task[1:])


def _counted(tally: Tally) -> str:
    refused = f", {tally.refused:,} starts not valid input" if tally.refused else ""
    return f"{tally.shapes:,} shapes, {tally.runs:,} runs{refused}"


def _exhaustive(source: AlgorithmSource, options: Options) -> Failure | None:
    total = Tally()
    for size in range(1, (options.exhaustive or 0) + 1):
        parts = 1 if size < 5 else 8 * 6 ** min(size - 5, 3)
        tasks, tally = [(source, size, part, parts) for part in range(parts)], Tally()
        with Progress(f"{size} tiles") as progress:
            for done, (_, share) in enumerate(
                run_all(check_share, tasks, options.jobs, options.scheduler), 1
            ):
                tally = tally.plus(share)
                if size > 5:
                    progress.update(done, parts)
        print(f"{size} tiles: {_counted(tally)}", flush=True)
        if tally.failure:
            return tally.failure
        total = total.plus(tally)
    if options.exhaustive:
        print(f"up to {options.exhaustive} tiles: {_counted(total)}")
    return None


def _random(source: AlgorithmSource, count: int, options: Options) -> Failure | None:
    algorithm, tally = source.load(), Tally()
    for start in random_starts(count, options.size, options.seed):
        tally = tally.plus(check_starts(algorithm, [start]))
        if tally.failure:
            print(f"a random shape of {len(start)} tiles fails; shrinking it", flush=True)
            return shrink(algorithm, tally.failure)
    if count > 0:
        print(f"random: {_counted(tally)}")
    return None


def automaton(options: Options) -> None:
    """Count an algorithm's reachable states, and draw its phases."""
    algorithm = core.load_algorithm(options.algorithm)
    reach = explore(algorithm, options.bound)
    if reach.complete:
        print(f"{algorithm.name}: {reach.states} reachable states")
    else:
        print(f"{algorithm.name}: more than {options.bound} reachable states; is it finite?")
    if reach.undefined:
        print(f"{reach.undefined} kinds of view have no transition; try `verify` on shapes")
    if options.output:
        write_file(options.output, phase_diagram(algorithm.name, reach))
