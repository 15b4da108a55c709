"""Blender reads "#", braces and backslashes in a path as patterns, so it sees no path of a user."""

from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

from ..core.errors import RhombotError
from ..core.files import raise_if_no_room
from .quiet import quiet


def plain(file: Path) -> str:
    """What Blender is told of a file that we named, for use within `writing_to`."""
    return f"./{file.name}"


@contextmanager
def writing_to(file: Path) -> Iterator[None]:
    """Let Blender work in the file's folder, and find the cause if it fails."""
    try:
        with chdir(file.parent), quiet():
            yield
    except RuntimeError as error:  # How an operator reports.
        raise_if_no_room(file)
        reason = " ".join(str(error).removeprefix("Error: ").split())
        raise RhombotError(f"Blender failed: {reason}") from None
