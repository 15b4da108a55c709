"""Benchmarks, each beside its baseline in the same run. They need a checkout: `make benchmark`."""

import runpy
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

#: Rows of a table: what was measured, and the result.
Results = Iterator[tuple[str, str]]


def timed(action: Callable[[], Any]) -> tuple[float, Any]:
    """The seconds that it took, and its result."""
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


def plain() -> dict[str, Any]:
    """The plain transcription that the tests keep."""
    return runpy.run_path(str(Path(__file__).parents[2] / "tests" / "reference.py"))


def peak_megabytes() -> float:
    """The most memory that this process has had."""
    import resource  # Windows has none.

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
