"""Blender reads "#", braces and backslashes in a path as patterns, so it sees no path of a user."""

from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

from ...core.ground.errors import RhombotError
from ...core.ground.files import raise_if_no_room, replace_patiently
from .quiet import quiet

#: From 5.2 on, Blender cannot write a file whose path has no folder.
_FOLDER = "blender"


def plain(file: Path) -> str:
    """Where Blender is told to write a file that we named, within `writing_to`."""
    return f"{_FOLDER}/{file.name}"


@contextmanager
def writing_to(file: Path) -> Iterator[None]:
    """Let Blender work in the file's folder, which must be one of ours."""
    written = file.parent / plain(file)
    written.parent.mkdir(exist_ok=True)
    with explaining(file):
        try:
            with chdir(file.parent):
                yield
        finally:
            if written.exists():
                replace_patiently(written, file)


@contextmanager
def explaining(file: Path) -> Iterator[None]:
    """Find the cause if Blender fails to write a file."""
    try:
        with quiet():
            yield
    except RuntimeError as error:  # How an operator reports.
        raise_if_no_room(file)
        reason = " ".join(str(error).removeprefix("Error: ").split())
        raise RhombotError(f"Blender failed: {reason}") from None
