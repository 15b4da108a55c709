"""Messages and progress. They go to stderr, so that stdout holds results alone."""

import sys
import time
from typing import Any

from ..core.drawing.model import plain

try:
    from tqdm import tqdm
except ImportError:  # Blender's own Python.
    tqdm = None  # type: ignore[assignment,misc,unused-ignore]


def say(message: str) -> None:
    # Names come from files; control characters in them must not reach the terminal.
    line = plain(message)
    if tqdm:
        tqdm.write(line, file=sys.stderr)
    else:
        print(line, file=sys.stderr, flush=True)


class Progress:
    """A bar on a terminal, and a line every few seconds in a log. Both tell the time left."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._bar: Any = None
        self._start: tuple[float, float] | None = None
        self._last = 0.0

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.close()

    def update(self, done: float, total: float) -> None:
        """The first call says where work starts, so that resumed work does not skew the rate."""
        now = time.monotonic()
        if self._start is None:
            self._start, self._last = (now, done), now - 3
            if tqdm and sys.stderr.isatty():
                shape = "{l_bar}{bar}| {remaining} left"
                self._bar = tqdm(desc=self._title, total=total, initial=done, bar_format=shape)
        elif self._bar:
            self._bar.update(done - self._bar.n)
        elif done > self._start[1] and (now - self._last >= 5 or done >= total):
            self._last = now
            left = round((now - self._start[0]) * (total - done) / (done - self._start[1]))
            say(f"{self._title}: {done / total:.0%}, {left // 60}:{left % 60:02} left")
