"""The steps of a trace, each with the rules that decided it."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..algorithms import ALGORITHMS
from ..automata.algorithm import Algorithm, Control
from ..automata.answers import Answers
from ..automata.choices import picking
from ..automata.rule_tracing import Clause, Reading, Reasons, in_words, reasons
from ..automata.signals import Signals
from ..automata.view import View, view_in
from ..lattice import ACTIONS, Action, Array, Node, as_nodes, neighbours
from ..model.grid import Grid
from ..model.world import Snapshot, World
from ..shapes.configuration import checked_node
from ..shapes.kinds import Kind, as_keywords
from ..utils.errors import InputError, RhombotError, counted, unknown
from ..utils.plain_data import JsonObject
from .facts import state_name
from .naming import action_name
from .stages import ends_of_stages
from .step_names import StepName
from .summary import EVENTS, event_steps
from .trace import Trace

_NO_CODE = "name the algorithm's file to see its rules; a trace holds no code"


@dataclass(frozen=True, repr=False)
class Explanation:
    """The reasons for one step, as `Trace.explain` gives them. Print it, or ask for its parts."""

    step: int
    #: None if there is only one.
    agent: int | None
    #: Before the step.
    node: Node
    state: str | None
    #: None if the rule gave none, which `error` then explains.
    action: str | None
    phase: str
    next_state: str | None
    #: The rules that were asked, of which the last gave the action; none without their code.
    clauses: tuple[Clause, ...] = ()
    #: The step at which they were. One look may decide several actions.
    decided_at: int | None = None
    error: str = ""

    @property
    def rule(self) -> str | None:
        """The name of the rule that gave the action, if its code is known."""
        return self.clauses[-1].rule if self.clauses else None

    @property
    def file(self) -> str | None:
        """The file in which that rule stands."""
        return self.clauses[-1].taken.file if self.clauses and self.clauses[-1].taken else None

    @property
    def line(self) -> int | None:
        """The line of the `return` statement that it took."""
        return self.clauses[-1].taken.line if self.clauses and self.clauses[-1].taken else None

    @property
    def read(self) -> tuple[Reading, ...]:
        """All that the rules read of the view."""
        return tuple(dict.fromkeys(each for clause in self.clauses for each in clause.read))

    def as_json(self) -> JsonObject:
        names = ["step", "agent", "node", "state", "phase", "rule", "file", "line", "decided_at"]
        names += ["action", "next_state", "error"]
        return {name: getattr(self, name) for name in names} | {
            "read": _read_as_json(self.read),
            "rules": [
                {"rule": clause.rule, "state": str(clause.state)}
                | {name: clause.taken and getattr(clause.taken, name) for name in ("file", "line")}
                | {"read": _read_as_json(clause.read)}
                for clause in self.clauses
            ],
        }

    def rows(self) -> list[tuple[str, str]]:
        """Each line's heading and text."""
        rows = [("state", self.state or "")]
        if self.decided_at not in (None, self.step):
            rows.append(("decided", f"at step {self.decided_at}"))
        rows += clause_rows(self.clauses)
        rows += [("action", self.action or ""), ("next", self.next_state or "")]
        return [row for row in [*rows, ("error", self.error)] if row[1]]

    def __repr__(self) -> str:
        agent = "" if self.agent is None else f", agent {self.agent}"
        phase = f", phase {self.phase}" if self.phase else ""
        lines = [f"step {self.step}{agent} at {self.node}{phase}"]
        lines += [f"  {heading:<8}{text}" for heading, text in self.rows()]
        return "\n".join("".join(filter(str.isprintable, line)) for line in lines)


def clause_rows(clauses: tuple[Clause, ...]) -> list[tuple[str, str]]:
    """As `Explanation.rows`, for the rules alone."""
    rows = []
    for clause in clauses:
        taken = clause.taken
        rows.append(("rule", f"{clause.rule} read {in_words(clause.read)}"))
        rows += [("", f"{taken}: {taken.text}")] if taken else []
    return rows


def _read_as_json(read: tuple[Reading, ...]) -> list[JsonObject]:
    return [
        each._asdict() | ({"value": repr(each.value)} if each.thing == "shows" else {})
        for each in read
    ]


class Explainer:
    """For one trace. Without its algorithm, only what the trace records can be told."""

    def __init__(self, trace: Trace, algorithm: Algorithm | None = None) -> None:
        self._trace = trace
        self._is_given = algorithm is not None and algorithm is not trace.made_by
        self._algorithm = algorithm or trace.made_by or ALGORITHMS.get(trace.algorithm)
        self._known: Answers[Reasons] = Answers()
        self._starts: dict[Hashable, int] = {}
        self._signals = Signals()
        #: By step, the options that were taken in it.
        self._picks: dict[int, tuple[int, ...]] = {}
        for step, option in trace.choices.tolist():
            self._picks[step] = (*self._picks.get(step, ()), option)

    @cached_property
    def _states(self) -> tuple[Array, Any] | None:
        """The number of the state after each step, and the states themselves."""
        trace = self._trace
        if self._algorithm is None:
            return None
        if not self._is_given:
            is_known = trace.state(0) is not None
            states = trace.states if is_known else None
            return states if states and isinstance(states.names[0], Control) else None
        own = Trace.rerun(trace, self._algorithm)
        if not np.array_equal(own.codes, trace.codes):
            step = np.append(own.codes == trace.codes[: len(own)], False).argmin() + 1
            raise InputError(
                f"this is no run of {self._algorithm.name} as it is now: they part at step {step}"
            )
        return own.states

    @property
    def has_rules(self) -> bool:
        return self._states is not None

    def _control(self, step: int, agent: int) -> Control:
        assert self._states
        codes, controls = self._states
        return controls[codes[self._trace.last_step_of(agent, step)]]

    def _reasons(
        self, control: Control, bits: int, carrying: bool, held: int, step: int
    ) -> Reasons:
        assert self._algorithm
        picks = self._picks.get(step, ())
        start = self._starts.setdefault((control, carrying, held, picks), len(self._starts))
        found = self._known.find(start, bits)
        if found is None:
            view = self._algorithm.view_of(bits, carrying, held, self._signals)
            view._decide = picking(picks)
            answer = reasons(self._algorithm, control, view)
            found = self._known.add(start, bits, answer.readings, answer)
        return found

    def view(self, step: int, agent: int) -> View:
        """What an agent senses after so many steps."""
        trace = self._trace
        world, others = _surroundings(trace, step, agent)
        if others and self.has_rules:
            shown = [self._signals.number(self._control(step, other).shows) for other in others]
        else:  # What they show is not known.
            shown = [self._signals.number(None)] * len(others)
        bits = world.look(0, [0, *shown])
        held = trace.held(step, agent) if trace.variant.held else 0
        view = view_in(trace.variant, bits, trace.is_carrying(step, agent), held, self._signals)
        view._record = self._algorithm.record if self._algorithm else None
        return view

    def _reasons_at(self, step: int, agent: int) -> Reasons:
        view = self.view(step - 1, agent)
        control = self._control(step - 1, agent)
        return self._reasons(control, view._bits, view.carrying, view.pebbles_held, step)

    def explain(self, step: int | str) -> Explanation:
        """A step of the run, or the one that its fault kept from being taken."""
        trace = self._trace
        fault = trace.fault
        is_refused = fault is not None and str(step) == str(fault.step) == str(len(trace) + 1)
        step = len(trace) + 1 if is_refused else trace.resolve(step)
        if step == 0:
            raise InputError("step 0 is the start, where nothing has happened; steps count from 1")
        agent = fault.agent or 0 if fault and is_refused else trace.actor(step)
        facts: dict[str, Any] = {
            "step": step,
            "agent": agent if trace.is_team else None,
            "node": trace.agent_at(step - 1, agent),
            "action": None if is_refused else action_name(trace, ACTIONS[trace.codes[step - 1]]),
            "phase": "" if is_refused else trace.phase(step),
        }
        if not self.has_rules:
            after = None if is_refused else trace.state(step, agent)
            return Explanation(**facts, state=trace.state(step - 1, agent), next_state=after)

        clauses, transition, error, _ = self._reasons_at(step, agent)
        decided_at = step
        while not clauses and decided_at:
            decided_at = trace.last_step_of(agent, decided_at - 1)
            clauses = self._reasons_at(decided_at, agent).clauses
        if transition and is_refused:
            facts |= {"action": action_name(trace, transition.action), "phase": transition.phase}
        elif not (is_refused or (transition and transition.action is trace.action(step))):
            clauses, transition, error = (), None, "asked again, its rule gave another answer"
        return Explanation(
            **facts,
            state=str(self._control(step - 1, agent)),
            next_state=transition and state_name(transition.control),
            clauses=clauses,
            decided_at=decided_at,
            error=error,
        )

    def lead_up(self, count: int = 3) -> str:
        """The last steps up to the fault, for its message. Empty if they cannot be told."""
        fault = self._trace.fault
        with suppress(RhombotError):
            if fault and self.has_rules:
                steps = range(max(fault.step - count, 0) + 1, fault.step + 1)
                return "\n".join(str(self.explain(step)) for step in steps)
        return ""

    def every_step(self) -> Iterator[Reasons]:
        """For each step in turn. It is the same object wherever the reasons are the same."""
        trace = self._trace
        if self._states is None:
            raise InputError(_NO_CODE)
        codes, controls = self._states
        start = trace.start.but(agents=trace.start.agents[: trace.agent_count])
        world = Grid(Snapshot.at_start(start, trace.variant), trace.variant)
        present = [controls[codes[0]]] * trace.agent_count
        shown = (
            [self._signals.number(control.shows) for control in present] if trace.is_team else []
        )
        turns = zip(trace.codes.data, trace.actors.tolist(), codes[1:].tolist(), strict=True)
        for step, (code, agent, after) in enumerate(turns, 1):
            hands = bool(world.loads[agent]), world.held[agent]
            yield self._reasons(present[agent], world.look(agent, shown), *hands, step)
            world.apply(ACTIONS[code], agent)
            present[agent] = controls[after]
            if shown:
                shown[agent] = self._signals.number(present[agent].shows)

    def steps_of_rule(self, name: str) -> Array:
        """Those in which the rule was asked, or whose action it had decided."""
        names = set()
        is_found = np.zeros(len(self._trace), dtype=bool)
        latest: dict[int, str] = {}
        agents = self._trace.actors.tolist()
        for index, (agent, found) in enumerate(zip(agents, self.every_step(), strict=True)):
            rules = [clause.rule for clause in found.clauses] or [latest[agent]]
            latest[agent] = rules[-1]
            is_found[index] = name in rules
            names.update(rules)
        if name not in names:
            raise unknown("rule of this run", name, sorted(names))
        return np.flatnonzero(is_found) + 1

    def named_step(self, name: StepName) -> int:
        steps = self.steps_called(name.what)
        if not -len(steps) <= name.place < len(steps):
            raise InputError(f"the run has {counted(len(steps), 'step')} of the kind {name.what!r}")
        return int(steps[name.place])

    def steps_called(self, what: str) -> Array:
        """An event goes before a phase of the same name, and that before an action."""
        trace = self._trace
        series: dict[str, Callable[[], Array]] = {
            str(action).lower(): partial(self.find, action=action) for action in ACTIONS
        }
        series |= {phase.lower(): partial(trace.starts_of, phase) for phase in trace.phase_names}
        series |= {kind: partial(event_steps, trace, kind) for kind in EVENTS[1:]}
        series |= {what: partial(np.array, [step]) for what, step in ends_of_stages(trace).items()}
        if what not in series:
            raise unknown("event, phase or stage of this run", what, list(series)[::-1][:16])
        return series[what]()

    def find(
        self,
        phase: str | None = None,
        rule: str | None = None,
        action: str | Action | None = None,
        node: Node | None = None,
        tile: int | None = None,
        where: Callable[[Explanation], object] | None = None,
    ) -> Array:
        """See `Trace.find`."""
        trace = self._trace
        steps = np.arange(1, len(trace) + 1)
        if phase is not None:
            steps = steps[trace.phase_codes == trace.phase_code(phase)]
        if action is not None:
            steps = steps[trace.codes[steps - 1] == action_named(action).value]
        if node is not None:
            steps = steps[(trace.acting_nodes(steps) == checked_node(node)).all(axis=1)]
        if tile is not None:
            own = trace.stays.tile == tile
            steps = steps[np.isin(steps, [trace.stays.since[own], trace.stays.until[own]])]
        if rule is not None:
            steps = np.intersect1d(steps, self.steps_of_rule(rule))
        if where is not None:
            steps = steps[np.array([bool(where(self.explain(int(n)))) for n in steps], dtype=bool)]
        return steps


def _surroundings(trace: Trace, step: int, agent: int) -> tuple[World, list[int]]:
    """A world of what lies next to an agent, which is its first; and which the other agents are."""
    here = trace.agent_at(step, agent)
    near = set(neighbours(here))
    others = [n for n in range(trace.agent_count) if trace.agent_at(step, n) in near]
    near.add(here)
    stays = trace.all_stays
    is_near = (np.abs(stays.node - here) <= 1).all(axis=1)
    is_near &= (stays.since <= step) & (step < stays.until)

    def nodes(kind: Kind | None) -> frozenset[Node]:
        rows = stays.rows_of(kind)
        return frozenset(near.intersection(as_nodes(stays.node[rows][is_near[rows]])))

    things = as_keywords({kind: nodes(kind) for kind in stays.kinds})
    places = tuple(trace.agent_at(step, n) for n in (agent, *others))
    shape = trace.start.but(tiles=nodes(None), agent=here, agents=places, **things)
    shape = shape.with_loads([trace.is_carrying(step, n) for n in (agent, *others)])
    return World(Snapshot(shape, (0,) * len(places)), trace.variant), others


def action_named(action: str | Action) -> Action:
    """From an action or its name, in any case."""
    names = {str(each).lower(): each for each in ACTIONS}
    if str(action).lower() not in names:
        raise unknown("action", action, map(str, ACTIONS))
    return names[str(action).lower()]


Trace.new_explainer = Explainer
