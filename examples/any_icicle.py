"""The icicle algorithm, where the paper's "move to a tile at A, B or C" may take any of them.

The paper gives those an order. Name some rules in the last line, and `verify` tells whether the
result depends on theirs: rhombot verify --algorithm any_icicle.py --exhaustive 5
"""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from typing import Any

from rhombot.core import ICICLE, Action, Algorithm, Next, View, choose, state
from rhombot.core.automata import Rule, State


class Undecided:
    """A view whose `first` leaves open which."""

    def __init__(self, view: View) -> None:
        self.view = view

    def __contains__(self, direction: Action) -> bool:
        return direction in self.view

    def __getattr__(self, name: str) -> Any:
        return getattr(self.view, name)

    def first(self, *directions: Action) -> Any:
        tiled = self.view.among(*directions)
        return choose(tiled) if tiled else None


def leaving_open(names: Collection[str]) -> Algorithm:
    """The icicle, with no order among the directions of the rules that have these names."""

    @cache
    def rule_for(phase: str) -> Rule:
        @state(phase)
        def either(view: View, inner: State) -> Next:
            function = inner.rule.function
            result = function(
                Undecided(view) if function.__name__ in names else view, *inner.memory
            )
            return tuple(map(wrapped, result if isinstance(result, tuple) else [result]))

        return either

    def wrapped(part: Any) -> Any:
        return rule_for(part.rule.phase)(part) if isinstance(part, State) else part

    return replace(ICICLE, name="any icicle", start=wrapped(ICICLE.start), potentials={})


algorithm = leaving_open({"build_par", "fetch_south", "lift", "case_2"})
