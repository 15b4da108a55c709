"""The errors that Rhombot reports to its user in one line."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from functools import cache
from numbers import Integral
from typing import Any

#: What `tell_once` begins its line with.
NOTICE = "note: "
_MOST_LISTED = 64


class RhombotError(Exception):
    """The base of Rhombot's errors. Its message says all that the user needs."""

    def lines(self) -> list[str]:
        """The message as a terminal shows it. Only a `LongError` has more than one line."""
        return [str(self)]


class LongError(RhombotError):
    """One whose arguments are the lines of its message."""

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def lines(self) -> list[str]:
        return list(self.args)


class InputError(RhombotError, ValueError):
    """The error for a file, shape or setting that cannot be used. A command then exits with 2."""


class WriteError(RhombotError, OSError):
    """A file could not be written. It keeps the system's `errno`."""

    def __str__(self) -> str:
        return self.strerror or super().__str__()


class InputWarning(UserWarning):
    """The warning for input that was usable, but not exactly as it was given."""


def warn(message: str) -> None:
    """Tell the user, by an `InputWarning`."""
    warnings.warn(message, InputWarning, stacklevel=3)


@cache
def tell_once(text: str) -> None:
    """Say what a wait is for. It is no warning, since nothing is wrong with the result."""
    print(NOTICE + text, file=sys.stderr, flush=True)


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the likeliest correction."""
    names = list(known)
    close = get_close_matches(str(name).lower(), names, n=1)
    listed = ", ".join(names[:_MOST_LISTED]) + ", ..." * (len(names) > _MOST_LISTED)
    hint = f"did you mean '{close[0]}'?" if close else f"choose from {listed}"
    return InputError(f"unknown {kind} {brief(name)}; {hint}")


def brief(value: object, width: int = 60) -> str:
    """A value as it is quoted in a message: on one line, and short."""
    text = repr(value[: width + 1] if isinstance(value, str | list) else value)
    return text if len(text) <= width else text[: width - 3] + "..."


def require_whole(least: int, **values: Any) -> None:
    """Refuse each value that is given and is no whole number from `least` up."""
    for name, value in values.items():
        is_whole = isinstance(value, Integral) and not isinstance(value, bool)
        if value is not None and not (is_whole and value >= least):
            raise InputError(f"{name} must be a whole number from {least} up, not {brief(value)}")


def counted(number: int, noun: str) -> str:
    """As in "1 tile" and "1,200 tiles"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@contextmanager
def warnings_to(report: Callable[[str], object]) -> Iterator[None]:
    """Hand each `InputWarning` to `report` as plain text."""
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(message: Any, category: type[Warning], *rest: Any, **named: Any) -> None:
            if issubclass(category, InputWarning):
                report(str(message))
            else:
                usual(message, category, *rest, **named)

        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield
