"""Proof that a run never ends: the same state in the same surroundings, twice."""

from collections.abc import Hashable
from typing import Protocol

from ..model.rules import World

_SHORTEST_NEEDLE = 1 << 9
_LONGEST_NEEDLE = 1 << 21


class Watched(Protocol):
    """A lone agent's world, plain or compiled."""

    def look(self) -> int: ...

    def surroundings(self) -> Hashable: ...


class PeriodWatch:
    """Says when the simulator should pause for a look, so that ordinary steps cost nothing.

    Each time the run doubles in length, a repeat in its latest actions suggests a period. If the
    actions kept it for ever, the tiles would be back after one period, and the state after some.
    Tiles are compared relative to the agent, so a shape that marches on for ever is caught too.
    """

    def __init__(self, tiles: int) -> None:
        # A comparison costs as much as a few steps for each tile, so it waits for as many.
        self.next_look = self._next_guess = max(64, 4 * tiles)
        self._period = self._since = self._state = self._view = 0
        self._before: Hashable = None

    def look(self, world: Watched, actions: bytearray, state: int) -> int | None:
        """The earlier step that the present one repeats, if any."""
        step = len(actions)
        if self._period:
            is_telling = state == self._state or step == self._since + self._period
            if world.look() != self._view or (is_telling and world.surroundings() != self._before):
                self._period = 0
            elif state == self._state:
                self._period = 0
                return self._since
        if step >= self._next_guess:
            self._next_guess = 2 * step
            self._period = _period(actions)
            self._since = step
            self._state = state
            self._view = world.look()
            self._before = world.surroundings() if self._period else None
        self.next_look = min(self._next_guess, step + (self._period or step))
        return None


class LoopWatch:
    """A `PeriodWatch` on one world, for a record with `width` bytes a step."""

    def __init__(self, world: World, width: int = 2) -> None:
        self._world = world
        self._width = width
        self._watch = PeriodWatch(len(world.tiles))

    @property
    def next_look(self) -> int:
        return self._watch.next_look

    def look(self, record: bytearray, state: int) -> int | None:
        return self._watch.look(self._world, record[:: self._width], state)


def _period(actions: bytearray) -> int:
    """After how many steps the third quarter of the actions comes again, or 0."""
    quarter = len(actions) // 4
    start = len(actions) - 2 * quarter
    whole = min(quarter, _LONGEST_NEEDLE)
    # A search costs by the length of its needle, and a short one mostly settles it.
    length = _SHORTEST_NEEDLE
    found = start + 1
    while True:
        found = actions.find(actions[start : start + min(length, whole)], found)
        if found < 0:
            return 0
        if length >= whole:
            return found - start
        length *= 8
