"""`rhombot.experiment`, and the checks of its arguments."""

import json
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ...core.algorithms import default_name
from ...core.automata.accepted_families import accepted_families, default_family
from ...core.automata.algorithm import Algorithm
from ...core.formats.user_code import is_file_name
from ...core.generators import FAMILIES, families_for
from ...core.lattice import Array
from ...core.model.schedule import AnySchedule
from ...core.simulation.options import RunOptions
from ...core.simulation.simulator import require_target_taken
from ...core.utils.errors import InputError, brief, counted, require_whole, unknown, warn
from ...core.utils.files import write_file
from ...core.utils.limits import MAX_AGENTS, MAX_TILES
from ..console import warn_of_no_effect
from ..experiment import Experiment, Row, run_experiment, run_in_memory
from ..export import as_png, save
from ..jobs.side_by_side import algorithm_names
from ..studies.experiment_statistics import summarise_rows
from ..studies.experiment_tex import summary_table
from ..studies.own_parts import OwnPart, measure_parts
from .arguments import AnyAlgorithm, LiveSource, several, source_of, workers_for


@dataclass(frozen=True, repr=False)
class Results:
    """The result of `experiment`.

    Attributes:
        rows: A dictionary for each run, with the columns of runs.csv.
    """

    rows: list[Row]

    @cached_property
    def summary(self) -> list[dict[str, Any]]:
        """Totals and fitted exponents for each family, algorithm and number of agents."""
        return summarise_rows(self.rows)

    def table(self) -> dict[str, Array]:
        """The rows as arrays by the names of their columns, for `pandas.DataFrame`."""
        columns = {}
        for name in dict.fromkeys(key for row in self.rows for key in row):
            absent = 0 if name.startswith("steps_") else None
            values = [row.get(name, absent) for row in self.rows]
            columns[name] = np.array([np.nan if value is None else value for value in values])
        return columns

    def tex(self) -> str:
        """The summary as a `booktabs` table."""
        return summary_table(self.summary)

    def plots(self) -> dict[str, Any]:
        """matplotlib figures, by the names of their files."""
        from .. import plots

        counts = {row.get("agents") or 1 for row in self.rows}
        figures = {"rounds": plots.rounds(self.rows)} if max(counts) > 1 else {}
        if len(counts) > 1:
            return figures  # The others would mix runs of different teams.
        if len(self.summary) > 1:
            return figures | {"comparison": plots.comparison(self.rows)}
        return figures | {"plots": plots.paper_plots(self.rows), "growth": plots.growth(self.rows)}

    def _repr_png_(self) -> bytes:
        return as_png(next(iter(self.plots().values())))

    def __repr__(self) -> str:
        names = (
            ", ".join(dict.fromkeys(row[key] for row in self.rows))
            for key in ("algorithm", "family")
        )
        return f"<Results: {counted(len(self.rows), 'run')} of {' on '.join(names)}>"


def experiment(
    algorithm: AnyAlgorithm | Sequence[AnyAlgorithm] | None = None,
    *,
    sizes: str | int | Iterable[int] = "10:500",
    samples: int = 25,
    seed: int = 0,
    family: Any = None,
    radius: float | None = None,
    agents: str | int | Iterable[int] | None = None,
    schedule: AnySchedule | None = None,
    folder: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    measures: Any = (),
    into: str | None = None,
) -> Results:
    """Run an algorithm on many seeded shapes and collect figures, as `rhombot experiment` does.

    With no arguments this is the paper's experiment of 12,250 runs.

    Args:
        algorithm: A built-in name, a .py file or an `Algorithm`, or a list of them to compare. By
            default it is "icicle", or with `into` the one that `simulate` takes.
        sizes: Numbers of tiles: a list, or text such as "10:500" or "10:100:10".
        samples: How many shapes there are of each size.
        seed: The seed from which each shape's own is made.
        family: A family of shapes, a function of n and a seed, a .py file that defines one, or a
            list of those.
        radius: That of the sphere family's ball, in units of the cube root of n.
        agents: Numbers of agents. Each shape is run with each.
        schedule: The order of turns: "round-robin", "random", or a list that round-robin follows.
        folder: Where to write the table, the summary and the plots. With one, the work can be
            resumed; without, nothing is written.
        jobs: How many processes share the work; by default, one for each core.
        scheduler: The address of a Dask cluster to run on instead.
        measures: Further figures: functions of a trace, by name or in a list, or .py files.
        into: A family of targets. Each shape gets one of its size.

    Returns:
        A row for each run, with a summary and plots.

    Raises:
        InputError: If a family does not suit the algorithm, or the folder holds another experiment.
        RhombotError: If a run breaks a rule.

    Example:
        >>> results = rhombot.experiment(family="line", sizes=[5, 10], samples=1, jobs=1)
        >>> results.table()["n"].tolist()
        [5, 10]
    """
    require_whole(1, samples=samples, jobs=jobs)
    counts = [] if agents is None else _agent_counts(agents)
    algorithm = algorithm or default_name(into is not None, max(counts, default=None))
    names = algorithm_names(algorithm) if isinstance(algorithm, str) else several(algorithm)
    sources = [source_of(name) for name in dict.fromkeys(names)]
    loaded = [source.load() for source in sources]
    if len({each.name for each in loaded}) < len(loaded):
        raise InputError("two of the algorithms have the same name")
    families, own_families = _all_families(family, _given_targets(loaded) if into else loaded)
    parts = measure_parts(measures)
    if not isinstance(sizes, str):
        sizes = ",".join(map(str, sizes if isinstance(sizes, Iterable) else [sizes]))
    turns = _schedule(schedule, counts)
    plan = Experiment(parse_sizes(sizes), samples, seed, families, sources, radius, counts, turns)
    plan = replace(plan, own_families=own_families, measures=parts, into=into)

    is_live = any(isinstance(source, LiveSource) for source in sources)
    is_live |= any(part.function for part in (*own_families, *parts))
    if folder is None:
        with workers_for(is_live, jobs, scheduler) as workers:
            results = Results(run_in_memory(plan, workers))
    elif is_live:
        raise InputError(
            "a folder must know its algorithm's code; put it in a .py file and name that"
        )
    else:
        results = Results(run_experiment(plan, Path(folder), jobs, scheduler))
        write_file(Path(folder, "summary.json"), json.dumps(results.summary, indent=2) + "\n")
        write_file(Path(folder, "summary.tex"), results.tex())
        for name, figure in results.plots().items():
            for suffix in (".pdf", ".png"):
                save(figure, Path(folder, name + suffix))
    for summary in results.summary:
        _warn_of_missing_diameters(summary)
    return results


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


def _agent_counts(asked: str | int | Iterable[int]) -> list[int]:
    if not isinstance(asked, str):
        asked = ",".join(map(str, asked if isinstance(asked, Iterable) else [asked]))
    words = [word.strip() for word in asked.split(",")]
    if not all(re.fullmatch("[0-9]{1,7}", word) and 1 <= int(word) <= MAX_AGENTS for word in words):
        raise InputError(
            f"--agents takes a comma list of numbers from 1 to {MAX_AGENTS:,}, not {brief(asked)}"
        )
    return sorted(set(map(int, words)))


def _schedule(asked: AnySchedule | None, counts: list[int]) -> str:
    if asked is None:
        return "round-robin"
    options = RunOptions(agents=min(counts, default=None), schedule=asked)
    ignored = options.ignored(max(counts, default=1))
    warn_of_no_effect(ignored)
    return "round-robin" if ignored else str(options.schedule)


def _given_targets(algorithms: list[Algorithm]) -> list[Algorithm]:
    """Stand-ins for choosing the families, which need not bring targets themselves."""
    for algorithm in algorithms:
        require_target_taken(algorithm)
    return [Algorithm(each.name, each.start, planar=each.variant.planar) for each in algorithms]


def _all_families(asked: Any, algorithms: list[Algorithm]) -> tuple[list[str], list[OwnPart]]:
    """The names of them all, and those that are the user's."""
    if asked is None:
        return _families(None, algorithms), []
    items = [
        part
        for each in several(asked)
        for part in (each.split(",") if isinstance(each, str) else [each])
    ]
    names = [item for item in items if isinstance(item, str) and not is_file_name(item)]
    own = [OwnPart.of(item) for item in items if item not in names]
    families = (_families(",".join(names), algorithms) if names else []) + [p.title for p in own]
    if len(set(families)) < len(families) or any(part.title in FAMILIES for part in own):
        raise InputError("a family of your own needs a name that no other has")
    return families, own


def _families(asked: str | None, algorithms: list[Algorithm]) -> list[str]:
    if asked is None:
        return [default_family(algorithms)]
    if asked == "all":
        return accepted_families(algorithms)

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
