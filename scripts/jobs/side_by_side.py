"""Which runs a job has, if several inputs, algorithms or numbers of agents are given."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from ...core.formats.loader import AlgorithmSource
from ...core.utils.errors import InputError
from ...core.utils.files import expanded

Input = TypeVar("Input")


def paired(
    sources: list[Input], algorithms: list[AlgorithmSource], agent_counts: Sequence[int] = ()
) -> list[tuple[Input, AlgorithmSource]]:
    """One shape with several algorithms or teams, several with one, or each with its own."""
    count = max(len(sources), len(algorithms))
    if {len(sources), len(algorithms)} - {1, count}:
        raise InputError(
            f"{len(sources)} inputs need one algorithm or as many, not {len(algorithms)}"
        )
    if agent_counts and count not in (1, len(agent_counts)):
        raise InputError(
            f"{count} runs need one number of agents or as many, not {len(agent_counts)}"
        )
    count = len(agent_counts) or count
    return list(zip(sources * count, algorithms * count, strict=False))[:count]


def folders_of(algorithms: Sequence[object], runs: int) -> tuple[str, ...]:
    """`Job.algorithm_folders`, from the names of one algorithm or of one for each run."""
    folders = [os.path.dirname(expanded(str(name))) for name in algorithms]
    return tuple(folders * runs)[:runs]


def algorithm_names(text: str, folder: Path = Path()) -> list[str]:
    """Parted by commas, unless it is the name of a file."""
    return [text] if (folder / text).is_file() else [name.strip() for name in text.split(",")]
