"""The files that a user's code reads, so that saved work never outlives a change to them."""

import os
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from .code_digest import digest_of_files, is_installed

#: The global in which a user's module has its own text, which may be in no file.
SOURCE_TEXT = "__source_text__"
#: By its path, what each held when this process first read it.
FILES_READ: dict[str, str] = {}


@cache
def watch_reading() -> None:
    """From now on, fill in `FILES_READ`."""
    sys.addaudithook(_on_event)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or isinstance(arguments[0], int) or arguments[2] & (os.O_WRONLY | os.O_RDWR):
        return
    frame: Any = sys._getframe(1)
    while frame and SOURCE_TEXT not in frame.f_globals:
        if frame.f_code.co_filename.startswith("<frozen importlib") or frame.f_code is _CODE:
            return  # A module, which the digest of the code has; or this very function's reading.
        frame = frame.f_back
    path = os.path.abspath(os.fsdecode(arguments[0]))
    is_new = frame and path not in FILES_READ and not is_installed(Path(path))
    if is_new and (os.path.isfile(path) or not os.path.exists(path)):
        FILES_READ[path] = _digest(path)


_CODE = _on_event.__code__


def _digest(path: str) -> str:
    return digest_of_files([Path(path)]).hex()


def first_changed(files: Mapping[str, str]) -> str | None:
    """Of files as `FILES_READ` has them."""
    return next((path for path, digest in files.items() if _digest(path) != digest), None)
