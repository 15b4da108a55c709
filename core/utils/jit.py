"""Marks functions for compiling, and decides when to use the compiled engine.

Importing this does not import numba, and a marked function still runs as plain Python.

Loading the engine takes about a second, and compiling it once for a machine about 30. So a
process begins in plain Python, and changes over, even within a run, when it has done as much work
as that wait is worth. RHOMBOT_ENGINE=python or compiled decides otherwise.
"""

import os
from _thread import allocate_lock  # The extension platform forbids `threading`.
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

from .errors import InputError, RhombotError, brief, tell_once

#: In steps: the work that is worth loading the engine, and that worth compiling it.
_WORTH_LOADING, _WORTH_COMPILING = 1_000_000, 25_000_000
# The extension has another name, and runs only what Blender ships.
_IS_PIP_PACKAGE = __name__.startswith("rhombot.")

#: The multiplier of the kernels' hash tables.
SCATTER = 0x2545F4914F6CDD1D

_work = 0
_next_try: float = _WORTH_LOADING
_is_loaded = False
_loading = allocate_lock()


Function = TypeVar("Function", bound=Callable[..., Any])


class Kernel:
    """A function that Python calls as machine code, once the engine is loaded."""

    def __init__(self, function: Callable[..., Any], signature: str, first: type | None) -> None:
        self.function = self.compiled = function
        self.signature = signature
        self.first = first

    def __call__(self, *arguments: Any) -> Any:
        return self.compiled(*arguments)

    def either_way(self, *arrays: Any) -> Any:
        """Compiled if the engine is ready. Else it runs on views, which give plain numbers."""
        return self(*arrays) if is_ready() else self.function(*(each.data for each in arrays))


KERNELS: list[Kernel] = []
#: The functions that kernels call, and whether each is to be inlined.
HELPERS: dict[Callable[..., Any], bool] = {}


def kernel(signature: str, first: type | None = None) -> Callable[[Callable[..., Any]], Kernel]:
    """Make a function a `Kernel`. The types of its arguments are in numba's notation.

    A `first` argument goes before those: a named tuple whose fields are `Annotated` with theirs.
    """

    def register(function: Callable[..., Any]) -> Kernel:
        KERNELS.append(Kernel(function, signature, first))
        return KERNELS[-1]

    return register


def inner(function: Function) -> Function:
    """Let kernels call a function. It must not make arrays, so that none need be counted."""
    HELPERS[function] = False
    return function


def inlined(function: Function) -> Function:
    """As `inner`, for a function that a hot loop calls with many arrays."""
    HELPERS[function] = True
    return function


def _choice() -> str:
    choice = os.environ.get("RHOMBOT_ENGINE") or "auto"
    if choice not in ("auto", "python", "compiled"):
        raise InputError(f"RHOMBOT_ENGINE must be auto, python or compiled, not {brief(choice)}")
    return choice if _IS_PIP_PACKAGE else "python"


def is_ready() -> bool:
    """Whether to take the compiled way now."""
    choice = _choice()
    if choice == "compiled" and not _is_loaded:
        try:
            _load(may_compile=True)
        except ImportError as error:
            raise RhombotError(
                f"RHOMBOT_ENGINE=compiled needs numba, from Rhombot's `fast` extra: {error}"
            ) from None
    return _is_loaded and choice != "python"


def why_not() -> str:
    """Why long work is still in plain Python, and what would change that."""
    if not _IS_PIP_PACKAGE:
        return (
            "Blender has no numba; the `rhombot` command is many times faster, and writes a trace"
        )
    if _choice() == "python":
        return "RHOMBOT_ENGINE is python"
    return "numba is not installed; Rhombot's `fast` extra has it, and is many times faster"


def account(steps: int) -> None:
    """Note work in plain Python, done or sure to come, and load the engine once that pays."""
    global _work, _next_try
    _work += steps
    if _is_loaded or _work < _next_try or _choice() != "auto":
        return
    _next_try = _WORTH_COMPILING
    try:
        _load(may_compile=_work >= _WORTH_COMPILING)
    except ImportError:
        _next_try = float("inf")


def _load(may_compile: bool) -> None:
    global _is_loaded
    with _loading:
        # By name, since it lies in a layer above this one, and the extension does not have it.
        compiler = import_module("..simulation.compiled.compiler", __package__)
        if may_compile or compiler.is_cached():
            if not compiler.is_cached():
                tell_once(
                    "compiling the engine, once for this machine; that takes about half a minute"
                )
            compiler.load()
            _is_loaded = True
