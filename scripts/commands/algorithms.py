"""The commands `verify` and `automaton`."""

import json
import os
from functools import partial
from pathlib import Path

from ... import core
from ...core.automata.reachable import MOST_VIEWS, explore, phase_diagram
from ...core.checks.schedules import MAX_SITUATIONS
from ...core.drawing.primitives import plain
from ...core.formats import SHAPE_SUFFIXES, is_trace
from ...core.media.suffixes import KINDS
from ...core.utils.errors import counted
from ...core.utils.files import check_writable, expanded, is_input, write_file
from ..api import checking
from ..api.arguments import files_named_by
from ..console import Progress, say, warn_ignored
from ..studies.exhaustive import check_share as check_share
from . import (
    Commands,
    Options,
    add_algorithm,
    add_command,
    add_json,
    add_output,
    add_workers,
    positive,
    verdicts,
)

_OF_ALGORITHMS = ("exhaustive", "random", "shapes", "starts", "coverage", "potentials")


def add_commands(commands: Commands) -> None:
    """Add this module's subcommands, with their flags."""
    parser = add_command(commands, verify, "--algorithm my.py --exhaustive 5")
    parser.add_argument(
        "trace",
        type=expanded,
        nargs="*",
        metavar="TRACE",
        help="replay these traces, or those in these folders; without any, test the algorithm",
    )
    parser.add_argument(
        "--shapes",
        type=expanded,
        nargs="+",
        metavar="FILE|DIR",
        help="your own shapes, or the starts of traces, such as earlier failures",
    )
    parser.add_argument(
        "--starts",
        type=expanded,
        metavar="FILE.py",
        help="your own starts: the file defines starts(), which yields configurations",
    )
    parser.add_argument(
        "--worst",
        type=expanded,
        metavar="TRACE",
        help="save a run with the most rounds, where every schedule or choice is explored",
    )
    parser.add_argument(
        "--coverage",
        action="store_true",
        help="list each `return` that no run took, and the smallest input for the others; "
        "-o with .pdf, .svg, .tex or .png draws the atlas",
    )
    parser.add_argument("--rules", metavar="NAME,...", help="draw only these in the atlas")
    parser.add_argument(
        "--potentials",
        metavar="NAME,...",
        help="also check these, which the algorithm only draws, such as the icicle's Phi",
    )
    form = parser.add_mutually_exclusive_group()
    add_json(form)  # type: ignore[arg-type]
    form.add_argument("--tex", action="store_true", help="print the verdict as a LaTeX paragraph")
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
        "algorithm",
        type=expanded,
        metavar="NAME|FILE.py",
        help="a built-in algorithm, or a file, which is run",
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
    traces, shapes = _sorted_out(options)
    status = _verify_traces(traces, options, bool(shapes)) if traces else 0
    if status or (traces and not shapes):
        return status
    options.shapes = [*shapes, *(options.shapes or ())] or None
    has_own = options.shapes or options.starts
    if not (options.algorithm or options.exhaustive or has_own or options.random is not None):
        raise core.InputError("give a trace, or --algorithm, --exhaustive or --random")
    if options.exhaustive and not options.random:
        warn_ignored(options, ["size", "seed"], "without random shapes; add --random K")
    if not options.exhaustive:
        warn_ignored(options, ["jobs", "scheduler"], "without --exhaustive")
    elif options.scheduler:
        warn_ignored(options, ["jobs"], "with --scheduler")

    is_team = (options.agents or 1) > 1
    if options.worst and not options.worst.lower().endswith(".trace"):
        raise core.InputError(f"{options.worst}: a trace's name should end in .trace")
    if options.worst:
        check_writable(options.worst)
    is_atlas = Path(options.output or "").suffix.lower() in (".pdf", ".svg", ".tex", ".png")
    if is_atlas and not options.coverage:
        raise core.InputError(f"{options.output}: only the atlas is a figure; add --coverage")
    if not is_atlas:
        warn_ignored(options, ["rules"], "without an atlas to draw")
    output = (not is_atlas and options.output) or ("failure.trace" if is_team else "failure.json")

    names = ("exhaustive", "random", "size", "seed", "agents", "max_states", "jobs", "scheduler")
    check = checking.verify(
        options.algorithm or "icicle",
        tell=say if options.json or options.tex else partial(print, flush=True),
        potentials=options.potentials.split(",") if options.potentials else (),
        **{name: getattr(options, name) for name in (*names, "shapes", "starts", "coverage")},
    )
    if not check.situations:
        warn_ignored(options, ["max_states", "worst"], "without --exhaustive and several --agents")
    if check.trace is not None and len(check.trace.choices) and not options.output:
        output = "failure.trace"  # The shape alone does not tell which options fail.
    saved_as = verdicts.save_failure(check, output)
    if options.worst and check.worst is not None:
        core.write_trace(check.worst, options.worst)
        say(f"wrote {options.worst}")
    if options.json:
        print(json.dumps(verdicts.as_json(check, saved_as), indent=2))
    elif (
        check.coverage and check.ok and not options.tex
    ):  # A check that is cut short has not tried the rest.
        verdicts.print_coverage(check.coverage)
    if check.ok and Path(output).exists() and not is_input(output):
        say(f"warning: {output} is from an earlier check; this one found no failure")
    status = verdicts.tell_of_algorithm(
        check, saved_as, options.max_states, options.json or options.tex
    )
    if options.tex:
        print(check.tex())
    if check.coverage and is_atlas:
        verdicts.save_atlas(check.coverage, options.output, options.rules)
    return status


def _sorted_out(options: Options) -> tuple[list[str], list[str]]:
    """The traces to replay and the shapes to run, among the files and folders that are named."""
    files = [str(file) for name in options.trace for file in files_named_by(name)]
    is_lone = len(options.trace) == 1 and not os.path.isdir(options.trace[0])
    if is_lone and not (options.algorithm and Path(files[0]).suffix in SHAPE_SUFFIXES):
        return files, []  # If it is no trace, reading it says so.
    traces = [file for file in files if is_trace(file)]
    return traces, [file for file in files if file not in traces]


def _verify_traces(files: list[str], options: Options, has_shapes: bool) -> int:
    if not has_shapes:
        if any(getattr(options, name) for name in _OF_ALGORITHMS):
            raise core.InputError("give either a trace, or --exhaustive and --random")
        warn_ignored(
            options,
            ["random", "size", "seed", "output", "agents", "max_states", "jobs", "scheduler"],
            "on a trace",
        )
    results = []
    for file in files:
        trace = core.read_trace(file)
        check = checking.verify(trace, algorithm=options.algorithm)
        results.append(verdicts.as_json(check) | {"steps": len(trace), "file": file})
        if check.fault:
            say(f"error: {file}: {check.fault}")
        elif options.tex:
            print(check.tex())
        elif not options.json:
            print(plain(f"{file}: " * (len(files) > 1)) + verdicts.of_trace(check, len(trace)))
    is_ok = all(result["ok"] for result in results)
    if options.json and not (is_ok and has_shapes):  # Else the shapes have the last word.
        whole = results[0] if len(files) == 1 else {"ok": is_ok, "traces": results}
        print(json.dumps(whole, indent=2))
    return int(not is_ok)


def automaton(options: Options) -> None:
    """Count an algorithm's reachable states, and draw its phases."""
    if options.output and Path(options.output).suffix.lower() in (*KINDS, ".py"):
        raise core.InputError(f"{options.output}: the diagram is Graphviz text; name it .dot")
    algorithm = core.load_algorithm(options.algorithm)
    if options.output:
        check_writable(options.output)
    with Progress("exploring") as progress:
        reach = explore(algorithm, options.bound, progress=progress.update)
    if reach.complete:
        print(f"{algorithm.name}: {reach.states} reachable states")
    elif reach.states <= options.bound:
        print(
            f"{algorithm.name}: at least {counted(reach.states, 'reachable state')}; "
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
