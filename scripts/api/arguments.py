"""Turns the arguments that the API's calls share into algorithms and worker pools."""

import os
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from ...core import Algorithm, Configuration, InputError, Trace
from ...core.algorithms import is_built_in, not_an_algorithm
from ...core.automata.states import describe
from ...core.formats import SHAPE_SUFFIXES
from ...core.formats.loader import AlgorithmSource
from ...core.formats.user_code import read_code, run_code
from ...core.utils.errors import brief, warn
from ...core.utils.files import PathLike
from ..jobs.source import Source
from ..workers.parallel import Workers

AnyAlgorithm = str | os.PathLike[str] | Algorithm
AnyShape = str | os.PathLike[str] | Configuration
AnyShapes = AnyShape | Sequence[AnyShape]
AnyStarts = Callable[[], Iterable[Configuration]] | Iterable[Configuration] | PathLike
_MOST_STARTS = 1_000_000


class LiveSource(AlgorithmSource):
    """An algorithm that exists in this process only, as one from a notebook's cell does."""

    algorithm: Algorithm

    def load(self) -> Algorithm:
        return self.algorithm


def source_of(algorithm: AnyAlgorithm) -> AlgorithmSource:
    """A .py file is read here, and run when it is loaded."""
    if isinstance(algorithm, str | os.PathLike):
        return AlgorithmSource.named(algorithm)
    if not isinstance(algorithm, Algorithm):
        raise not_an_algorithm(algorithm)
    if is_built_in(algorithm):
        return AlgorithmSource(algorithm.name)
    source = LiveSource(algorithm.name)
    source.algorithm = algorithm
    return source


def workers_for(is_live: bool, jobs: int | None, scheduler: str | None) -> Workers:
    """An algorithm that `is_live` exists in this process only, and so gets no others."""
    reason = (
        "other processes cannot import what is defined here; put it in a .py file and name that"
    )
    if is_live and scheduler:
        raise InputError(reason)
    if is_live and (jobs or 1) > 1:
        warn(f"jobs has no effect: {reason}")
    return Workers(1 if is_live else jobs, scheduler)


def several(given: Any) -> list[Any]:
    """One thing or a list of them, as a list."""
    return list(given) if isinstance(given, list | tuple) else [given]


def own_shapes(given: AnyShapes) -> dict[str, Configuration]:
    """By their names. A folder gives its files of shapes and traces, and a trace its start."""
    found = {}
    for number, item in enumerate(several(given), 1):
        if isinstance(item, Configuration):
            found[f"shape {number}"] = item
            continue
        for name in map(str, files_named_by(item)):
            shape = Source(name).open()
            found[name] = shape.start.but(carrying=True) if isinstance(shape, Trace) else shape
    if not found:
        raise InputError("no shapes were given, so nothing would be checked")
    return found


def own_starts(given: AnyStarts) -> dict[str, Configuration]:
    """By their names. A file must define `starts()`, and is run."""
    function: Any = given
    if isinstance(given, str | os.PathLike):
        function = vars(run_code(*read_code(given))).get("starts")
        if not callable(function):
            raise InputError(
                f"{given}: the file must define `starts()`, which yields configurations"
            )
    try:
        starts = list(islice(function() if callable(function) else function, _MOST_STARTS + 1))
    except Exception as error:
        raise InputError(f"the starts raised {describe(error, function)}") from None
    if not 0 < len(starts) <= _MOST_STARTS:
        raise InputError(
            f"there must be 1 to {_MOST_STARTS:,} starts, not {'more' if starts else 'none'}"
        )
    for number, start in enumerate(starts, 1):
        if not isinstance(start, Configuration):
            raise InputError(f"start {number} is {brief(start)}, which is no Configuration")
    return {f"start {number}": start for number, start in enumerate(starts, 1)}


def files_named_by(name: PathLike) -> Sequence[PathLike]:
    """A folder's shapes and traces; any other name as it is."""
    folder = Path(name)
    if not os.path.isdir(name):
        return [name]
    files = [file for file in sorted(folder.rglob("*")) if file.is_file()]
    files = [file for file in files if not file.name.startswith(".")]
    kept = [file for file in files if file.suffix.lower() in (*SHAPE_SUFFIXES, ".trace")]
    if not kept:
        raise InputError(f"{folder} holds no shape and no trace")
    if others := [file.name for file in files if file not in kept]:
        warn(f"{folder}: left out {', '.join(others[:5])}{', ...' * (len(others) > 5)}")
    return kept
