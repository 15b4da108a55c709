"""The record of a run, with random access to every step."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NoReturn

import numpy as np

from ..algorithms import ALGORITHMS, get_algorithm
from ..automata.algorithm import Algorithm
from ..automata.view import Seen
from ..lattice import ACTIONS, Action, Array, Node
from ..shapes.configuration import Configuration
from ..shapes.variant import Variant
from ..utils.errors import InputError, counted
from .facts import Fault, Stage, States, state_name
from .positions import Positions
from .step_names import parse_step_name


class Trace(Positions):
    """The record of a run: its start, and the action, phase and agent of every step.

    `simulate`, `play` and `read_trace` make one, and `len` gives its number of steps. Steps count
    from 1, and step 0 is its `start`. Agents count from 0. Tiles are numbered in x, y, z order of
    the start, and those carried at the start come last. A step that the run does not have raises
    `InputError`.

    Example:
        >>> trace = rhombot.play(rhombot.Configuration([(0, 0, 0)]), "N place S")
        >>> len(trace), trace.at(1).agent, str(trace.action(2))
        (3, (0, 1, 0), 'place')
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
        super().__init__(start, codes, phase_codes, phase_names, actors)
        #: The `Variant` of the model that it ran under.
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
        #: A row for each open choice: the step that it was made for, and the option's number.
        self.choices = np.zeros((0, 2), dtype=np.int64)
        #: If its types are records: each field's name, and its values as text.
        self.type_fields: dict[str, tuple[str, ...]] = {}
        #: For some of those fields, the algorithm's colour for each value.
        self.field_colours: Mapping[str, Sequence[str]] = {}
        #: Selections of the user's own for this run, by name, as an algorithm declares them.
        self.selections: dict[str, Callable[[Configuration], Any]] = {}
        #: What selections that are code gave, by name and step, for readers that lack the code.
        self.answers: dict[str, dict[int, frozenset[Node]]] = {}
        #: The user's data that a picture has used, by its source: its title, and each stay's value.
        self.values: dict[str, tuple[str, Array]] = {}
        self._explainers: dict[Algorithm, Any] = {}
        #: The name of the algorithm that made it.
        self.algorithm = algorithm
        #: The `Fault` that stopped the run, or None.
        self.fault = fault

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

    def resolve(self, step: int | str) -> int:
        """The number of a step that is given by its number or its name.

        Args:
            step: A number, "first", "last", or a name such as "third projection".
        """
        if isinstance(step, str) and (name := parse_step_name(step)):
            return self.explainer.named_step(name)
        return super().resolve(step)

    def fault_before(self, step: int, rule: str, message: str, agent: int | None = None) -> Fault:
        """A fault in that step, with its agent's node as it was before."""
        agent = self.actor(step) if agent is None else agent
        # The whole trace may be one that gives no configurations, so only its legal part is asked.
        actors = self.actors[: step - 1] if self.is_team else None
        legal = Trace(self.start, "", self.codes[: step - 1], actors=actors)
        node = legal.agent_at(step - 1, agent)
        return Fault(step, node, rule, message, agent=agent if self.is_team else None)

    def table(
        self, first: int = 1, last: int | None = None, states: bool = False
    ) -> dict[str, Array]:
        """The steps as arrays by the names of their columns, for `pandas.DataFrame`.

        A row has the step's action and phase, then the agent's node and the tile last carried. With
        several agents it has the round and the agent too, and the tile is the one carried now.

        Args:
            first: The step of the first row.
            last: That of the last row; by default the run's last.
            states: Whether to add the automaton's state after each step.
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

    def state(self, step: int | str, agent: int = 0) -> str | None:
        """The automaton's state after a step, as text; None if the trace cannot tell it.

        Args:
            step: A number, "first", "last", or a name such as "third projection".
            agent: The agent's number, from 0.
        """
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

    def view(self, step: int | str, agent: int = 0) -> Seen:
        """What an agent senses after a step. It can be printed, or asked like a `View`.

        Args:
            step: A number, "first", "last", or a name such as "third projection".
            agent: The agent's number, from 0.
        """
        return Seen.of(self.explainer.view(self.resolve(step), self._agent(agent)))

    @cached_property
    def explainer(self) -> Any:
        return Trace.new_explainer(self)

    def explain(self, step: int | str, algorithm: Algorithm | None = None) -> Any:
        """Tell why a step was taken: the state, what each rule read, and what it returned.

        Args:
            step: A number, "first", "last", or a name such as "third projection".
            algorithm: For a trace from a file, the algorithm that made it, unless that is built in.

        Returns:
            An `Explanation`.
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
        """List the steps that meet all of the conditions that are given.

        Args:
            phase: The phase that they belong to.
            rule: The name of a rule that was asked in them.
            action: The action that they take.
            node: The node on which they end.
            tile: The number of the tile that they lift or place.
            where: A function that is given the `Explanation` of each step that is left.
            algorithm: As for `explain`.

        Returns:
            Their numbers, in order.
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
