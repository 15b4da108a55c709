"""Users' own algorithms and measures, from the files that they name."""

from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple

from ..algorithms import ALGORITHMS, get_algorithm
from ..algorithms.procedures import PROCEDURES
from ..automata.algorithm import Algorithm
from ..trace.trace import Trace
from ..utils.errors import InputError
from ..utils.files import PathLike
from .user_code import USER_MODULE as USER_MODULE
from .user_code import Modules, digest_of, read_code, run_code
from .user_code import is_file_name as is_file_name
from .user_code import listed as listed
from .user_code import own_name as own_name


class AlgorithmSource(NamedTuple):
    """A built-in algorithm's name, or a file's name and text. Unlike an algorithm, it pickles."""

    name: str
    code: str | None = None
    modules: Modules = ()

    @classmethod
    def named(cls, name: PathLike) -> "AlgorithmSource":
        """For a name that the user gave: a .py file is read, but not run yet."""
        if is_file_name(str(name)):
            return cls(*read_code(name))
        return cls(get_algorithm(str(name)).name)

    @classmethod
    def from_json(cls, name: str, code: str | None = None, modules: Any = ()) -> "AlgorithmSource":
        return cls(name, code, tuple((file, text) for file, text in modules))

    @property
    def texts(self) -> list[str | None]:
        return [self.code, *(text for _, text in self.modules)]

    @property
    def digest(self) -> str | None:
        return None if self.code is None else digest_of(self.code, self.modules)

    def load(self) -> Algorithm:
        if self.code is None:
            return get_algorithm(self.name)
        return algorithm_of(run_code(self.name, self.code, self.modules), self.name)


def load_algorithm(name: PathLike) -> Algorithm:
    """Get a built-in algorithm by its name, or run a .py file and take the one that it defines.

    Args:
        name: A name such as "icicle", or the file.

    Returns:
        The algorithm.

    Raises:
        InputError: If the name is unknown, or the file fails or defines no algorithm.
    """
    return AlgorithmSource.named(name).load()


def load_measure(name: str, code: str, modules: Modules = ()) -> Callable[[Trace], float]:
    """The function `measure` of a file's text. This runs the text."""
    measure = vars(run_code(name, code, modules)).get("measure")
    if not callable(measure):
        raise InputError(f"{name}: the file must define `measure(trace)`, which returns a number")
    return measure


def algorithm_of(module: ModuleType, name: str) -> Algorithm:
    """The one that a user's module defines."""
    own = {value for value in vars(module).values() if isinstance(value, Algorithm)}
    own -= {*ALGORITHMS.values(), *PROCEDURES}
    final = own - {algorithm.after for algorithm in own}
    if isinstance(chosen := vars(module).get("algorithm"), Algorithm):
        return chosen
    if len(final) != 1:
        raise InputError(f"{name}: the file must define one `algorithm = Algorithm(...)`")
    return final.pop()
