"""Static analysis of an algorithm's code: its rules, their `return` statements, and its calls."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from ..utils.code_digest import is_installed
from .algorithm import Algorithm
from .states import Call, Rule, State

_PACKAGE = __name__.removesuffix(".automata.parts")


def is_ours(function: Any) -> bool:
    """Whether it is Rhombot's own."""
    return str(getattr(function, "__module__", "")).startswith(f"{_PACKAGE}.")


def is_users(code: Any) -> bool:
    """Whether a function, a class or a module is none of Python's, Rhombot's or a library's."""
    module = code.__name__ if isinstance(code, ModuleType) else str(code.__module__)
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    is_library = module.partition(".")[0] in sys.stdlib_module_names or is_installed(Path(file))
    return not (is_library or module.startswith(f"{_PACKAGE}.") or _PACKAGE.startswith(module))


def parts_of(algorithm: Algorithm) -> Iterator[Any]:
    """All to which its starts lead by name: rules, functions, procedures and values."""
    waiting: list[Any] = [algorithm]
    seen: dict[int, Any] = {}
    for item in waiting:
        if id(item) not in seen:
            seen[id(item)] = item
            waiting += _parts(item)
            yield item


def rules_named_by(algorithm: Algorithm) -> Iterator[Rule]:
    """Those to which its starts lead by name, and all others in a user's files."""
    return (part for part in parts_of(algorithm) if isinstance(part, Rule))


def _parts(item: Any) -> list[Any]:
    match item:
        case Algorithm():
            return [*item.stages, item.start]
        case State():
            return [item.rule, item.memory, item.calls]
        case Call():
            return [item.starts, item.stages, item.then, item.otherwise]
        case Rule():
            return [item.function, item.shows]
        case tuple() | list() | frozenset():
            return list(item)
        case dict():
            return list(item.values())
        case FunctionType() if is_users(item) or is_ours(item):
            named = [value for _, value in variables_of(item)]
            beside = [value for value in item.__globals__.values() if isinstance(value, Rule)]
            return named + [rule for rule in beside if is_users(item) and is_users(rule.function)]
        case partial():
            return [item.func, item.args, item.keywords]
        case MethodType():
            return [item.__func__, item.__self__]
        case type() if is_users(item):
            return [*vars(item).values(), *item.__bases__]
        case property():
            return [item.fget]
    inner = [item.__wrapped__] if callable(item) and hasattr(item, "__wrapped__") else []
    if isinstance(item, staticmethod | classmethod):
        inner = [item.__func__]
    is_object = is_users(type(item)) and not isinstance(item, type)
    return inner + ([type(item), *getattr(item, "__dict__", {}).values()] if is_object else [])


def variables_of(function: FunctionType) -> Iterator[tuple[str, Any]]:
    """The name and the present value of each variable outside a function that it can reach."""
    code = function.__code__
    names = set(_names(code))
    for name in sorted(names & function.__globals__.keys()):
        value = function.__globals__[name]
        yield name, value
        if isinstance(value, ModuleType) and (
            is_users(value) or value.__name__.startswith(_PACKAGE)
        ):
            yield from (
                (f"{name}.{key}", vars(value)[key]) for key in sorted(names & vars(value).keys())
            )
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # It may not be filled yet.
            yield name, cell.cell_contents
    defaults = function.__defaults__ or ()
    yield from zip(code.co_varnames[code.co_argcount - len(defaults) :], defaults, strict=False)
    yield from (function.__kwdefaults__ or {}).items()
    yield from ((f"{function.__name__}.{key}", value) for key, value in vars(function).items())


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
