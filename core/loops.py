"""Proof that a run never ends: the same state in the same surroundings, twice."""

from .lattice import Node
from .model import World


class LoopWatch:
    """Says when the simulator should pause for a look, so that ordinary steps cost nothing.

    Each time the run doubles in length, a repeat in its latest actions suggests a period, and
    the configuration is compared with the present one at multiples of it. Tiles are compared
    relative to the agent, so a shape that marches on for ever is caught too.
    """

    def __init__(self, world: World) -> None:
        self._world = world
        self.next_look = self._next_guess = 64
        self._period = self._since = 0
        self._signature: tuple[int, int] | None = None
        self._tiles: frozenset[Node] = frozenset()

    def look(self, record: bytearray, state: int) -> int | None:
        """The earlier step that the present one repeats, if any. `record` has two bytes a step."""
        world, step = self._world, len(record) // 2
        signature = state, world.look()
        if signature == self._signature:
            if world.tiles() == self._tiles:
                return self._since
            self._period *= 2  # A long straight walk must not pay for a comparison at every step.
        if step >= self._next_guess:
            self._next_guess, self._period = 2 * step, _period(record)
            self._since, self._signature = step, signature if self._period else None
            self._tiles = world.tiles() if self._period else frozenset()
        self.next_look = min(self._next_guess, step + (self._period or step))
        return None


def _period(record: bytearray) -> int:
    """After how many steps the third quarter of the record comes again, or 0."""
    quarter = len(record) // 8 * 2
    start = len(record) - 2 * quarter
    pattern = record[start : start + min(quarter, 1 << 22)]
    found = record.find(pattern, start + 2)
    while found >= 0 and found % 2:
        found = record.find(pattern, found + 1)
    return (found - start) // 2 if found >= 0 else 0
