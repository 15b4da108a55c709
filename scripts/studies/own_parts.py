"""A user's own measures and families of shapes, for an experiment."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ...core import Configuration, InputError, Trace
from ...core.automata.states import describe
from ...core.checks.search.measures import score
from ...core.formats.user_code import Modules, digest_of, is_file_name, read_code, run_code
from ...core.utils.errors import brief

#: Sets the columns of a user's measures apart from Rhombot's.
MEASURE = "measure_"


class OwnPart(NamedTuple):
    """A file's text, which pickles; or a function that exists in this process only."""

    name: str
    code: str | None = None
    modules: Modules = ()
    function: Callable[..., Any] | None = None

    @classmethod
    def of(cls, given: Any, name: str | None = None) -> "OwnPart":
        if callable(given):
            return cls(name or getattr(given, "__name__", "own").strip("<>"), function=given)
        if name or not (isinstance(given, str | os.PathLike) and is_file_name(str(given))):
            raise InputError(f"a function or a .py file is needed here, not {brief(given)}")
        return cls(*read_code(given))

    @property
    def title(self) -> str:
        return self.name if self.function else Path(self.name).stem

    @property
    def texts(self) -> list[str | None]:
        return [self.code, *(text for _, text in self.modules)]

    def __str__(self) -> str:
        return f"{self.name} {digest_of(self.code or '', self.modules)}"

    def _defined(self) -> dict[str, Any]:
        return vars(run_code(self.name, self.code or "", self.modules))

    def measures(self) -> Mapping[str, Callable[[Trace], float]]:
        if self.function:
            return {self.name: self.function}
        found = self._defined().get("measures") or {self.title: self._defined().get("measure")}
        if not (isinstance(found, Mapping) and all(map(callable, found.values()))):
            raise InputError(
                f'{self.name}: the file must define `measure(trace)` or `measures = {{"name": f}}`'
            )
        return found

    def shape(self, n: int, seed: int) -> Configuration:
        family = self.function or self._defined().get("family")
        if not callable(family):
            raise InputError(f"{self.name}: the file must define `family(n, seed)`")
        try:
            made = family(n, seed)
            return made if isinstance(made, Configuration) else Configuration(made)
        except Exception as error:
            cause = describe(error, family)
            raise InputError(
                f"{self.name} gives no shape for n={n}, seed={seed}: {cause}"
            ) from None


def measure_parts(given: Any) -> tuple[OwnPart, ...]:
    """From a file or a function, a list of those, or functions by name."""
    if isinstance(given, Mapping):
        return tuple(OwnPart.of(function, str(name)) for name, function in given.items())
    parts = tuple(map(OwnPart.of, given if isinstance(given, list | tuple) else [given]))
    names = [name for part in parts for name in part.measures()]
    if len(set(names)) < len(names):
        raise InputError('two measures have the same name; name them, as in {"height": f}')
    return parts


def measured(parts: tuple[OwnPart, ...], trace: Trace) -> dict[str, float]:
    """The columns that they add to a run's row."""
    pairs = (pair for part in parts for pair in part.measures().items())
    return {f"{MEASURE}{name}": score(function, trace) for name, function in pairs}
