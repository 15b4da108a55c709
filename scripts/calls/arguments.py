"""The algorithm and the workers of a call."""

import os
from typing import Any

from ...core import Algorithm, InputError
from ...core.algorithms import is_built_in, not_an_algorithm
from ...core.formats.loader import AlgorithmSource
from ...core.ground.errors import warn
from ..workers.parallel import Workers

AnyAlgorithm = str | os.PathLike[str] | Algorithm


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
