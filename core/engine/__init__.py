"""The compiled engine, and the choice of when to use it. Importing this does not import numba.

Loading the engine takes about a second, and compiling it once for a machine about 15. So a
process begins in plain Python, and changes over, even within a run, when it has done as much work
as that wait is worth. RHOMBOT_ENGINE=python or compiled decides otherwise.
"""

import os
from _thread import allocate_lock  # The extension platform forbids `threading`.
from typing import NamedTuple

from ..ground.errors import InputError, RhombotError, brief, tell_once

#: In steps: the work that is worth loading the engine, and that worth compiling it.
_WORTH_LOADING, _WORTH_COMPILING = 1_000_000, 25_000_000
# The extension has another name, and runs only what Blender ships.
_IS_PIP_PACKAGE = __name__.startswith("rhombot.")

_work = 0
_next_try: float = _WORTH_LOADING
_is_loaded = False
_loading = allocate_lock()


class NumberedStep(NamedTuple):
    """A step that the rules allow, in the form in which the engine is taught it."""

    action: int
    phase: int
    #: The automaton's next row.
    row: int
    #: The bits of the view that decided it, and that prove it legal.
    read: int
    #: The sets that the agent's node enters or leaves, by their first bits in a view.
    flips: tuple[int, ...]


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
        from . import ball, graphs, jit, situations, small_runs  # noqa: F401  They name kernels.

        if may_compile or jit.is_cached():
            if not jit.is_cached():
                tell_once("compiling the engine, once for this machine; that takes about 15 s")
            jit.load()
            _is_loaded = True
