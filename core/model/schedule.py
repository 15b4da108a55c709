"""Whose turn it is."""

from collections import deque
from collections.abc import Iterable, Sequence
from numbers import Integral

from ..generators.random import Stream
from ..ground.errors import InputError, brief, unknown

SCHEDULES = ("round-robin", "random")
AnySchedule = str | Iterable[int]


class Schedule:
    """Round-robin, a new seeded order in each round, or a list and then round-robin."""

    def __init__(self, kind: AnySchedule, agents: int, seed: int = 0) -> None:
        if seed < 0:
            raise InputError(f"the seed must not be negative, and is {seed}")
        listed = _listed(kind, agents)
        self._stream = Stream(seed) if listed is None and kind == "random" else None
        self._turns = deque(listed or ())

    @property
    def repeats_from_here(self) -> bool:
        """Whether a round-robin round is about to begin."""
        return not self._turns and self._stream is None

    def next(self, awake: Sequence[int]) -> int:
        """One who has terminated has no turn."""
        while True:
            if not self._turns:
                self._turns.extend(self._order(list(awake)))
            agent = self._turns.popleft()
            if agent in awake:
                return agent

    def _order(self, agents: list[int]) -> list[int]:
        if self._stream is None:
            return agents
        for place in range(len(agents) - 1, 0, -1):
            other = self._stream.below(place + 1)
            agents[place], agents[other] = agents[other], agents[place]
        return agents


def _listed(kind: AnySchedule, agents: int) -> list[int] | None:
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
