"""Reading within limits, and writing so that a file is whole or absent."""

import errno
import hashlib
import io
import mmap
import os
import re
import shlex
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import chain, count
from pathlib import Path

from .errors import InputError, RhombotError, WriteError

PathLike = str | os.PathLike[str]
#: The files that the command under way has read, by their identities.
_inputs: ContextVar[dict[object, PathLike] | None] = ContextVar("inputs", default=None)


def expanded(name: str) -> str:
    """With the home folder for a leading "~". Windows's shells and job files leave that to us."""
    return os.path.expanduser(name) if re.match(r"~[/\\]|~$", name) else name


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """For the length of one command: no file that it has read can be written."""
    token = _inputs.set({})
    try:
        yield
    finally:
        _inputs.reset(token)


def _identity(path: PathLike) -> object:
    """The same for every spelling of a file and every link to it; None if there is no file."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    # Some network drives give their files no numbers.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path).lower()


def protect(path: PathLike) -> None:
    """Count a file among the inputs of the command under way."""
    inputs = _inputs.get()
    if inputs is not None and (identity := _identity(path)):
        inputs[identity] = path


def release(path: PathLike) -> None:
    """Let a command whose job it is change this input in place."""
    (_inputs.get() or {}).pop(_identity(path), None)


def is_input(path: PathLike) -> bool:
    """Whether the command under way has read this file."""
    identity = _identity(path)
    read = (_inputs.get() or {}).get(identity)
    # An input that was removed may have left its number to another file.
    return read is not None and _identity(read) == identity


def refuse_input(path: PathLike) -> None:
    """Raise if writing this file would destroy an input."""
    if is_input(path):
        raise InputError(f"{path}: this command reads that file; choose another name to write to")


@contextmanager
def reading(path: PathLike) -> Iterator[io.BufferedReader]:
    """An input, opened. A failure to read it is told in one line."""
    name = expanded(os.fspath(path))
    try:
        with open(name, "rb") as file:
            protect(name)
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None


def read_bytes(path: PathLike, limit: int) -> bytes:
    """A file's content. One of more than `limit` bytes is refused unread."""
    with reading(path) as file:
        size = os.fstat(file.fileno()).st_size
        # Pipes report no size, so the read is bounded too.
        data = b"" if size > limit else file.read(size + 1 if size else limit + 1)
    if max(size, len(data)) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit >> 20:,} MiB")
    return data


@contextmanager
def mapped(path: PathLike) -> Iterator[mmap.mmap]:
    """A file of any size as bytes to read. An empty one is a `ValueError`."""
    with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        yield data


def sha256_of(path: PathLike) -> str:
    """The hash of an input."""
    with reading(path) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def make_folder(path: Path) -> None:
    """Make it with its parents, or say in one line why that failed."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message = f"{path}: cannot make the folder: {error.strerror}"
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise WriteError(error.errno, message) from None
        raise InputError(message) from None


def check_writable(path: PathLike) -> Path:
    """Make the file's folder, and refuse now what would otherwise fail after the work is done."""
    path = Path(expanded(os.fspath(path)))
    refuse_input(path)
    make_folder(path.parent)
    if path.is_dir():
        raise InputError(f"{path}: is a folder, not a file")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: the folder is not writable")
    return path


def hidden(path: Path, ending: str) -> Path:
    """A hidden name beside `path` that is its own, short, and free of backslashes."""
    name = path.name
    if len(os.fsencode(name)) > 120 or "\\" in name:
        digest = hashlib.sha256(os.fsencode(name)).hexdigest()[:12]
        name = name[:24].replace("\\", "") + "-" + digest
    return path.with_name(f".{name}.{ending}")


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """A failure of the system in this block is told in one line, as one to write `path`."""
    try:
        yield
    except (RhombotError, BrokenPipeError):
        raise
    except OSError as error:
        cause = error.strerror or str(error)
        raise WriteError(error.errno, f"{path}: cannot write it: {cause}") from None


def raise_if_no_room(file: Path) -> None:
    """After a library failed to write `file` and gave no cause: try to write more of it."""
    with open(file, "ab") as target:
        target.write(os.urandom(1 << 20))
        target.flush()
        os.fsync(target.fileno())


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """A temporary name beside `path`, which takes its place if the block succeeds."""
    with writing(path):
        path = check_writable(path)
        draft = hidden(path, f"{os.urandom(4).hex()}.part")
        try:
            yield draft
            with open(draft, "rb+") as file:
                os.fsync(file.fileno())
            _replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)


def replace_patiently(source: Path, target: Path) -> None:
    """On Windows a virus scanner or an indexer holds a new file for a moment."""
    for pause in (0.05, 0.1, 0.2, 0.4, 0.8):
        try:
            return os.replace(source, target)
        except PermissionError:
            time.sleep(pause)
    return os.replace(source, target)


def _replace(draft: Path, path: Path) -> None:
    """If a viewer holds the old file, the finished one is kept under another name."""
    try:
        replace_patiently(draft, path)
    except PermissionError:
        names = (path.with_stem(f"{path.stem}-new{number}") for number in chain([""], count(2)))
        other = next(name for name in names if not os.path.lexists(name))
        kept = ""
        with suppress(OSError):
            shutil.copyfile(draft, other)
            kept = f" The new one is {other.name}"
        raise InputError(
            f"{path}: cannot replace it; is it open in another program?{kept}"
        ) from None


def command_line(words: Iterable[str]) -> str:
    """Quoted for this system's shell. Both of Windows's take double quotes."""
    if sys.platform != "win32":
        return shlex.join(words)
    return " ".join(
        word if re.fullmatch(r"[\w./:=\\-]+", word) else _in_quotes(word) for word in words
    )


def _in_quotes(word: str) -> str:
    if re.search(r'["%!$`]|\\$', word):
        # cmd has no safe way to write these; in PowerShell, single quotes keep all as it is.
        return "'" + re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", word) + "'"
    return f'"{word}"'


def write_file(path: PathLike, content: str | bytes) -> None:
    """Write atomically; text as UTF-8 with its own line ends on every system."""
    with atomic(path) as draft:
        draft.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
