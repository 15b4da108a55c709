"""Messages and progress. They go to stderr, so that stdout holds results alone."""

import errno
import os
import sys
import time
from argparse import Namespace
from typing import Any

from ..core.drawing.primitives import plain
from ..core.simulation.simulator import with_lead_up
from ..core.trace.trace import Trace
from ..core.utils.errors import RhombotError, warn

# In seconds. Quick work shows no progress at all.
_BAR_AFTER = 0.5
_FIRST_LINE_AFTER = 2.0
_BETWEEN_LINES = 5.0

_open_bars: list[Any] = []


def prepare_streams() -> None:
    """Let stdout and stderr take any name. Windows gives a pipe or a file a legacy code page."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            is_legacy = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if is_legacy else None, errors="backslashreplace")


def is_closed_pipe(error: Exception) -> bool:
    """Whether the reader of our output has gone, which Windows calls an invalid argument."""
    if type(error) is OSError and sys.platform == "win32":
        return error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError)


def silence_streams() -> None:
    """After a closed pipe, on which Python's last flush would fail again."""
    for stream in (sys.stdout, sys.stderr):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say(message: str) -> None:
    """Print a line on stderr, clear of any progress bar."""
    # Names come from files; control characters in them must not reach the terminal.
    line = plain(message)
    if _open_bars:
        _open_bars[-1].write(line, file=sys.stderr)
    else:
        print(line, file=sys.stderr, flush=True)


def say_error(error: Exception, about: str = "") -> None:
    """Print why a command, or the part of it that `about` names, has failed."""
    first, *rest = error.lines() if isinstance(error, RhombotError) else [str(error)]
    for line in (f"error: {about}{first or 'out of memory'}", *rest):
        say(line)


def say_fault(message: str, trace: Trace) -> None:
    """A message about a trace's fault, and the steps that led to that."""
    for line in with_lead_up(plain(message), trace).splitlines():
        say(line)


def warn_of_no_effect(reasons: dict[str, str]) -> None:
    """Warn of each of these options, with the reason why it has no effect."""
    for name, reason in reasons.items():
        warn(f"{name.replace('_', '-')} has no effect: {reason}")


def warn_ignored(options: Namespace, names: list[str], when: str) -> None:
    """Warn of each of these options that was given. Their default must be None."""
    for name in names:
        if getattr(options, name) is not None:
            say(f"warning: --{name.replace('_', '-')} has no effect {when}")


class Progress:
    """A bar on a terminal, and a line every few seconds in a log. Both tell the time left."""

    def __init__(self, title: str) -> None:
        self.title = title
        self._began = time.monotonic()
        self._live = _has_screen()
        self._bar: Any = None
        #: The time, `done` and `total` at which the present stage of the work was first seen.
        self._stage: tuple[float, float, float] | None = None
        self._next_line = self._began + _FIRST_LINE_AFTER
        self._owes_last_line = False

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        self._close_bar()

    def steps(self, done: int) -> None:
        """For `simulate`, whose length is not known beforehand."""
        self.update(done, 0)

    def stage(self, title: str, done: float, total: float) -> None:
        """For work in several stages, which are told apart by their titles."""
        if title != self.title:
            self.title = title
            self._stage = None
        self.update(done, total)

    def update(self, done: float, total: float) -> None:
        """A `total` of 0 is unknown, and `done` then counts steps. A new total is a new stage.

        A stage's first call says where it starts, so that resumed work does not skew the rate.
        """
        now = time.monotonic()
        if self._stage is None or total != self._stage[2]:
            self._close_bar()
            self._stage = (now, done, total)
            self._owes_last_line = False
        finished = 0 < total <= done

        if self._live and self._bar is None and not finished and now >= self._began + _BAR_AFTER:
            self._open_bar(done, total)
        if self._bar is not None:
            self._bar.set_description_str(plain(self.title), refresh=False)
            self._bar.update((total if finished else done) - self._bar.n)
        elif finished:
            if self._owes_last_line:
                say(f"{self.title}: 100%")
            self._owes_last_line = False
        elif now >= self._next_line:
            say(f"{self.title}: {_status(self._stage, now, done)}")
            self._next_line = now + _BETWEEN_LINES
            self._owes_last_line = True

    def _open_bar(self, done: float, total: float) -> None:
        try:
            from tqdm import tqdm  # Only now, because the import slows every start.
        except ImportError:  # Blender's own Python.
            self._live = False
            return
        self._bar = tqdm(
            desc=plain(self.title),
            total=total or None,
            initial=done,
            miniters=0,
            bar_format="{l_bar}{bar}| {remaining} left" if total else "{desc}: {n:,.0f} steps",
            # A count that stops short of the last step would read as the result.
            leave=bool(total),
        )
        _open_bars.append(self._bar)

    def _close_bar(self) -> None:
        if self._bar is not None:
            # By identity: tqdm compares bars by their place on the screen.
            _open_bars[:] = [bar for bar in _open_bars if bar is not self._bar]
            self._bar.close()
            self._bar = None


def _has_screen() -> bool:
    """A build server's terminal may have no size, and tqdm draws nothing on such a one."""
    try:
        return all(os.get_terminal_size(sys.stderr.fileno()))
    except (OSError, ValueError):
        return sys.stderr.isatty()


def _status(stage: tuple[float, float, float], now: float, done: float) -> str:
    since, first, total = stage
    if not total:
        return f"{done:,.0f} steps"
    share = f"{min(done / total, 0.99):.0%}"
    if done <= first:
        return share
    left = round((now - since) * (total - done) / (done - first))
    return f"{share}, {left // 60}:{left % 60:02} left"
