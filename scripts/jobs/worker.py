"""A process that takes jobs as lines of JSON on stdin, and reports on stdout.

It ends with its parent: a closed stdin stops it between jobs, a broken stdout within one.
"""

import io
import json
import os
import signal
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from ...core.utils.errors import InputError, RhombotError, warnings_to
from ...core.utils.files import protecting_inputs
from ...core.utils.plain_data import JsonObject
from .job import Job
from .preparing import Prepared, prepare
from .running import run_job
from .stories import StoryJob, draw_story

#: Sets reports apart from whatever else Blender prints.
PREFIX = "rhombot-worker "


def _send(channel: BinaryIO, kind: str, *values: Any) -> None:
    try:
        channel.write(f"\n{PREFIX}{json.dumps([kind, *values])}\n".encode())
    except OSError:
        os._exit(1)  # An exception would be lost in one of Blender's callbacks.


class _Printed(io.TextIOBase):
    """What a user's algorithm prints is theirs to see."""

    def __init__(self, send: Callable[..., None]) -> None:
        self._send = send

    def write(self, text: str) -> int:
        self._send("printed", text)
        return len(text)


def main(arguments: list[str]) -> int:
    """Take orders until stdin ends."""
    # Ctrl+C ends it at once, even within a render. Its parent tidies up.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(signal, "SIGXFSZ"):  # A file size limit is an error to report, as in Python.
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    # A copy, since stdout itself is silenced while Blender renders.
    with open(os.dup(1), "wb", buffering=0) as channel:
        send = partial(_send, channel)

        def may_try_opengl() -> bool:
            send("trying opengl")
            return "no-opengl" not in arguments

        for line in sys.stdin:
            with protecting_inputs():
                _work(json.loads(line), send, may_try_opengl)
    return 0


def _work(order: JsonObject, send: Callable[..., None], may_try_opengl: Callable[[], bool]) -> None:
    """An order has a "job", and maybe a folder to "prepare" it into or that has it "prepared".

    One with a "folder" is the first after its sender has changed to that.
    """
    if "folder" in order:
        os.chdir(order["folder"])
    job = Job.from_json(order["job"])
    report = partial(send, "progress")
    aside = partial(send, "aside")
    try:
        with warnings_to(partial(send, "note")), redirect_stdout(_Printed(send)):  # type: ignore[type-var,unused-ignore]
            if "prepare" in order:
                (StoryJob.load(job) if job.cut else prepare(job, aside)).save(
                    Path(order["prepare"])
                )
            elif job.cut:
                draw_story(job, Path(order["prepared"]), report, may_try_opengl)
            else:
                prepared = Prepared.load(Path(order["prepared"])) if "prepared" in order else None
                run_job(job, report, aside, may_try_opengl, prepared)
    except InputError as error:
        send("refused", str(error))
    except RhombotError as error:
        send("failed", *error.lines())
    except (OSError, MemoryError) as error:
        send("failed", str(error) or "out of memory")
    else:
        send("done")
