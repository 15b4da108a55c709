"""Where the agents, the tiles and all other things are after each step of a run."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..lattice import ACTIONS, Array, Node, as_node, as_nodes
from ..shapes.configuration import Configuration, in_order
from ..shapes.kinds import HELD, Kind, as_keywords, hands_after
from ..shapes.variant import Variant
from .facts import Shift
from .replay import Events, Replay, Stays, StayTable, spot_steps
from .steps import Steps
from .trajectories import Meetings, Trajectories


class Positions(Steps):
    """The part of `Trace` that replays the steps, when first asked, and finds the tile shifts."""

    variant: Variant

    @cached_property
    def _trajectories(self) -> Trajectories:
        return Trajectories(self.start.agents[: self.agent_count], self.codes, self.actors)

    @cached_property
    def _replay(self) -> Replay:
        steps = spot_steps(self.codes)
        actors = self.actors[steps - 1]
        events = Events(steps, self.codes[steps - 1], actors, self.acting_nodes(steps))
        start = self.start.but(agents=self.start.agents[: self.agent_count])
        return Replay(start, len(self), events, self.meetings)

    def at(self, step: int | str) -> Configuration:
        """The configuration after a step.

        Args:
            step: A number, "first", "last", or a name such as "third projection".
        """
        step = self.resolve(step)
        rows = in_order(self.stays.node[self.stays.during(step)])
        agents = range(self.agent_count)
        places = tuple(self.agent_at(step, agent) for agent in agents)
        moved = {k: self.nodes_at(step, k) for k in self.all_stays.kinds if not k.is_fixed}
        # Unlike a shape, it may have no tile but those that are carried.
        now = self.start.but(
            tiles=frozenset(as_nodes(rows)),
            array=rows,
            agent=places[0],
            agents=places,
            **as_keywords(moved),
        )
        loads = np.concatenate([self.carried([step], agent) for agent in agents])
        types = self._replay.typings.at(loads, np.full(len(loads), step)).tolist()
        now = now.but(carried_types=tuple(types) if any(types) else ())
        return now.with_loads((loads >= 0).tolist())

    @cached_property
    def final(self) -> Configuration:
        """The configuration after the last step."""
        return self.at(len(self))

    def agent_at(self, step: int | str, agent: int = 0) -> Node:
        """The node of an agent after a step.

        Args:
            step: A number, "first", "last", or a name such as "third projection".
            agent: The agent's number, from 0.
        """
        return as_node(self.agent_nodes([self.resolve(step)], agent)[0])

    def agent_nodes(self, steps: ArrayLike, agent: int = 0) -> Array:
        """An array with an agent's node after each of many steps.

        Args:
            steps: Numbers of steps, as a list or an array.
            agent: The agent's number, from 0.
        """
        return self._trajectories.nodes(np.asarray(steps, dtype=np.int64), self._agent(agent))

    def acting_nodes(self, steps: ArrayLike) -> Array:
        """After each of `steps`, the node of the agent that took it."""
        return self._of_actors(np.asarray(steps, dtype=np.int64), self.agent_nodes, (3,))

    def _of_actors(
        self, steps: Array, value: Callable[[Array, int], Array], shape: tuple[int, ...]
    ) -> Array:
        if not self.is_team:
            return value(steps, 0)
        actors = np.zeros(len(steps), dtype=np.int64)
        actors[steps > 0] = self.actors[steps[steps > 0] - 1]
        result = np.empty((len(steps), *shape), dtype=np.int64)
        for agent in np.unique(actors).tolist():
            result[actors == agent] = value(steps[actors == agent], agent)
        return result

    @cached_property
    def visited(self) -> frozenset[Node]:
        """Every node on which an agent has been."""
        # An agent that is swapped comes to a node on which the other one has been.
        nodes = set(self.start.agents[: self.agent_count])
        for first in range(1, len(self) + 1, 1 << 20):
            steps = np.arange(first, min(first + (1 << 20), len(self) + 1))
            nodes.update(as_nodes(np.unique(self.acting_nodes(steps), axis=0)))
        return frozenset(nodes)

    @property
    def meetings(self) -> Meetings:
        """The steps that swap or give, and the other agent of each."""
        return self._trajectories.meetings

    def is_carrying(self, step: int | str, agent: int = 0) -> bool:
        """Whether an agent carries a tile after a step.

        Args:
            step: A number, "first", "last", or a name such as "third projection".
            agent: The agent's number, from 0.
        """
        return bool(self.carried([self.resolve(step)], agent)[0] >= 0)

    def carried(self, steps: ArrayLike, agent: int = 0) -> Array:
        """The tile that an agent carries after each of `steps`, or -1."""
        return self._replay.carried(np.asarray(steps, dtype=np.int64), self._agent(agent))

    def held(self, step: int | str, agent: int = 0) -> int:
        """How many things an agent holds besides a tile, after `step` steps."""
        step = self.resolve(step)
        own = self.codes[:step][self.actors[:step] == self._agent(agent)]
        changes = np.array([hands_after(action, False, 0)[1] for action in ACTIONS])
        return self.variant.held + int(np.bincount(own, minlength=len(ACTIONS)) @ changes)

    @property
    def all_stays(self) -> StayTable:
        """The stays of the tiles and of every other kind of thing."""
        return self._replay.stays

    @cached_property
    def stays(self) -> Stays:
        """Those of the start's tiles first, then one for each placement."""
        return self.all_stays.of(None)

    def nodes_at(self, step: int | str, kind: Kind | None = None) -> list[Node]:
        """Where the tiles are after `step` steps, or the things of another kind."""
        stays = self.all_stays.of(kind)
        return as_nodes(stays.node[stays.during(self.resolve(step))])

    def identities(self, step: int | str) -> dict[int, Node]:
        """The node of each tile after a step, by the tile's number. A carried tile is absent.

        Args:
            step: A number, "first", "last", or a name such as "third projection".
        """
        held = self.stays.during(self.resolve(step))
        return dict(
            zip(self.stays.tile[held].tolist(), as_nodes(self.stays.node[held]), strict=True)
        )

    @property
    def pebble_stays(self) -> Stays:
        """As `stays`. In place of a tile's number stands one that no two pebbles have at once."""
        return self.all_stays.of(HELD)

    def pebbles_at(self, step: int | str) -> list[Node]:
        return self.nodes_at(step, HELD)

    def shift(self, index: int) -> Shift:
        """A tile shift: its `source` and `target`, and the steps `lifted` and `placed`.

        Args:
            index: Which of the finished shifts, counted from 0.
        """
        stays = self.stays
        source, target = (column[index] for column in self.shift_stays)
        nodes = as_node(stays.node[source]), as_node(stays.node[target])
        return Shift(*nodes, int(stays.since[target]), int(stays.until[source]))

    @property
    def _places_first(self) -> bool:
        """In the paper's model a shift places the carried tile, and then picks up another."""
        return self.start.carrying and not self.is_team

    @property
    def shift_starts(self) -> Array:
        """The steps that begin a tile shift. The last of these may never be finished."""
        return self.placements if self._places_first else self.pickups

    @cached_property
    def shift_ends(self) -> Array:
        """The steps that finish a tile shift."""
        return self.pickups if self._places_first else self.stays.since[self.shift_stays[1]]

    @cached_property
    def shift_stays(self) -> tuple[Array, Array]:
        """For each finished shift, the stay at its source and that at its target."""
        if self._places_first:
            return self.lifted, len(self.start) + np.arange(len(self.lifted))
        sources = self._replay.sources
        return sources[sources >= 0], len(self.start) + np.flatnonzero(sources >= 0)

    @property
    def lifted(self) -> Array:
        """The stay that each pickup ends."""
        return self._replay.lifted

    @cached_property
    def handled(self) -> Array:
        """The tile that a lone agent carries after 0, 1, 2, ... pickups; -1 for none."""
        first = len(self.start) if self.start.carrying else -1
        return np.concatenate([[first], self.stays.tile[self.lifted]])
