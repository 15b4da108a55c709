"""Compiling with numba, and keeping the result on disk wherever that is possible."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np

if numba.config.DISABLE_JIT:
    raise ImportError("NUMBA_DISABLE_JIT is set")

_SOURCES = b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))


def _constants(function: Callable[..., Any]) -> Iterator[str]:
    """The values that are built into a function's machine code, and into that of those it calls."""
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        if isinstance(value, numba.core.dispatcher.Dispatcher):
            yield from _constants(value.py_func)
        elif isinstance(value, np.ndarray):
            yield f"{name}={value.tolist()}"
        elif isinstance(value, int | float | str | tuple):
            yield f"{name}={value!r}"


def edition(function: Callable[..., Any]) -> str:
    """A digest of all that decides a kernel's machine code. numba itself watches one file only."""
    facts = " ".join([numba.__version__, *_constants(function)])
    return hashlib.sha256(_SOURCES + facts.encode()).hexdigest()[:10]


class Kernel:
    """A function that Python calls as machine code, once `load` has run.

    What it calls, and the constants that it reads, must be defined above it.
    """

    def __init__(self, function: Callable[..., Any], signature: str) -> None:
        function.__qualname__ += f"_{edition(function)}"  # The cache's files are named after it.
        self._function = function
        self._signature = signature
        try:
            self.compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
        except RuntimeError:  # Neither the package's folder nor the user's can be written.
            self._forgo_cache()

    def _forgo_cache(self) -> None:
        self.compiled = numba.njit(nogil=True, error_model="numpy")(self._function)

    def cache_files(self) -> list[Path]:
        folder = self.compiled.stats.cache_path
        return list(Path(folder).glob(f"*.{self._function.__qualname__}-*")) if folder else []

    def load(self) -> None:
        if self.compiled.signatures:
            return
        try:
            self.compiled.compile(self._signature)
        except Exception:  # A damaged cache, or no room for one. A true error comes again.
            for file in self.cache_files():
                with suppress(OSError):
                    file.unlink()
            self._forgo_cache()
            self.compiled.compile(self._signature)
        self.compiled.disable_compile()

    def __call__(self, *arguments: Any) -> Any:
        return self.compiled(*arguments)


_kernels: list[Kernel] = []


def kernel(signature: str) -> Callable[[Callable[..., Any]], Kernel]:
    """Make a function a `Kernel` with arguments of these types."""

    def register(function: Callable[..., Any]) -> Kernel:
        _kernels.append(Kernel(function, signature))
        return _kernels[-1]

    return register


#: For a function that only kernels call. It must not make arrays, so that none need be counted.
inner = numba.njit(_nrt=False, error_model="numpy")
#: Likewise, for one that a hot loop calls with many arrays.
inlined = numba.njit(_nrt=False, error_model="numpy", forceinline=True)


def is_cached() -> bool:
    """Whether every kernel can be loaded without compiling."""
    return all(each.cache_files() for each in _kernels)


def load() -> None:
    """Load or compile every kernel."""
    for each in _kernels:
        each.load()
