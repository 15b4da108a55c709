"""One writer for an output at a time. The system frees a claim when its process dies."""

import errno
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..utils.errors import RhombotError
from ..utils.files import hidden

#: On some network drives, a file never seems to be the one that was opened.
_TRIES = 100


class Claimed(RhombotError):
    """Another job is writing the same output."""


@contextmanager
def claimed(path: Path) -> Iterator[Path]:
    """Hold `path`, clear what a killed job left beside it, and give a folder for scratch files."""
    # "f-##.png" and "f-###.png" meet at frame 100.
    name = re.sub("##+", "##", path.name)
    lock, scratch = (hidden(path.with_name(name), ending) for ending in ("lock", "work"))
    descriptor = _acquire(lock, path)
    try:
        _remove_drafts(path)
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        _release(lock, descriptor)


def tidy(path: Path) -> None:
    """After a job was killed: remove all that it left but finished frames."""
    with suppress(Claimed, OSError), claimed(path):
        pass


def _acquire(lock: Path, path: Path) -> int:
    for _ in range(_TRIES):
        descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        if not _try_lock(descriptor):
            os.close(descriptor)
            raise Claimed(f"{path}: another job is writing it; wait, or choose another name")
        # Its last holder may have removed the file between our opening and locking it.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                return descriptor
        os.close(descriptor)
    raise RhombotError(f"{path}: its folder does not keep a lock file steady; write to another")


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error is a file system without locks, which must not stop all work.
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


def _release(lock: Path, descriptor: int) -> None:
    if sys.platform == "win32":  # It cannot remove an open file, so nobody loses theirs.
        os.close(descriptor)
        with suppress(OSError):
            lock.unlink()
    else:
        with suppress(OSError):
            lock.unlink()
        os.close(descriptor)


def _remove_drafts(path: Path) -> None:
    start = re.escape(hidden(path, "").name)
    start = re.sub(r"(\\#){2,}", "[0-9#]+", start)
    for name in os.listdir(path.parent):
        if re.fullmatch(start + r"[0-9a-f]{8}\.part", name):
            path.with_name(name).unlink(missing_ok=True)
