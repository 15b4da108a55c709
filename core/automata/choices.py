"""Choices that a rule leaves open, and other points at which a turn must pause."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple


@dataclass(frozen=True)
class Choice:
    """What `choose` gives."""

    options: tuple[Any, ...]

    def __str__(self) -> str:
        return " or ".join(map(str, self.options))


def choose(*options: Any) -> Any:
    """Leave a choice open, as a paper does with "an arbitrary neighbour".

    `verify` tries every option, and a run draws one from its seed and records it.

    Args:
        *options: Each is an action, a state, or a tuple of these. One list or `Directions` will do
            for all.

    Returns:
        What a rule returns in their place, as in `return choose(N, S), walk()`.
    """
    if len(options) == 1 and isinstance(options[0], list | frozenset | set | Iterator):
        options = tuple(options[0])
    if not options:
        raise ValueError("choose needs at least one option")
    return Choice(tuple(dict.fromkeys(options)))


class Pause(NamedTuple):
    """Something that whoever runs an agent must see to, before its turn can go on."""

    #: A "choice" has the number of its options, and a "handover" the action that ends a stage.
    #: A procedure that has checks is the subject as it "begins" and "ends".
    kind: Literal["choice", "handover", "begins", "ends"]
    subject: Any


#: Is told of a pause. For a choice, it gives the number of the option.
Decide = Callable[[Pause], int]


class Paused(Exception):
    """A turn has come to a pause that is not decided yet."""


def pausing(pause: Pause) -> int:
    """Decides nothing."""
    raise Paused(pause)


def scripted(script: Iterable[int]) -> Decide:
    """Gives these numbers in turn, one for each pause, and then raises `Paused`."""
    left = iter(script)
    return lambda pause: number if (number := next(left, None)) is not None else pausing(pause)


def picking(picks: Iterable[int]) -> Decide:
    """Takes these options in turn, and then the first of every choice."""
    left = iter(picks)
    return lambda pause: next(left, 0) % pause.subject if pause.kind == "choice" else 0


def resolved(parts: tuple[Any, ...], decide: Decide) -> tuple[Any, ...]:
    """What a rule has returned, with one option in place of each choice."""
    found: list[Any] = []
    for part in parts:
        if type(part) is Choice:
            count = len(part.options)
            option = part.options[decide(Pause("choice", count)) if count > 1 else 0]
            found += resolved(option if isinstance(option, tuple) else (option,), decide)
        else:
            found.append(part)
    return tuple(found)
