"""Finds memory outside the automaton: a variable that changes as the rules are asked."""

import dis
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from types import CodeType, FunctionType, GeneratorType, ModuleType
from typing import Any

from .algorithm import Algorithm
from .parts import is_ours, is_users, parts_of, variables_of
from .states import Rule, State

#: So many states have the variables compared right after their first question.
_MOST_NOTED = 100
_DEEPEST = 12


class OuterVariables:
    """Those that a user's rules can reach, and what they held before any rule was asked."""

    def __init__(self, algorithm: Algorithm) -> None:
        self._parts = list(parts_of(algorithm))
        self._noted: set[State] = set()
        self._before = dict(self._contents())
        functions = (part for part in self._parts if isinstance(part, FunctionType))
        codes = (function.__code__ for function in functions if is_users(function))
        self._changed = next((name for code in codes for name in _assigned(code, code)), None)

    def note(self, state: State) -> None:
        """A rule has been asked once. A flag that it flips would be back after two askings."""
        if state not in self._noted and len(self._noted) < _MOST_NOTED:
            self._noted.add(state)
            self.changed()

    def changed(self) -> str | None:
        """The name of one that is not as it was, or that a rule assigns to."""
        if self._changed is None:
            news = (
                key for key, content in self._contents() if self._before.get(key, ()) != content
            )
            self._changed = next((name for _, name in news), None)
        return self._changed

    def _contents(self) -> Iterator[tuple[tuple[int, str], Any]]:
        for part in self._parts:
            for name, value in _variables(part):
                yield (id(part), name), _content(value, _DEEPEST)


def _variables(part: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(part, FunctionType) and is_users(part):
        yield from variables_of(part)
    elif isinstance(part, State):
        yield from zip(part.rule.parameters, part.memory, strict=True)
    elif isinstance(part, type) and is_users(part) and not issubclass(part, Enum):
        own = (pair for pair in vars(part).items() if not pair[0].startswith("__"))
        yield from ((f"{part.__name__}.{name}", value) for name, value in own)
    elif isinstance(part, Rule):
        own = (pair for pair in vars(part).items() if pair[0] not in Rule.ATTRIBUTES)
        yield from ((f"{part.function.__name__}.{name}", value) for name, value in own)


def _content(value: Any, depth: int) -> Any:
    """A copy that is equal for as long as nothing in the value changes."""
    if isinstance(value, int | float | str | bytes | Enum | None):
        return repr(value) if isinstance(value, float) else value
    if not depth or isinstance(value, type | FunctionType | ModuleType) or is_ours(type(value)):
        return None  # What these lead to is among the parts.
    parts: Any = ()
    if isinstance(value, dict):
        parts = [part for pair in value.items() for part in pair]
    elif isinstance(value, list | tuple | set | frozenset):
        parts = value
    elif isinstance(value, GeneratorType):
        parts = value.gi_frame and (value.gi_frame.f_lasti, value.gi_frame.f_locals)
    else:
        with suppress(Exception):  # It is what `pickle` would keep.
            kept = value.__reduce_ex__(2)
            parts = [list(part) if isinstance(part, Iterator) else part for part in kept[1:]]
    return [_content(part, depth - 1) for part in parts or ()]


def _assigned(code: CodeType, outermost: CodeType) -> Iterator[str]:
    """The names that a function sets after `global` or `nonlocal`."""
    for step in dis.get_instructions(code):
        is_outer = step.opname == "STORE_DEREF" and step.argval in outermost.co_freevars
        if step.opname == "STORE_GLOBAL" or is_outer:
            yield step.argval
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _assigned(inner, outermost)
