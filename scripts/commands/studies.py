"""The command `experiment`."""

from ...core.utils.files import expanded
from ..api import studying
from ..api.studying import parse_sizes as parse_sizes
from ..console import say, warn_ignored
from . import (
    Commands,
    Options,
    add_algorithm,
    add_command,
    add_output,
    add_workers,
    paths,
    positive,
    show,
)
from .shapes import add_radius


def add_commands(commands: Commands) -> None:
    """Add this module's subcommands, with their flags."""
    parser = add_command(commands, experiment, "--sizes 10:100:10 --samples 5 -o results")
    add_output(parser, "DIR", "the folder for runs.csv, summary.json and the plots")
    parser.add_argument(
        "--sizes",
        default="10:500",
        help="FROM:TO[:STEP] without TO, or a comma list (default: 10:500)",
    )
    parser.add_argument(
        "--samples",
        type=positive,
        default=25,
        metavar="N",
        help="shapes of each size (default: 25)",
    )
    parser.add_argument("--seed", type=int, default=0, help="(default: 0)")
    parser.add_argument(
        "--family",
        type=paths,
        help="a family, FILE.py with family(n, seed), a comma list, "
        " or all that suit the algorithm (default: sphere; "
        "or the first that the algorithm accepts, such as flat or icicle)",
    )
    parser.add_argument(
        "--measure",
        dest="measures",
        type=expanded,
        action="append",
        default=[],
        metavar="FILE.py",
        help='your own: a file with measure(trace), or measures = {"name": function}',
    )
    add_radius(parser)
    add_algorithm(parser, None, "; a comma list compares several")
    parser.add_argument(
        "--into", metavar="FAMILY", help="give each shape a target of this family and of its size"
    )
    parser.add_argument(
        "--agents", metavar="K,K,...", help="run each shape with each of these numbers of agents"
    )
    parser.add_argument(
        "--schedule",
        metavar="NAME|LIST",
        help="round-robin (the default), random with the shape's seed, or the first turns",
    )
    add_workers(parser, "all cores")


def experiment(options: Options) -> None:
    """Run many seeded shapes; by default, the paper's 12,250."""
    if options.scheduler:
        warn_ignored(options, ["jobs"], "with --scheduler")
    names = (
        "sizes",
        "samples",
        "seed",
        "family",
        "measures",
        "radius",
        "into",
        "agents",
        "schedule",
        "jobs",
        "scheduler",
    )
    results = studying.experiment(
        options.algorithm, folder=options.output, **{name: getattr(options, name) for name in names}
    )
    for summary in results.summary:
        show(summary)
        print()
    say(f"wrote runs.csv, summary.json and the plots to {options.output}")
