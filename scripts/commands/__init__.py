"""The subcommands, and the arguments that several of them share."""

import argparse
import json
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from ... import core
from ...core.algorithms import ALGORITHMS, default_name
from ...core.formats.lattices import LATTICES
from ...core.simulation.options import RUN_OPTIONS
from ...core.utils.errors import warn as warn
from ...core.utils.files import expanded
from ..console import Progress, warn_ignored, warn_of_no_effect
from ..jobs.shape_runs import whole_run
from ..jobs.side_by_side import options_of_runs
from ..jobs.source import Source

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
    ignored = source.ignored()
    warn_of_no_effect({name: ignored[name] for name in ignored if name not in also_for_output})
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


def add_run_options(
    parser: Parser, compares: bool = False, names: Iterable[str] = RUN_OPTIONS
) -> None:
    """A flag for each run option. A command that `compares` takes several numbers of agents."""
    for name in names:
        option = RUN_OPTIONS[name]
        flag = "--" + name.replace("_", "-")
        help = option["help"]
        if option["kind"] is bool:
            parser.add_argument(flag, action="store_true", default=None, help=help)
            continue
        kind: Callable[[str], object] = option["kind"]
        if name == "agents" and compares:
            kind = _counts
            help += "; several, as in 1,8, stand side by side"
        elif kind is int and option.get("least") == 1:
            kind = positive
        parser.add_argument(flag, type=kind, metavar=option["metavar"], help=help)


def add_run(parser: Parser, about_algorithm: str = "", compares: bool = False) -> None:
    """All the flags that say how a shape is run."""
    add_algorithm(parser, None, about_algorithm)
    add_target(parser)
    add_run_options(parser, compares)


def run_of(
    options: Options, shape: core.Configuration, algorithm: core.Algorithm | None
) -> core.Trace:
    """The run that the flags of `add_run` ask for. It may end in a fault."""
    (run_options,) = options_of_runs(vars(options))
    name = default_name(bool(options.into), run_options.agents)
    algorithm = algorithm or core.load_algorithm(name)
    into = Source(options.input, into=options.into).target(len(shape))
    with Progress("simulating") as progress:
        trace, ignored = whole_run(shape, algorithm, run_options, into, progress.steps)
    warn_of_no_effect(ignored)
    return trace


def trace_of(options: Options) -> tuple[core.Trace, core.Algorithm | None]:
    """The trace that the input is, or the run of the shape that it is; and the algorithm named."""
    found = source_of(options).open()
    algorithm = core.load_algorithm(options.algorithm) if options.algorithm else None
    if not isinstance(found, core.Trace):
        return run_of(options, found, algorithm), algorithm
    warn_ignored(options, ["into", *RUN_OPTIONS], "on a trace")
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
