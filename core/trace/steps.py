"""What a trace records of each step: its action, its phase and its agent."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..lattice import ACTIONS, NO, PICKUP, PLACE, YES, Action, Array
from ..shapes.configuration import Configuration
from ..utils.errors import InputError, brief, unknown
from .step_names import EXAMPLES
from .trajectories import round_ends, rounds_in_parts


class Steps:
    """The part of `Trace` that needs no replay: actions, phases, turns and rounds."""

    def __init__(
        self,
        start: Configuration,
        codes: Array | None,
        phase_codes: Array | None,
        phase_names: Sequence[str],
        actors: Array | None,
    ) -> None:
        self.start = start
        self.codes = np.zeros(0, np.uint8) if codes is None else codes
        self.phase_codes = np.zeros(0, np.uint8) if phase_codes is None else phase_codes
        self.phase_names = tuple(phase_names)
        if actors is None and len(start.agents) > 1 and not len(self.codes):
            actors = np.zeros(0, np.uint16)  # A shape alone shows all its agents.
        self.agent_count = 1 if actors is None else len(start.agents)
        # For one agent, zeros that take no memory.
        self.actors = np.broadcast_to(np.uint16(0), len(self.codes)) if actors is None else actors

    def __len__(self) -> int:
        return len(self.codes)

    def resolve(self, step: int | str) -> int:
        """A step given as a number, "first" or "last". One outside the run is refused."""
        named = {"first": 0, "last": len(self)}
        try:
            number = named[step] if isinstance(step, str) and step in named else int(step)
        except (ValueError, TypeError):
            raise InputError(f"a step is {EXAMPLES}, not {brief(step)}") from None
        if not 0 <= number <= len(self):
            hint = ', and its end is "last"' if number == -1 else ""
            raise InputError(f"there is no step {number}: the run has steps 0 to {len(self)}{hint}")
        return number

    def action(self, step: int | str) -> Action | None:
        """The action of a step; None for step 0.

        Args:
            step: A number, "first", "last", or a name such as "third projection".
        """
        return ACTIONS[self.codes[step - 1]] if (step := self.resolve(step)) else None

    def actions(self) -> Iterator[str]:
        """Each step's action by name: "UNE", "N", ..., "place", "pickup", "terminate"."""
        return map([str(action) for action in ACTIONS].__getitem__, self.codes.data)

    @cached_property
    def placements(self) -> Array:
        """The steps that place a tile."""
        return np.flatnonzero(self.codes == PLACE.value) + 1

    @cached_property
    def pickups(self) -> Array:
        """The steps that pick up a tile."""
        return np.flatnonzero(self.codes == PICKUP.value) + 1

    @cached_property
    def final_steps(self) -> Array:
        """The steps in which an agent terminates."""
        ends = [np.flatnonzero(self.codes == each.value) for each in ACTIONS if each.is_final]
        return np.sort(np.concatenate(ends)) + 1

    @property
    def verdict(self) -> bool | None:
        """True if the run ended with YES, False if with NO, and else None."""
        last = self.codes if self.is_team else self.codes[-1:]
        said = [answer is YES for answer in (YES, NO) if (last == answer.value).any()]
        return said[0] if len(said) == 1 else None

    def phase(self, step: int | str) -> str:
        """The name of the phase that a step belongs to.

        Args:
            step: A number, "first", "last", or a name such as "third projection".
        """
        return self.phase_names[self.phase_codes[step - 1]] if (step := self.resolve(step)) else ""

    def phases(self) -> Iterator[str]:
        return map(self.phase_names.__getitem__, self.phase_codes.data)

    def phase_code(self, name: str) -> int:
        """As in `phase_codes`. A phase that the run does not have is refused."""
        if name not in self.phase_names:
            raise unknown("phase of this run", name, self.phase_names)
        return self.phase_names.index(name)

    @cached_property
    def phase_starts(self) -> Array:
        """The first step of each stretch of steps in one phase."""
        changes = np.flatnonzero(self.phase_codes[1:] != self.phase_codes[:-1]) + 2
        return np.concatenate([[1], changes]) if len(self) else changes

    def starts_of(self, *phases: str) -> Array:
        """The steps at which a phase begins.

        Args:
            *phases: The names of one or more phases.
        """
        is_wanted = np.array([name in phases for name in self.phase_names], dtype=bool)
        return self.phase_starts[is_wanted[self.phase_codes[self.phase_starts - 1]]]

    @property
    def is_team(self) -> bool:
        """Whether several agents take part. That changes how things are named, and little else."""
        return self.agent_count > 1

    def _agent(self, agent: int) -> int:
        if not 0 <= agent < self.agent_count:
            raise InputError(f"there is no agent {agent}: they are 0 to {self.agent_count - 1}")
        return agent

    def actor(self, step: int | str) -> int:
        """The number of the agent that took a step; 0 for step 0.

        Args:
            step: A number, "first", "last", or a name such as "third projection".
        """
        step = self.resolve(step)
        return int(self.actors[step - 1]) if step else 0

    def last_step_of(self, agent: int, step: int | str) -> int:
        """That agent's latest step up to `step`; 0 if it has taken none."""
        step = self.resolve(step)
        if not self.is_team:
            return step
        return int(np.flatnonzero(self.actors[:step] == self._agent(agent)).max(initial=-1)) + 1

    def next_step_of(self, agent: int, step: int) -> int | None:
        """That agent's first step after `step`, if it takes one."""
        for first in range(step, len(self), 1 << 20):
            own = self.actors[first : first + (1 << 20)] == agent
            if own.any():
                return first + int(own.argmax()) + 1
        return None

    @cached_property
    def round_ends(self) -> Array:
        """The last step of each round. In a round, every agent that has not terminated acts."""
        if self.is_team:
            return round_ends(self.codes, self.actors, self.agent_count)
        return np.arange(1, len(self) + 1)

    @cached_property
    def rounds(self) -> int:
        """The number of rounds. For one agent, that is the number of steps."""
        if not self.is_team:
            return len(self)
        return sum(map(len, rounds_in_parts(self.codes, self.actors, self.agent_count)))

    def round_of(self, steps: ArrayLike) -> Array:
        """The round of each of `steps`, counted from 1; 0 for step 0."""
        steps = np.asarray(steps)
        return np.searchsorted(self.round_ends, steps) + (steps > 0) if self.is_team else steps
