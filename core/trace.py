"""The record of a run, with random access to every step."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .configuration import Configuration
from .errors import InputError, brief
from .lattice import ACTIONS, OFFSETS, PICKUP, PLACE, Action, Array, Node, as_node, as_nodes

_BLOCK = 1 << 14


@dataclass(frozen=True)
class Fault:
    """Why a run was stopped: the step, the agent's node, the rule and the automaton's state."""

    step: int
    node: Node
    rule: str
    message: str
    state: str = ""

    def __str__(self) -> str:
        state = f" in state {self.state}" if self.state else ""
        return f"step {self.step} at {self.node}{state}: {self.message} (rule: {self.rule})"


class Stays(NamedTuple):
    """Every stay of a tile on a node: it stands there after step t if since <= t < until."""

    tile: Array
    node: Array
    since: Array
    until: Array

    def during(self, step: int) -> Array:
        """The indices of the stays that hold after `step` steps."""
        return np.flatnonzero((self.since <= step) & (step < self.until))


class Shift(NamedTuple):
    """A tile shift: the carried tile is placed at `target`, then the one at `source` is lifted."""

    source: Node
    target: Node
    placed: int
    lifted: int


class Trace:
    """A start and the legal actions that followed. Steps count from 1; step 0 is the start.

    Tiles are numbered in x, y, z order of the start, and the tile first carried comes last.
    """

    def __init__(
        self,
        start: Configuration,
        algorithm: str = "",
        codes: Array | None = None,
        phase_codes: Array | None = None,
        phase_names: Sequence[str] = (),
        fault: Fault | None = None,
        explanations: Mapping[str, str] | None = None,
    ) -> None:
        #: A sentence for each phase, if the algorithm is not built in and has any.
        self.explanations = dict(explanations or {})
        self.start, self.algorithm, self.fault = start, algorithm, fault
        self.codes = np.zeros(0, np.uint8) if codes is None else codes
        self.phase_codes = np.zeros(0, np.uint8) if phase_codes is None else phase_codes
        self.phase_names = tuple(phase_names)

    def __len__(self) -> int:
        return len(self.codes)

    def actions(self) -> Iterator[str]:
        """Each step's action by name: "UNE", "N", ..., "place", "pickup", "terminate"."""
        return map([str(action) for action in ACTIONS].__getitem__, self.codes.data)

    def phases(self) -> Iterator[str]:
        return map(self.phase_names.__getitem__, self.phase_codes.data)

    def action(self, step: int) -> Action | None:
        """The action that step `step` took; none for step 0."""
        return ACTIONS[self.codes[step - 1]] if (step := self.resolve(step)) else None

    def phase(self, step: int) -> str:
        return self.phase_names[self.phase_codes[step - 1]] if (step := self.resolve(step)) else ""

    def resolve(self, step: int | str) -> int:
        """A step given as a number, "first" or "last". Steps outside the run are refused."""
        named = {"first": 0, "last": len(self)}
        try:
            number = named[step] if isinstance(step, str) and step in named else int(step)
        except ValueError:
            raise InputError(f"a step is a number, first or last, not {brief(step)}") from None
        if not 0 <= number <= len(self):
            raise InputError(f"there is no step {number}: the run has steps 0 to {len(self)}")
        return number

    def at(self, step: int | str) -> Configuration:
        """The configuration after `step` steps."""
        step = self.resolve(step)
        nodes = self.stays.node[self.stays.during(step)]
        return Configuration(nodes, self.agent_at(step), len(nodes) == len(self.start))

    @cached_property
    def final(self) -> Configuration:
        return self.at(len(self))

    def identities(self, step: int | str) -> dict[int, Node]:
        """Where each tile stands after `step` steps. The carried tile is absent."""
        held = self.stays.during(self.resolve(step))
        return dict(
            zip(self.stays.tile[held].tolist(), as_nodes(self.stays.node[held]), strict=True)
        )

    def view(self, step: int | str) -> tuple[int, bool]:
        """What the agent sees after `step` steps, as the bits of a view, and whether it carries."""
        nodes = self.stays.node[self.stays.during(self.resolve(step))] - self.agent_at(step)
        near = nodes[np.abs(nodes).max(axis=1) <= 1]
        # Bit 12 is the agent's own node, and action 12 has no offset.
        tiled = (near[:, None] == OFFSETS[:13]).all(axis=2).any(axis=0)
        return int(tiled @ (1 << np.arange(13))), len(nodes) == len(self.start)

    def agent_at(self, step: int | str) -> Node:
        return as_node(self.agent_nodes([self.resolve(step)])[0])

    def agent_nodes(self, steps: ArrayLike) -> Array:
        """The agent's node after each of `steps`."""
        wanted = np.asarray(steps, dtype=np.int64)
        order = np.argsort(wanted, kind="stable")
        blocks, firsts = np.unique(wanted[order] // _BLOCK, return_index=True)
        result = np.empty((len(wanted), 3), dtype=np.int64)
        for block, rows in zip(blocks, np.split(order, firsts[1:]), strict=False):
            base = block * _BLOCK
            path = np.zeros((wanted[rows[-1]] - base + 1, 3), dtype=np.int64)
            np.cumsum(OFFSETS[self.codes[base : wanted[rows[-1]]]], axis=0, out=path[1:])
            result[rows] = self._milestones[block] + path[wanted[rows] - base]
        return result

    @cached_property
    def _milestones(self) -> Array:
        """The agent's node at every `_BLOCK`th step."""
        counts = [
            np.bincount(self.codes[start : start + _BLOCK], minlength=len(ACTIONS)) @ OFFSETS
            for start in range(0, len(self), _BLOCK)
        ]
        return np.cumsum([self.start.agent, *counts], axis=0)

    @cached_property
    def placements(self) -> Array:
        """The steps that place a tile."""
        return np.flatnonzero(self.codes == PLACE.value) + 1

    @cached_property
    def pickups(self) -> Array:
        """The steps that pick up a tile. Each ends a tile shift."""
        return np.flatnonzero(self.codes == PICKUP.value) + 1

    @cached_property
    def stays(self) -> Stays:
        """The start's tiles first, then one stay for each placement."""
        count, placed = len(self.start), self.placements
        node = np.concatenate([self.start.array, self.agent_nodes(placed)])
        targets, sources = as_nodes(node[count:]), as_nodes(self.agent_nodes(self.pickups))
        standing = {n: stay for stay, n in enumerate(as_nodes(self.start.array))}
        tiles, ended = list(range(count + 1)), []
        for index, target in enumerate(targets):
            if standing.setdefault(target, count + index) != count + index:
                raise InputError(f"step {placed[index]} places a tile on the tiled node {target}")
            if index < len(sources):
                if (stay := standing.pop(sources[index], None)) is None:
                    raise InputError(f"step {self.pickups[index]} picks up from an empty node")
                ended.append(stay)
                tiles.append(tiles[stay])
        until = np.full(len(node), len(self) + 1)
        until[ended] = self.pickups
        since = np.concatenate([np.zeros(count, dtype=np.int64), placed])
        return Stays(np.array(tiles[: len(node)]), node, since, until)

    @cached_property
    def lifted(self) -> Array:
        """The stay that each pickup ends."""
        return np.argsort(self.stays.until, kind="stable")[: len(self.pickups)]

    @cached_property
    def handled(self) -> Array:
        """The tile that the agent carries after 0, 1, 2, ... pickups."""
        return np.concatenate([[len(self.start)], self.stays.tile[self.lifted]])

    def shift(self, index: int) -> Shift:
        """The tile shift that `pickups[index]` ends."""
        placed, lifted = int(self.placements[index]), int(self.pickups[index])
        return Shift(self.agent_at(lifted), self.agent_at(placed), placed, lifted)

    @cached_property
    def phase_starts(self) -> Array:
        """The first step of each stretch of steps in one phase."""
        changes = np.flatnonzero(self.phase_codes[1:] != self.phase_codes[:-1]) + 2
        return np.concatenate([[1], changes]) if len(self) else changes

    def starts_of(self, *phases: str) -> Array:
        """The steps at which one of `phases` begins."""
        codes = [code for code, name in enumerate(self.phase_names) if name in phases]
        return self.phase_starts[np.isin(self.phase_codes[self.phase_starts - 1], codes)]
