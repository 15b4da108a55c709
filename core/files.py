"""Reading within limits, and writing so that a file is whole or absent."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError

PathLike = str | os.PathLike[str]


def read_bytes(path: PathLike, limit: int) -> bytes:
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            # Pipes report no size, so the read is bounded too.
            data = b"" if size > limit else file.read(size + 1 if size else limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    if max(size, len(data)) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit >> 20:,} MiB")
    return data


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make the folder: {error.strerror}") from None


def check_writable(path: PathLike) -> Path:
    """Make the file's folder, and refuse now what would otherwise fail after the work is done."""
    path = Path(path)
    make_folder(path.parent)
    if path.is_dir():
        raise InputError(f"{path}: is a folder, not a file")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: the folder is not writable")
    return path


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """A temporary name beside `path`, which takes its place if the block succeeds."""
    path = check_writable(path)
    draft = path.with_name(f".{path.name[:80]}.{secrets.token_hex(4)}.part")
    try:
        yield draft
        with open(draft, "rb+") as file:
            os.fsync(file.fileno())
        try:
            os.replace(draft, path)
        except PermissionError:
            raise InputError(f"{path}: cannot replace it; is it open in another program?") from None
    finally:
        draft.unlink(missing_ok=True)


def write_file(path: PathLike, content: str | bytes) -> None:
    """Write atomically; text as UTF-8 with its own line ends on every system."""
    with atomic(path) as draft:
        draft.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
