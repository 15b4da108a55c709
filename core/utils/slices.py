"""Helpers for long work that is written as a generator, so that a window stays responsive."""

from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any, TypeVar

Result = TypeVar("Result")
Told = TypeVar("Told")


def at_once(
    work: Generator[Any, None, Result], report: Callable[[Any], object] | None = None
) -> Result:
    """Do all of it, and give its result. `report` hears what it yields."""
    while True:
        try:
            progress = next(work)
        except StopIteration as end:
            return end.value
        if report:
            report(progress)


def retold(
    work: Generator[Any, None, Result], tell: Callable[[Any], Told]
) -> Generator[Told, None, Result]:
    """The same work, with other words for its progress."""
    with closing(work):
        while True:
            try:
                progress = next(work)
            except StopIteration as end:
                return end.value
            yield tell(progress)


def within(
    work: Generator[float, None, Result], low: float, high: float
) -> Generator[float, None, Result]:
    """The same work, whose shares done run from `low` to `high`."""
    return retold(work, lambda share: low + (high - low) * share)
