"""What agents show to each other. A view holds each value as its number."""

from collections.abc import Hashable

from ..lattice import TERMINATE
from .algorithm import Control
from .states import AlgorithmError, kinds_of

_MOST = 256


class Signs:
    """Numbers the values in the order in which they are first shown."""

    def __init__(self) -> None:
        self.values: list[Hashable] = []
        self._numbers: dict[Hashable, int] = {}

    def number(self, control: Control) -> int:
        """That of the value which an agent shows in this state."""
        value = control.state.shows if control.state else None
        if control.has_terminated:
            value = TERMINATE
        key = value, kinds_of(value)
        if key not in self._numbers:
            if len(self.values) == _MOST:
                raise AlgorithmError(f"the agents show more than {_MOST} different values")
            self._numbers[key] = len(self.values)
            self.values.append(value)
        return self._numbers[key]
