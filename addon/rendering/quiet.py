"""Calling Blender's long operators: without their chatter, and without losing a Ctrl+C."""

import ctypes
import io
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress

import bpy


@contextmanager
def quiet(errors_too: bool = False) -> Iterator[None]:
    """Blender reports every sample and file on stdout, from C."""
    with ExitStack() as stack:
        if bpy.app.background:
            stack.enter_context(_deferred_interrupt())
            for descriptor in (1, 2) if errors_too else (1,):
                stack.enter_context(_silenced(descriptor))
            stack.enter_context(redirect_stdout(io.StringIO()))  # An operator's own reports.
        yield


@contextmanager
def handling(event: str, handler: Callable[..., object]) -> Iterator[None]:
    """Hear of an operator's progress while it runs."""
    handlers = getattr(bpy.app.handlers, event)
    handlers.append(handler)
    try:
        yield
    finally:
        handlers.remove(handler)


@contextmanager
def _silenced(descriptor: int) -> Iterator[None]:
    _flush()
    saved = os.dup(descriptor)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), descriptor)
        yield
    finally:
        _flush()
        os.dup2(saved, descriptor)
        os.close(saved)


def _flush() -> None:
    sys.stdout.flush()
    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)


@contextmanager
def _deferred_interrupt() -> Iterator[None]:
    """Raised inside one of Blender's callbacks, a KeyboardInterrupt would be printed and lost."""
    pressed = []
    before = None
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        with suppress(ValueError):  # Only the main thread has signals.
            before = signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        yield
    finally:
        if before:
            signal.signal(signal.SIGINT, before)
        if pressed:
            raise KeyboardInterrupt
