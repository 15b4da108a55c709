"""Users' own algorithms and measures. Only this and `addon/tasks/texts.py` run a user's code."""

import builtins
import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from importlib import import_module
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

from ..algorithms import ALGORITHMS, get_algorithm
from ..automata.algorithm import Algorithm
from ..automata.states import describe
from ..ground.code_digest import digest_of_files, imported_modules, is_installed
from ..ground.errors import InputError
from ..ground.files import PathLike, read_bytes
from ..ground.former_imports import present_module
from ..runs.trace import Trace
from .text import decode

_ROOT = __name__.removesuffix(".core.formats.loader")
USER_MODULE = "rhombot_user_algorithm"


class AlgorithmSource(NamedTuple):
    """A built-in algorithm's name, or a file's name and text. Unlike an algorithm, it pickles."""

    name: str
    code: str | None = None

    @classmethod
    def named(cls, name: PathLike) -> "AlgorithmSource":
        """For a name that the user gave: a .py file is read, but not run yet."""
        if is_file_name(str(name)):
            code = decode(read_bytes(name, 2**24))
            _forget_changed_modules(code)
            return cls(Path(name).name, code)
        return cls(get_algorithm(str(name)).name)

    @property
    def digest(self) -> str | None:
        return None if self.code is None else hashlib.sha256(self.code.encode()).hexdigest()

    def load(self) -> Algorithm:
        return get_algorithm(self.name) if self.code is None else _run(self.name, self.code)


#: What the files of users' modules held when an algorithm that imports them was last named.
_module_digests: dict[str, bytes] = {}


def _forget_changed_modules(code: str) -> None:
    """Python imports a module once, so a notebook would go on checking its old text."""
    digests = {
        name: digest_of_files(files)
        for name, files in imported_modules(code).items()
        if not any(map(is_installed, files))
    }
    if any(_module_digests.get(name, digest) != digest for name, digest in digests.items()):
        for name in [name for name in sys.modules if name.partition(".")[0] in digests]:
            del sys.modules[name]
        _run.cache_clear()
    _module_digests.update(digests)


def is_file_name(name: str) -> bool:
    """Whether a name is that of a user's Python file."""
    return name.lower().endswith(".py")


def load_algorithm(name: PathLike) -> Algorithm:
    """A built-in algorithm, or the one that a .py file defines. This runs the file."""
    return AlgorithmSource.named(name).load()


def own_name(name: str) -> str:
    """`import rhombot` must mean this copy, which has another name when it is an extension."""
    package, _, module = name.partition(".")
    if package != "rhombot" or package == _ROOT:
        return name
    return f"{_ROOT}.{present_module(module)}" if module else _ROOT


def _import(
    name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
) -> Any:
    if level == 0 and name.partition(".")[0] == "rhombot":
        module = builtins.__import__(own_name(name), fromlist=fromlist or ["_"])
        return module if fromlist else import_module(_ROOT)
    return builtins.__import__(name, globals, locals, fromlist, level)


class _TextLoader(SourceFileLoader):
    """Loads the text that was read and recorded, whatever the file holds now, and caches none."""

    def __init__(self, file: str, code: str) -> None:
        super().__init__(USER_MODULE, file)
        self._code = code

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self._code, self.path)


@contextmanager
def listed(module: ModuleType) -> Iterator[None]:
    """For while a user's code loads: dataclasses look their module up by its name."""
    sys.modules[module.__name__] = module
    try:
        yield
    finally:
        sys.modules.pop(module.__name__, None)


def _execute(name: str, code: str) -> ModuleType:
    module = ModuleType(USER_MODULE)
    vars(module).update(__file__=name, __builtins__={**vars(builtins), "__import__": _import})
    try:
        with listed(module):
            _TextLoader(name, code).exec_module(module)
    except (Exception, SystemExit) as error:
        raise InputError(f"{name}: {describe(error, name)}") from None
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
    return algorithm_of(_execute(name, code), name)


def algorithm_of(module: ModuleType, name: str) -> Algorithm:
    """The one that a user's module defines."""
    own = {v for v in vars(module).values() if isinstance(v, Algorithm)} - {*ALGORITHMS.values()}
    final = own - {algorithm.after for algorithm in own}
    if isinstance(chosen := vars(module).get("algorithm"), Algorithm):
        return chosen
    if len(final) != 1:
        raise InputError(f"{name}: the file must define one `algorithm = Algorithm(...)`")
    return final.pop()
