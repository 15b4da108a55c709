"""Compiles the kernels with numba, and keeps the result on disk wherever that is possible."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.sigutils import normalize_signature
from numba.extending import register_jitable

from ...utils.jit import HELPERS, KERNELS, Kernel
from . import situations, small_runs  # noqa: F401  They have kernels.

if numba.config.DISABLE_JIT:
    raise ImportError("NUMBA_DISABLE_JIT is set")

#: Nothing makes arrays, so none need be counted. A helper is compiled anew for other options.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}

for _helper, _is_inlined in HELPERS.items():
    register_jitable(**_OPTIONS, forceinline=_is_inlined)(_helper)


def _ingredients(function: Callable[..., Any]) -> Iterator[bytes]:
    """The text and the constants that go into a function's machine code, and its callees'."""
    yield _text_of(function.__code__.co_filename)
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        if callable(value) and value in HELPERS:
            yield from _ingredients(value)
        elif isinstance(value, np.ndarray):
            yield value.tobytes()
        elif isinstance(value, int | float | str | tuple):
            yield f"{name}={value!r}".encode()


@cache
def _text_of(file: str) -> bytes:
    return hashlib.sha256(Path(file).read_bytes()).digest()


def edition(function: Callable[..., Any]) -> str:
    """A digest of all that decides a kernel's machine code. numba itself watches one file only."""
    facts = b" ".join([numba.__version__.encode(), _text_of(__file__), *_ingredients(function)])
    return hashlib.sha256(facts).hexdigest()[:10]


@cache
def _dispatcher(kernel: Kernel) -> Any:
    function = kernel.function
    function.__qualname__ += f"_{edition(function)}"  # The cache's files are named after it.
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Neither the package's folder nor the user's can be written.
        return numba.njit(**_OPTIONS)(function)


def _cache_files(kernel: Kernel) -> list[Path]:
    folder = _dispatcher(kernel).stats.cache_path
    return list(Path(folder).glob(f"*.{kernel.function.__qualname__}-*")) if folder else []


def _argument_types(kernel: Kernel) -> tuple[Any, ...]:
    types = normalize_signature(kernel.signature)[0]
    if kernel.first is None:
        return types
    fields = [hint.__metadata__[0] for hint in kernel.first.__annotations__.values()]
    members = normalize_signature(f"({', '.join(fields)})")[0]
    return numba.types.NamedTuple(members, kernel.first), *types


def is_cached() -> bool:
    """Whether every kernel can be loaded without compiling."""
    return all(map(_cache_files, KERNELS))


def load() -> None:
    """Load or compile every kernel."""
    for kernel in KERNELS:
        dispatcher = _dispatcher(kernel)
        try:
            dispatcher.compile(_argument_types(kernel))
        except Exception:  # A damaged cache, or no room for one. A true error comes again.
            for file in _cache_files(kernel):
                with suppress(OSError):
                    file.unlink()
            dispatcher = numba.njit(**_OPTIONS)(kernel.function)
            dispatcher.compile(_argument_types(kernel))
        dispatcher.disable_compile()
        kernel.compiled = dispatcher
