"""Proof that a run never ends: the same state in the same surroundings, twice."""

from collections.abc import Hashable

from .model import World


class LoopWatch:
    """Says when the simulator should pause for a look, so that ordinary steps cost nothing.

    Each time the run doubles in length, a repeat in its latest actions suggests a period, and
    the configuration is compared with the present one at multiples of it. Tiles are compared
    relative to the agent, so a shape that marches on for ever is caught too.
    """

    def __init__(self, world: World, width: int = 2) -> None:
        """The record has `width` bytes a step."""
        self._world, self._width = world, width
        self.next_look = self._next_guess = 64
        self._period = self._since = 0
        self._signature: tuple[int, int] | None = None
        self._before: Hashable = None

    def look(self, record: bytearray, state: int) -> int | None:
        """The earlier step that the present one repeats, if any."""
        world, step = self._world, len(record) // self._width
        signature = state, world.look()
        if signature == self._signature:
            if world.surroundings() == self._before:
                return self._since
            self._period *= 2  # A long straight walk must not pay for a comparison at every step.
        if step >= self._next_guess:
            self._next_guess, self._period = 2 * step, _period(record[:: self._width])
            self._since, self._signature = step, signature if self._period else None
            self._before = world.surroundings() if self._period else None
        self.next_look = min(self._next_guess, step + (self._period or step))
        return None


def _period(actions: bytearray) -> int:
    """After how many steps the third quarter of the actions comes again, or 0."""
    quarter = len(actions) // 4
    start = len(actions) - 2 * quarter
    found = actions.find(actions[start : start + min(quarter, 1 << 21)], start + 1)
    return found - start if found >= 0 else 0
