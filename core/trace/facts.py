"""Small value types that a trace hands out: faults, tile shifts, stages and states."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..lattice import Array, Node


@dataclass(frozen=True)
class Fault:
    """The reason why a run was stopped. As text it is the error's message.

    Attributes:
        step: The step that could not be taken.
        node: Where the agent stood.
        rule: The name of the rule, such as "connectivity" or "goal".
        message: What went wrong.
        state: The automaton's state.
    """

    step: int
    node: Node
    rule: str
    message: str
    state: str = ""
    #: Whose step it was, if there are several agents.
    agent: int | None = None

    def __str__(self) -> str:
        state = f" in state {self.state}" if self.state else ""
        agent = "" if self.agent is None else f", agent {self.agent}"
        return f"step {self.step}{agent} at {self.node}{state}: {self.message} (rule: {self.rule})"


class Shift(NamedTuple):
    """A tile goes from `source` to `target`, by the steps `lifted` and `placed`.

    An agent that starts empty-handed lifts first. One that starts with a tile places that first.
    Among several agents a tile is always lifted first, and may change hands on its way.
    """

    source: Node
    target: Node
    placed: int
    lifted: int


class Stage(NamedTuple):
    """One algorithm of a chain, and after how many steps it began."""

    name: str
    since: int


class States(NamedTuple):
    """The automaton's state after 0, 1, 2, ... steps: a number for each, and what those mean."""

    codes: Array
    names: Sequence[object]


def state_name(state: object) -> str:
    """That of an automaton's state, which is empty once it has ended."""
    return str(state) or "terminated"
