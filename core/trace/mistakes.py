"""Type checks for the public calls, whose errors say what to write instead."""

import os
from collections.abc import Iterable

from ..automata.algorithm import Algorithm
from ..shapes.configuration import Configuration
from ..utils.errors import InputError, brief
from .trace import Trace


def require_shape(given: object) -> None:
    """Refuse anything but a `Configuration`."""
    if isinstance(given, Configuration):
        return
    if isinstance(given, Trace):
        advice = "this is a trace; write trace.start, trace.final or trace.at(step)"
    elif isinstance(given, Algorithm):
        advice = "this is an algorithm, which comes second"
    elif isinstance(given, str | os.PathLike):
        advice = f"write {_opening(os.fspath(given))}"
    elif isinstance(given, Iterable):
        advice = "write Configuration(tiles) for a list of nodes"
    else:
        advice = f'generate("sphere", 40) makes one, and {brief(given)} is none'
    raise InputError(f"a shape is needed here: {advice}")


def _opening(name: str) -> str:
    family, *numbers = name.split(":")
    if numbers and all(number.isdecimal() for number in numbers):
        return f"generate({', '.join([repr(family), *numbers])})"
    return f"read_shape({name!r}) for a file"


def require_trace(given: object) -> None:
    """Refuse anything but a `Trace`."""
    if isinstance(given, Trace):
        return
    advice = f"simulate(shape) makes one, and {brief(given)} is none"
    if isinstance(given, Configuration):
        advice = "this is a shape; simulate(shape) makes its trace"
    elif isinstance(given, str | os.PathLike):
        advice = f"write read_trace({os.fspath(given)!r}) for a file"
    raise InputError(f"a trace is needed here: {advice}")
