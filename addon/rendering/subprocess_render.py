"""Work that Blender cannot pause, done by a second Blender, so that the window stays alive."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Generator, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import bpy

from ...core.utils.errors import RhombotError, warn, warnings_to

Report = Callable[[str, float, float], object]


def is_possible() -> bool:
    """In a window, and as an extension: only that can be found by another Blender."""
    return not bpy.app.background and __name__.startswith("bl_ext.")


def running(
    function: Callable[..., Any], values: Any, *flags: str
) -> Generator[tuple[str, float, float], None, None]:
    """Call `function(report, values)` there, and yield its latest report. Closing this kills it."""
    with tempfile.TemporaryDirectory() as folder:
        order = Path(folder, "order.json")
        call = [os.getpid(), function.__module__, function.__name__, values]
        order.write_text(json.dumps(call), "utf-8")
        news = order.with_name("news")
        news.touch()
        code = f"import importlib; importlib.import_module({__name__!r}).serve()"
        command = [bpy.app.binary_path, "-b", *flags, "--python-expr", code, "--", str(order)]
        nowhere = subprocess.DEVNULL
        with subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere) as child:
            try:
                yield from _following(child, news)
            finally:
                child.kill()


def _following(child: "subprocess.Popen[bytes]", news: Path) -> Iterator[tuple[str, float, float]]:
    latest = "Starting", -1.0, 1.0
    unread = b""
    with open(news, "rb") as file:
        while True:
            status = child.poll()
            *lines, unread = (unread + file.read()).split(b"\n")
            for kind, *values in map(json.loads, lines):
                if kind == "done":
                    return
                if kind == "failed":
                    raise RhombotError(*values)
                if kind == "note":
                    warn(*values)
                else:
                    latest = values[0], values[1], values[2]
            if status is not None:
                raise RhombotError(f"the Blender that did this work ended with status {status}")
            time.sleep(0.02)
            yield latest


def watch_parent(pid: int) -> Callable[[], bool]:
    """A function that tells whether the process that started this one has ended."""
    if sys.platform != "win32":
        return lambda: os.getppid() != pid
    import _winapi  # There a process keeps its parent's number for ever.

    try:
        handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, pid)
    except OSError:
        return lambda: True
    return lambda: _winapi.WaitForSingleObject(handle, 0) == _winapi.WAIT_OBJECT_0


def serve() -> None:
    """The second Blender's side."""
    order = Path(sys.argv[-1])
    window, module, name, values = json.loads(order.read_bytes())
    has_ended = watch_parent(window)
    with open(order.with_name("news"), "a", buffering=1, encoding="utf-8") as news:

        def send(*words: object) -> None:
            if has_ended():
                os._exit(1)
            news.write(json.dumps(words) + "\n")

        try:
            with warnings_to(lambda text: send("note", text)):
                getattr(import_module(module), name)(lambda *now: send("progress", *now), values)
        except (RhombotError, OSError) as error:
            send("failed", str(error))
        else:
            send("done")
