"""experiment."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.automaton import Algorithm
from ...core.errors import InputError, unknown, warn
from ...core.files import write_file
from ...core.generators import FAMILIES, families_for
from ...core.limits import MAX_TILES
from ...core.loader import AlgorithmSource
from ...core.variant import Variant
from ..console import say, warn_ignored
from ..experiment import Experiment, run_experiment
from ..experiment_statistics import summarise_rows
from ..export import save
from . import Options, add_algorithm, add_command, add_output, add_workers, positive, show
from .shapes import add_radius


def add_commands(commands: Any) -> None:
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
        help="a family, a comma list, or all that suit the algorithm (default: sphere; "
        "flat for a planar algorithm, and flat-target for one that needs targets)",
    )
    add_radius(parser)
    add_algorithm(parser, more="; a comma list compares several")
    add_workers(parser, "all cores")


def parse_sizes(text: str) -> list[int]:
    number = r"\s*[0-9]{1,7}\s*"
    if re.fullmatch(rf"{number}:{number}(:\s*0*[1-9][0-9]{{0,6}}\s*)?", text):
        sizes = list(range(*map(int, text.split(":"))))
    elif re.fullmatch(rf"{number}(,{number})*", text):
        sizes = sorted(set(map(int, text.split(","))))
    else:
        raise InputError(f"--sizes takes FROM:TO[:STEP] or a comma list, not {text!r}")
    if not sizes or sizes[0] < 1 or sizes[-1] > MAX_TILES:
        raise InputError(
            f"--sizes {text} must give at least one size, each from 1 to {MAX_TILES:,}"
        )
    return sizes


def _families(asked: str | None, algorithms: list[Algorithm]) -> list[str]:
    if asked in (None, "all"):
        needs = Variant(
            planar=any(algorithm.variant.planar for algorithm in algorithms),
            targets=any(algorithm.variant.targets for algorithm in algorithms),
        )
        suitable = families_for(needs)
        return suitable if asked else suitable[:1]

    families = list(dict.fromkeys(str(asked).split(",")))
    for family in families:
        if family not in FAMILIES:
            raise unknown("family", family, FAMILIES)
        for algorithm in algorithms:
            suitable = families_for(algorithm.variant)
            # Targets do no harm to an algorithm that does not sense them.
            if family not in suitable + families_for(replace(algorithm.variant, targets=True)):
                need = "targets" if algorithm.variant.targets else "shapes of one layer"
                raise InputError(
                    f"{algorithm.name} needs {need}, which the {family} family does not give; "
                    f"choose from {', '.join(suitable)}"
                )
    return families


def _warn_of_missing_diameters(summary: dict[str, Any]) -> None:
    missing = summary.get("runs_without_diameter")
    if missing:
        warn(
            f"{missing:,} of {summary['runs']:,} runs of {summary['algorithm']} on "
            f"{summary['family']} end with the carried tile as the only link; they have no "
            "diameter after, and the figures and plots of it leave them out"
        )


def experiment(options: Options) -> None:
    """Run many seeded shapes; by default, the paper's 12,250."""
    from .. import plots

    names = (
        [options.algorithm] if Path(options.algorithm).is_file() else options.algorithm.split(",")
    )
    algorithms = [AlgorithmSource.named(name) for name in dict.fromkeys(names)]
    if len({source.load().name for source in algorithms}) < len(algorithms):
        raise InputError("two of the algorithms have the same name")
    families = _families(options.family, [source.load() for source in algorithms])
    if options.scheduler:
        warn_ignored(options, ["jobs"], "with --scheduler")
    folder = Path(options.output)
    sizes = parse_sizes(options.sizes)
    plan = Experiment(sizes, options.samples, options.seed, families, algorithms, options.radius)
    rows = run_experiment(plan, folder, options.jobs, options.scheduler)
    summaries = summarise_rows(rows)
    write_file(folder / "summary.json", json.dumps(summaries, indent=2) + "\n")
    for summary in summaries:
        show(summary)
        print()
        _warn_of_missing_diameters(summary)
    single = {"plots": plots.paper_plots, "growth": plots.growth}
    for name, plot in (single if len(summaries) == 1 else {"comparison": plots.comparison}).items():
        figure = plot(rows)
        for suffix in (".pdf", ".png"):
            save(figure, folder / (name + suffix))
    say(f"wrote runs.csv, summary.json and the plots to {folder}")
