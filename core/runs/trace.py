"""The record of a run, with random access to every step."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ..ground.errors import InputError, brief, counted
from ..lattice import (
    ACTIONS,
    DROP,
    NO,
    OFFSETS,
    PICKUP,
    PLACE,
    TAKE,
    YES,
    Action,
    Array,
    Node,
    as_node,
    as_nodes,
)
from ..shapes.configuration import Configuration, in_order
from ..shapes.variant import Variant
from .replay import Tracks

_BLOCK = 1 << 14


@dataclass(frozen=True)
class Fault:
    """Why a run was stopped: the step, the agent's node, the rule and the automaton's state."""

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
    """A tile goes from `source` to `target`, by the steps `lifted` and `placed`.

    An agent that starts empty-handed lifts first. One that starts with a tile places that first.
    Among several agents a tile is always lifted first, and may change hands on its way.
    """

    source: Node
    target: Node
    placed: int
    lifted: int


class States(NamedTuple):
    """The automaton's state after 0, 1, 2, ... steps: a number for each, and what those mean."""

    codes: Array
    names: Sequence[object]


class Trace:
    """A start and the legal actions that followed. Steps count from 1; step 0 is the start.

    Tiles are numbered in x, y, z order of the start, and a tile first carried comes last.
    Agents are numbered from 0. With several, `actors` says whose each step is.
    """

    #: For states that are not recorded. The simulator, which builds on this class, supplies it.
    work_out_states: ClassVar[Callable[["Trace"], States | None]]

    def __init__(
        self,
        start: Configuration,
        algorithm: str = "",
        codes: Array | None = None,
        phase_codes: Array | None = None,
        phase_names: Sequence[str] = (),
        fault: Fault | None = None,
        explanations: Mapping[str, str] | None = None,
        variant: Variant | None = None,
        states: States | None = None,
        stopped: bool = False,
        actors: Array | None = None,
    ) -> None:
        self.variant = variant or Variant(carrying=start.carrying)
        #: Recorded for an algorithm that is not built in, whose code a reader must not need.
        self.states = states
        #: Whether the run ended because the algorithm's `until` held.
        self.stopped = stopped
        #: A sentence for each phase, if the algorithm is not built in and has any.
        self.explanations = dict(explanations or {})
        self.start, self.algorithm, self.fault = start, algorithm, fault
        self.codes = np.zeros(0, np.uint8) if codes is None else codes
        self.phase_codes = np.zeros(0, np.uint8) if phase_codes is None else phase_codes
        self.phase_names = tuple(phase_names)
        if actors is None and len(start.agents) > 1 and not len(self.codes):
            actors = np.zeros(0, np.uint16)  # A shape alone shows all its agents.
        self.agent_count = 1 if actors is None else len(start.agents)
        # For one agent, zeros that take no memory.
        self.actors = np.broadcast_to(np.uint16(0), len(self.codes)) if actors is None else actors

    @cached_property
    def _tracks(self) -> Tracks | None:
        """One agent's way follows from sums. Several can swap and give, so they are replayed."""
        return Tracks(self.start, self.codes, self.actors) if self.agent_count > 1 else None

    def __len__(self) -> int:
        return len(self.codes)

    def __repr__(self) -> str:
        parts = [counted(len(self.start), "tile"), counted(len(self), "step")]
        if self.agent_count > 1:
            parts += [counted(self.agent_count, "agent"), counted(self.rounds, "round")]
        if self.fault:
            parts.append(f"fault: {self.fault.rule} at step {self.fault.step:,}")
        elif self.verdict is not None:
            parts.append(f"verdict {'yes' if self.verdict else 'no'}")
        return f"<Trace{f' of {self.algorithm}' if self.algorithm else ''}: {', '.join(parts)}>"

    def __getitem__(self, step: object) -> NoReturn:
        raise TypeError(
            "a trace is no list; write trace.at(step), trace.actions() or trace.table()"
        )

    def actions(self) -> Iterator[str]:
        """Each step's action by name: "UNE", "N", ..., "place", "pickup", "terminate"."""
        return map([str(action) for action in ACTIONS].__getitem__, self.codes.data)

    def phases(self) -> Iterator[str]:
        return map(self.phase_names.__getitem__, self.phase_codes.data)

    def table(self, first: int = 1, last: int | None = None) -> dict[str, Array]:
        """Columns by name, for `pandas.DataFrame`, with a row for each step from `first` to `last`.

        A row has the step's action and phase, then the agent's node and the tile last carried.
        With several agents it has the round and the agent too, and the tile is the one carried now.
        """
        steps = np.arange(max(first, 1), self.resolve("last" if last is None else last) + 1)
        actions = np.array([str(action) for action in ACTIONS], dtype=object)
        phases = np.array(self.phase_names, dtype=object)
        x, y, z = self.acting_nodes(steps).T
        if self._tracks:
            team = {"round": self.round_of(steps), "agent": self.actors[steps - 1]}
            tiles = self._of_actors(steps, self.carried, ())
            carrying = tiles >= 0
        else:
            team, carrying = {}, self.carried(steps) >= 0
            tiles = self.handled[np.searchsorted(self.pickups, steps, "right")]
        return {
            "step": steps,
            **team,
            "action": actions[self.codes[steps - 1]],
            "phase": phases[self.phase_codes[steps - 1]],
            "x": x,
            "y": y,
            "z": z,
            "carrying": carrying,
            "tile": tiles,
        }

    def actor(self, step: int | str) -> int:
        """The agent that took a step; for step 0, the first."""
        step = self.resolve(step)
        return int(self.actors[step - 1]) if step else 0

    def last_step_of(self, agent: int, step: int | str) -> int:
        """That agent's latest step up to `step`; 0 if it has taken none."""
        step = self.resolve(step)
        if self.agent_count == 1:
            return step
        return int(np.flatnonzero(self.actors[:step] == self._agent(agent)).max(initial=-1)) + 1

    def _agent(self, agent: int) -> int:
        if not 0 <= agent < self.agent_count:
            raise InputError(f"there is no agent {agent}: they are 0 to {self.agent_count - 1}")
        return agent

    @cached_property
    def round_ends(self) -> Array:
        """A round ends when every agent that has not terminated has acted, or with the run."""
        return self._tracks.round_ends if self._tracks else np.arange(1, len(self) + 1)

    @property
    def rounds(self) -> int:
        return len(self.round_ends) if self._tracks else len(self)

    def round_of(self, steps: ArrayLike) -> Array:
        """The round of each of `steps`, counted from 1; 0 for step 0."""
        steps = np.asarray(steps)
        return np.searchsorted(self.round_ends, steps) + (steps > 0) if self._tracks else steps

    def action(self, step: int | str) -> Action | None:
        """The action that step `step` took; none for step 0."""
        return ACTIONS[self.codes[step - 1]] if (step := self.resolve(step)) else None

    def phase(self, step: int | str) -> str:
        return self.phase_names[self.phase_codes[step - 1]] if (step := self.resolve(step)) else ""

    def resolve(self, step: int | str) -> int:
        """A step given as a number, "first" or "last". Steps outside the run are refused."""
        named = {"first": 0, "last": len(self)}
        try:
            number = named[step] if isinstance(step, str) and step in named else int(step)
        except (ValueError, TypeError):
            raise InputError(f"a step is a number, first or last, not {brief(step)}") from None
        if not 0 <= number <= len(self):
            hint = ', and its end is "last"' if number == -1 else ""
            raise InputError(f"there is no step {number}: the run has steps 0 to {len(self)}{hint}")
        return number

    def at(self, step: int | str) -> Configuration:
        """The configuration after `step` steps."""
        step = self.resolve(step)
        rows = in_order(self.stays.node[self.stays.during(step)])
        agents = range(self.agent_count)
        places = tuple(self.agent_at(step, agent) for agent in agents)
        # Unlike a shape, it may have no tile but those that are carried.
        now = self.start.but(
            tiles=frozenset(as_nodes(rows)),
            array=rows,
            agent=places[0],
            agents=places,
            pebbles=frozenset(self.pebbles_at(step)),
        )
        return now.with_loads(self.is_carrying(step, agent) for agent in agents)

    def is_carrying(self, step: int | str, agent: int = 0) -> bool:
        return bool(self.carried([self.resolve(step)], agent)[0] >= 0)

    def carried(self, steps: ArrayLike, agent: int = 0) -> Array:
        """The tile that an agent carries after each of `steps`, or -1."""
        steps = np.asarray(steps, dtype=np.int64)
        if self._tracks:
            return self._tracks.tiles[self._agent(agent)].at(steps)
        self._agent(agent)
        lifts = np.searchsorted(self.pickups, steps, "right")
        placed = np.searchsorted(self.placements, steps, "right")
        return np.where(placed < lifts + self.start.carrying, self.handled[lifts], -1)

    @property
    def verdict(self) -> bool | None:
        """True if the agent ended with YES, False with NO. Several must not contradict another."""
        last = self.codes if self._tracks else self.codes[-1:]
        said = [answer is YES for answer in (YES, NO) if (last == answer.value).any()]
        return said[0] if len(said) == 1 else None

    @cached_property
    def visited(self) -> frozenset[Node]:
        """Every node on which an agent has been."""
        if self._tracks:
            return frozenset(as_nodes(np.concatenate([way.values for way in self._tracks.nodes])))
        nodes: set[Node] = set()
        for first in range(0, len(self) + 1, 1 << 20):
            steps = np.arange(first, min(first + (1 << 20), len(self) + 1))
            nodes.update(as_nodes(np.unique(self.agent_nodes(steps), axis=0)))
        return frozenset(nodes)

    def state(self, step: int | str, agent: int = 0) -> str | None:
        """The automaton's state after `step` steps, if it is recorded or can be worked out."""
        step = self.last_step_of(agent, step)
        if self.states is None:
            self.states = Trace.work_out_states(self)
        if self.states is None or step >= len(self.states.codes):
            return None
        return str(self.states.names[self.states.codes[step]]) or "terminated"

    @cached_property
    def pebble_stays(self) -> Stays:
        """As `stays`. In place of a tile's number stands one that no two pebbles have at once."""
        rows = [
            [number, node, 0, len(self) + 1]
            for number, node in enumerate(sorted(self.start.pebbles))
        ]
        lying: dict[Node, list[Any]] = {row[1]: row for row in rows}  # type: ignore[misc]
        free: list[int] = []
        steps = np.flatnonzero((self.codes == DROP.value) | (self.codes == TAKE.value)) + 1
        for step, node in zip(steps.tolist(), as_nodes(self.acting_nodes(steps)), strict=True):
            if (self.action(step) is TAKE) != (node in lying):
                raise InputError(f"step {step} cannot {self.action(step)} a pebble at {node}")
            if node in lying:
                lying[node][3] = step
                free.append(lying.pop(node)[0])
            else:
                lying[node] = [free.pop() if free else len(lying), node, step, len(self) + 1]
                rows.append(lying[node])
        numbers, nodes, since, until = (
            np.array([row[i] for row in rows], dtype=np.int64) for i in range(4)
        )
        return Stays(numbers, nodes.reshape(-1, 3), since, until)

    def pebbles_at(self, step: int | str) -> list[Node]:
        return as_nodes(self.pebble_stays.node[self.pebble_stays.during(self.resolve(step))])

    @cached_property
    def final(self) -> Configuration:
        return self.at(len(self))

    def identities(self, step: int | str) -> dict[int, Node]:
        """Where each tile stands after `step` steps. The carried tile is absent."""
        held = self.stays.during(self.resolve(step))
        return dict(
            zip(self.stays.tile[held].tolist(), as_nodes(self.stays.node[held]), strict=True)
        )

    def view(self, step: int | str, agent: int = 0) -> tuple[int, bool]:
        """The tiles that the agent sees after `step` steps, as bits, and whether it carries."""
        nodes = self.stays.node[self.stays.during(self.resolve(step))] - self.agent_at(step, agent)
        near = nodes[np.abs(nodes).max(axis=1) <= 1]
        # Bit 12 is the agent's own node, and action 12 has no offset.
        tiled = (near[:, None] == OFFSETS[:13]).all(axis=2).any(axis=0)
        return int(tiled @ (1 << np.arange(13))), self.is_carrying(step, agent)

    def agent_at(self, step: int | str, agent: int = 0) -> Node:
        return as_node(self.agent_nodes([self.resolve(step)], agent)[0])

    def acting_nodes(self, steps: ArrayLike) -> Array:
        """After each of `steps`, the node of the agent that took it."""
        wanted = np.asarray(steps, dtype=np.int64)
        return (
            self._of_actors(wanted, self.agent_nodes, (3,))
            if self._tracks
            else self.agent_nodes(wanted)
        )

    def _of_actors(
        self, steps: Array, value: Callable[[Array, int], Array], shape: tuple[int, ...]
    ) -> Array:
        actors = np.zeros(len(steps), dtype=np.int64)
        actors[steps > 0] = self.actors[steps[steps > 0] - 1]
        result = np.empty((len(steps), *shape), dtype=np.int64)
        for agent in np.unique(actors).tolist():
            result[actors == agent] = value(steps[actors == agent], agent)
        return result

    def agent_nodes(self, steps: ArrayLike, agent: int = 0) -> Array:
        """An agent's node after each of `steps`."""
        wanted = np.asarray(steps, dtype=np.int64)
        if self._tracks:
            return self._tracks.nodes[self._agent(agent)].at(wanted)
        self._agent(agent)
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
        """The steps that pick up a tile."""
        return np.flatnonzero(self.codes == PICKUP.value) + 1

    @property
    def shift_starts(self) -> Array:
        """The steps that begin a tile shift. The last of these may never be finished."""
        return self.placements if self.start.carrying and not self._tracks else self.pickups

    @cached_property
    def shift_ends(self) -> Array:
        if self._tracks:
            return self.stays.since[self.shift_stays[1]]
        return self.pickups if self.start.carrying else self.placements

    @cached_property
    def shift_stays(self) -> tuple[Array, Array]:
        """For each finished shift, the stay at its source and that at its target."""
        if self._tracks:
            sources, targets = np.array(self._tracks.shifts, dtype=np.int64).reshape(-1, 2).T
            return sources, targets
        count = len(self.shift_ends)
        return self.lifted[:count], len(self.start) + np.arange(count)

    @cached_property
    def stays(self) -> Stays:
        """The start's tiles first, then one stay for each placement."""
        if self._tracks:
            return Stays(
                *(np.array(c, dtype=np.int64) for c in zip(*self._tracks.stays, strict=True))
            )
        count, placed = len(self.start), self.placements
        node = np.concatenate([self.start.array, self.agent_nodes(placed)])
        targets, sources = as_nodes(node[count:]), as_nodes(self.agent_nodes(self.pickups))
        standing = {n: stay for stay, n in enumerate(as_nodes(self.start.array))}
        tiles, ended = list(range(count + self.start.carrying)), []
        for index in range(-1, len(targets)):
            if index >= 0 and standing.setdefault(targets[index], count + index) != count + index:
                raise InputError(
                    f"step {placed[index]} places a tile on the tiled node {targets[index]}"
                )
            lift = index + (not self.start.carrying)  # The pickup after this placement.
            if 0 <= lift < len(sources):
                stay = standing.pop(sources[lift], None)
                if stay is None:
                    raise InputError(f"step {self.pickups[lift]} picks up from an empty node")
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
        """The tile that a lone agent carries after 0, 1, 2, ... pickups; -1 for none."""
        first = len(self.start) if self.start.carrying else -1
        return np.concatenate([[first], self.stays.tile[self.lifted]])

    def shift(self, index: int) -> Shift:
        """The tile shift that `shift_ends[index]` ends."""
        stays, (source, target) = self.stays, (column[index] for column in self.shift_stays)
        nodes = as_node(stays.node[source]), as_node(stays.node[target])
        return Shift(*nodes, int(stays.since[target]), int(stays.until[source]))

    @cached_property
    def phase_starts(self) -> Array:
        """The first step of each stretch of steps in one phase."""
        changes = np.flatnonzero(self.phase_codes[1:] != self.phase_codes[:-1]) + 2
        return np.concatenate([[1], changes]) if len(self) else changes

    def starts_of(self, *phases: str) -> Array:
        """The steps at which one of `phases` begins."""
        is_wanted = np.array([name in phases for name in self.phase_names], dtype=bool)
        return self.phase_starts[is_wanted[self.phase_codes[self.phase_starts - 1]]]
