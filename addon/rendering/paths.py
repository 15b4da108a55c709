"""The paths that Blender is handed for the files that it renders.

Blender reads patterns in an output's path: "#" in the file's name, and from 4.5 on braces
anywhere. So the names are always our own, and braces in the user's folders are escaped.
"""

import os
from collections.abc import Iterator
from contextlib import chdir, contextmanager, nullcontext
from pathlib import Path

from ...core.utils.errors import RhombotError
from ...core.utils.files import raise_if_no_room, replace_patiently
from .. import compat
from .quiet import quiet

#: From 5.2 on, Blender cannot write a file whose path has no folder.
_FOLDER = "blender"
#: Blender cuts a strip's folder to 768 bytes.
_LONGEST = 700


def _can_be_named(folder: Path) -> bool:
    """Whether Blender gets the folder's absolute path right.

    Windows has no other way, since there Blender takes a relative path from the drive's root.
    """
    text = str(folder.absolute())
    is_plain = text.isprintable() and "\\" not in text and len(os.fsencode(text)) < _LONGEST
    return is_plain or os.name == "nt"


def readable(file: Path) -> str:
    """What Blender is told to read a file of ours by, within `writing_to` a file beside it."""
    return str(file.absolute()) if _can_be_named(file.parent) else f"./{file.name}"


def plain(file: Path) -> str:
    """Where Blender is told to write a file that we named, within `writing_to`."""
    if _can_be_named(file.parent):
        return compat.literal_path(str(file.parent.absolute() / _FOLDER / file.name))
    return f"{_FOLDER}/{file.name}"


@contextmanager
def writing_to(file: Path) -> Iterator[None]:
    """Let Blender write to `plain(file)`. The file's folder must be one of ours."""
    written = file.parent / _FOLDER / file.name
    written.parent.mkdir(exist_ok=True)
    with explaining(file):
        try:
            with nullcontext() if _can_be_named(file.parent) else chdir(file.parent):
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
