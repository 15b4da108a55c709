"""Detects endless runs: the same state in the same surroundings, twice."""

from collections.abc import Hashable

import numpy as np

from ..lattice import WAIT, displacement
from ..model.schedule import Schedule, Turns
from ..model.world import Snapshot, World
from .monitor import Unmet
from .record import Record
from .stepper import Stepper

DEADLOCK = "every agent that has not terminated waits for ever"
_SHORTEST_NEEDLE = 1 << 9
_LONGEST_NEEDLE = 1 << 21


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

    def look(self, world: World | Stepper, actions: bytearray, state: int) -> int | None:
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

    def check(self, stepper: Stepper, record: Record, chosen_at: int, has_until: bool) -> None:
        """Raise `Unmet` if the run is now known never to end. A choice since may go otherwise."""
        actions = record.actions
        lowest = actions if len(actions) == len(record) else actions[::2]
        earlier = self.look(stepper, lowest, stepper.row_numbers()[0])
        if earlier is None:
            return
        # An `until` may yet hold where a shape that marches on has not been.
        if chosen_at < earlier and not (has_until and displacement(record.codes(earlier)).any()):
            message = f"state and tiles are as they were at step {earlier}, seen from the agent"
            raise _endless(record, earlier, message)
        self.check(stepper, record, chosen_at, has_until)  # This plans the next look.


class RoundWatch:
    """Compares the ends of round-robin rounds with one that is renewed as the run doubles (Brent).

    The actions of several agents repeat too seldom to suggest a period.
    """

    def __init__(self, schedule: Schedule, knows_place: bool) -> None:
        self._schedule = schedule
        self._knows_place = knows_place
        self._since = 0
        self._situation: Hashable = None
        self.earlier: tuple[Snapshot, tuple[int, ...]] | None = None

    def up_to_renewal(self, turns: Turns, steps: int) -> Turns:
        due = max(2 * self._since - steps - 1, 0)
        ends = turns.round_ends[due:]
        if not ends.any():
            return turns
        total = due + int(ends.argmax()) + 1
        return Turns(total, turns.agents[:total], turns.round_ends[:total])

    def check(self, stepper: Stepper, record: Record, chosen_at: int) -> None:
        """As `PeriodWatch.check`."""
        if not self._schedule.repeats_from_here:
            return
        may_repeat = self.earlier and chosen_at < self._since and stepper.may_repeat()
        if may_repeat and self._present(stepper) == self._situation:
            message = f"states and tiles are as they were at step {self._since}"
            raise _endless(record, self._since, message)
        if len(record) >= 2 * self._since:
            self._since = len(record)
            self._situation = self._present(stepper)
            self.earlier = stepper.snapshot(), stepper.row_numbers()
            stepper.watch_for(*self.earlier)

    def _present(self, stepper: Stepper) -> Hashable:
        place = stepper.node_of(0) if self._knows_place else None
        return stepper.row_numbers(), place, stepper.surroundings()


def first_deadlock(record: Record, last_busy: int, awake: int) -> int | None:
    """The step by which all who are awake have waited with nothing changing, if they have."""
    if len(record) - last_busy < awake:
        return None
    _, firsts = np.unique(record.agents(last_busy), return_index=True)
    return last_busy + int(firsts.max()) + 1 if len(firsts) == awake else None


def _endless(record: Record, since: int, message: str) -> Unmet:
    if (record.codes(since) == WAIT.value).all():
        return Unmet("deadlock", DEADLOCK)
    return Unmet("endless loop", message)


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
