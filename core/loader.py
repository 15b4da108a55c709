"""Users' own algorithms and measures. This is the only module that runs code from a file."""

import builtins
import hashlib
import sys
from collections.abc import Callable
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from .algorithms import ALGORITHMS, get_algorithm
from .automaton import Algorithm, describe
from .errors import InputError
from .files import PathLike, read_bytes
from .formats.text import decode
from .trace import Trace

_ROOT = __name__.removesuffix(".core.loader")


class AlgorithmSource(NamedTuple):
    """A built-in algorithm's name, or a file's name and text. Unlike an algorithm, it pickles."""

    name: str
    code: str | None = None

    @classmethod
    def named(cls, name: PathLike) -> "AlgorithmSource":
        """For a name that the user gave: a .py file is read, but not run yet."""
        if is_file_name(str(name)):
            return cls(Path(name).name, decode(read_bytes(name, 2**24)))
        return cls(get_algorithm(str(name)).name)

    @property
    def digest(self) -> str | None:
        return None if self.code is None else hashlib.sha256(self.code.encode()).hexdigest()

    def load(self) -> Algorithm:
        return get_algorithm(self.name) if self.code is None else _run(self.name, self.code)


def is_file_name(name: str) -> bool:
    return name.lower().endswith(".py")


def load_algorithm(name: PathLike) -> Algorithm:
    """A built-in algorithm, or the one that a .py file defines. This runs the file."""
    return AlgorithmSource.named(name).load()


def _import(
    name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
) -> Any:
    """`import rhombot` must mean this copy, which has another name when it is an extension."""
    if level == 0 and name.partition(".")[0] == "rhombot":
        module = builtins.__import__(
            _ROOT + name.removeprefix("rhombot"), fromlist=fromlist or ["_"]
        )
        return module if fromlist else import_module(_ROOT)
    return builtins.__import__(name, globals, locals, fromlist, level)


def _execute(name: str, code: str) -> ModuleType:
    module = ModuleType("rhombot_user_algorithm")
    vars(module).update(__file__=name, __builtins__={**vars(builtins), "__import__": _import})
    sys.modules[module.__name__] = module  # Dataclasses look their module up there.
    try:
        exec(compile(code, name, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{name}: {describe(error, name)}") from None
    finally:
        sys.modules.pop(module.__name__, None)
    return module


@lru_cache(maxsize=8)
def load_measure(name: str, code: str) -> Callable[[Trace], float]:
    """The function `measure` of a file's text. This runs the text."""
    measure = vars(_execute(name, code)).get("measure")
    if not callable(measure):
        raise InputError(f"{name}: the file must define `measure(trace)`, which returns a number")
    return measure


@lru_cache(maxsize=8)
def _run(name: str, code: str) -> Algorithm:
    module = _execute(name, code)
    own = {v for v in vars(module).values() if isinstance(v, Algorithm)} - {*ALGORITHMS.values()}
    final = own - {algorithm.after for algorithm in own}
    if isinstance(chosen := vars(module).get("algorithm"), Algorithm):
        return chosen
    if len(final) != 1:
        raise InputError(f"{name}: the file must define one `algorithm = Algorithm(...)`")
    return final.pop()
