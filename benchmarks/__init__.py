"""Benchmarks, each beside its baseline in the same run. They need a checkout: `make benchmark`."""

import os
import runpy
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rhombot.core.utils.errors import RhombotError

VERSION_3 = "588a11b"
_RELEASED = "2025115"
#: Rows of a table: what was measured, and the result.
Results = Iterator[tuple[str, str]]


def timed(action: Callable[[], Any]) -> tuple[float, Any]:
    """The seconds that it took, and its result."""
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


def plain(name: str = "reference") -> dict[str, Any]:
    """A plain transcription that the tests keep."""
    folder = Path(__file__).parents[1] / "tests"
    sys.path.append(str(folder))  # One imports the other.
    return runpy.run_path(str(folder / f"{name}.py"))


def peak_megabytes() -> float:
    """The most memory that this process has had."""
    import resource  # Windows has none.

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


@contextmanager
def released(commit: str = _RELEASED) -> Iterator[dict[str, str]]:
    """An environment in which Python imports version 0.2.0, or another commit of the checkout."""
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "released.zip")
        command = ["git", "archive", "--prefix=rhombot/", "-o", str(archive), commit]
        subprocess.run(command, cwd=Path(__file__).parents[1], check=True)
        shutil.unpack_archive(archive, folder)
        yield os.environ | {"PYTHONPATH": folder}


def python(*words: object, environment: Mapping[str, str] | None = None) -> tuple[float, str]:
    """The seconds that a new Python takes with these arguments, and what it prints."""
    command = [sys.executable, *map(str, words)]
    seconds, done = timed(
        lambda: subprocess.run(command, env=environment, capture_output=True, text=True)
    )
    if done.returncode:
        raise RhombotError(f"a command failed; on Linux it needs libegl1: {done.stderr[-300:]}")
    return seconds, done.stdout
