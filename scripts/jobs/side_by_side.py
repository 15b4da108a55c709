"""Which runs a job has, if several inputs, algorithms or numbers of agents are given."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from ...core.algorithms import default_name
from ...core.formats.loader import AlgorithmSource
from ...core.simulation.options import RUN_OPTIONS, RunOptions
from ...core.utils.errors import InputError, brief
from ...core.utils.files import expanded

Input = TypeVar("Input")


def options_of_runs(values: Mapping[str, Any]) -> tuple[RunOptions, ...]:
    """The run options among these values, once for each number of agents, as in "1,8"."""
    named = {name: values.get(name) for name in RUN_OPTIONS}
    agents = named["agents"]
    if isinstance(agents, str):
        if not re.fullmatch(r" *[0-9]{1,9} *(, *[0-9]{1,9} *)*", agents):
            raise InputError(f"agents is a number, or several as in 1,8, not {brief(agents)}")
        agents = [int(part) for part in agents.split(",")]
    counts: Sequence[Any] = agents if isinstance(agents, Sequence) and agents else [agents]
    first = RunOptions(**named | {"agents": counts[0]})
    return tuple(replace(first, agents=count) for count in counts)


def default_names(has_target: bool, run_options: Sequence[RunOptions]) -> list[str]:
    """The algorithms that run if none is named: one for each run, or one if they agree."""
    names = [default_name(has_target, options.agents) for options in run_options]
    return names if len(set(names)) > 1 else names[:1]


def paired(
    sources: list[Input], algorithms: list[AlgorithmSource], run_options: Sequence[RunOptions] = ()
) -> list[tuple[Input, AlgorithmSource]]:
    """One shape with several algorithms or teams, several with one, or each with its own."""
    teams = len(run_options)
    for count in (len(sources), len(algorithms)):
        if teams > 1 and count not in (1, teams):
            raise InputError(f"{count} runs need one number of agents or as many, not {teams}")
    count = max(len(sources), len(algorithms), teams)
    if {len(sources), len(algorithms)} - {1, count}:
        raise InputError(
            f"{len(sources)} inputs need one algorithm or as many, not {len(algorithms)}"
        )
    return list(zip(sources * count, algorithms * count, strict=False))[:count]


def ignored_by_all(reasons: Sequence[dict[str, str]]) -> dict[str, str]:
    """Of each run's options without effect, those that bear on none of the runs."""
    common = set(reasons[0]).intersection(*reasons)
    return {name: reason for name, reason in reasons[0].items() if name in common}


def folders_of(algorithms: Sequence[object], runs: int) -> tuple[str, ...]:
    """`Job.algorithm_folders`, from the names of one algorithm or of one for each run."""
    folders = [os.path.dirname(expanded(str(name))) for name in algorithms]
    return tuple(folders * runs)[:runs]


def algorithm_names(text: str, folder: Path = Path()) -> list[str]:
    """Parted by commas, unless it is the name of a file."""
    return [text] if (folder / text).is_file() else [name.strip() for name in text.split(",")]
