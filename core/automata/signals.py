"""Signals: the values that agents show to each other, numbered so that a view can hold them."""

from collections.abc import Hashable
from functools import cache

from .questions import SHOWN_AT, Layer
from .states import AlgorithmError, kinds_of

_MOST = 256


class Signals(list[Hashable]):
    """The values, in the order in which they were first shown or asked for."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        #: Gives the layer of the agents that show one of some values.
        self.showing = cache(self._showing)

    def number(self, value: Hashable) -> int:
        key = value, kinds_of(value)
        if key not in self._numbers:
            if len(self) == _MOST:
                raise AlgorithmError(f"the agents show more than {_MOST} different values")
            self._numbers[key] = len(self)
            self.append(value)
        return self._numbers[key]

    def _showing(self, values: tuple[Hashable, ...]) -> Layer:
        name = f"{' or '.join(map(repr, values))} shown"
        return Layer(name, SHOWN_AT, map(self.number, values))
