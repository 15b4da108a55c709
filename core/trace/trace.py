"""The record of a run, with random access to every step."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ..algorithms import ALGORITHMS, get_algorithm
from ..automata.algorithm import Algorithm
from ..automata.view import Seen
from ..lattice import (
    ACTIONS,
    NO,
    PICKUP,
    PLACE,
    YES,
    Action,
    Array,
    Node,
    as_node,
    as_nodes,
)
from ..shapes.configuration import Configuration, in_order
from ..shapes.kinds import HELD, Kind, as_keywords, hands_after
from ..shapes.variant import Variant
from ..utils.errors import InputError, brief, counted, unknown
from .facts import Fault as Fault
from .facts import Shift as Shift
from .facts import Stage as Stage
from .facts import States as States
from .facts import state_name
from .replay import Events, Replay, Stays, StayTable, spot_steps
from .step_names import EXAMPLES, parse_step_name
from .trajectories import Meetings, Ways, round_ends, rounds_in_parts


class Trace:
    """A start and the legal actions that followed. Steps count from 1; step 0 is the start.

    Tiles are numbered in x, y, z order of the start, and a tile first carried comes last.
    Agents are numbered from 0. With several, `actors` says whose each step is.
    """

    #: Runs it again, with states. The simulator, which builds on this class, supplies it.
    rerun: ClassVar[Callable[["Trace", str | Algorithm], "Trace"]]
    #: Likewise an `explaining.Explainer`.
    new_explainer: ClassVar[Callable[..., Any]]
    #: A user's algorithm, for as long as the trace is in memory. A file holds no code.
    made_by: Algorithm | None = None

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
        #: Likewise the names of its types, and the stages of a chain.
        self.type_names: tuple[str, ...] = ()
        self.stages: tuple[Stage, ...] = ()
        #: If its types are records: each field's name, and its values as text.
        self.type_fields: dict[str, tuple[str, ...]] = {}
        #: Selections of the user's own for this run, by name, as an algorithm declares them.
        self.selections: dict[str, Callable[[Configuration], Any]] = {}
        #: What selections that are code gave, by name and step, for readers that lack the code.
        self.answers: dict[str, dict[int, frozenset[Node]]] = {}
        #: The user's data that a picture has used, by its source: its title, and each stay's value.
        self.values: dict[str, tuple[str, Array]] = {}
        self._explainers: dict[Algorithm, Any] = {}
        self.start = start
        self.algorithm = algorithm
        self.fault = fault
        self.codes = np.zeros(0, np.uint8) if codes is None else codes
        self.phase_codes = np.zeros(0, np.uint8) if phase_codes is None else phase_codes
        self.phase_names = tuple(phase_names)
        if actors is None and len(start.agents) > 1 and not len(self.codes):
            actors = np.zeros(0, np.uint16)  # A shape alone shows all its agents.
        self.agent_count = 1 if actors is None else len(start.agents)
        # For one agent, zeros that take no memory.
        self.actors = np.broadcast_to(np.uint16(0), len(self.codes)) if actors is None else actors

    @cached_property
    def _ways(self) -> Ways:
        return Ways(self.start.agents[: self.agent_count], self.codes, self.actors)

    @cached_property
    def _replay(self) -> Replay:
        steps = spot_steps(self.codes)
        actors = self.actors[steps - 1]
        events = Events(steps, self.codes[steps - 1], actors, self.acting_nodes(steps))
        start = self.start.but(agents=self.start.agents[: self.agent_count])
        return Replay(start, len(self), events, self.meetings)

    @property
    def is_team(self) -> bool:
        """Whether several agents take part. That changes how things are named, and little else."""
        return self.agent_count > 1

    @property
    def meetings(self) -> Meetings:
        """The steps that swap or give, and the other agent of each."""
        return self._ways.meetings

    def __len__(self) -> int:
        return len(self.codes)

    def __repr__(self) -> str:
        parts = [counted(len(self.start), "tile"), counted(len(self), "step")]
        if self.is_team:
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

    def table(
        self, first: int = 1, last: int | None = None, states: bool = False
    ) -> dict[str, Array]:
        """Columns by name, for `pandas.DataFrame`, with a row for each step from `first` to `last`.

        A row has the step's action and phase, then the agent's node and the tile last carried.
        With several agents it has the round and the agent too, and the tile is the one carried now.
        With `states` it ends with the automaton's state after the step.
        """
        steps = np.arange(max(first, 1), self.resolve("last" if last is None else last) + 1)
        actions = np.array([str(action) for action in ACTIONS], dtype=object)
        phases = np.array(self.phase_names, dtype=object)
        x, y, z = self.acting_nodes(steps).T
        tiles = self._of_actors(steps, self.carried, ())
        carrying = tiles >= 0
        team = {}
        if self.is_team:
            team = {"round": self.round_of(steps), "agent": self.actors[steps - 1]}
        else:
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
            **({"state": self._state_column(steps)} if states else {}),
        }

    def _state_column(self, steps: Array) -> Array:
        if self.state(0) is None or self.states is None:
            raise InputError("this trace records no states, and they cannot be worked out")
        used, rows = np.unique(self.states.codes[steps], return_inverse=True)
        names = [state_name(self.states.names[code]) for code in used]
        return np.array(names, dtype=object)[rows]

    @cached_property
    def explainer(self) -> Any:
        return Trace.new_explainer(self)

    def explain(self, step: int | str, algorithm: Algorithm | None = None) -> Any:
        """Why the step was taken: the state, what each rule read, its `return`, and the result.

        A trace from a file needs the `algorithm` for its rules, unless that is built in.
        """
        return self._explainer_for(algorithm).explain(step)

    def find(
        self,
        *,
        phase: str | None = None,
        rule: str | None = None,
        action: str | Action | None = None,
        node: Node | None = None,
        tile: int | None = None,
        where: Callable[[Any], object] | None = None,
        algorithm: Algorithm | None = None,
    ) -> list[int]:
        """The steps that meet all that is given.

        They end on `node`, and lift or place `tile`. `where` is asked last, with each `explain`.
        """
        return self._explainer_for(algorithm).find(phase, rule, action, node, tile, where).tolist()

    def explain_by(self, algorithm: Algorithm) -> None:
        """Let a trace from a file have the rules of its algorithm, as a new one has."""
        self.explainer = self._explainer_for(algorithm)

    def _explainer_for(self, algorithm: Algorithm | None) -> Any:
        if algorithm is None:
            return self.explainer
        if algorithm not in self._explainers:
            self._explainers[algorithm] = Trace.new_explainer(self, get_algorithm(algorithm))
        return self._explainers[algorithm]

    def actor(self, step: int | str) -> int:
        """The agent that took a step; for step 0, the first."""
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
    def final_steps(self) -> Array:
        """The steps in which an agent terminates."""
        ends = [np.flatnonzero(self.codes == each.value) for each in ACTIONS if each.is_final]
        return np.sort(np.concatenate(ends)) + 1

    def fault_before(self, step: int, rule: str, message: str, agent: int | None = None) -> Fault:
        """A fault in that step, with its agent's node as it was before."""
        agent = self.actor(step) if agent is None else agent
        # The whole trace may be one that gives no configurations, so only its legal part is asked.
        actors = self.actors[: step - 1] if self.is_team else None
        legal = Trace(self.start, "", self.codes[: step - 1], actors=actors)
        node = legal.agent_at(step - 1, agent)
        return Fault(step, node, rule, message, agent=agent if self.is_team else None)

    def _agent(self, agent: int) -> int:
        if not 0 <= agent < self.agent_count:
            raise InputError(f"there is no agent {agent}: they are 0 to {self.agent_count - 1}")
        return agent

    @cached_property
    def round_ends(self) -> Array:
        """A round ends when every agent that has not terminated has acted, or with the run."""
        if self.is_team:
            return round_ends(self.codes, self.actors, self.agent_count)
        return np.arange(1, len(self) + 1)

    @cached_property
    def rounds(self) -> int:
        """How many there are. A lone agent's are its steps, which are too many to list for this."""
        if not self.is_team:
            return len(self)
        return sum(map(len, rounds_in_parts(self.codes, self.actors, self.agent_count)))

    def round_of(self, steps: ArrayLike) -> Array:
        """The round of each of `steps`, counted from 1; 0 for step 0."""
        steps = np.asarray(steps)
        return np.searchsorted(self.round_ends, steps) + (steps > 0) if self.is_team else steps

    def action(self, step: int | str) -> Action | None:
        """The action that step `step` took; none for step 0."""
        return ACTIONS[self.codes[step - 1]] if (step := self.resolve(step)) else None

    def phase(self, step: int | str) -> str:
        return self.phase_names[self.phase_codes[step - 1]] if (step := self.resolve(step)) else ""

    def phase_code(self, name: str) -> int:
        """As in `phase_codes`. A phase that the run does not have is refused."""
        if name not in self.phase_names:
            raise unknown("phase of this run", name, self.phase_names)
        return self.phase_names.index(name)

    def resolve(self, step: int | str) -> int:
        """A step given as a number, "first", "last" or a name. One outside the run is refused."""
        if isinstance(step, str) and (name := parse_step_name(step)):
            return self.explainer.named_step(name)
        named = {"first": 0, "last": len(self)}
        try:
            number = named[step] if isinstance(step, str) and step in named else int(step)
        except (ValueError, TypeError):
            raise InputError(f"a step is {EXAMPLES}, not {brief(step)}") from None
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

    def is_carrying(self, step: int | str, agent: int = 0) -> bool:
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
    def verdict(self) -> bool | None:
        """True if the agent ended with YES, False with NO. Several must not contradict another."""
        last = self.codes if self.is_team else self.codes[-1:]
        said = [answer is YES for answer in (YES, NO) if (last == answer.value).any()]
        return said[0] if len(said) == 1 else None

    @cached_property
    def visited(self) -> frozenset[Node]:
        """Every node on which an agent has been."""
        # An agent that is swapped comes to a node on which the other one has been.
        nodes = set(self.start.agents[: self.agent_count])
        for first in range(1, len(self) + 1, 1 << 20):
            steps = np.arange(first, min(first + (1 << 20), len(self) + 1))
            nodes.update(as_nodes(np.unique(self.acting_nodes(steps), axis=0)))
        return frozenset(nodes)

    def state(self, step: int | str, agent: int = 0) -> str | None:
        """The automaton's state after `step` steps, if it is recorded or can be worked out."""
        step = self.last_step_of(agent, step)
        if self.states is None:
            self.states = self.work_out_states()
        if self.states is None or step >= len(self.states.codes):
            return None
        return state_name(self.states.names[self.states.codes[step]])

    def work_out_states(self) -> States | None:
        """Those of a built-in algorithm, if it takes the very steps that the trace has."""
        try:
            again = Trace.rerun(self, self.algorithm) if self.algorithm in ALGORITHMS else None
        except InputError:
            return None
        is_same = again is not None and np.array_equal(again.codes, self.codes)
        return again.states if again is not None and is_same else None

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

    @property
    def pebble_stays(self) -> Stays:
        """As `stays`. In place of a tile's number stands one that no two pebbles have at once."""
        return self.all_stays.of(HELD)

    def pebbles_at(self, step: int | str) -> list[Node]:
        return self.nodes_at(step, HELD)

    @cached_property
    def final(self) -> Configuration:
        return self.at(len(self))

    def identities(self, step: int | str) -> dict[int, Node]:
        """Where each tile stands after `step` steps. The carried tile is absent."""
        held = self.stays.during(self.resolve(step))
        return dict(
            zip(self.stays.tile[held].tolist(), as_nodes(self.stays.node[held]), strict=True)
        )

    def view(self, step: int | str, agent: int = 0) -> Seen:
        """What an agent senses after `step` steps, to be printed or asked as a rule asks."""
        return Seen.of(self.explainer.view(self.resolve(step), self._agent(agent)))

    def agent_at(self, step: int | str, agent: int = 0) -> Node:
        return as_node(self.agent_nodes([self.resolve(step)], agent)[0])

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

    def agent_nodes(self, steps: ArrayLike, agent: int = 0) -> Array:
        """An agent's node after each of `steps`."""
        return self._ways.nodes(np.asarray(steps, dtype=np.int64), self._agent(agent))

    @cached_property
    def placements(self) -> Array:
        """The steps that place a tile."""
        return np.flatnonzero(self.codes == PLACE.value) + 1

    @cached_property
    def pickups(self) -> Array:
        """The steps that pick up a tile."""
        return np.flatnonzero(self.codes == PICKUP.value) + 1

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

    def shift(self, index: int) -> Shift:
        """The tile shift that `shift_ends[index]` ends."""
        stays = self.stays
        source, target = (column[index] for column in self.shift_stays)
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
