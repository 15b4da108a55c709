"""Whose turn it is."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import NamedTuple

import numpy as np

from ..generators.random import Stream
from ..lattice import Array
from ..utils.errors import InputError, brief, unknown
from ..utils.jit import kernel

SCHEDULES = ("round-robin", "random")
_MOST_PLANNED = 1 << 16
AnySchedule = str | Iterable[int]


class Turns(NamedTuple):
    """Some turns that are to come. A lone agent's are only counted."""

    total: int
    agents: Array = np.zeros(0, dtype=np.uint16)
    #: For each, whether a round-robin round begins after it.
    round_ends: Array = np.zeros(0, dtype=bool)


class Schedule:
    """Round-robin, a new seeded order in each round, or a list and then round-robin."""

    def __init__(self, kind: AnySchedule, agents: int, seed: int = 0) -> None:
        if seed < 0:
            raise InputError(f"the seed must not be negative, and is {seed}")
        listed = listed_turns(kind, agents)
        self._stream = Stream(seed) if listed is None and kind == "random" else None
        #: The turns that are planned, of which `taken` are over.
        self.turns = np.array(listed or (), dtype=np.uint16)
        self.taken = 0
        #: For each, whether a round-robin round begins after it.
        self.repeats_after = np.zeros(len(self.turns), dtype=bool)
        #: The plan is so many single turns, and then whole rounds of those who are awake.
        self._single = len(self.turns)
        self._awake: list[int] = []
        #: Random numbers, from those of the plan's first whole round on.
        self._raw = np.zeros(0, dtype=np.uint64)

    @property
    def repeats_from_here(self) -> bool:
        """Whether a round-robin round is about to begin."""
        if self.taken:
            return bool(self.repeats_after[self.taken - 1])
        return not self._single and self._stream is None

    def next(self, awake: Sequence[int]) -> int:
        """One who has terminated has no turn."""
        self.plan(awake)
        self.taken += 1
        return int(self.turns[self.taken - 1])

    def upcoming(self, awake: Sequence[int], most: int) -> Turns:
        """At least one turn, and at most so many. `taken` is the caller's to raise."""
        self.plan(awake)
        part = slice(self.taken, self.taken + most)
        return Turns(len(self.turns[part]), self.turns[part], self.repeats_after[part])

    def plan(self, awake: Sequence[int]) -> None:
        """See to it that a turn is left, and that all are for these agents."""
        if self.taken < len(self.turns) and len(awake) == len(self._awake):
            return
        count = max(len(self._awake), 1)
        begun = -(-max(self.taken - self._single, 0) // count)
        self._raw = self._raw[begun * (count - 1) :]
        rest = self.turns[self.taken : self._single + begun * count]
        rest = rest[np.isin(rest, awake)] if len(rest) else rest
        # Many runs are short, so plans grow.
        rounds = self._rounds(awake, min(4 * self.taken + 32, _MOST_PLANNED) // len(awake) + 1)

        self.turns = np.append(rest, rounds) if len(rest) else rounds.ravel()
        self.taken = 0
        self._single = len(rest)
        self._awake = list(awake)
        self.repeats_after = np.zeros(len(self.turns), dtype=bool)
        if self._stream is None:
            self.repeats_after[(len(rest) or len(awake)) - 1 :: len(awake)] = True

    def _rounds(self, awake: Sequence[int], count: int) -> Array:
        """A row for each."""
        rounds = np.tile(np.array(awake, dtype=np.uint16), (count, 1))
        if self._stream is not None:
            missing = max(count * (len(awake) - 1) - len(self._raw), 0)
            raw = self._stream.raw(missing)
            self._raw = np.append(self._raw, raw) if len(self._raw) else raw
            _shuffle.either_way(rounds, self._raw.view(np.int64))
        return rounds


@kernel("(u2[:, ::1], i8[::1])")
def _shuffle(rounds: Array, raw: Array) -> None:
    """Each row by Fisher and Yates, with the draws that `Stream.below` makes of these numbers."""
    drawn = 0
    for row in range(rounds.shape[0]):
        for place in range(rounds.shape[1] - 1, 0, -1):
            low = (raw[drawn] & 0xFFFFFFFF) * (place + 1) >> 32
            other = (raw[drawn] >> 32 & 0xFFFFFFFF) * (place + 1) + low >> 32
            rounds[row, place], rounds[row, other] = rounds[row, other], rounds[row, place]
            drawn += 1


def listed_turns(kind: AnySchedule, agents: int) -> list[int] | None:
    """The turns that a schedule lists, or None if it is a name. A wrong one is refused."""
    if isinstance(kind, str):
        if kind in SCHEDULES:
            return None
        words = kind.replace(",", " ").split()
        if not words or not all(word.isdecimal() for word in words):
            raise unknown("schedule", kind, [*SCHEDULES, "a list such as 0,1,1,0"])
        kind = map(int, words)
    if not isinstance(kind, Iterable):
        raise InputError(f"a schedule is a name or a list of agents, not {brief(kind)}")
    turns = list(kind)
    for turn in turns:
        if not isinstance(turn, Integral) or not 0 <= turn < agents:
            raise InputError(
                f"the schedule names {brief(turn)}, and the agents are 0 to {agents - 1}"
            )
    return [int(turn) for turn in turns]
