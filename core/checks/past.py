"""The history that the search of schedules keeps, for goals that read more than the last state."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from ..automata.algorithm import Algorithm
from ..automata.choices import Pause
from ..lattice import NO, PICKUP, PLACE, YES, Action
from ..shapes.configuration import Configuration
from ..simulation.monitor import Unmet
from ..simulation.potentials import as_numbers, note_taking, value_in


class Past(NamedTuple):
    """What a `run_goal` can read, short of the steps."""

    start: int
    verdicts: frozenset[Action] = frozenset()
    visited: frozenset[int] | None = None

    def after(self, action: Action, places: Sequence[int]) -> "Past":
        if action is YES or action is NO:
            return self._replace(verdicts=self.verdicts | {action})
        if self.visited is None or self.visited.issuperset(places):
            return self
        return self._replace(visited=self.visited.union(places))


class Levels(NamedTuple):
    """All that decides where a potential is next taken, and what it is then compared with."""

    #: For each agent: the phase of its last step, and whether it has the tile that it began with.
    phases: tuple[str, ...]
    is_fresh: tuple[bool, ...]
    #: The last stage that has begun, and each procedure under way with an agent that is in it.
    stage: int = -1
    calls: frozenset[tuple[Algorithm, int]] = frozenset()
    #: An algorithm and the name of its potential, with the last value.
    values: frozenset[tuple[tuple[Algorithm, str], Any]] = frozenset()


class PotentialTurn:
    """Takes the potentials over one turn, where `PotentialWatch` would. Raises `Unmet`."""

    def __init__(self, algorithm: Algorithm, levels: Levels, seen: set[str]) -> None:
        self._algorithm = algorithm
        self._levels = levels
        self._seen = seen
        self._stage = levels.stage
        self._calls = set(levels.calls)
        self._values = dict(levels.values)

    def before_step(
        self,
        agent: int,
        stage: int,
        pauses: Iterable[Pause],
        phase: str,
        now: Callable[[], Configuration],
    ) -> None:
        """The agent was in this `stage`, and its turn had these pauses."""
        self._enter(stage, now)
        for kind, subject in pauses:
            was_under_way = subject in self._under_way()
            if kind == "handover":
                stage += 1
                self._enter(stage, now)
            elif kind == "begins":
                self._calls.add((subject, agent))
                self._take([] if was_under_way else [subject], None, now)
            elif kind == "ends":
                self._calls.discard((subject, agent))
                self._forget_ended()
        if phase != self._levels.phases[agent]:
            self._take(self._under_way(), phase, now)

    def after_step(
        self, agent: int, action: Action, phase: str, taker: int, now: Callable[[], Configuration]
    ) -> Levels:
        """`taker` is the agent that is given a tile, or else this one."""
        phases = list(self._levels.phases)
        is_fresh = list(self._levels.is_fresh)
        places_first = len(phases) == 1 and self._algorithm.variant.carrying
        if action is PICKUP if places_first else action is PLACE and not is_fresh[agent]:
            self._take(self._under_way(), None, now)
        phases[agent] = phase
        if action is PLACE or action.is_give:
            is_fresh[taker] = is_fresh[agent]
            is_fresh[agent] = False
        kept = frozenset(self._calls), frozenset(self._values.items())
        return Levels(tuple(phases), tuple(is_fresh), self._stage, *kept)

    def _under_way(self) -> set[Algorithm]:
        return {self._algorithm.stages[self._stage], *(each for each, _ in self._calls)}

    def _enter(self, stage: int, now: Callable[[], Configuration]) -> None:
        if stage > self._stage:
            self._stage = stage
            self._forget_ended()
            self._take([self._algorithm.stages[stage]], None, now)

    def _forget_ended(self) -> None:
        under_way = self._under_way()
        self._values = {key: value for key, value in self._values.items() if key[0] in under_way}

    def _take(
        self, owners: Iterable[Algorithm], phase: str | None, now: Callable[[], Configuration]
    ) -> None:
        for owner in owners:
            for name, potential in owner.potentials.items():
                if potential.is_checked and potential.phase == phase:
                    old = self._values.get((owner, name))
                    new = self._values[owner, name] = as_numbers(value_in(now(), name, potential))
                    note_taking(self._seen, name, old is not None)
                    if old is not None and new > old:
                        raise Unmet("potential", f"{name} rose")
