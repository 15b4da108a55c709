"""An algorithm's own checks: its goals, its invariant, and when it is to be stopped."""

from collections.abc import Callable, Iterator
from typing import Any

from .automaton import Algorithm, describe
from .configuration import Configuration
from .lattice import DROP, PICKUP, PLACE, TAKE, Action, neighbour


class Unmet(Exception):
    """A check that failed or raised, and the rule under which that is reported."""

    def __init__(self, rule: str, message: str) -> None:
        super().__init__(message)
        self.rule = rule


def _holds(check: Callable[[Any], bool], subject: object, kind: str) -> bool:
    try:
        answer = check(subject)
        if not (callable(answer) or isinstance(answer, Iterator)):  # These are always true.
            return bool(answer)
    except Exception as error:
        raise Unmet("algorithm", f"the {kind} raised {describe(error, check)}") from None
    raise Unmet("algorithm", f"the {kind} gave a {type(answer).__name__}, not true or false")


def require(check: Callable[[Any], bool], subject: object, rule: str, lead: str = "") -> None:
    if not _holds(check, subject, rule):
        name = getattr(check, "__name__", f"the {rule}")
        raise Unmet(rule, f"{lead} {name} does not hold".strip())


class Monitor:
    """Follows the configuration step by step, which only these two checks need."""

    def __init__(self, algorithm: Algorithm, start: Configuration) -> None:
        self._invariant, self._until, self._now = algorithm.invariant, algorithm.until, start

    @staticmethod
    def is_needed(algorithm: Algorithm) -> bool:
        return bool(algorithm.invariant or algorithm.until)

    def after(self, action: Action | None) -> bool:
        """Whether to stop after this action, or with `None` at the start. May raise `Unmet`."""
        now = self._now
        if action is PLACE or action is PICKUP:
            now = now.but(tiles=now.tiles ^ {now.agent}, carrying=action is PICKUP)
        elif action is DROP or action is TAKE:
            now = now.but(pebbles=now.pebbles ^ {now.agent})
        elif action is not None:
            now = now.but(agent=neighbour(now.agent, action))
        self._now = now
        return self.judge(now)

    def judge(self, now: Configuration) -> bool:
        if self._invariant:
            require(self._invariant, now, "invariant")
        return self._until is not None and _holds(self._until, now, "until")
