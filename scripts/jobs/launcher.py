"""Running jobs in a process of their own."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from os.path import realpath
from pathlib import Path

from ...core.export.file_lock import tidy
from ...core.utils import libraries
from ...core.utils.errors import NOTICE, InputError, LongError, RhombotError, tell_once
from ...core.utils.plain_data import JsonObject
from .installations import find_executable as find_executable
from .installations import require_version, start_command
from .job import Aside, Job, Report
from .preparing import Savable
from .stories import finish_story
from .worker import PREFIX

_BOOTSTRAP = str(Path(__file__).resolve().parents[1] / "bootstrap.py")
#: A fresh process now and then keeps memory flat whatever Blender holds on to.
_JOBS_PER_PROCESS = 20
#: For each kind of report from a worker, who hears it.
Listeners = dict[str, Callable[..., object]]


def host_executable() -> str | None:
    """The Blender program that this code runs in, if it does."""
    bpy = sys.modules.get("bpy")
    # The module's binary_path is empty.
    return (bpy and bpy.app.binary_path) or None


@cache
def _bpy_problem() -> str | None:
    """Why the bpy module cannot be used, if it cannot. A child asks, since bpy may crash."""
    if "bpy" in sys.modules:
        return None
    if find_spec("bpy") is None:
        return "the bpy module is not installed"
    probe = subprocess.run([sys.executable, "-c", "import bpy"], capture_output=True)
    reason = probe.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    return f"the bpy module does not load ({reason})" if probe.returncode else None


def worker_command(
    blender: bool, wheel_is_suspect: bool = True, files: Iterable[str] = ()
) -> list[str]:
    """Unless the wheel is suspect, being installed is enough; trying it takes half a second."""
    executable = host_executable()
    trusted = not wheel_is_suspect and ("bpy" in sys.modules or find_spec("bpy") is not None)
    if not executable and (not blender or trusted or _bpy_problem() is None):
        return [sys.executable, "-P", _BOOTSTRAP]
    options = ["-b", "--factory-startup", "--python-exit-code", "1", "-P", _BOOTSTRAP]
    if executable:
        return [executable, *options]
    if found := find_executable():
        require_version(found)
        return [*start_command(found, files), *options]
    raise RhombotError(
        f"this output needs Blender 4.2 or later, but {_bpy_problem()} and there is no `blender` "
        "on PATH or in a usual place. Install it from blender.org and set BLENDER to it, or "
        "`pip install bpy` on Python 3.11 or 3.13. SVG, PDF, TikZ, glTF and a PNG with "
        "--drawing need no Blender"
    )


def _files_of(job: Job) -> list[str]:
    sources = [job.source, *(source for source, _ in job.beside)]
    named = [job.output, *(source.file for source in sources if source.file)]
    named += [source.into for source in sources if source.into]
    named += [str(job.pieces)] if job.cut else []
    named += [*job.settings.files(), *libraries.environment().values()]
    # A sandbox must see both a link and what it leads to.
    return [*named, *map(realpath, named)]


class _Died(RhombotError):
    """`last` is the kind of the worker's last report."""

    last = ""


class Worker:
    """Runs jobs one after another in a child process, so that a crash costs one job."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._jobs = 0
        #: The process's working folder.
        self._folder = ""
        self._stopped = False
        self._has_opengl = True
        self._wheel_is_suspect = False
        #: Runs algorithms for a Blender program, which has neither numba nor the user's modules.
        self._preparer: Worker | None = None

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._preparer:
            self._preparer.close()
        self._end_process()

    def _end_process(self) -> None:
        if process := self._process:
            self._process = None
            # Between jobs it has nothing to lose, and Blender is slow to shut down.
            process.kill()
            process.wait()
            for pipe in filter(None, (process.stdin, process.stdout)):
                with suppress(OSError):
                    pipe.close()

    def stop(self) -> None:
        """From another thread: end the job under way, and take no more."""
        self._stopped, process = True, self._process
        if process:
            process.kill()
        if self._preparer:
            self._preparer.stop()

    def run(
        self,
        job: Job,
        report: Report,
        note: Callable[[str], object],
        aside: Aside = lambda title, done, total: None,
        prepared: Savable | None = None,
    ) -> None:
        path = Path(job.output)
        listeners: Listeners = {
            "progress": report,
            "aside": aside,
            "note": cache(note),  # A second try would say it all again.
            "printed": sys.stdout.write,
        }
        while not self._stopped:
            command = worker_command(job.needs_blender, self._wheel_is_suspect, _files_of(job))
            try:
                is_direct = command[0] == sys.executable or host_executable()
                if is_direct and not (prepared or job.cut):
                    return self._attempt({"job": job.to_json()}, command, listeners)
                return self._attempt_prepared(job, listeners, prepared)
            except _Died as died:
                self._abandon(path)
                if not self._learn_from(died, command, job):
                    raise
            except KeyboardInterrupt:
                self._abandon(path)
                raise
        raise KeyboardInterrupt

    def _abandon(self, path: Path) -> None:
        self.close()
        if path.parent.is_dir():
            tidy(path)

    def _learn_from(self, died: _Died, command: list[str], job: Job) -> bool:
        """Whether there is another way to try."""
        if died.last == "trying opengl" and self._has_opengl:
            self._has_opengl = False
            return True
        self._wheel_is_suspect = True
        return worker_command(job.needs_blender, files=_files_of(job)) != command

    def _attempt_prepared(self, job: Job, listeners: Listeners, prepared: Savable | None) -> None:
        with tempfile.TemporaryDirectory() as folder:
            if prepared:
                prepared.save(Path(folder))
            else:
                self._preparer = self._preparer or Worker()
                order = {"job": job.to_json(), "prepare": folder}
                self._preparer._attempt(order, worker_command(blender=False), listeners)

            if job.cut and not job.needs_blender:
                return
            files = [*_files_of(job), folder]
            command = worker_command(True, self._wheel_is_suspect, files)
            self._attempt({"job": job.to_json(), "prepared": folder}, command, listeners)
            if job.cut:
                finish_story(job, Path(folder))

    def _attempt(self, order: JsonObject, command: list[str], listeners: Listeners) -> None:
        if not self._has_opengl:
            command = [*command, "--", "no-opengl"]
        if self._jobs % _JOBS_PER_PROCESS == 0 or (self._process and self._process.args != command):
            self._end_process()
        self._jobs += 1
        if self._process is None:
            self._folder = os.getcwd()
        elif self._folder != os.getcwd():  # A job's paths may be relative.
            self._folder = order["folder"] = os.getcwd()
        pipe = subprocess.PIPE
        # A Blender program has no numba, and must not be made to ask for it.
        engine = {} if command[0] == sys.executable else {"RHOMBOT_ENGINE": "python"}
        # numpy's idle threads spin, and would take a core from those that draw and encode.
        environment = {
            "OPENBLAS_NUM_THREADS": "1",
            **libraries.environment(),
            **os.environ,
            **engine,
        }
        process = self._process = self._process or subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, env=environment
        )
        assert process.stdin and process.stdout
        if self._stopped:
            raise KeyboardInterrupt
        with suppress(OSError):  # If it has died already, its output says why.
            process.stdin.write(json.dumps(order).encode() + b"\n")
            process.stdin.flush()
        chatter: deque[str] = deque(maxlen=3)
        kind = ""
        for raw in process.stdout:
            line = raw.decode(errors="replace").strip()
            if line.startswith(NOTICE):
                tell_once(line.removeprefix(NOTICE))
                continue
            if not line.startswith(PREFIX):
                chatter.extend([line] if line else [])
                continue
            kind, *values = json.loads(line.removeprefix(PREFIX))
            if kind == "done":
                return
            if kind in ("refused", "failed"):
                raise (InputError if kind == "refused" else LongError)(*values)
            if kind in listeners:
                listeners[kind](*values)
        status = process.wait()
        if status == -signal.SIGINT or self._stopped:
            raise KeyboardInterrupt
        died = _Died(f"Blender stopped with status {status}: {' | '.join(chatter)}")
        died.last = kind
        raise died
