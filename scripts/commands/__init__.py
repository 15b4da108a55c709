"""The subcommands, and the arguments that several of them share."""

import argparse
import json
from collections.abc import Callable
from typing import Any, TypeAlias

from ... import core
from ...core.algorithms import ALGORITHMS, default_name
from ...core.formats.lattices import LATTICES
from ...core.utils.errors import warn
from ...core.utils.files import expanded
from ..console import Progress, warn_ignored
from ..jobs.shape_runs import simulated
from ..jobs.source import Source
from ..jobs.team_options import TEAM_OPTIONS, Team

Options = argparse.Namespace
Parser = argparse.ArgumentParser
Commands: TypeAlias = "argparse._SubParsersAction[Any]"


def add_command(
    commands: Commands, run: Callable[[Options], int | None], example: str, more: str = ""
) -> Parser:
    """A subcommand named after `run`, and described by its docstring."""
    name = run.__name__
    parser = commands.add_parser(
        name,
        help=run.__doc__,
        description=run.__doc__,
        epilog=f"{more}example:\n  rhombot {name} {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(command=run)
    return parser


def positive(text: str) -> int:
    """The type of a flag that takes a whole number from 1 up."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def paths(text: str) -> str:
    """The type of an argument that names a file, or several parted by commas."""
    return ",".join(map(expanded, text.split(",")))


def add_source(parser: Parser, name: str = "SHAPE|TRACE") -> None:
    """The input, with the flags for reading it."""
    parser.add_argument(
        "input",
        type=expanded,
        metavar=name,
        help="a file, FAMILY:N[:SEED[:RADIUS]] for a generated shape, or MESH:N for a filled mesh",
    )
    parser.add_argument(
        "--lattice",
        choices=LATTICES,
        help="fcc or skew for a VisibleSim file (default: what it tells, else fcc); "
        "world fits a table of world positions",
    )
    parser.add_argument(
        "--largest-component", action="store_true", help="go on with a shape's largest piece"
    )


def source_of(options: Options, *also_for_output: str) -> Source:
    """The input that the flags name. A flag without effect on it gets a warning."""
    source = Source(options.input, options.lattice, options.largest_component)
    for name, reason in source.ignored().items():
        if name not in also_for_output:
            warn(f"{name.replace('_', '-')} has no effect: {reason}")
    return source


def add_output(parser: Parser, name: str, help: str, required: bool = True) -> None:
    """The flag -o."""
    parser.add_argument("-o", "--output", type=expanded, metavar=name, required=required, help=help)


def add_algorithm(parser: Parser, default: str | None = "icicle", more: str = "") -> None:
    """The flag --algorithm."""
    parser.add_argument(
        "--algorithm",
        type=paths,
        metavar="NAME|FILE.py",
        default=default,
        help=f"{', '.join(ALGORITHMS)}, or your own file, which is run (default: icicle){more}",
    )


def add_target(parser: Parser) -> None:
    """The flag --into."""
    parser.add_argument(
        "--into",
        type=expanded,
        metavar="TARGET",
        help="build this shape: a file, FAMILY[:N[:SEED]] or MESH[:N][:UP]; "
        "without N it gets as many tiles as the input has",
    )


def _counts(text: str) -> int | list[int]:
    return list(map(positive, text.split(","))) if "," in text else positive(text)


def add_team(parser: Parser, compares: bool = False) -> None:
    """The flags for several agents. A command that `compares` takes several numbers of them."""
    parser.add_argument(
        "--agents",
        type=_counts if compares else positive,
        metavar="K",
        help="how many run (default: all of the shape's for a team's algorithm, else its first)"
        + "; several, as in 1,8, stand side by side" * compares,
    )
    parser.add_argument(
        "--schedule",
        metavar="NAME|LIST",
        help="round-robin (the default), random, or the first turns, as in 0,1,1,0",
    )
    parser.add_argument("--seed", type=int, help="of a random schedule (default: 0)")


def add_step_limit(parser: Parser) -> None:
    """The flag --max-steps."""
    parser.add_argument("--max-steps", type=positive, metavar="N", help="give up after N steps")


def add_run(parser: Parser, about_algorithm: str = "", compares: bool = False) -> None:
    """All the flags that say how a shape is run."""
    add_algorithm(parser, None, about_algorithm)
    add_target(parser)
    add_team(parser, compares)
    add_step_limit(parser)


def run_of(
    options: Options, shape: core.Configuration, algorithm: core.Algorithm | None
) -> core.Trace:
    """The run that the flags of `add_run` ask for. It may end in a fault."""
    algorithm = algorithm or core.load_algorithm(default_name(bool(options.into)))
    into = Source(options.input, into=options.into).target(len(shape))
    if (options.agents or (len(shape.agents) if algorithm.variant.team else 1)) == 1:
        warn_ignored(options, ["schedule", "seed"], "with one agent")
    elif options.schedule != "random":
        warn_ignored(options, ["seed"], "without --schedule random")
    team = Team(options.agents, options.schedule, options.seed)
    with Progress("simulating") as progress:
        return simulated(shape, algorithm, options.max_steps, team, progress.steps, into)


def trace_of(options: Options) -> tuple[core.Trace, core.Algorithm | None]:
    """The trace that the input is, or the run of the shape that it is; and the algorithm named."""
    found = source_of(options).open()
    algorithm = core.load_algorithm(options.algorithm) if options.algorithm else None
    if not isinstance(found, core.Trace):
        return run_of(options, found, algorithm), algorithm
    warn_ignored(options, ["into", *TEAM_OPTIONS, "max_steps"], "on a trace")
    return found, algorithm


def add_workers(parser: Parser, default: str) -> None:
    """The flags for other processes."""
    parser.add_argument(
        "--jobs", type=positive, metavar="N", help=f"local processes (default: {default})"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")


def add_json(parser: Parser) -> None:
    """The flag --json."""
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def show(values: dict[str, Any], as_json: bool = False, indent: int = 0) -> None:
    """Print results for a person, or for a program."""
    if as_json:
        print(json.dumps(values, indent=2))
        return
    for key, value in values.items():
        name = "".join(c for c in " " * indent + key.replace("_", " ") if c.isprintable())
        if isinstance(value, dict):
            print(name)
            show(value, indent=indent + 2)
        elif value is not None:
            text = ("yes" if value else "no") if isinstance(value, bool) else str(value)
            print(f"{name:<25} {''.join(c for c in text if c.isprintable())}")
