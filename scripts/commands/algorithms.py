"""verify and automaton."""

from functools import partial
from pathlib import Path

from ... import core
from ...core.automata.reachable import MOST_VIEWS, explore, phase_diagram
from ...core.checks.schedules import MAX_SITUATIONS
from ...core.ground.errors import counted
from ...core.ground.files import write_file
from ...core.media.suffixes import KINDS
from ..calls import checking
from ..console import Progress, say, warn_ignored
from ..studies.exhaustive import check_share as check_share
from . import Commands, Options, add_algorithm, add_command, add_output, add_workers, positive

_NO_GOAL = "; it has no goal, so the final shape was not checked"


def add_commands(commands: Commands) -> None:
    """Add this module's subcommands, with their flags."""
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
        "for a planar algorithm, those of one layer; for one with targets, every target",
    )
    parser.add_argument(
        "--random",
        type=int,
        metavar="K",
        help=f"K random shapes (default: {checking.RANDOM_SHAPES}, or none with --exhaustive)",
    )
    parser.add_argument(
        "--size",
        type=positive,
        metavar="N",
        help=f"the largest random shape (default: {checking.RANDOM_SIZE})",
    )
    parser.add_argument("--seed", type=int, help="of the random shapes (default: 0)")
    parser.add_argument(
        "--agents",
        type=positive,
        metavar="K",
        help="K agents: under every schedule with --exhaustive, and a random one on random shapes",
    )
    parser.add_argument(
        "--max-states",
        type=positive,
        metavar="N",
        help=f"stop at a shape with more situations than this (default: {MAX_SITUATIONS:,})",
    )
    add_output(
        parser,
        "SHAPE|TRACE",
        "where to save the smallest failure (default: failure.json; .trace with --agents)",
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
    if not (options.algorithm or options.exhaustive or options.random is not None):
        raise core.InputError("give a trace, or --algorithm, --exhaustive or --random")
    if options.exhaustive and not options.random:
        warn_ignored(options, ["size", "seed"], "without random shapes; add --random K")
    if not options.exhaustive:
        warn_ignored(options, ["jobs", "scheduler"], "without --exhaustive")
    elif options.scheduler:
        warn_ignored(options, ["jobs"], "with --scheduler")

    is_team = (options.agents or 1) > 1
    if not (is_team and options.exhaustive):
        warn_ignored(options, ["max_states"], "without --exhaustive and several --agents")
    output = options.output or ("failure.trace" if is_team else "failure.json")

    names = ("exhaustive", "random", "size", "seed", "agents", "max_states", "jobs", "scheduler")
    check = checking.verify(
        options.algorithm or "icicle",
        tell=partial(print, flush=True),
        **{name: getattr(options, name) for name in names},
    )
    assert check.algorithm
    name = check.algorithm.name
    if check.start and check.trace is not None:
        if output.lower().endswith(".trace"):
            core.write_trace(check.trace, output)
        else:
            core.write_shape(check.start, output)
        say(f"error: {name} fails on {len(check.start)} tiles, saved as {output}: {check.fault}")
        if is_team:
            say(_schedule_of(check.trace))
        return 1
    if check.unfinished:
        say(
            f"error: stopped on {counted(check.unfinished, 'shape')} with more than "
            f"{options.max_states or MAX_SITUATIONS:,} situations; nothing failed so far, and "
            "nothing is proved. Raise --max-states"
        )
        return 1
    if check.undecided:
        say(
            "error: nothing failed, but this is no proof: the run_goal reads the steps of a run, "
            f"and on {counted(check.undecided, 'shape')} there are too many runs to judge, so it "
            "saw one to each end. A goal that reads only start, final, verdict and visited is "
            "decided for all, outside a chain"
        )
        return 1
    if Path(output).exists():
        say(f"warning: {output} is from an earlier check; this one found no failure")
    print(f"ok: {name} passed{'' if check.has_goal else _NO_GOAL}")
    return 0


def _schedule_of(trace: core.Trace) -> str:
    assert trace.fault
    turns = [*trace.actors[:200].tolist(), trace.fault.agent][: trace.fault.step]
    if len(turns) > 200:
        return f"its schedule has {trace.fault.step:,} turns"
    return f"its schedule: {','.join(map(str, turns))}"


def _verify_trace(options: Options) -> int:
    if options.exhaustive or options.random:
        raise core.InputError("give either a trace, or --exhaustive and --random")
    warn_ignored(
        options,
        ["random", "size", "seed", "output", "agents", "max_states", "jobs", "scheduler"],
        "on a trace",
    )
    trace = core.read_trace(options.trace)
    check = checking.verify(trace, algorithm=options.algorithm)
    if check.fault:
        say(f"error: {options.trace}: {check.fault}")
        return 1

    legal = f"ok: all {len(trace)} steps are legal"
    if not check.algorithm:
        print(f"{legal}; pass --algorithm to check the phases and the goal too")
    elif check.has_goal:
        print(f"{legal} and the algorithm's own, and its goal is reached")
    else:
        print(f"{legal} and the algorithm's own{_NO_GOAL}")
    return 0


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
            + ("; view.of_type reads less than view.type" if algorithm.variant.types else "")
        )
    else:
        print(f"{algorithm.name}: more than {options.bound} reachable states; is it finite?")
    if algorithm.variant.team:
        print("these are the states of an agent that meets no other")
    if reach.undefined:
        print(f"{reach.undefined} kinds of view have no transition; try `verify` on shapes")
    if options.output:
        write_file(options.output, phase_diagram(algorithm.name, reach))
        if not reach.complete:
            advice = "; raise --bound" if reach.states > options.bound else ""
            say(f"warning: {options.output} shows only the states found so far{advice}")
