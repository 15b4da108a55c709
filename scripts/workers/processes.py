"""Worker processes on this machine. Unlike a `concurrent.futures` pool, they can be killed."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import wait
from types import ModuleType
from typing import Any

from ...core.utils.errors import RhombotError
from .outcome import attempt, pack, unpack


class Processes:
    """Up to `count` processes, started as tasks need them and kept until `close`."""

    def __init__(self, count: int) -> None:
        self._count = count
        #: Each process, by our end of the pipe to it.
        self._processes: dict[Any, Any] = {}
        self._idle: list[Any] = []

    @property
    def started(self) -> bool:
        return bool(self._processes)

    def close(self) -> None:
        self._idle.clear()
        self._kill(list(self._processes))

    def run(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> Iterator[Any]:
        waiting = deque(tasks)
        busy: dict[Any, Any] = {}

        def hand_out() -> None:
            while waiting and self._idle:
                pipe = self._idle.pop()
                task = waiting.popleft()
                busy[pipe] = task
                packed = pack(function, task)
                with _losing_a_process():
                    pipe.send_bytes(packed)

        try:
            while len(self._idle) < min(self._count, len(waiting)):
                with _main_hidden(function):
                    self._start()
            hand_out()
            while busy:
                # On Windows, Ctrl+C cannot end an endless wait.
                ready: list[Any] = wait(list(busy), timeout=0.5)
                for pipe in ready:
                    with _losing_a_process():
                        outcome = pipe.recv_bytes()
                    task = busy.pop(pipe)
                    self._idle.append(pipe)
                    result = unpack(outcome)
                    hand_out()  # First, so that the process works while the caller does.
                    yield task, result
        finally:
            # Their answers would be taken for those of the next run.
            self._kill(list(busy))

    def _start(self) -> None:
        # Spawn is what Windows and macOS do, so it is what gets tested.
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=[theirs], daemon=True)
        with _interrupts_held(), theirs:
            process.start()
            self._processes[ours] = process
            self._idle.append(ours)

    def _kill(self, pipes: list[Any]) -> None:
        doomed = {pipe: self._processes.pop(pipe) for pipe in pipes if pipe in self._processes}
        for process in doomed.values():
            process.kill()
        for pipe, process in doomed.items():
            process.join()
            pipe.close()


@contextmanager
def _main_hidden(function: Callable[[Any], Any]) -> Iterator[None]:
    """A new process would run the user's script again, which our own tasks have no need of."""
    main = sys.modules["__main__"]
    if getattr(function, "__module__", "").startswith("rhombot."):
        sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


@contextmanager
def _losing_a_process() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        raise RhombotError("a worker process died; run the same command again") from None


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Put Ctrl+C off until the block ends. A process started in it never hears of one."""
    caught: list[int] = []
    with ExitStack() as undo:
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and callable(signal.getsignal(signal.SIGINT)):
            usual = signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
            undo.callback(signal.signal, signal.SIGINT, usual)
        if hasattr(signal, "pthread_sigmask"):
            resource_tracker.ensure_running()  # Its first start would undo the mask.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield
    if caught:
        signal.raise_signal(signal.SIGINT)


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears it too, and ends this process.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send_bytes(attempt(pipe.recv_bytes()))


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)
