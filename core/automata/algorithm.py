"""The `Algorithm` class, and how it turns a state and a view into one step."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from ..lattice import TERMINATE, WAIT, Action, Node
from ..shapes.configuration import Configuration
from ..shapes.kinds import THINGS, with_kind_fields
from ..shapes.selection import NAME, WORDS
from ..shapes.variant import Variant
from ..tile_types import RecordTypes, is_record, record_types
from ..utils.colours import check_colours
from ..utils.errors import InputError, brief
from ..vocabulary import Tiles
from .choices import Choice, Pause, resolved
from .states import AlgorithmError, Call, Rule, State, describe, going_on
from .view import View, view_in

StateReport = Callable[[State], object] | None


class StartCrash(InputError):
    """The code that arranges or judges a start has failed, which is no refusal of that start."""


def as_verdict(answer: Any) -> tuple[bool | None, str]:
    """A check's answer, which is a boolean or a pair of one and a reason. None if it is neither."""
    is_pair = isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[1], str)
    holds, reason = answer if is_pair else (answer, "")
    return bool(holds) if isinstance(holds, bool | np.bool_) else None, reason


class Pending(tuple[Action, ...]):
    """Actions that are yet to be taken, with what holds for the rule that gave them."""

    is_patient: bool
    #: The procedures with checks that end when they are done.
    ending: tuple["Algorithm", ...]

    @classmethod
    def of(cls, actions: tuple[Action, ...], is_patient: bool, ending: Any) -> tuple[Action, ...]:
        if not (ending or (is_patient and actions)):
            return actions
        made = cls(actions)
        made.is_patient, made.ending = is_patient and bool(actions), tuple(ending)
        return made

    def __eq__(self, other: object) -> bool:
        return type(other) is Pending and vars(self) == vars(other) and self[:] == other[:]

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__


class Control(NamedTuple):
    """The automaton's whole state: where in a chain it is, and the actions it has yet to take."""

    stage: int
    state: State | None
    queue: tuple[Action, ...] = ()
    phase: str = ""

    @property
    def has_terminated(self) -> bool:
        return self.state is None and not self.queue

    @property
    def procedures(self) -> list["Algorithm"]:
        """Those that it is in."""
        calls = self.state.calls if self.state else ()
        return [*getattr(self.queue, "ending", ()), *(each.algorithm for each in calls)]

    @property
    def shows(self) -> Hashable:
        """What other agents see."""
        return self.state.shows if self.state else None if self.queue else TERMINATE

    def __str__(self) -> str:
        return ", ".join(str(part) for part in (*self.queue, self.state) if part is not None)


class Transition(NamedTuple):
    """What one look-compute cycle comes to."""

    action: Action
    control: Control
    phase: str
    #: The bits of the view that decided it. `step_in_stage` leaves that to its caller.
    read: int
    #: The phases that it passed through, even those that took no step.
    via: tuple[str, ...]

    @property
    def is_handover(self) -> bool:
        """Whether it ends one stage of a chain and begins the next. That takes no step."""
        return self.action.is_final and not self.control.has_terminated


class Potential(NamedTuple):
    """A potential function: a measure of the configuration that must not rise during a run."""

    #: Takes the configuration, and gives a number or a tuple of numbers.
    function: Callable[[Configuration], Any]
    #: It is taken whenever this phase begins; by default at the start and after every tile shift.
    phase: str | None = None
    #: If not, it is only drawn, and checked where `verify` is asked for it by name.
    is_checked: bool = True


@dataclass(frozen=True, eq=False, repr=False)
@with_kind_fields(bool, False)
class Algorithm:
    """An algorithm: a finite automaton, the variant of the model that it needs, and its checks.

    The automaton is made of rules under `@state`. The checks are plain functions, which only the
    simulator calls, so the agent never sees what they see. A check gives True or False, or a pair
    such as (False, "a tile is left"). In a chain, each stage's checks hold for that stage. Each
    attribute is an argument too.

    Raises:
        TypeError: For an argument of the wrong kind.

    Example:
        >>> @rhombot.state("walk")
        ... def walk(view):
        ...     return (rhombot.N, walk()) if rhombot.N in view else rhombot.TERMINATE
        >>> north = rhombot.Algorithm("north", walk())
        >>> rhombot.simulate(rhombot.Configuration([(0, 0, 0), (0, 1, 0)]), north).final.agent
        (0, 1, 0)
    """

    #: What traces, captions and tables call it.
    name: str
    #: The first state: a rule, called with its first memory, as in `search()`.
    start: State
    #: Judges the final tiles.
    goal: Callable[[Tiles], bool] | None = None
    #: An algorithm that runs first. This one starts where that would terminate.
    after: "Algorithm | None" = None
    #: Takes the tiles, and raises `InputError` if they are no valid input.
    requires: Callable[[Tiles], None] | None = None
    #: One line on what it does.
    description: str = ""
    #: For captions: a short sentence for each phase.
    explanations: Mapping[str, str] = field(default_factory=dict)
    #: Whether the tiles lie in one layer, which the agent never leaves.
    planar: bool = False
    #: Whether the agent starts with a tile. With `after`, it starts as that algorithm does.
    carrying: bool = True
    #: How many pebbles the agent starts with.
    pebbles: int = 0
    #: Whether the agent senses target nodes.
    targets: bool = False
    #: As `requires`, for what the tiles alone do not tell.
    requires_start: Callable[[Configuration], None] | None = None
    #: Judges the run's `Trace`: start against end, the nodes visited, the verdict.
    run_goal: Callable[[Any], bool] | None = None
    #: Must hold at the start and after every step.
    invariant: Callable[[Configuration], bool] | None = None
    #: For an algorithm that never halts: the run ends once this holds.
    until: Callable[[Configuration], bool] | None = None
    #: Whether it is written for several agents.
    team: bool = False
    #: In place of a move onto another agent's node it waits, and its state stays as it was.
    patient: bool = False
    #: How many types of tile it tells apart, or a NamedTuple whose every value is one.
    types: int | type = 0
    #: Whether the agent senses objects.
    objects: bool = False
    #: For legends and inspectors: a few words for each type.
    type_names: Sequence[str] = ()
    #: Gives the start to run from, in place of the one given. It is also shown the configuration
    #: from which this stage will begin, for which the stages before it are run once beforehand.
    arrange: Callable[[Configuration, Configuration], Configuration] | None = None
    #: When `invariant` and `until` are asked: after every "step", or only after a "change" of the
    #: tiles, which is far quicker.
    check_every: str = "step"
    #: By name: each a `Potential`, or just its function.
    potentials: Mapping[str, Any] = field(default_factory=dict)
    #: For pictures, by name: each takes the configuration and gives some nodes.
    selections: Mapping[str, Callable[[Configuration], Iterable[Node]]] = field(
        default_factory=dict, kw_only=True
    )
    #: For fields of its types, a colour for each value. Pictures go by the first unless told.
    colours: Mapping[str, Sequence[str]] = field(default_factory=dict, kw_only=True)
    #: For experiments: takes the start, and gives a number of rounds that no run from it beats.
    lower_bound: Callable[[Configuration], float] | None = field(default=None, kw_only=True)
    #: `after` as it was before a `dataclasses.replace`, which passes this on.
    _former_after: "Algorithm | None" = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.start, State):
            raise TypeError("start must be a state: call the rule, as in start=search()")
        if not isinstance(self.after, Algorithm | None):
            raise TypeError("after must be an algorithm, such as ICICLE")
        texts = self.explanations.items() if isinstance(self.explanations, Mapping) else [(0, 0)]
        if not all(isinstance(text, str) for pair in texts for text in pair):
            raise TypeError('explanations must be as in {"search": "The agent looks for..."}')
        names = self.type_names
        if (
            isinstance(names, str)
            or len(names) > self._own_variant.types
            or {*map(type, names)} - {str}
        ):
            raise TypeError(
                'type_names must be as in ["plain", "marked"], at most one for each type'
            )
        if self.after and self.after.until:
            raise TypeError(f"nothing can come after {self.after.name}, which never halts")
        if self.check_every not in ("step", "change"):
            raise TypeError('check_every must be "step" or "change"')
        _check_selections(self.selections)
        self._keep_former_stage()
        check_colours(self.colours, self.type_fields)
        object.__setattr__(self, "potentials", _as_potentials(self.potentials))
        self.variant  # noqa: B018  Refuses wrong values now.

    def _keep_former_stage(self) -> None:
        """`replace(LINE, after=X)` runs X and then the icicle, unless X has the icicle's goal."""
        former = self._former_after
        after = self.after
        if former and former.goal and after and after.goal is not former.goal:
            after = replace(former, after=after)
        object.__setattr__(self, "after", after)
        object.__setattr__(self, "_former_after", after)

    def __repr__(self) -> str:
        return f"<Algorithm {self.name}{f': {self.description}' if self.description else ''}>"

    @cached_property
    def variant(self) -> Variant:
        """The variant of the model that the whole chain assumes."""
        own = self._own_variant
        return self.after.variant.then(own) if self.after else own

    @cached_property
    def _own_variant(self) -> Variant:
        values = {each.name: getattr(self, each.name) for each in fields(Variant)}
        if self.record:
            values["types"] = len(self.record.records)
        return Variant(**values)

    @cached_property
    def record(self) -> RecordTypes | None:
        """Its types, if they are records."""
        return record_types(self.types) if is_record(self.types) else None

    @property
    def type_fields(self) -> dict[str, tuple[str, ...]]:
        """Each field's name and its values as text, if the last stage with types has records."""
        typed = next((stage for stage in reversed(self.stages) if stage.types), self)
        return typed.record.fields_as_text if typed.record else {}

    @property
    def knows_place(self) -> bool:
        """Whether a run may go on otherwise from the same tiles in another place."""
        is_pinned = any(kind.is_fixed and self.variant.uses(kind) for kind in THINGS)
        return is_pinned or self.until is not None

    @cached_property
    def is_watched(self) -> bool:
        """Whether a stage has an `invariant` or an `until`, which look at a run under way."""
        return any(stage.invariant or stage.until for stage in self.stages)

    @property
    def checks_potentials(self) -> bool:
        return any(stage.checks_potentials_itself for stage in self.stages)

    @cached_property
    def checks_potentials_itself(self) -> bool:
        """As `checks_potentials`, for this stage alone."""
        return any(each.is_checked for each in self.potentials.values())

    @property
    def checks_as_procedure(self) -> tuple[Any, ...]:
        """What is checked of this stage when it is called."""
        return self.goal, *(each for each in self.potentials.values() if each.is_checked)

    @property
    def all_explanations(self) -> dict[str, str]:
        return {k: v for stage in self.stages for k, v in stage.explanations.items()}

    @property
    def all_selections(self) -> dict[str, Callable[[Configuration], Iterable[Node]]]:
        return {k: v for stage in self.stages for k, v in stage.selections.items()}

    @property
    def all_type_names(self) -> tuple[str, ...]:
        """Those of the last stage that names any."""
        return next((tuple(s.type_names) for s in reversed(self.stages) if s.type_names), ())

    @cached_property
    def stages(self) -> tuple["Algorithm", ...]:
        return (*self.after.stages, self) if self.after else (self,)

    @property
    def initial(self) -> Control:
        return Control(0, self.stages[0].start)

    def check_input(self, tiles: Tiles) -> None:
        first = self.stages[0]
        first._require(first.requires, tiles)

    def check_start(self, start: Configuration) -> None:
        self.check_input(start.tiles)
        self.variant.check_input(self.name, start)
        if self.after:
            self.stages[0].check_own_start(start)
        else:
            self._require(self.requires_start, start)

    def check_own_start(self, start: Configuration) -> None:
        """Refuse a configuration from which this stage cannot begin, whatever ran before it."""
        self._require(self.requires, start.tiles)
        self._own_variant.check_input(self.name, start)
        self._require(self.requires_start, start)

    def _require(self, requirement: Callable[[Any], object] | None, subject: object) -> None:
        # It is meant to raise, but one that says no instead must not pass for a yes.
        try:
            answer = requirement(subject) if requirement else None
        except InputError:
            raise
        except Exception as error:
            raise StartCrash(
                f"the requirement raised {describe(error, requirement or '')}"
            ) from error
        holds, reason = as_verdict(answer)
        if holds is False:
            name = getattr(requirement, "__name__", "its requirement")
            needs = f"the {self.name} algorithm needs a shape for which {name} holds"
            raise InputError(f"{needs}: {reason}" if reason else needs)

    def check_team(self, agents: int) -> None:
        """Refuse several agents for a chain whose stages disagree on having them."""
        teams = [stage.name for stage in self.stages if stage.team]
        alone = [stage.name for stage in self.stages if not stage.team]
        if agents > 1 and teams and alone:
            raise InputError(
                f"{teams[0]} is for several agents, but is chained to {alone[0]}, which is for "
                "one; run each on its own, the second on the result of the first, or give agents=1"
            )

    def view_of(
        self, bits: int, carrying: bool, held: int = 0, shown: Sequence[Hashable] = ()
    ) -> View:
        """A view as this algorithm's rules are shown it."""
        return view_in(self.variant, bits, carrying, held, shown)

    def step(
        self,
        control: Control,
        carrying: bool,
        bits: int,
        held: int = 0,
        shown: Sequence[Hashable] = (),
    ) -> Transition:
        """One look-compute cycle: the one action to take, and the state after it."""
        return self.step_for(control, self.view_of(bits, carrying, held, shown))

    def step_for(self, control: Control, view: View, on_state: StateReport = None) -> Transition:
        """As `step`. `on_state` hears of each state just before its rule is asked."""
        via: tuple[str, ...] = ()
        while True:
            found = self.step_in_stage(control, view, on_state)
            control = found.control
            via += found.via
            if not found.is_handover:
                return found._replace(read=view._read, via=via)

    def step_in_stage(
        self, control: Control, view: View, on_state: StateReport = None
    ) -> Transition:
        """As `step_for`, but the end of a stage comes as a handover."""
        stage, current, queue, phase = control
        via = [phase] if queue else []
        is_patient = type(queue) is Pending and queue.is_patient
        ending: Sequence[Algorithm] = queue.ending if type(queue) is Pending else ()
        if ending and not queue:
            control = control._replace(queue=())  # An agent that must wait has ended them.
        passed: dict[int, State] = {}
        for _ in range(1000):
            if ending and (not queue or queue[0].is_final):
                for procedure in ending:
                    view._decide(Pause("ends", procedure))
                ending = ()
            if not queue and current is not None:
                # Equal states are one object as a rule; if not, the count ends the circle.
                if id(current) in passed:
                    break
                passed[id(current)] = current
                phase = current.rule.phase
                via.append(phase)
                is_patient, view._record = self._terms_of(stage, current.calls)
                if on_state:
                    on_state(current)
                ending = []
                queue, current = _evaluate(_begun(current, view), view, ending)
            elif queue[0].is_final and stage + 1 < len(self.stages):
                following = Control(stage + 1, self.stages[stage + 1].start)
                return Transition(queue[0], following, phase, 0, tuple(via))
            elif is_patient and queue[0].is_move and queue[0] in view.agents:
                return Transition(WAIT, control, phase, 0, tuple(via))
            else:
                left = Pending.of(queue[1:], is_patient, ending)
                rest = Control(stage, current, left, phase if left else "")
                return Transition(queue[0], rest, phase, 0, tuple(via))
        raise AlgorithmError(
            f"states pass control in a circle with no action, {current} among them", view
        )

    def _terms_of(self, stage: int, calls: tuple[Call, ...]) -> tuple[bool, RecordTypes | None]:
        """Whether a rule is patient, which its own algorithm says; and how it sees types.

        That is as the innermost algorithm which has any declares them.
        """
        own = self.stages[stage]
        if not calls:
            return self.patient or own.patient, own.record
        typed = next((each.algorithm for each in calls if each.algorithm.types), own)
        return calls[0].is_patient or calls[0].algorithm.patient, typed.record


def _check_selections(given: Any) -> None:
    for name, function in given.items() if isinstance(given, Mapping) else [(0, 0)]:
        if not (isinstance(name, str) and re.fullmatch(NAME, name) and callable(function)):
            raise TypeError('selections must be as in {"platform": f}, each name one word')
        if name.lower() in WORDS:
            raise TypeError(f"{name!r} is a word of every selection already; choose another name")


def _as_potentials(given: Any) -> dict[str, Potential]:
    items: Any = given.items() if isinstance(given, Mapping) else [(0, 0)]
    found = {name: each if isinstance(each, Potential) else Potential(each) for name, each in items}
    if not all(isinstance(name, str) and callable(each.function) for name, each in found.items()):
        raise TypeError('potentials must be as in {"height": f} or {"h": Potential(f, "search")}')
    return found


def call(
    algorithm: Algorithm, then: State | Action = TERMINATE, otherwise: State | Action | None = None
) -> State:
    """Run another algorithm as a procedure.

    Neither the call nor the return takes a step. The procedure senses what its caller does. Its
    goal and its potentials are checked, and its other checks are not.

    Args:
        algorithm: The procedure, with all its stages.
        then: The state in which the agent goes on afterwards; by default it terminates.
        otherwise: The state for a procedure that ends with NO, if that is to be another.

    Returns:
        A state, for a rule to return or an algorithm to start in.
    """
    if not isinstance(algorithm, Algorithm):
        raise TypeError(f"call takes an algorithm, such as ICICLE, not {brief(algorithm)}")
    otherwise = then if otherwise is None else otherwise
    for target in (then, otherwise):
        if not (isinstance(target, State) or (type(target) is Action and target.is_final)):
            raise TypeError(f"a call goes on in a state, as in then=rest(), not {brief(target)}")
    stages = algorithm.stages
    if any(stage.until or stage.arrange for stage in stages):
        raise TypeError(f"{algorithm.name} cannot be called: it needs its `until` or `arrange`")
    starts = tuple(stage.start for stage in stages)
    made = Call(
        *(starts, 0, then, otherwise, algorithm.name, algorithm.patient),
        explanations=algorithm.all_explanations,
        stages=stages,
        checks=tuple(check for stage in stages for check in stage.checks_as_procedure if check),
        is_new=stages[0].checks_potentials_itself,
    )
    return cast(State, going_on(starts[0], (made,)))


def _begun(current: State, view: View) -> State:
    """Tell of the procedures with potentials that begin in this state."""
    if not (current.calls and any(each.is_new for each in current.calls)):
        return current
    for each in reversed(current.calls):
        if each.is_new:
            view._decide(Pause("begins", each.algorithm))
    return replace(current, calls=tuple(replace(each, is_new=False) for each in current.calls))


def _evaluate(
    current: State, view: View, ended: list[Algorithm]
) -> tuple[tuple[Action, ...], State | None]:
    function = current.rule.function
    try:
        result = function(view, *current.memory)
    except Exception as error:
        raise AlgorithmError(f"{current} raised {describe(error, function)}", view) from error
    parts: tuple[Any, ...] = result if isinstance(result, tuple) else (result,)
    if Choice in map(type, parts):
        parts = resolved(parts, view._decide)
    actions = parts[:-1]
    last = parts[-1] if parts else None
    are_actions = not [part for part in actions if type(part) is not Action or part.is_final]
    if are_actions and (isinstance(last, State) or (type(last) is Action and last.is_final)):
        then = going_on(last, current.calls, ended) if current.calls else last
        return (actions, then) if isinstance(then, State) else ((*actions, then), None)
    hint = "; call the rule to name its state" if isinstance(last, Rule) else ""
    raise AlgorithmError(
        f"{current} returned {brief(result)}, not actions and then a state or TERMINATE{hint}", view
    )
