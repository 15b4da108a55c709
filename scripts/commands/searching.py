"""The command `search`."""

import argparse
import math
from functools import partial

from ...core.checks.search.measures import MEASURES
from ...core.utils.files import expanded
from ..api import searching
from ..console import say, warn_ignored
from ..studies.worst_input import Search, Standing
from . import (
    Commands,
    Options,
    add_algorithm,
    add_command,
    add_json,
    add_output,
    add_workers,
    positive,
    show,
)


def add_commands(commands: Commands) -> None:
    """Add this module's subcommands, with their flags."""
    parser = add_command(commands, search, "-n 40 --maximise steps --seconds 10 -o worst.json")
    add_algorithm(parser)
    add_output(parser, "SHAPE", "a .json file, which always holds the worst shape so far")
    parser.add_argument("-n", type=positive, help="the number of tiles (default: that of --start)")
    parser.add_argument(
        "--maximise",
        "--maximize",
        type=expanded,
        metavar="MEASURE",
        default="steps",
        help=f"{', '.join(MEASURES)}, or a .py file that defines measure(trace), which is run "
        "(default: steps). diameter is after minus before",
    )
    parser.add_argument(
        "--seconds",
        type=_duration,
        metavar="T",
        help=f"(default: {searching.SECONDS:g}, or no limit with --rounds)",
    )
    parser.add_argument(
        "--rounds",
        type=positive,
        metavar="N",
        help="stop after N rounds, with the same result anywhere",
    )
    parser.add_argument("--seed", type=int, default=0, help="(default: 0)")
    parser.add_argument("--start", type=expanded, metavar="SHAPE", help="go on from this shape")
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


def search(options: Options) -> int:
    """Look for the input on which an algorithm does worst."""
    if options.scheduler:
        warn_ignored(options, ["jobs"], "with --scheduler")
    names = ("n", "maximise", "seconds", "rounds", "seed", "start", "chains", "jobs", "scheduler")
    standing = searching.search(
        options.algorithm,
        path=options.output,
        at_end=partial(_report, options),
        **{name: getattr(options, name) for name in names},
    )
    return int(bool(standing.best and standing.best.fault))


def _report(options: Options, standing: Standing) -> None:
    best = standing.best
    assert best
    if best.fault:
        say(f"error: {options.algorithm} fails on {options.output}: {best.fault}")
        return
    figures = {"tiles": len(best.shape), "measure": options.maximise, "score": best.score}
    effort = {"found_in_round": standing.found_in, "rounds": standing.rounds, "runs": standing.runs}
    show(figures | effort, options.json)
    say(f"wrote {options.output}")
